//! Plays a host's blocks with the plugin's parameters, in the same way for every plugin format.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use nice_plug::prelude::nice_error;
use pinna::{Controls, HOP, MAX_CHANNELS, MAX_SCENE_CHANNELS, Player, SampleRate, without_heap};

use crate::guard::guarded;
use crate::host::Host;
use crate::host::buffers::Buffers;
use crate::host::time::{HostClock, HostTime, is_freewheeling};
use crate::products::ProductParams;
use crate::products::common::CommonParams;

/// The most frames that are copied at once, so that the copies stay in the cache and do not depend on
/// what block size the host has promised.
const CHUNK: usize = 128;

/// Everything but [`Processor::activate`] and [`Processor::deactivate`] is fit for the audio thread.
pub struct Processor<P> {
    params: Arc<P>,
    /// There while the plugin is active at a rate that it can play.
    active: Option<ActivePlayer>,
    is_offline: bool,
    clock: HostClock,
    /// Whether this block may wait for the take's disk.
    may_wait: bool,
}

struct ActivePlayer {
    player: Player,
    controls: Controls,
    /// A panic may have left the player in any state, so it is never used again. It stays here until
    /// the plugin is deactivated, since the audio thread may not free it.
    has_failed: bool,
    /// Copies of the host's channels. Each has room for a chunk, so changing its length does not allocate.
    inputs: Vec<Vec<f32>>,
    outputs: Vec<Vec<f32>>,
}

impl<P: ProductParams> Processor<P> {
    pub fn new(params: Arc<P>) -> Self {
        Self { params, active: None, is_offline: false, clock: HostClock::default(), may_wait: false }
    }

    /// Hosts give no reason for a plugin that fails to start. So this one starts and stays silent,
    /// and its window says why.
    pub fn activate(&mut self, hertz: f64) {
        let preset = &self.params.common().preset;
        // The old player's memory is free for the new one.
        self.active = None;
        match guarded("Starting", || preset.connect(SampleRate::new(hertz.round() as u32)?)) {
            Ok(player) => self.active = Some(ActivePlayer::new(player)),
            Err(error) => {
                nice_error!("{} is silent. {error}", P::NAME);
                preset.disconnect(Some(error.to_string()));
            }
        }
    }

    pub fn deactivate(&mut self) {
        self.params.common().preset.disconnect(None);
        self.active = None;
    }

    pub fn reset(&mut self) {
        self.clock = HostClock::default();
        self.with_player(|active, _| without_heap(|| active.player.reset()));
    }

    /// An offline bounce follows automation alone, so that two bounces are the same.
    pub fn set_offline(&mut self, is_offline: bool) {
        // Not every host resets first. Playback leaves a pose to glide away from, sound in the filters,
        // and a hop half filled.
        if is_offline && !self.is_offline {
            self.reset();
        }
        self.is_offline = is_offline;
    }

    /// Takes the host's time, if it tells any. `is_unhurried` says that nobody waits for this block, though it
    /// follows the tracker.
    pub fn begin_block(&mut self, time: Option<HostTime>, frames: usize, is_unhurried: bool) {
        let common = self.params.common();
        let is_unannounced_export = || common.connection.host() == Host::Qtractor && is_freewheeling();
        self.may_wait =
            common.preset.take.is_chosen() && (self.is_offline || is_unhurried || is_unannounced_export());
        self.clock.advance(time, frames);
    }

    /// The frames up to the one at which the player next reads its controls, that one included.
    pub fn frames_to_next_hop(&self) -> usize {
        self.active.as_ref().map_or(HOP, |active| active.player.frames_to_next_hop())
    }

    /// Plays a stretch of the block, over which the parameters hold still.
    pub fn play(&mut self, buffers: &mut impl Buffers, frames: Range<usize>) {
        let Self { is_offline, may_wait, clock: HostClock { now, .. }, .. } = *self;
        let has_played = self.with_player(|active, params| {
            active.read_parameters(params, is_offline);
            let meters = &params.common().meters;
            let began = meters.is_watched.load(Relaxed).then(Instant::now);
            for start in frames.clone().step_by(CHUNK) {
                active.play_chunk(
                    params.common(),
                    buffers,
                    start..frames.end.min(start + CHUNK),
                    (now, may_wait),
                );
            }
            began.inspect(|began| meters.load.add(began.elapsed(), frames.len()));
        });
        if !has_played {
            silence(buffers, frames);
        }
    }

    /// Returns whether there was a player, and `work` came to its end.
    fn with_player(&mut self, work: impl FnOnce(&mut ActivePlayer, &P)) -> bool {
        let Some(active) = self.active.as_mut().filter(|active| !active.has_failed) else { return false };
        // No panic is known. But one that reached the host would abort it, with the user's recording.
        active.has_failed = catch_unwind(AssertUnwindSafe(|| work(active, &self.params))).is_err();
        if active.has_failed {
            self.params.common().preset.mark_player_failed();
        }
        !active.has_failed
    }
}

