//! Writes the filters at one pose.

use std::path::{Path, PathBuf};

use pinna_formats::internal::matrix;

use crate::playback::Motion;
use crate::recording::without_recording;
use crate::{FirMatrix, Observer, Playback, PresetChoice, Result, SampleRate, protect_inputs};

/// What [`export_filters`] has written.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ExportedFilters {
    /// The inputs of the matrix.
    pub inputs: usize,
    /// Its outputs.
    pub outputs: usize,
    /// The length of each filter.
    pub taps: usize,
    /// The samples by which they are late.
    pub delay: usize,
    /// The configuration for mcfx_convolver, beside the WAV file.
    pub mcfx: PathBuf,
    /// The configuration for jconvolver.
    pub jconvolver: PathBuf,
}

/// Writes the filters that play with these options as a WAV file, with configurations for other convolvers.
/// Without a rate, they have the preset's own.
pub fn export_filters(
    playback: &Playback,
    rate: Option<SampleRate>,
    output: &Path,
    observer: &Observer,
) -> Result<ExportedFilters> {
    protect_inputs(output, playback.files())?;
    let filters = matrix_for(&output.display().to_string(), playback, rate, observer)?;
    observer.collect(|warnings| matrix::write(output, &filters, warnings))?;
    let [mcfx, jconvolver] = matrix::configurations(output);
    Ok(ExportedFilters {
        inputs: filters.inputs(),
        outputs: filters.outputs(),
        taps: filters.taps(),
        delay: filters.delay(),
        mcfx,
        jconvolver,
    })
}

/// The filters that [`export_filters`] would write.
pub fn filters_at(playback: &Playback, rate: Option<SampleRate>, observer: &Observer) -> Result<FirMatrix> {
    matrix_for("A matrix", playback, rate, observer)
}

/// `name` is what an error calls it.
fn matrix_for(
    name: &str,
    playback: &Playback,
    rate: Option<SampleRate>,
    observer: &Observer,
) -> Result<FirMatrix> {
    let observer = &observer.for_new_job();
    ensure!(
        !matches!(playback.preset, PresetChoice::Fitting),
        "{name} has no recording to find a preset by. Name one."
    );
    ensure!(playback.track.is_none(), "{name} holds the filters at one pose. Leave out --track.");
    ensure!(playback.channels.is_none(), "{name} holds the filters for all inputs. Leave out --channels.");
    let (preset, mut controls, inputs) = without_recording(playback, observer)?;
    let product = preset.loaded.product();
    controls.pose = Motion::read(playback, observer)?.watched(&preset, observer)(0.0);
    let rate = rate.unwrap_or(product.rate());
    let (mut renderer, _shared_filters) = preset.loaded.renderer(rate, controls.focus.is_some())?;
    Ok(renderer.matrix(&controls, inputs, rate)?)
}
