//! From everything that a design needs to its preset.

use pinna_engine::internal::AmbisonicOrder;
use pinna_engine::{About, FirMatrix, Preset, Product, SampleRate};

use crate::equaliser::Headphones;
use crate::error::{DesignError, Shortfall};
use crate::head::{self, HeadSpec};
use crate::hrtf::{Equalisation, HrirSet, Hrtf};
use crate::panner::{self, PannerSpec};
use crate::progress::Progress;
use crate::quality::Design;
use crate::transaural::{self, TransauralSpec};

/// Everything that a design needs.
#[derive(Debug, Clone)]
pub struct DesignSpec {
    /// The preset's name, recipe and credit.
    pub about: About,
    /// The rate to design at.
    pub rate: SampleRate,
    /// The listener's ears.
    pub ears: HrirSet,
    /// What to do about the spectrum that all directions share.
    pub equalisation: Equalisation,
    /// The headphones to equalise for, if any.
    pub headphones: Option<Headphones>,
    /// Or else an equaliser that is ready, if any.
    pub equaliser: Option<FirMatrix>,
    /// What to design.
    pub task: Task,
}

/// The part of a [`DesignSpec`] that differs between the products.
#[derive(Debug, Clone)]
pub enum Task {
    /// A virtual artificial head.
    Head(HeadSpec),
    /// An array to Ambisonics. The ears play no part.
    Encoder(HeadSpec, AmbisonicOrder),
    /// Beams and crosstalk cancellation.
    Transaural(TransauralSpec),
    /// A decomposed head.
    Panner(PannerSpec),
}

/// Designs on all cores. It fails if the specification cannot be met at all, or if `progress` cancels it.
pub fn design(spec: &DesignSpec, progress: &Progress) -> Result<(Preset, Vec<Shortfall>), DesignError> {
    design_with_draft(spec, progress, None)
}

/// The same. For Head, `take_draft` first gets a rough preset with no figures, which can play meanwhile.
pub fn design_with_draft(
    spec: &DesignSpec,
    progress: &Progress,
    take_draft: Option<&dyn Fn(Preset)>,
) -> Result<(Preset, Vec<Shortfall>), DesignError> {
    let hrtf = Hrtf::new(&spec.ears, spec.rate, spec.equalisation);
    let designed_equaliser =
        spec.headphones.as_ref().map(|headphones| headphones.equaliser(&hrtf)).transpose()?;
    let equalised = |product: Product| match designed_equaliser.as_ref().or(spec.equaliser.as_ref()) {
        Some(equaliser) => product.with_headphones(equaliser.clone()),
        None => Ok(product),
    };
    if let (Some(take_draft), Task::Head(head)) = (take_draft, &spec.task) {
        take_draft(Preset {
            about: spec.about.clone(),
            product: equalised(head::draft(head, &hrtf, progress)?)?,
        });
    }
    let Design { product, quality, mut shortfalls } = match &spec.task {
        Task::Head(spec) => head::design(spec, &hrtf, progress),
        Task::Encoder(array, order) => head::encoder::design(array, *order, spec.rate, progress),
        Task::Transaural(spec) => transaural::design(spec, &hrtf, progress),
        Task::Panner(spec) => panner::design(spec, &hrtf, progress),
    }?;
    let product = equalised(product)?;
    if designed_equaliser.is_some() && spec.equalisation == Equalisation::Beforehand {
        shortfalls.push(Shortfall::EqualisedTwice);
    }
    let about = About { quality: quality.figures, tables: quality.tables, ..spec.about.clone() };
    Ok((Preset { about, product }, shortfalls))
}
