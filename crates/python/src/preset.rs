//! A preset in memory.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;

use pinna::{FittedPreset, LoadedPreset, Playback, PresetChoice, RenderOptions};
use pyo3::prelude::*;
use serde_json::json;

use crate::work::NativeCall;

#[pyclass(frozen, name = "Preset")]
pub struct NativePreset(pub Arc<LoadedPreset>);

/// Gives a playback the preset that Python holds, if there is one.
pub fn choose(playback: &mut Playback, preset: Option<&NativePreset>) {
    if let Some(preset) = preset {
        playback.preset = PresetChoice::Loaded(preset.0.clone());
    }
}

/// The options in the words of `pinna render`, with that preset.
pub fn render_options(words: &[OsString], preset: Option<&NativePreset>) -> anyhow::Result<RenderOptions> {
    let mut options = pinna_cli::keywords::render(words)?;
    choose(&mut options.playback, preset);
    Ok(options)
}

#[pymethods]
impl NativePreset {
    /// `words` are those of a report, of which the ears count.
    #[new]
    fn open(py: Python<'_>, call: &NativeCall, name: PathBuf, words: Vec<OsString>) -> PyResult<Self> {
        call.run(py, |observer| {
            let (profile, ..) = pinna_cli::keywords::report(&words)?;
            Ok(Self(FittedPreset::open(&name, &profile, observer)?.playing().clone()))
        })
    }

    fn save(&self, py: Python<'_>, call: &NativeCall, path: PathBuf) -> PyResult<()> {
        call.run(py, |_| Ok(self.0.save(&path)?))
    }

    /// As JSON.
    fn facts(&self) -> String {
        let (about, product) = (self.0.about(), self.0.product());
        let places = self.0.microphones().map_or(self.0.loudspeakers(), |array| array.positions());
        let facts = json!({
            "name": about.name,
            "recipe": about.recipe,
            "credit": about.credit,
            "headline": self.0.headline(),
            "kind": product.kind().key(),
            "rate": product.rate().get(),
            "inputs": product.inputs(),
            "outputs": product.outputs(),
            "positions": places.iter().map(|place| place.to_array()).collect::<Vec<_>>(),
        });
        facts.to_string()
    }
}
