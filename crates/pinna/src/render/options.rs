//! How a sound becomes a file, whichever job made it.

use std::path::Path;

use pinna_engine::Renderer;
use pinna_formats::internal::audio::{AudioReader, Role, SoundDescription};

use crate::delivery::{Delivery, Draft};
use crate::settings::GAIN;
use crate::stream::{BLOCK, Destination, RenderJob};
use crate::{Controls, Depth, Observer, Playback, Pose, Result};

/// In seconds. A part of a recording is read from this much before the filters' tail, so that focus has settled.
const SETTLING: f64 = 1.0;

/// How a recording becomes a WAV or a FLAC file. Start from the default, and set what should differ.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct RenderOptions {
    /// The preset, the channels, the head and the settings.
    pub playback: Playback,
    /// How the samples are written. FLAC has no floating point, and takes 24 bits for that.
    pub depth: Depth,
    /// Turns the output up or down, within the limits of [`GAIN`].
    pub gain_db: f32,
    /// Whether to go on until the filters have rung out. Otherwise the output is as long as the input.
    pub tail: bool,
    /// The part to write, and its rate, its loudness and its ceiling.
    pub delivery: Delivery,
    /// For a batch: whether it writes FLAC. Any single output goes by its name.
    pub writes_flac: bool,
    /// For a batch: whether all its files get one gain, with which they have the loudness as a whole.
    pub shares_gain: bool,
}

/// A recording, and what plays it.
pub(crate) struct Performance<'a> {
    /// What messages call the recording.
    pub name: String,
    pub reader: AudioReader,
    pub renderer: Renderer,
    /// As [`RenderJob::second_renderer`].
    pub second_renderer: Option<Renderer>,
    /// As [`RenderJob::has_short_memory`].
    pub has_short_memory: bool,
    pub controls: Controls,
    /// The listener's pose at each time.
    pub pose: &'a (dyn Fn(f64) -> Pose + Sync),
    /// What the renderer's outputs are.
    pub roles: Vec<Role>,
}

impl RenderOptions {
    pub(crate) fn check(&self) -> Result<()> {
        ensure!(
            GAIN.limits().contains(&self.gain_db.into()),
            "The gain is {} dB. Use {}.",
            self.gain_db,
            GAIN.wanted()
        );
        let has_loudness = self.delivery.loudness_lufs.is_some();
        ensure!(
            !has_loudness || self.gain_db == 0.0,
            "--loudness and --gain both set the level. Give only one of them."
        );
        ensure!(has_loudness || !self.shares_gain, "--together needs a loudness to reach. Add --loudness.");
        self.delivery.check()
    }

    /// Plays a recording into its output.
    pub(crate) fn write(
        &self,
        performance: Performance<'_>,
        output: &Path,
        observer: &Observer,
    ) -> Result<()> {
        let Some(draft) = self.begin(performance, output, observer)? else { return Ok(()) };
        let gain_db = self.delivery.gain_for(std::slice::from_ref(&draft), observer)?;
        self.finish(&draft, gain_db, observer)
    }

    /// Plays it into its output if that takes one pass, and otherwise into a draft.
    pub(crate) fn begin(
        &self,
        performance: Performance<'_>,
        output: &Path,
        observer: &Observer,
    ) -> Result<Option<Draft>> {
        self.play(performance, output, None, observer)
    }

    /// With `memory`, the sound goes there, and must need no draft.
    pub(super) fn play(
        &self,
        performance: Performance<'_>,
        output: &Path,
        memory: Option<&mut Vec<f32>>,
        observer: &Observer,
    ) -> Result<Option<Draft>> {
        let Performance {
            name,
            mut reader,
            renderer,
            second_renderer,
            has_short_memory,
            controls,
            pose,
            roles,
        } = performance;
        let (rate, channels) = (reader.rate(), renderer.outputs());
        let new_rate = self.delivery.rate.unwrap_or(rate);
        ensure!(
            channels <= 2 || self.delivery.loudness_lufs.is_none(),
            "{} would have {channels} channels, and a loudness is set only for two. Use --gain, and --ceiling for the peaks.",
            output.display()
        );
        let kept = self.delivery.kept(&name, reader.frames(), rate, observer)?;
        let is_retimed = kept != (0..reader.frames()) || new_rate != rate;
        let notes =
            if is_retimed { reader.notes().retimed(kept.clone(), rate, new_rate) } else { reader.notes() };
        let description = SoundDescription { roles, notes };
        let mut draft = self
            .delivery
            .needs_draft(rate)
            .then(|| Draft::new(output, description.clone(), channels, rate))
            .transpose()?;

        // With whole blocks, the hops fall where they do in a rendering of the whole.
        let run_up = (renderer.tail_with(&controls) + rate.samples(SETTLING)) as u64;
        let first_read = kept.start.saturating_sub(run_up) / BLOCK as u64 * BLOCK as u64;
        if first_read > 0 {
            reader.seek(first_read)?;
        }
        // Only what is kept rings out.
        if self.tail {
            reader.end_at(kept.end);
        }
        let draft_file = draft.as_ref().map(Draft::file);
        let destination = match (memory, &draft_file) {
            (Some(memory), _) => Destination::Memory(memory),
            (None, Some(file)) => Destination::Draft(file),
            (None, None) => Destination::Output,
        };
        let job = RenderJob {
            second_renderer,
            has_short_memory,
            first_read,
            first_kept: kept.start,
            tail: self.tail,
            gain_db: self.gain_db,
            destination,
            depth: self.depth,
            description,
            ..RenderJob::new(renderer, rate, kept.end, output)
        };
        job.run(
            |buffers| Ok(reader.read(buffers)?),
            controls,
            |seconds, controls| controls.pose = pose(seconds),
            observer,
        )?;
        if let Some(draft) = draft.as_mut().filter(|_| new_rate != rate) {
            draft.resample(new_rate, observer)?;
        }
        Ok(draft)
    }

    pub(crate) fn finish(&self, draft: &Draft, gain_db: f64, observer: &Observer) -> Result<()> {
        self.delivery.finish(draft, gain_db, (self.depth, self.gain_db), observer)
    }
}
