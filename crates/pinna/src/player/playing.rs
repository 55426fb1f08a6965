//! One preset in a player, and any audition that takes its place.

use std::sync::Arc;

use pinna_engine::Renderer;
use pinna_engine::internal::{DelayLine, Timing, ceiling_gain, locate, timing};

use super::CHUNK;
use super::audition::Audition;
use super::tour::Tour;
use crate::preset::{SharedFilters, is_repeated};
use crate::{Controls, Kind, LoadedPreset, MAX_CHANNELS, Pose, Result, SampleRate, Scene};

/// A renderer, held back if need be to the latency that the host was told.
struct PaddedRenderer {
    renderer: Renderer,
    /// A scene has filters of its own.
    _filters: Option<Arc<SharedFilters>>,
    /// The one that the filters hold already.
    mounting: Option<Pose>,
    /// The samples by which each output is held back.
    padding: usize,
    padding_lines: Vec<DelayLine>,
}

impl PaddedRenderer {
    fn new(
        preset: &LoadedPreset,
        scene: Option<&Scene>,
        rate: SampleRate,
        least_latency: usize,
    ) -> Result<Self> {
        let (renderer, filters) = match scene.map_or(Ok(None), |scene| scene.renderer(preset, rate))? {
            Some(renderer) => (renderer, None),
            None => preset.renderer(rate, true).map(|(renderer, filters)| (renderer, Some(filters)))?,
        };
        let padding = least_latency.saturating_sub(renderer.latency());
        let padded_outputs = if padding > 0 { renderer.outputs() } else { 0 };
        let padding_lines = vec![DelayLine::new(padding); padded_outputs];
        Ok(Self { renderer, _filters: filters, mounting: preset.mounting(), padding, padding_lines })
    }

    fn reset(&mut self) {
        self.renderer.reset();
        self.padding_lines.iter_mut().for_each(DelayLine::clear);
    }

    fn process(&mut self, controls: &Controls, inputs: &[&[f32]], outputs: &mut [impl AsMut<[f32]>]) {
        if is_repeated(self.mounting, controls.mounting) {
            let mut upright = controls.clone();
            upright.mounting = Pose::default();
            self.renderer.process(&upright, inputs, outputs);
        } else {
            self.renderer.process(controls, inputs, outputs);
        }
        for (line, output) in self.padding_lines.iter_mut().zip(outputs) {
            line.delay_in_place(output.as_mut(), self.padding);
        }
    }
}

/// An audition, ready to play.
struct PlayingAudition {
    renderer: PaddedRenderer,
    tour: Option<Tour>,
    gain: f32,
}

pub(super) struct PlayingPreset {
    own: PaddedRenderer,
    audition: Option<PlayingAudition>,
    /// Whether its inputs are ear signals, as the test sound's are.
    pub takes_ears: bool,
    pub is_measured_room: bool,
    /// With the padding. An audition does not change it, since a host would restart the plugin for that.
    pub timing: Timing,
    /// Give each input the same latency, for when it is bypassed.
    pub dry_lines: Vec<DelayLine>,
}

impl PlayingPreset {
    /// An audition comes with the player's count of frames at which it began.
    pub fn new(
        preset: &LoadedPreset,
        scene: Option<&Scene>,
        rate: SampleRate,
        least_latency: usize,
        audition: Option<(&Audition, u64)>,
    ) -> Result<Box<Self>> {
        let own = PaddedRenderer::new(preset, scene, rate, least_latency)?;
        let timing = timing(&own.renderer).delayed_by(own.padding);
        let prepare = |(audition, start): (&Audition, u64)| -> Result<PlayingAudition> {
            let least_latency = if audition.is_tour { 0 } else { timing.least_latency() };
            Ok(PlayingAudition {
                renderer: PaddedRenderer::new(
                    &audition.preset,
                    scene.filter(|_| !audition.is_tour),
                    rate,
                    least_latency,
                )?,
                tour: audition.is_tour.then(|| Tour::new(rate, start)),
                gain: audition.gain,
            })
        };
        Ok(Box::new(Self {
            own,
            audition: audition.map(prepare).transpose()?,
            takes_ears: preset.product().kind() == Kind::Transaural,
            is_measured_room: preset.is_measured_room(),
            timing,
            dry_lines: vec![DelayLine::new(timing.longest_latency()); MAX_CHANNELS],
        }))
    }

    pub fn reset(&mut self) {
        self.own.reset();
        self.audition.iter_mut().for_each(|audition| audition.renderer.reset());
        self.dry_lines.iter_mut().for_each(DelayLine::clear);
    }

    /// The factor by which Transaural's ceiling turns the sound down now.
    pub fn ceiling_gain(&self) -> f32 {
        let compared = self.audition.as_ref().filter(|audition| audition.tour.is_none());
        ceiling_gain(&compared.map_or(&self.own, |audition| &audition.renderer).renderer)
    }

    /// Tells a scene which frame of its recording comes next.
    pub fn locate(&mut self, frame: i64) {
        locate(&mut self.own.renderer, frame);
        self.audition.iter_mut().for_each(|audition| locate(&mut audition.renderer.renderer, frame));
    }

    /// Plays at most a chunk. `clock` is the player's count of frames. Without one, no audition plays.
    pub fn process(
        &mut self,
        controls: &Controls,
        clock: Option<u64>,
        inputs: &[&[f32]],
        outputs: &mut [impl AsMut<[f32]>],
    ) {
        let Some((PlayingAudition { renderer, tour, gain }, clock)) = self.audition.as_mut().zip(clock)
        else {
            return self.own.process(controls, inputs, outputs);
        };
        let frames = outputs.first_mut().map_or(0, |output| output.as_mut().len());
        match tour.as_mut().map(|tour| tour.next(clock, frames, controls.headphones)) {
            None => renderer.process(controls, inputs, outputs),
            Some((panning, sound)) if self.takes_ears => {
                let mut ears = [[0.0; CHUNK]; 2];
                renderer.process(panning, &[sound], &mut ears);
                let mut for_ears = controls.clone();
                for_ears.stereo = None;
                self.own.process(&for_ears, &[&ears[0][..frames], &ears[1][..frames]], outputs);
            }
            Some((panning, sound)) => renderer.process(panning, &[sound], outputs),
        }
        for output in outputs {
            output.as_mut().iter_mut().for_each(|sample| *sample *= *gain);
        }
    }
}
