//! Changes of the preset, the ears, the correction and the take, which take time. They belong to the plugin and not to its
//! window, so ears that are chosen arrive even if the window is closed at once.

use std::ops::Deref;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use nice_plug::params::persist::PersistentField;
use pinna::ears::{self, FittedEars, ListenerProfile};
use pinna::{Error, FittedPreset, Kind, LoadedPreset, Observer, QuickRecipe, Warning};
use serde_json::Value;

use super::preset_slot::PresetSlot;
use super::take_choice::TakeChoice;
use crate::guard::guarded;
use crate::worker::{Worker, try_on_spare_cores};
use crate::{lock, recent};

/// Which preset is wanted.
#[derive(Clone)]
pub enum PresetWish {
    /// A file, or a built-in preset.
    Named {
        name: PathBuf,
        /// The list of recent presets, to which a good file is added before it plays.
        recent_list: Option<PathBuf>,
    },
    /// A new design, with the listener's ears, and its name.
    Designed(Box<QuickRecipe>, String),
}

impl PresetWish {
    pub fn built_in(name: PathBuf) -> Self {
        Self::Named { name, recent_list: None }
    }
}

/// What has been asked for and does not play yet. What is not named here stays as it is.
#[derive(Clone, Default)]
pub struct Wishes {
    pub preset: Option<PresetWish>,
    /// The inner `None` asks for the preset's own ears.
    pub ears: Option<Option<FittedEars>>,
    /// A correction's file. The inner `None` asks for no correction.
    pub correction: Option<Option<PathBuf>>,
    /// The inner `None` asks for the host's inputs.
    pub take: Option<Option<TakeChoice>>,
}

impl Wishes {
    fn is_empty(&self) -> bool {
        self.leave_the_preset() && self.take.is_none()
    }

    fn leave_the_preset(&self) -> bool {
        self.preset.is_none() && self.ears.is_none() && self.correction.is_none()
    }
}

/// How the last wishes ended.
#[derive(Clone)]
pub struct ChangeOutcome {
    pub wishes: Wishes,
    pub result: Result<Vec<Warning>, Error>,
}

/// Where the changes stand.
#[derive(Clone, Default)]
pub struct ChangeStatus {
    pub pending: Wishes,
    /// That of the work on them.
    pub observer: Observer,
    /// It stays until the next wish.
    pub outcome: Option<ChangeOutcome>,
}

/// A plugin's preset, and the thread that changes it.
pub struct ChangingPreset {
    slot: Arc<PresetSlot>,
    status: Arc<Mutex<ChangeStatus>>,
    worker: Mutex<Worker>,
}

impl Deref for ChangingPreset {
    type Target = PresetSlot;

    fn deref(&self) -> &PresetSlot {
        &self.slot
    }
}

impl ChangingPreset {
    pub fn new(kind: Kind) -> Self {
        Self { slot: PresetSlot::new(kind).into(), status: Arc::default(), worker: Mutex::default() }
    }

    pub fn status(&self) -> ChangeStatus {
        lock(&self.status).clone()
    }

    /// The status, and a preset that is at least as new, for one frame of the window. A frame that had the end
    /// of a change beside the old preset would undo that change with the next edit, and ask for no other frame.
    pub fn status_and_preset(&self) -> Result<(ChangeStatus, Arc<FittedPreset>), Error> {
        let status = self.status();
        Ok((status, self.fitted()?))
    }

    /// Changes what is wished for. Work on earlier wishes stops, and starts again with those that are left.
    pub fn wish(&self, change: impl FnOnce(&mut Wishes)) {
        let mut status = lock(&self.status);
        std::mem::take(&mut status.observer).cancel();
        status.outcome = None;
        change(&mut status.pending);
        let ChangeStatus { pending: wishes, observer, .. } = status.clone();
        drop(status);
        if wishes.is_empty() {
            return;
        }

        let (slot, status) = (self.slot.clone(), self.status.clone());
        lock(&self.worker).run(move || {
            if observer.is_cancelled() {
                return;
            }
            let work = || try_on_spare_cores(|| carry_out(&slot, wishes.clone(), &observer));
            let changed = guarded("Changing the preset", work);
            let result = changed
                .and(guarded("Ending the draft", || slot.end_draft()))
                .map(|()| observer.take_warnings());
            let mut status = lock(&status);
            if !observer.is_cancelled() {
                status.pending = Wishes::default();
                status.outcome = Some(ChangeOutcome { wishes, result });
            }
        });
    }

    /// What saves and restores the take.
    pub fn take_field(&self) -> TakeField {
        TakeField(self.slot.clone())
    }

