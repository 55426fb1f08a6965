//! Pinna's offline half: from a measured head and an array to the filters of a preset.
//!
//! This crate does no I/O, and nothing in it is fit for an audio thread. To design a preset, use a
//! `Recipe` from `pinna-formats`: recipes keep their meaning from release to release, while the
//! hidden items here, which carry them out, change with the methods.
//!
//! ```
//! use pinna_engine::{Direction, MicrophoneArray, Position, SampleRate};
//!
//! // What two microphones, 24 samples of travel apart, record of a source on the left.
//! let pair = MicrophoneArray::new(vec![0.08575 * Position::Y, -0.08575 * Position::Y], None)?;
//! let filters = pinna_design::recording_filters(&pair, &[Direction::from_degrees(90.0, 0.0)], SampleRate::DEFAULT)?;
//! assert!(filters.filter(0, 0)[filters.delay() - 12] > 0.9);
//! assert!(filters.filter(1, 0)[filters.delay() + 12] > 0.9);
//! # Ok::<(), pinna_engine::Invalid>(())
//! ```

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

pub use progress::Progress;
pub use simulate::recording_filters;
#[doc(hidden)]
pub use {
    bursts::pink_burst,
    decomposition::Decomposition,
    equaliser::Headphones,
    head::{
        ArrayResponses, Constraint, HeadBrief, Microphones, PaperFit, RegularisationMeasures, WngFloor,
        YawBasis,
    },
    hrtf::{Equalisation, Hrir, HrirSet},
    panner::{DecompositionMeasures, PannerBrief},
    transaural::{BeamMeasures, Beamformer, Correction, Listening, TransauralBrief},
};

use hrtf::Hrtf;
use pinna_engine::{Figure, Invalid, Product, SPEED_OF_SOUND, SampleRate, Table};

/// Everything that a design needs.
#[derive(Debug, Clone)]
#[doc(hidden)]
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
#[doc(hidden)]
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
#[doc(hidden)]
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
#[doc(hidden)]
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
