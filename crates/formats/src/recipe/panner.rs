//! The keys of a `panner` recipe, as a checked brief.

use pinna_design::{Decomposition, PannerBrief};
use pinna_engine::{MAX_CHANNELS, SampleRate};
use serde::Deserialize;

use super::Recipe;
use super::keys::{Keys, Unused};
use crate::Result;
use crate::head::Head;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
struct Table {
    filters: Option<usize>,
    method: Method,
    centred: bool,
    layout: Layout,
    weighting: Weighting,
    universal: Vec<String>,
    discrete: bool,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Method {
    #[default]
    Pca,
    Ica,
    Subset,
    Harmonics,
}

#[derive(Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Layout {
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

pub(super) fn brief(recipe: &Recipe, rate: SampleRate) -> Result<PannerBrief> {
    let Keys::<Unused, Unused, Table> { taps, decomposition: table, .. } = recipe.tables()?;
    let mut brief = PannerBrief::new(rate);
    recipe.set(&mut brief.taps, "taps", taps, 64..=rate.samples(0.02).next_power_of_two())?;
    recipe.set(&mut brief.filters, "filters", table.filters, 1..=MAX_CHANNELS)?;
    let other = |name: &String| Ok(Head::read(&recipe.beside(name))?.ears);
    Ok(PannerBrief {
        method: match table.method {
            Method::Pca => Decomposition::Pca,
            Method::Ica => Decomposition::Ica,
            Method::Subset => Decomposition::Subset,
            Method::Harmonics => Decomposition::Harmonics,
        },
        centred: table.centred,
        by_plane: table.layout == Layout::HorizonPlusElevation,
        auditory: table.weighting == Weighting::Auditory,
        universal: table.universal.iter().map(other).collect::<Result<_>>()?,
        discrete: table.discrete,
        ..brief
    })
}