    /// Drops all that is wished for.
    pub fn cancel(&self) {
        self.wish(|wishes| *wishes = Wishes::default());
    }
}

fn carry_out(slot: &Arc<PresetSlot>, mut wishes: Wishes, observer: &Observer) -> Result<(), Error> {
    if let (Some(Some(take)), None) = (&wishes.take, &wishes.preset) {
        wishes.preset = better_preset_for(take, slot, observer)?.map(PresetWish::built_in);
    }
    let fitted = (!wishes.leave_the_preset()).then(|| fulfil(slot, &wishes, observer)).transpose()?;
    if let Some(take) = wishes.take.filter(|_| !observer.is_cancelled()) {
        slot.take.choose(take);
    }
    let outcome = fitted.map_or(Ok(()), |fitted| slot.load(fitted, observer));
    slot.open_take();
    outcome
}

/// The built-in preset that a take asks for. A user's own is never replaced, nor one with as many channels.
fn better_preset_for(
    take: &TakeChoice,
    slot: &PresetSlot,
    observer: &Observer,
) -> Result<Option<PathBuf>, Error> {
    let present = slot.fitted()?.chosen().clone();
    if slot.kind() != Kind::Head || !is_built_in(&present) {
        return Ok(None);
    }
    let is_better = |fitting: &Arc<LoadedPreset>| {
        fitting.product().kind() == Kind::Head
            && (fitting.product().inputs(), fitting.ambisonic_input())
                != (present.product().inputs(), present.ambisonic_input())
    };
    Ok(take.fitting_preset(observer).filter(is_better).map(|fitting| fitting.about().name.clone().into()))
}

/// Whether it can be had again by its name.
pub fn is_built_in(preset: &LoadedPreset) -> bool {
    // The window gives a design of such an array the same name.
    let keys = preset.design_keys();
    let is_named = |one: &pinna::BuiltInPreset| {
        one.is_designed_on_first_use
            && one.name == preset.about().name
            && one.has_all_axes == keys.has_all_axes
    };
    let is_plain = keys.ambisonics.is_none() && preset.mounting().is_none() && preset.named_ears().is_none();
    preset.is_factory() || (is_plain && pinna::built_in_presets().iter().any(is_named))
}

/// The field `take` of a state. It is restored after `preset`, since fields come in the order of their names.
pub struct TakeField(Arc<PresetSlot>);

impl PersistentField<'_, Value> for TakeField {
    fn set(&self, saved: Value) {
        self.0.take.restore(saved);
        self.0.open_take();
    }

    fn map<F: Fn(&Value) -> R, R>(&self, read: F) -> R {
        read(&self.0.take.saved())
    }
}

fn fulfil(slot: &Arc<PresetSlot>, wishes: &Wishes, observer: &Observer) -> Result<FittedPreset, Error> {
    let present = slot.fitted()?;
    let mut profile = present.profile().clone();
    if let Some(ears) = &wishes.ears {
        profile.ears.clone_from(ears);
    }
    if let Some(file) = &wishes.correction {
        profile.correction = file.as_deref().map(|file| ears::read_correction(file, observer)).transpose()?;
    }
    let observer = &playing_drafts(slot, &profile, observer);
    match &wishes.preset {
        None => present.with_profile(&profile, observer),
        Some(PresetWish::Named { name, recent_list }) => {
            let chosen = LoadedPreset::open(name, observer)?;
            slot.check_kind(&chosen, name)?;
            if let Some(list) = recent_list.as_ref().filter(|_| !chosen.is_factory() && name.is_file()) {
                recent::add(list, name);
            }
            FittedPreset::where_possible(chosen, &profile, observer)
        }
        Some(PresetWish::Designed(keys, name)) => {
            let mut keys = keys.clone();
            keys.ears = profile.ears.clone().filter(|_| keys.ambisonics.is_none());
            let is_heard_through = keys.room.is_none() && keys.ambisonics.is_none();
            let title = keys.ears.as_ref().filter(|_| is_heard_through).map(FittedEars::title);
            let name = title.map_or(name.clone(), |ears| format!("{name}, {ears}"));
            let designed = pinna::design(&keys.recipe(slot.kind())?, &name, observer)?;
            if is_heard_through {
                FittedPreset::of_design(designed, &profile)
            } else {
                FittedPreset::where_possible(designed, &profile, observer)
            }
        }
    }
}

