//! Changes of the preset, the ears and the correction, which take time. They belong to the plugin and not to its
//! window, so ears that are chosen arrive even if the window is closed at once.

use std::ops::Deref;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use nice_plug::params::persist::PersistentField;
use pinna::ears::{self, FittedEars};
use pinna::{Error, FittedPreset, Kind, LoadedPreset, Observer, QuickRecipe, Warning};
use serde_json::Value;

use super::preset_slot::PresetSlot;
use crate::guard::guarded;
use crate::lock;
use crate::worker::{Worker, try_on_spare_cores};

/// Which preset is wanted.
#[derive(Clone)]
pub enum PresetWish {
    /// A file, or a built-in preset.
    Named(PathBuf),
    /// A new design, with the listener's ears, and its name.
    Designed(Box<QuickRecipe>, String),
}

/// What has been asked for and does not play yet. What is not named here stays as it is.
#[derive(Clone, Default)]
pub struct Wishes {
    pub preset: Option<PresetWish>,
    /// The inner `None` asks for the preset's own ears.
    pub ears: Option<Option<FittedEars>>,
    /// A correction's file. The inner `None` asks for no correction.
    pub correction: Option<Option<PathBuf>>,
}

impl Wishes {
    fn is_empty(&self) -> bool {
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
            let work = || try_on_spare_cores(|| slot.load(fulfil(&slot, &wishes, &observer)?, &observer));
            let result = guarded("Changing the preset", work).map(|()| observer.take_warnings());
            let mut status = lock(&status);
            if !observer.is_cancelled() {
                status.pending = Wishes::default();
                status.outcome = Some(ChangeOutcome { wishes, result });
            }
        });
    }

    /// Drops all that is wished for.
    pub fn cancel(&self) {
        self.wish(|wishes| *wishes = Wishes::default());
    }
}

fn fulfil(slot: &PresetSlot, wishes: &Wishes, observer: &Observer) -> Result<FittedPreset, Error> {
    let present = slot.fitted()?;
    let mut profile = present.profile().clone();
    if let Some(ears) = &wishes.ears {
        profile.ears.clone_from(ears);
    }
    if let Some(file) = &wishes.correction {
        profile.correction = file.as_deref().map(|file| ears::read_correction(file, observer)).transpose()?;
    }
    match &wishes.preset {
        None => present.with_profile(&profile, observer),
        Some(PresetWish::Named(name)) => {
            let chosen = LoadedPreset::open(name, observer)?;
            slot.check_kind(&chosen, name)?;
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

    #[test]
    fn a_state_that_the_host_restores_is_not_undone_by_an_earlier_wish() {
        let preset = ChangingPreset::new(Kind::Head);
        preset.wish(|wishes| wishes.preset = Some(PresetWish::Named("em32".into())));
        preset.set(serde_json::json!({ "version": 1, "factory": "zylia-zm1" }));
        // That waits for all the work that was asked for.
        drop(std::mem::take(&mut *lock(&preset.worker)));
        assert_eq!(preset.current().unwrap().about().name, "zylia-zm1");
        assert!(preset.status().pending.is_empty());
    }
}
