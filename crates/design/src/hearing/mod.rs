//! What ears hear beyond the level in each band: a click's timing, reverberation's width, and up and down.

mod click;
mod coherence;
mod localisation;
mod loudness;

pub use click::ClickTiming;
pub use coherence::coherences;
pub use localisation::{SagittalCues, sagittal_directions};
pub use loudness::{band_powers, pink_loudness_db};