/// An observer whose designs are heard at once, as drafts with the listener's correction.
fn playing_drafts(slot: &Arc<PresetSlot>, profile: &ListenerProfile, observer: &Observer) -> Observer {
    let (slot, profile, plain) = (slot.clone(), profile.clone(), observer.clone());
    pinna::with_drafts(observer, move |draft| {
        if let Ok(fitted) = FittedPreset::of_design(draft, &profile) {
            slot.play_draft(fitted.playing(), &plain);
        }
    })
}

impl PersistentField<'_, Value> for ChangingPreset {
    fn set(&self, saved: Value) {
        self.cancel();
        self.slot.restore(saved);
    }

    fn map<F: Fn(&Value) -> R, R>(&self, read: F) -> R {
        self.slot.saved(read)
    }
}

impl Drop for ChangingPreset {
    /// The worker is joined after this.
    fn drop(&mut self) {
        self.cancel();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The left ear after a second of steady input, which tells presets apart.
    fn heard(player: &mut pinna::Player) -> f32 {
        let mut ears = [vec![0.0; 48_000], vec![0.0; 48_000]];
        player.process(&pinna::Controls::default(), &[vec![0.1; 48_000]], &mut ears);
        ears[0][47_999]
    }

    /// Dropping the worker waits for all the work that was asked for.
    fn finish_work(preset: &ChangingPreset) {
        drop(std::mem::take(&mut *lock(&preset.worker)));
    }

    #[test]
    fn a_good_file_is_listed_as_recent_with_no_window_looking_on_and_nothing_else_is() {
        let folder = tempfile::tempdir().unwrap();
        let list = folder.path().join("recent.json");
        let project = PathBuf::from(env!("CARGO_MANIFEST_DIR"));
        let good = project.join("tests/frozen/1/head.pinna");
        let [not_a_preset, for_transaural] =
            ["Cargo.toml", "presets/arc-16.pinna"].map(|name| project.join(name));

        let preset = ChangingPreset::new(Kind::Head);
        for name in [good.clone(), not_a_preset, for_transaural, "em32".into()] {
            let wish = PresetWish::Named { name, recent_list: Some(list.clone()) };
            preset.wish(|wishes| wishes.preset = Some(wish));
            finish_work(&preset);
        }
        assert_eq!(recent::read(&list), [std::path::absolute(good).unwrap()]);
    }

    #[test]
    fn a_change_that_ends_while_the_window_looks_comes_with_its_preset() {
        let preset = ChangingPreset::new(Kind::Head);
        let observer = Observer::default();
        let mut status = lock(&preset.status);
        let (seen, fitted) = std::thread::scope(|scope| {
            let window = scope.spawn(|| preset.status_and_preset().unwrap());
            let coming = LoadedPreset::open("zylia-zm1".as_ref(), &observer).unwrap();
            preset.load(coming.into(), &observer).unwrap();
            status.outcome = Some(ChangeOutcome { wishes: Wishes::default(), result: Ok(Vec::new()) });
            drop(status);
            window.join().unwrap()
        });
        assert!(seen.outcome.is_some());
        assert_eq!(fitted.playing().about().name, "zylia-zm1");
    }

    #[test]
    fn a_draft_is_heard_but_never_saved_and_the_preset_comes_back_if_its_design_stops() {
        let observer = Observer::default();
        let open = |name: &str| LoadedPreset::open(name.as_ref(), &observer).unwrap();
        let preset = ChangingPreset::new(Kind::Head);
        preset.set(serde_json::json!({ "version": 1, "factory": "ambix-1" }));
        let saved = preset.map(Value::clone);
        let mut player = preset.connect(pinna::SampleRate::DEFAULT).unwrap();
        let before = heard(&mut player);

        preset.play_draft(&open("ambix-2"), &observer);
        assert!(!preset.has_draft(), "It has other channels.");
        let draft = open(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/frozen/2/decoder.pinna"));
        preset.play_draft(&draft, &observer);
        assert!(preset.has_draft() && heard(&mut player) != before);
        assert_eq!(preset.map(Value::clone), saved);

        preset.end_draft().unwrap();
        assert!(!preset.has_draft() && heard(&mut player) == before);
    }

    #[test]
    fn a_state_that_the_host_restores_is_not_undone_by_an_earlier_wish() {
        let preset = ChangingPreset::new(Kind::Head);
        preset.wish(|wishes| wishes.preset = Some(PresetWish::built_in("em32".into())));
        preset.set(serde_json::json!({ "version": 1, "factory": "zylia-zm1" }));
        finish_work(&preset);
        assert_eq!(preset.current().unwrap().about().name, "zylia-zm1");
        assert!(preset.status().pending.is_empty());
    }
}
