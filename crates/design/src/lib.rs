//! Pinna's offline half: from a measured head and an array to the filters of a preset.
//!
//! [`design`] takes a [`Brief`] of checked values and returns filters with their measured quality.
//! This crate does no I/O, and nothing in it is fit for an audio thread.

mod bands;
mod bursts;
mod decomposition;
mod equaliser;
mod head;
mod hrtf;
mod lanes;
mod measures;
mod panner;
mod progress;
mod simulate;
mod spectrum;
mod steering;
mod survey;
mod transaural;

pub use bursts::pink_burst;
pub use decomposition::Decomposition;
pub use equaliser::Headphones;
pub use head::{
    ArrayResponses, Constraint, HeadBrief, Microphones, PaperFit, RegularisationMeasures, WngFloor, YawBasis,
};
pub use hrtf::{Equalisation, Hrir, HrirSet};
pub use panner::{DecompositionMeasures, PannerBrief};
pub use progress::Progress;
pub use simulate::recording_filters;
pub use transaural::{BeamMeasures, Beamformer, Correction, Listening, TransauralBrief};

use hrtf::Hrtf;
use pinna_engine::{Figure, Invalid, Product, SPEED_OF_SOUND, SampleRate, Table};

/// Everything that a design needs.
#[derive(Debug, Clone)]
pub struct Brief {
    /// The rate to design at.
    pub rate: SampleRate,
    /// The listener's ears.
    pub ears: HrirSet,
    /// What to do about the spectrum that all directions share.
    pub equalisation: Equalisation,
    /// The headphones to equalise for, if any.
    pub headphones: Option<Headphones>,
    /// What to design.
    pub task: Task,
}

/// The part of a [`Brief`] that differs between the products.
#[derive(Debug, Clone)]
pub enum Task {
    /// A virtual artificial head.
    Head(HeadBrief),
    /// Beams and crosstalk cancellation.
    Transaural(TransauralBrief),
    /// A decomposed head.
    Panner(PannerBrief),
}

/// A finished design.
#[derive(Debug, Clone)]
pub struct Design {
    /// The filters.
    pub product: Product,
    /// What was measured on them.
    pub quality: Vec<Figure>,
    /// The same in detail.
    pub tables: Vec<Table>,
    /// What was asked for but not reached, in whole sentences.
    pub warnings: Vec<String>,
}

/// Designs on all cores. It fails if the brief cannot be met at all, or if `progress` cancels it.
pub fn design(brief: &Brief, progress: &Progress) -> Result<Design, Invalid> {
    let hrtf = Hrtf::new(&brief.ears, brief.rate, brief.equalisation);
    let equaliser = brief.headphones.as_ref().map(|headphones| headphones.equaliser(&hrtf)).transpose()?;
    let mut design = match &brief.task {
        Task::Head(brief) => head::design(brief, &hrtf, progress),
        Task::Transaural(brief) => transaural::design(brief, &hrtf, progress),
        Task::Panner(brief) => panner::design(brief, &hrtf, progress),
    }?;
    if let Some(equaliser) = equaliser {
        design.product = design.product.with_headphones(equaliser)?;
    }
    Ok(design)
}
