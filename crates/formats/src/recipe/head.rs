//! The keys of a `head` recipe, as a checked brief.

use pinna_design::{HeadBrief, YawBasis};
use pinna_engine::{MicrophoneArray, SampleRate};
use pinna_presets::MICROPHONE_ARRAYS;
use serde::Deserialize;

use super::Recipe;
use super::keys::Keys;
use crate::{InFile, Result};

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Array {
    geometry: Option<String>,
    sphere_radius: Option<f64>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Fit {
    method: Option<Method>,
    min_wng_db: Option<f64>,
    horizon_share: Option<f64>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Method {
    Magnitude,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Decomposition {
    method: Option<Basis>,
    filters: Option<usize>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Basis {
    Triangles,
    Harmonics,
    Pca,
}

pub(super) fn brief(recipe: &Recipe, rate: SampleRate) -> Result<HeadBrief> {
    let keys: Keys<Array, Fit, Decomposition> = recipe.tables()?;
    let layout = recipe.layout(keys.array.geometry.as_deref(), MICROPHONE_ARRAYS)?;
    let sphere_radius = match keys.array.sphere_radius {
        Some(radius) => Some(recipe.within("sphere_radius", radius, 0.001..=1.0)?),
        None => layout.sphere_radius,
    };
    let array = MicrophoneArray::new(layout.positions, sphere_radius).in_file(&layout.file)?;
    let mut brief = HeadBrief::new(array, rate);
    let (None | Some(Method::Magnitude)) = keys.fit.method;
    recipe.set(&mut brief.taps, "taps", keys.taps, 64..=8192)?;
    recipe.set(&mut brief.min_wng_db, "min_wng_db", keys.fit.min_wng_db, -40.0..=18.0)?;
    recipe.set(&mut brief.horizon_share, "horizon_share", keys.fit.horizon_share, 0.0..=1.0)?;
    (brief.basis, brief.functions) = match keys.decomposition.method {
        None | Some(Basis::Triangles) => (YawBasis::Triangles, brief.functions),
        Some(Basis::Harmonics) => (YawBasis::Harmonics, 15),
        Some(Basis::Pca) => (YawBasis::Pca, 15),
    };
    recipe.set(&mut brief.functions, "filters", keys.decomposition.filters, 3..=72)?;
    Ok(brief)
}
