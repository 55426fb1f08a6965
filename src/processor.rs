//! Plays a host's blocks with the plugin's parameters, in the same way for every plugin format.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use nice_plug::prelude::nice_error;
use pinna_engine::internal::without_heap;
use pinna_engine::{HOP, SampleRate};

use crate::buffers::Buffers;
use crate::host::Host;
use crate::params::factor;
use crate::player::{CHUNK, Player, PlayerSettings};
use crate::product::ProductParams;

/// Everything but [`Processor::activate`] and [`Processor::deactivate`] is fit for the audio thread.
pub struct Processor<P> {
    params: Arc<P>,
    settings: PlayerSettings,
    /// There while the plugin is active at a rate that it can play.
    player: Option<Player>,
    is_offline: bool,
}

impl<P: ProductParams> Processor<P> {
    pub fn new(params: Arc<P>) -> Self {
        Self { params, settings: PlayerSettings::default(), player: None, is_offline: false }
    }

    /// Hosts give no reason for a plugin that fails to start. So this one starts and stays silent,
    /// and its window says why.
    pub fn activate(&mut self, hertz: f64) {
        let preset = &self.params.common().preset;
        let connect = || -> Result<Player, Box<dyn std::error::Error>> {
            let rate = SampleRate::new(hertz.round() as u32)?;
            let (prepared, inbox) = preset.connect(rate)?;
            Ok(Player::new(prepared, inbox, rate))
        };
        self.player = connect()
            .inspect_err(|error| {
                nice_error!("{} is silent. {error}", P::NAME);
                preset.disconnect(Some(error.to_string()));
            })
            .ok();
    }

    pub fn deactivate(&mut self) {
        self.params.common().preset.disconnect(None);
        self.player = None;
    }

    pub fn reset(&mut self) {
        without_heap(|| self.player.iter_mut().for_each(Player::reset));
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

    /// The frames up to the one at which the renderer next reads its controls, that one included.
    pub fn frames_to_next_hop(&self) -> usize {
        self.player.as_ref().map_or(HOP, Player::frames_to_next_hop)
    }

    /// Plays a stretch of the block, over which the parameters hold still.
    pub fn play(&mut self, buffers: &mut impl Buffers, frames: Range<usize>) {
        self.read_parameters();
        let meters = &self.params.common().meters;
        let began = meters.is_watched.load(Relaxed).then(Instant::now);
        for start in frames.clone().step_by(CHUNK) {
            let chunk = start..frames.end.min(start + CHUNK);
            let play = |player: &mut Player| {
                let work = || player.play(&self.settings, meters, buffers, chunk.clone());
                // No panic is known. But one that reached the host would abort it, with the user's recording.
                catch_unwind(AssertUnwindSafe(work)).is_ok()
            };
            if !self.player.as_mut().is_some_and(play) {
                silence(buffers, chunk);
            }
        }
        began.inspect(|began| meters.load.add(began.elapsed(), frames.len()));
    }

    fn read_parameters(&mut self) {
        let common = self.params.common();
        self.params.read(&mut self.settings.controls);
        let is_recentre_pressed = common.tracking.has_gone_on(common.recentre.value());
        if !self.is_offline {
            if is_recentre_pressed {
                common.tracking.tracker.feed().recentre();
            }
            common.tracking.apply(&mut self.settings.controls);
        }
        self.settings.controls.is_live = !self.is_offline && common.connection.host() != Host::Script;
        self.settings.gain = factor(&common.gain);
        self.settings.bypass = common.bypass.value();
    }
}

pub fn silence(buffers: &mut impl Buffers, frames: Range<usize>) {
    for start in frames.clone().step_by(CHUNK) {
        let length = CHUNK.min(frames.end - start);
        (0..buffers.outputs()).for_each(|channel| buffers.write(channel, start, &[0.0; CHUNK][..length]));
    }
}
