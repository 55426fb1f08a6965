//! Panner without a measured room: each source is a voice of the filter bank, in a modelled room if there is one.

mod delay;
mod mixer;
mod near_field;
mod room;
mod stage;
mod table;
mod voice;

pub(crate) use stage::{PannerStage, look_period};
