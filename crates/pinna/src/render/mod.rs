//! Renders files, with the latency taken out.

mod batch;

use std::path::{Path, PathBuf};

use pinna_formats::internal::audio::SoundDescription;

pub use batch::{BatchStep, render_batch};

use crate::playback::Motion;
use crate::recording::output::{check_output_name, output_roles};
use crate::recording::{FittedRecording, Fitter, RecordingFiles};
use crate::settings::GAIN;
use crate::stream::{self, RenderJob};
use crate::{Depth, Kind, Observer, Playback, Result, protect_inputs};

/// How a recording becomes a WAV file. Start from the default, and set what should differ.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct RenderOptions {
    /// The preset, the channels, the head and the settings.
    pub playback: Playback,
    /// How the samples are written.
    pub depth: Depth,
    /// Turns the output up or down, within the limits of [`GAIN`].
    pub gain_db: f32,
    /// Whether to go on until the filters have rung out. Otherwise the output is as long as the input.
    pub tail: bool,
}

impl RenderOptions {
    pub(crate) fn check_gain(&self) -> Result<()> {
        ensure!(
            GAIN.limits().contains(&self.gain_db.into()),
            "The gain is {} dB. Use {}.",
            self.gain_db,
            GAIN.wanted()
        );
        Ok(())
    }

    /// Returns a job with these options' depth, gain and tail.
    pub(crate) fn applied_to<'a>(&self, job: RenderJob<'a>) -> RenderJob<'a> {
        RenderJob { tail: self.tail, depth: self.depth, gain_db: self.gain_db, ..job }
    }
}

/// Plays one recording through a preset, and writes the result as a WAV file. `inputs` is a sound file,
/// or the mono files of one recording, or their folder. The output appears only once it is complete.
pub fn render(inputs: &[PathBuf], output: &Path, options: &RenderOptions, observer: &Observer) -> Result<()> {
    let observer = &observer.for_new_job();
    Rendering::new(options, observer)?.render(&RecordingFiles::list(inputs, observer)?, output)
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
        options.check_gain()?;
        let fitter = Fitter::new(&options.playback, observer);
        fitter.settled_preset()?;
        Ok(Self { options, observer, fitter, motion: Motion::read(&options.playback, observer)? })
    }

    fn render(&self, files: &RecordingFiles, output: &Path) -> Result<()> {
        let Self { options, observer, motion, .. } = self;
        protect_inputs(output, files.paths.iter().cloned().chain(options.playback.files()))?;
        let FittedRecording { recording, mut controls, named_preset: preset, choice } =
            self.fitter.fit(files)?;
        let mut reader = recording.reader;
        let rate = reader.rate();
        let frames = reader.frames();
        let product = preset.loaded.product();
        let is_panner = product.kind() == Kind::Panner;
        motion.warn_if_late(frames as f64 / rate.hertz(), observer);
        if let Some(file) = reader.shorter_file().filter(|_| !is_panner) {
            observer.warn(format_args!(
                "{} ends before the other files do. Check that all belong to one take.",
                file.display()
            ));
        }
        let description =
            SoundDescription { roles: output_roles(product, controls.convention), notes: reader.notes() };
        check_output_name(output, &description.roles)?;

        let pose = motion.watched(&preset, observer);
        let (mut renderer, _shared_filters) = preset.loaded.renderer(rate, controls.focus.is_some())?;
        // Panner's rooms and shelves ring for longer than a matrix of filters would.
        if motion.is_still() && !is_panner {
            controls.pose = pose(0.0);
            renderer = stream::faster_when_still(renderer, &controls, rate, frames);
        }
        let job = RenderJob { description, ..RenderJob::new(renderer, rate, frames, output) };
        let read = |buffers: &mut [Vec<f32>]| Ok(reader.read(buffers)?);
        options.applied_to(job).run(
            read,
            controls,
            |seconds, controls| controls.pose = pose(seconds),
            observer,
        )?;
        choice.inspect(|choice| observer.note(choice));
        Ok(())
    }
}
