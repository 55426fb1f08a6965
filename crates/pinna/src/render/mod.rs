//! Renders files, with the latency taken out.

mod batch;
mod in_blocks;
mod in_memory;
mod options;

use std::path::{Path, PathBuf};

pub use batch::{BatchStep, render_batch};
pub use in_blocks::BlockRenderer;
pub use in_memory::{Rendered, render_samples};
pub(crate) use options::Performance;
pub use options::RenderOptions;

use crate::playback::Motion;
use crate::recording::output::{check_output_name, output_roles};
use crate::recording::{FittedRecording, Fitter, RecordingFiles};
use crate::words::named;
use crate::{Kind, Observer, Result, protect_inputs, stream};

/// Plays one recording through a preset, and writes the result as a WAV or a FLAC file. `inputs` is a sound file,
/// or the mono files of one recording, or their folder. The output appears only once it is complete.
pub fn render(inputs: &[PathBuf], output: &Path, options: &RenderOptions, observer: &Observer) -> Result<()> {
    let observer = &observer.for_new_job();
    let rendering = Rendering::new(options, observer)?;
    rendering.perform(&RecordingFiles::list(inputs, observer)?, output, |performance| {
        options.write(performance, output, observer)
    })
}

/// What all the recordings of one job share.
struct Rendering<'a> {
    options: &'a RenderOptions,
    observer: &'a Observer,
    fitter: Fitter<'a>,
    motion: Motion,
}

impl<'a> Rendering<'a> {
    /// A preset or a track that cannot serve is refused here, before any recording is opened.
    fn new(options: &'a RenderOptions, observer: &'a Observer) -> Result<Self> {
        options.check()?;
        let fitter = Fitter::new(&options.playback, observer);
        fitter.settled_preset()?;
        Ok(Self { options, observer, fitter, motion: Motion::read(&options.playback, observer)? })
    }

    /// Fits a recording, and has `write` play it.
    fn perform<T>(
        &self,
        files: &RecordingFiles,
        output: &Path,
        write: impl FnOnce(Performance<'_>) -> Result<T>,
    ) -> Result<T> {
        let Self { options, observer, motion, .. } = self;
        protect_inputs(output, files.paths.iter().cloned().chain(options.playback.files()))?;
        let FittedRecording { recording, mut controls, scene, named_preset: preset, choice } =
            self.fitter.fit(files)?;
        let reader = recording.reader;
        let rate = reader.rate();
        let frames = reader.frames();
        let product = preset.loaded.product();
        let is_panner = product.kind() == Kind::Panner;
        motion.warn_if_late(frames as f64 / rate.hertz(), observer);
        if let Some(file) = reader.shorter_file().filter(|_| !is_panner) {
            observer.warn(format_args!(
                "{} ends before the other files do. Check that all belong to one take. If they follow one another, add --join.",
                file.display()
            ));
        }
        let roles = output_roles(product, controls.convention);
        check_output_name(output, &roles, "convention")?;

        let pose = motion.watched(&preset, observer);
        let (mut renderer, _shared_filters) = preset.loaded.renderer(rate, controls.focus.is_some())?;
        let [of_scene, second_renderer] =
            scene.map_or(Ok([None, None]), |scene| scene.renderers(&preset.loaded, rate))?;
        // Focus, rooms and gliding delays remember too much. A still head has faster filters, and waits for the disk.
        let is_plain_head =
            product.kind() == Kind::Head && of_scene.is_none() && renderer.is_linear(&controls);
        let has_short_memory = is_plain_head && !motion.is_still();
        renderer = of_scene.unwrap_or(renderer);
        // Panner's rooms and shelves ring for longer than a matrix of filters would.
        if motion.is_still() && !is_panner {
            controls.pose = pose(0.0);
            renderer = stream::faster_when_still(renderer, &controls, rate, frames);
        }
        let written = write(Performance {
            name: named(&files.paths),
            reader,
            renderer,
            second_renderer,
            has_short_memory,
            controls,
            pose: &pose,
            roles,
        })?;
        choice.inspect(|choice| observer.note(choice));
        Ok(written)
    }
}
