//! The plugin's preset, on the side that may allocate and lock. The audio thread never touches it.

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use nice_plug::prelude::nice_error;
use pinna::{
    Angle, Audition, Controls, Error, FittedPreset, Invalid, Kind, LoadedPreset, Observer, Player,
    PlayerRemote, SampleRate, ears, plugin_state,
};
use serde_json::Value;

use super::take::TakeSlot;
use crate::guard::guarded;
use crate::lock;
use crate::worker::try_on_spare_cores;

const FAULT_WHILE_PLAYING: &str =
    "Playing failed on a fault in Pinna. Switch the plugin off and on again, and please report it.";

pub struct PresetSlot {
    /// Its channels are fitted to the preset, so it is opened again when that changes.
    pub take: TakeSlot,
    kind: Kind,
    /// Held while a preset is prepared, so that the player and `contents` agree. The window never needs it.
    changing: Mutex<()>,
    /// Held only for moments. Whoever needs both locks takes `changing` first.
    contents: Mutex<SlotContents>,
    remote: PlayerRemote,
    /// Set by the audio thread, which may not lock.
    has_player_failed: AtomicBool,
    /// Whether it starts with the user's default ears, if no project gives it a preset.
    takes_default_ears: AtomicBool,
    /// Whether a design's draft plays in place of the preset in `contents`.
    has_draft: AtomicBool,
}

#[derive(Default)]
struct SlotContents {
    /// The last good preset. The default is decoded only when it is needed, so that scans are quick.
    loaded: Option<Arc<FittedPreset>>,
    /// Why that is the default preset without the user's default ears.
    default_problem: Option<String>,
    /// A state that could not be read, and why. It is saved again, so that saving the project does not destroy it.
    unreadable: Option<(Value, Error)>,
    /// Why the active plugin is silent.
    refusal: Option<String>,
}

impl PresetSlot {
    pub fn new(kind: Kind) -> Self {
        Self {
            take: TakeSlot::default(),
            kind,
            changing: Mutex::default(),
            contents: Mutex::default(),
            remote: PlayerRemote::default(),
            has_player_failed: false.into(),
            takes_default_ears: false.into(),
            has_draft: false.into(),
        }
    }

    /// In samples, for the newest preset. Fit for any thread.
    pub fn latency(&self, controls: &Controls) -> u32 {
        self.remote.latency(controls) as u32
    }

    /// In samples, for the newest preset. Fit for any thread.
    pub fn tail(&self, controls: &Controls) -> u32 {
        self.remote.tail(controls) as u32
    }

    /// The rate at which the plugin last played, if it has.
    pub fn rate(&self) -> Option<SampleRate> {
        self.remote.rate()
    }

    /// The product that it holds presets for.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Lets a new plugin start with the user's default ears.
    pub fn allow_default_ears(&self) {
        self.takes_default_ears.store(true, Relaxed);
    }

    /// The preset that plays.
    pub fn current(&self) -> Result<Arc<LoadedPreset>, Error> {
        Ok(self.fitted()?.playing().clone())
    }

    /// The same, with the preset that was chosen and the listener's profile.
    pub fn fitted(&self) -> Result<Arc<FittedPreset>, Error> {
        if let Some(loaded) = &lock(&self.contents).loaded {
            return Ok(loaded.clone());
        }
        let plain = LoadedPreset::default_for(self.kind)?;
        let (default, problem) = match self.with_default_ears(plain.clone()) {
            Ok(fitted) => (fitted, None),
            Err(error) => (plain.into(), Some(format!("Your default ears are not used. {error}"))),
        };
        let mut contents = lock(&self.contents);
        if contents.loaded.is_none() {
            contents.default_problem = problem;
        }
        Ok(contents.loaded.get_or_insert(default.into()).clone())
    }

    /// The design is in the cache since the ears were made the default. If it has gone, the host waits for it
    /// once, so that the first sound and the first save have the right ears.
    fn with_default_ears(&self, plain: Arc<LoadedPreset>) -> Result<FittedPreset, Error> {
        if !self.takes_default_ears.load(Relaxed) {
            return Ok(plain.into());
        }
        let profile = ears::default_profile()?;
        if profile == Default::default() {
            return Ok(plain.into());
        }
        guarded("Fitting them", || {
            try_on_spare_cores(|| FittedPreset::new(plain, &profile, &Observer::default()))
        })
    }

    /// Why a new plugin has not started with the user's default ears.
    pub fn default_problem(&self) -> Option<String> {
        lock(&self.contents).default_problem.clone()
    }

