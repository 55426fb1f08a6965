//! The side of a player that other threads use.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, PoisonError, RwLock};

use pinna_engine::internal::Timing;

use super::audition::Audition;
use super::mailbox::Outbox;
use super::playing::PlayingPreset;
use super::{Player, tour};
use crate::{Angle, Controls, LoadedPreset, Result, SampleRate, Scene, lock};

/// Starts a [`Player`], changes its preset while it plays, and tells any thread its latency.
#[derive(Default)]
pub struct PlayerRemote {
    /// The way to the running player, and its rate. It is held while a preset is prepared.
    link: Mutex<Option<(Outbox, SampleRate)>>,
    timing: SharedTiming,
    hertz: AtomicU32,
    /// What is heard in place of the preset. Whoever needs both locks takes `link` first.
    audition: Mutex<Option<Audition>>,
    scene: Mutex<Option<Scene>>,
    /// The frames that its players have played, and their count when the test sound began.
    clock: Arc<AtomicU64>,
    tour_start: AtomicU64,
}

impl PlayerRemote {
    /// Prepares a preset for a rate. The new player takes the place of any that this has started before.
    pub fn start(&self, preset: &LoadedPreset, rate: SampleRate) -> Result<Player> {
        let mut link = lock(&self.link);
        *link = None;
        let playing = self.prepare(preset, rate, 0)?;
        self.timing.set(playing.timing);
        self.hertz.store(rate.get(), Relaxed);
        let (outbox, _) = link.insert((Outbox::default(), rate));
        Ok(Player::assemble(playing, outbox.mailbox.clone(), self.clock.clone(), rate))
    }

    /// Lets go of the player. The latency stays as it was.
    pub fn stop(&self) {
        *lock(&self.link) = None;
    }

    /// Prepares a preset on the calling thread, and has the player fade to it. On failure the old one
    /// plays on. A shorter latency is padded, so the latency changes only if it grows.
    pub fn change_preset(&self, preset: &LoadedPreset) -> Result<()> {
        if let Some((outbox, rate)) = lock(&self.link).as_mut() {
            let playing = self.prepare(preset, *rate, self.timing.get().least_latency())?;
            self.timing.set(playing.timing);
            outbox.send(playing);
        }
        Ok(())
    }

    /// Fades to an audition, from one to another, or back to `preset`, which is the one that plays. An audition
    /// outlasts a change of preset and a new start, but is not heard while the player [is offline](Player::set_offline).
    pub fn audition(&self, preset: &LoadedPreset, audition: Option<Audition>) -> Result<()> {
        let previous = std::mem::replace(&mut *lock(&self.audition), audition.clone());
        if previous.is_none() && audition.is_none() {
            return Ok(());
        }
        // Other ears take the test sound up where it is.
        if !previous.as_ref().is_some_and(|previous| previous.is_tour) {
            self.tour_start.store(self.clock.load(Relaxed), Relaxed);
        }
        self.change_preset(preset).inspect_err(|_| *lock(&self.audition) = previous)
    }

    /// Has a Panner play its inputs as a scene, or as plain sources again. `preset` is the one that plays. A scene
    /// outlasts a change of preset and a new start. Its latency may be longer than the preset's.
    pub fn set_scene(&self, preset: &LoadedPreset, scene: Option<Scene>) -> Result<()> {
        let previous = std::mem::replace(&mut *lock(&self.scene), scene.clone());
        if previous == scene {
            return Ok(());
        }
        self.change_preset(preset).inspect_err(|_| *lock(&self.scene) = previous)
    }

    /// Where the test sound is: 0° in front, 90° above and 180° behind. It is nowhere in its pause, or if it is off.
    pub fn test_sound_angle(&self) -> Option<Angle> {
        let is_on = lock(&self.audition).as_ref().is_some_and(|audition| audition.is_tour);
        let frame = self.clock.load(Relaxed).saturating_sub(self.tour_start.load(Relaxed));
        tour::polar_angle(frame, self.rate().filter(|_| is_on)?)
    }

    fn prepare(
        &self,
        preset: &LoadedPreset,
        rate: SampleRate,
        least_latency: usize,
    ) -> Result<Box<PlayingPreset>> {
        let audition = lock(&self.audition).clone();
        let start = self.tour_start.load(Relaxed);
        let scene = lock(&self.scene).clone();
        PlayingPreset::new(
            preset,
            scene.as_ref(),
            rate,
            least_latency,
            audition.as_ref().map(|audition| (audition, start)),
        )
    }

    /// The samples by which the newest preset's output is late, with these controls. It never waits.
    pub fn latency(&self, controls: &Controls) -> usize {
        self.timing.get().latency(controls)
    }

    /// The samples for which its output may go on after its input has ended. It never waits.
    pub fn tail(&self, controls: &Controls) -> usize {
        self.timing.get().tail(controls)
    }

    /// The rate of the last player that was started, if any was.
    pub fn rate(&self) -> Option<SampleRate> {
        SampleRate::new(self.hertz.load(Relaxed)).ok()
    }
}

/// Hosts ask for the latency on any thread, the audio thread too. So there are two copies, and the one
/// writer changes only the copy that readers are not sent to.
#[derive(Default)]
struct SharedTiming {
    copies: [RwLock<Timing>; 2],
    current: AtomicUsize,
}

impl SharedTiming {
    fn set(&self, timing: Timing) {
        let spare = 1 - self.current.load(Relaxed);
        *self.copies[spare].write().unwrap_or_else(PoisonError::into_inner) = timing;
        self.current.store(spare, Release);
    }

    /// A try fails only if the writer has moved on since `current` was read, and then the other copy is free.
    fn get(&self) -> Timing {
        loop {
            if let Ok(timing) = self.copies[self.current.load(Acquire)].try_read() {
                return *timing;
            }
        }
    }
}
