//! Renders sound that comes in blocks, with the options of a file.

use pinna_engine::Renderer;

use super::RenderOptions;
use crate::playback::{Motion, NamedPreset};
use crate::preset::SharedFilters;
use crate::recording::without_recording;
use crate::{Controls, HOP, Observer, PresetChoice, Result, SampleRate, Source, SourcePlace, settings};
use crate::{Kind, Pose};

/// Gives the sound of [`render`](crate::render), late by its [latency](Self::latency), however the input is cut into
/// blocks. It allocates and may warn, so for an audio callback use a [`Player`](crate::Player).
pub struct BlockRenderer {
    renderer: Renderer,
    _filters: std::sync::Arc<SharedFilters>,
    preset: NamedPreset,
    controls: Controls,
    motion: Motion,
    rate: SampleRate,
    inputs: usize,
    gain: f32,
    /// The frames that it has taken.
    frames: u64,
    /// Its warnings are given once.
    observer: Observer,
}

impl BlockRenderer {
    /// Options that need the whole of a recording are refused. Its warnings go to `observer` for as long as it plays.
    pub fn new(options: &RenderOptions, rate: SampleRate, observer: &Observer) -> Result<Self> {
        let (playback, delivery) = (&options.playback, &options.delivery);
        options.check()?;
        let needing_the_whole = [
            ("channels", playback.channels.is_some()),
            ("scene", playback.scene.is_some()),
            ("tail", options.tail),
            ("loudness", delivery.loudness_lufs.is_some()),
            ("ceiling", delivery.ceiling_db.is_some()),
            ("sample-rate", delivery.rate.is_some()),
            ("start", delivery.start_seconds != 0.0),
            ("end", delivery.end_seconds.is_some()),
        ];
        if let Some((flag, _)) = needing_the_whole.iter().find(|(_, is_given)| *is_given) {
            bail!("--{flag} needs the whole of a recording, and cannot be used in blocks. Leave it out.");
        }
        ensure!(
            !matches!(playback.preset, PresetChoice::Fitting) || !playback.places().is_empty(),
            "There is no recording to find a preset by. Name one."
        );
        let observer = observer.for_new_job();
        let (preset, controls, inputs) = without_recording(playback, &observer)?;
        let (renderer, _filters) = preset.loaded.renderer(rate, controls.focus.is_some())?;
        let motion = Motion::read(playback, &observer)?;
        Ok(Self {
            renderer,
            _filters,
            preset,
            controls,
            motion,
            rate,
            inputs,
            gain: settings::factor(options.gain_db),
            frames: 0,
            observer,
        })
    }

    /// The channels that it takes, and those that it gives.
    pub fn channels(&self) -> [usize; 2] {
        [self.inputs, self.renderer.outputs()]
    }

    /// The samples by which its output is late.
    pub fn latency(&self) -> usize {
        self.renderer.latency_with(&self.controls)
    }

    /// The samples for which its output may go on after its input has ended, latency included.
    pub fn tail(&self) -> usize {
        self.renderer.tail_with(&self.controls)
    }

    /// The listener's pose, which adds to any track. The sound glides to a new one.
    pub fn pose_mut(&mut self) -> &mut Pose {
        &mut self.motion.offset
    }

    /// Moves all of a Panner's sources. One without a distance keeps its own.
    pub fn move_sources(&mut self, places: &[SourcePlace]) -> Result<()> {
        ensure!(
            self.preset.loaded.product().kind() == Kind::Panner,
            "{} has no sources to move. Use a preset for Pinna Panner.",
            self.preset
        );
        ensure!(
            places.len() == self.inputs,
            "There are {} places for {} sources. Give one for each.",
            places.len(),
            self.inputs
        );
        let moved = |(source, place): (&mut Source, &SourcePlace)| *source = place.source(source.distance);
        self.controls.sources.iter_mut().zip(places).for_each(moved);
        Ok(())
    }

    /// Forgets all input, and goes back to the start of any track.
    pub fn reset(&mut self) {
        self.renderer.reset();
        self.frames = 0;
    }

    /// Plays the first `frames` of a buffer for each input into a buffer for each output, which gets that length.
    pub fn process(&mut self, inputs: &[Vec<f32>], frames: usize, outputs: &mut [Vec<f32>]) -> Result<()> {
        ensure!(
            [inputs.len(), outputs.len()] == self.channels()
                && inputs.iter().all(|input| input.len() >= frames),
            "The block has {} channels, but {} expects {}. Give each block that many.",
            inputs.len(),
            self.preset,
            self.inputs
        );
        outputs.iter_mut().for_each(|output| output.resize(frames, 0.0));
        // As for a file, a track is read ahead by as much as the sound trails it.
        let lead = self.renderer.control_lag_with(&self.controls) as f64 - self.latency() as f64;
        let pose = self.motion.watched(&self.preset, &self.observer);
        let mut from: Vec<&[f32]> = inputs.iter().map(Vec::as_slice).collect();
        let mut done = 0;
        while done < frames {
            let to_next_hop = HOP - (self.frames % HOP as u64) as usize;
            let count = to_next_hop.min(frames - done);
            self.controls.pose = pose(((self.frames + to_next_hop as u64) as f64 + lead) / self.rate.hertz());
            let mut to: Vec<_> = outputs.iter_mut().map(|output| &mut output[done..done + count]).collect();
            self.renderer.process(&self.controls, &from, &mut to);
            from.iter_mut().for_each(|input| *input = &input[count..]);
            done += count;
            self.frames += count as u64;
        }
        outputs.iter_mut().flatten().for_each(|sample| *sample *= self.gain);
        Ok(())
    }
}