    /// Why the project's own preset is not the one that plays.
    pub fn problem(&self) -> Option<Error> {
        lock(&self.contents).unreadable.as_ref().map(|(_, error)| error.clone())
    }

    /// A player of the current preset, which later ones will reach.
    pub fn connect(&self, rate: SampleRate) -> Result<Player, Error> {
        let _changing = lock(&self.changing);
        #[cfg(test)]
        crate::guard::planted::strike();
        // A take's scene must be known first, so that the first player has its latency.
        self.remote.stop();
        self.open_take_at(rate);
        let player = self.remote.start(&*self.current()?, rate)?;
        lock(&self.contents).refusal = None;
        self.has_player_failed.store(false, Relaxed);
        Ok(player)
    }

    /// Opens the take, if there is one, for the present preset and rate.
    pub fn open_take(&self) {
        let _changing = lock(&self.changing);
        self.open_take_at(self.rate().unwrap_or(SampleRate::DEFAULT));
    }

    /// The caller holds `changing`, so the player and the take's scene agree.
    fn open_take_at(&self, rate: SampleRate) {
        if let Some(Ok(fitted)) = self.take.is_chosen().then(|| self.fitted()) {
            self.take.follow(fitted.chosen(), rate);
        }
        let Some(fitted) = lock(&self.contents).loaded.clone() else { return };
        if let Err(error) =
            guarded("Preparing the take", || self.remote.set_scene(fitted.playing(), self.take.scene()))
        {
            self.take.fail(&error);
        }
    }

    /// Ends the way to the player, with the reason if the plugin should have played.
    pub fn disconnect(&self, refusal: Option<String>) {
        self.remote.stop();
        lock(&self.contents).refusal = refusal;
    }

    /// Tells that the player has panicked. Fit for the audio thread.
    pub fn mark_player_failed(&self) {
        self.has_player_failed.store(true, Relaxed);
    }

    /// Why the active plugin is silent.
    pub fn refusal(&self) -> Option<String> {
        let fault = self.has_player_failed.load(Relaxed).then(|| FAULT_WHILE_PLAYING.to_owned());
        lock(&self.contents).refusal.clone().or(fault)
    }

    /// Fails for another product's preset. `name` is what the error calls it.
    pub fn check_kind(&self, preset: &LoadedPreset, name: &Path) -> Result<(), Error> {
        let kind = preset.product().kind();
        if kind != self.kind {
            return Err(Invalid(format!(
                "{}: It is for {kind}. Load one for {}.",
                name.display(),
                self.kind
            ))
            .into());
        }
        Ok(())
    }

    /// Prepares a preset on the calling thread, so that it is in place when this returns. On failure the old one
    /// plays on. It does nothing once `observer` has cancelled, since a later change must not be undone.
    pub fn load(&self, fitted: FittedPreset, observer: &Observer) -> Result<(), Error> {
        let playing = fitted.playing();
        self.check_kind(playing, Path::new(&playing.about().name))?;
        let _changing = lock(&self.changing);
        #[cfg(test)]
        crate::guard::planted::strike();
        if observer.is_cancelled() {
            return Ok(());
        }
        let old = lock(&self.contents).loaded.clone();
        if self.has_draft() || !old.as_ref().is_some_and(|old| Arc::ptr_eq(old.playing(), playing)) {
            self.remote.change_preset(playing)?;
            self.has_draft.store(false, Relaxed);
        }
        let mut contents = lock(&self.contents);
        contents.loaded = Some(fitted.into());
        contents.unreadable = None;
        contents.default_problem = None;
        drop(contents);
        self.open_take_at(self.rate().unwrap_or(SampleRate::DEFAULT));
        Ok(())
    }

    /// Plays a design's draft until the next [`Self::load`] or [`Self::end_draft`]. No project keeps it. The take and
    /// the ports follow the preset, so a draft for other channels is passed over.
    pub fn play_draft(&self, draft: &Arc<LoadedPreset>, observer: &Observer) {
        let _changing = lock(&self.changing);
        let channels = |preset: &LoadedPreset| {
            let product = preset.product();
            (product.kind(), product.inputs(), product.outputs(), preset.ambisonic_input())
        };
        let fits = self.current().is_ok_and(|current| channels(&current) == channels(draft));
        if fits && !observer.is_cancelled() && self.remote.change_preset(draft).is_ok() {
            self.has_draft.store(true, Relaxed);
        }
    }

