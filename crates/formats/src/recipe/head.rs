//! The keys of a `head` recipe, as a checked brief.

use pinna_design::HeadBrief;
use pinna_engine::{MicrophoneArray, SampleRate};
use pinna_presets::MICROPHONE_ARRAYS;

use super::Recipe;
use super::keys::Method;
use crate::{InFile, Result};

pub(super) fn brief(recipe: &Recipe, rate: SampleRate) -> Result<HeadBrief> {
    let keys = &recipe.keys;
    let layout = recipe.layout(MICROPHONE_ARRAYS)?;
    let sphere_radius = match keys.array.sphere_radius {
        Some(radius) => Some(recipe.within("sphere_radius", radius, 0.001..=1.0)?),
        None => layout.sphere_radius,
    };
    let array = MicrophoneArray::new(layout.positions, sphere_radius).in_file(&layout.file)?;
    let usual = HeadBrief::new(array, rate);
    let (None | Some(Method::Magnitude)) = keys.fit.method;
    Ok(HeadBrief {
        taps: recipe.within("taps", keys.taps.unwrap_or(usual.taps), 64..=8192)?,
        min_wng_db: recipe.within(
            "min_wng_db",
            keys.fit.min_wng_db.unwrap_or(usual.min_wng_db),
            -40.0..=18.0,
        )?,
        horizon_share: recipe.within(
            "horizon_share",
            keys.fit.horizon_share.unwrap_or(usual.horizon_share),
            0.0..=1.0,
        )?,
        ..usual
    })
}
