//! The keys of a `panner` recipe, as a checked specification.

use pinna_design::internal::{Decomposition, PannerSpec};
use pinna_engine::{MAX_CHANNELS, SampleRate};
use serde::Deserialize;

use super::Recipe;
use super::keys::{Keys, Unused};
use crate::Result;
use crate::head::MeasuredHead;

/// Ears are chosen for up and down, which the usual 16 filters blur. Recipes that name a `file` keep those.
const FILTERS_FOR_NAMED_EARS: usize = 24;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
struct DecompositionKeys {
    filters: Option<usize>,
    method: PannerMethod,
    centred: bool,
    layout: DirectionLayout,
    weighting: Weighting,
    universal: Vec<String>,
    discrete: bool,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum PannerMethod {
    #[default]
    Pca,
    Ica,
    Subset,
    Harmonics,
}

#[derive(Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum DirectionLayout {
    #[default]
    Sphere,
    HorizonPlusElevation,
}

#[derive(Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Weighting {
    #[default]
    Auditory,
    None,
}

pub(super) fn spec(recipe: &Recipe, rate: SampleRate, warnings: &mut Vec<String>) -> Result<PannerSpec> {
    let Keys::<Unused, Unused, DecompositionKeys> { taps, decomposition: keys, .. } = recipe.tables()?;
    let mut spec = PannerSpec::new(rate);
    if recipe.keys.hrtf.ears.is_some() {
        spec.filters = FILTERS_FOR_NAMED_EARS;
    }
    recipe.set(&mut spec.taps, "taps", taps, 64..=rate.samples(0.02).next_power_of_two())?;
    recipe.set(&mut spec.filters, "filters", keys.filters, 1..=MAX_CHANNELS)?;
    let other = |name: &String| Ok(MeasuredHead::read(&recipe.beside(name), None, warnings)?.ears);
    Ok(PannerSpec {
        method: match keys.method {
            PannerMethod::Pca => Decomposition::Pca,
            PannerMethod::Ica => Decomposition::Ica,
            PannerMethod::Subset => Decomposition::Subset,
            PannerMethod::Harmonics => Decomposition::Harmonics,
        },
        centred: keys.centred,
        by_plane: keys.layout == DirectionLayout::HorizonPlusElevation,
        auditory: keys.weighting == Weighting::Auditory,
        universal: keys.universal.iter().map(other).collect::<Result<_>>()?,
        discrete: keys.discrete,
        ..spec
    })
}