    /// Whether a draft plays.
    pub fn has_draft(&self) -> bool {
        self.has_draft.load(Relaxed)
    }

    /// Goes back to the preset if a draft plays, as after a design that has failed or was cancelled.
    pub fn end_draft(&self) -> Result<(), Error> {
        let _changing = lock(&self.changing);
        if self.has_draft.swap(false, Relaxed) {
            let preset = self.current()?;
            self.remote.change_preset(&preset)?;
        }
        Ok(())
    }

    /// Plays something else for the listener to judge, or the preset again. No project keeps that.
    pub fn audition(&self, audition: Option<Audition>) -> Result<(), Error> {
        let _changing = lock(&self.changing);
        self.remote.audition(&*self.current()?, audition)
    }

    /// Where the test sound is, if it sounds.
    pub fn test_sound_angle(&self) -> Option<Angle> {
        self.remote.test_sound_angle()
    }

    /// Takes the `preset` field of a saved state.
    pub fn restore(&self, saved: Value) {
        let name = Path::new("the preset in the saved state");
        let restore = || {
            let fitted = plugin_state::read_preset_field(&saved, name)?;
            self.check_kind(fitted.playing(), name)?;
            self.load(fitted, &Observer::default())
        };
        if let Err(error) = guarded("Restoring the preset", restore) {
            nice_error!("{} keeps playing its last good preset. {error}", self.kind);
            lock(&self.contents).unreadable = Some((saved, error));
        }
    }

    /// Shows `read` that field as it is to be saved.
    pub fn saved<R>(&self, read: impl Fn(&Value) -> R) -> R {
        let contents = lock(&self.contents);
        if let Some((saved, _)) = &contents.unreadable {
            return read(saved);
        }
        let loaded = contents.loaded.clone();
        drop(contents);
        let has_default_ears = || {
            self.takes_default_ears.load(Relaxed)
                && ears::default_profile().is_ok_and(|profile| profile != Default::default())
        };
        match loaded.or_else(|| has_default_ears().then(|| self.fitted().ok())?) {
            Some(loaded) => read(plugin_state::preset_field(&loaded)),
            None => read(&plugin_state::default_preset_field(self.kind)),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::channel;
    use std::time::Duration;

    use super::*;

    #[test]
    fn saving_again_does_not_encode_the_preset_anew() {
        let slot = PresetSlot::new(Kind::Head);
        let bytes =
            pinna_formats::preset::encode(&pinna_formats::preset::open("golomb-24".as_ref()).unwrap());
        slot.load(
            LoadedPreset::from_bytes(bytes.clone(), Path::new("")).unwrap().into(),
            &Observer::default(),
        )
        .unwrap();
        let save = || slot.saved(|field| assert!(field["file"].as_str().unwrap().len() > bytes.len()));
        save();
        assert_eq!(allocation_counter::measure(save).bytes_total, 0);
    }

    #[test]
    fn a_panic_while_restoring_keeps_the_last_preset_and_the_saved_state() {
        let slot = PresetSlot::new(Kind::Head);
        let saved = serde_json::json!({ "version": 1, "factory": "zylia-zm1" });
        crate::guard::planted::plant();
        slot.restore(saved.clone());
        assert!(slot.problem().unwrap().to_string().contains("a fault in Pinna"));
        assert_eq!(slot.current().unwrap().about().name, "golomb-24");
        assert_eq!(slot.saved(Value::clone), saved);
        slot.restore(saved);
        assert_eq!(slot.current().unwrap().about().name, "zylia-zm1");
    }

    #[test]
    fn the_window_has_its_answers_while_a_renderer_is_being_prepared() {
        let slot = &PresetSlot::new(Kind::Head);
        let _player = slot.connect(SampleRate::new(48_000).unwrap()).unwrap();
        let coming = LoadedPreset::open("zylia-zm1".as_ref(), &Default::default()).unwrap();
        let (sender, answers) = channel();
        std::thread::scope(|scope| {
            let endless_preparation = lock(&slot.changing);
            scope.spawn(move || slot.load(coming.into(), &Observer::default()).unwrap());
            scope.spawn(move || {
                let name = slot.current().unwrap().about().name.clone();
                sender.send((name, slot.problem().is_none(), slot.refusal())).unwrap();
            });
            let answer = answers.recv_timeout(Duration::from_secs(60));
            drop(endless_preparation);
            assert_eq!(answer.unwrap(), ("golomb-24".to_owned(), true, None));
        });
        assert_eq!(slot.current().unwrap().about().name, "zylia-zm1");
    }
}