impl ActivePlayer {
    fn new(player: Player) -> Self {
        let buffers = |count: usize| vec![vec![0.0; CHUNK]; count];
        Self {
            player,
            controls: Controls::default(),
            has_failed: false,
            inputs: buffers(MAX_SCENE_CHANNELS),
            outputs: buffers(MAX_CHANNELS),
        }
    }

    fn read_parameters(&mut self, params: &impl ProductParams, is_offline: bool) {
        let common = params.common();
        params.read(&mut self.controls);
        let is_recentre_pressed = common.tracking.has_gone_on(common.recentre.value());
        if !is_offline {
            if is_recentre_pressed {
                common.tracking.tracker.feed().recentre();
            }
            common.tracking.apply(
                &mut self.controls,
                params.first_object(),
                self.player.plays_measured_room(),
            );
        }
        self.controls.is_live = !is_offline && common.connection.host() != Host::Script;
        self.player.set_gain_db(common.gain.value());
        self.player.set_offline(is_offline);
        self.player.set_bypass(common.bypass.value());
    }

    /// An input and an output may be the same memory, so all inputs are read before any output is written.
    fn play_chunk(
        &mut self,
        common: &CommonParams,
        buffers: &mut impl Buffers,
        frames: Range<usize>,
        (time, may_wait): (HostTime, bool),
    ) {
        let (meters, take) = (&common.meters, &common.preset.take);
        let take_channels = take.channels();
        let inputs = &mut self.inputs[..take_channels.unwrap_or(buffers.inputs().min(MAX_CHANNELS))];
        let outputs = &mut self.outputs[..buffers.outputs().min(MAX_CHANNELS)];
        inputs.iter_mut().chain(&mut *outputs).for_each(|buffer| buffer.resize(frames.len(), 0.0));
        if take_channels.is_some() {
            self.player.locate(take.read(time, frames.start, may_wait, inputs));
        } else {
            inputs
                .iter_mut()
                .enumerate()
                .for_each(|(channel, input)| buffers.read(channel, frames.start, input));
        }

        meters.measure(&meters.inputs, inputs.iter().map(Vec::as_slice));
        meters.record(inputs);

        self.player.process(&self.controls, inputs, outputs);

        let ceiling_gain = self.player.ceiling_gain();
        if ceiling_gain < 1.0 && meters.is_watched.load(Relaxed) {
            meters.limiting_db.fetch_max(-20.0 * ceiling_gain.log10(), Relaxed);
        }
        meters.measure(&meters.outputs, outputs.iter().map(Vec::as_slice));
        // If outputs share a buffer, the first of them must stay there, not a silent one after it.
        for (channel, output) in outputs.iter().enumerate().rev() {
            buffers.write(channel, frames.start, output);
        }
    }
}

pub fn silence(buffers: &mut impl Buffers, frames: Range<usize>) {
    for start in frames.clone().step_by(CHUNK) {
        let length = CHUNK.min(frames.end - start);
        (0..buffers.outputs()).for_each(|channel| buffers.write(channel, start, &[0.0; CHUNK][..length]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::guard::planted;
    use crate::products::panner::PannerParams;

    /// A steady input, and the energy of all that is written.
    struct SteadyBuffers(f32);

    impl Buffers for SteadyBuffers {
        fn inputs(&self) -> usize {
            1
        }

        fn outputs(&self) -> usize {
            2
        }

        fn read(&self, _: usize, _: usize, samples: &mut [f32]) {
            planted::strike();
            samples.fill(0.5);
        }

        fn write(&mut self, _: usize, _: usize, samples: &[f32]) {
            self.0 += samples.iter().map(|sample| sample * sample).sum::<f32>();
        }
    }

    fn sounds(processor: &mut Processor<PannerParams>) -> bool {
        let mut buffers = SteadyBuffers(0.0);
        processor.play(&mut buffers, 0..2000);
        buffers.0 > 0.0
    }

    #[test]
    fn after_a_panic_in_starting_or_playing_it_is_silent_and_says_why_until_it_starts_again() {
        for is_in_starting in [true, false] {
            let params = Arc::<PannerParams>::default();
            let mut processor = Processor::new(params.clone());
            if is_in_starting {
                planted::plant();
            }
            processor.activate(48_000.0);
            if !is_in_starting {
                assert!(sounds(&mut processor));
                planted::plant();
            }
            for _ in 0..2 {
                assert!(!sounds(&mut processor));
                processor.reset();
            }
            assert!(params.common().preset.refusal().unwrap().contains("a fault in Pinna"));
            processor.activate(48_000.0);
            assert!(sounds(&mut processor) && params.common().preset.refusal().is_none());
        }
    }
}
