//! What the window has the plugin play for the listener to judge. It ends when the window closes.

use std::sync::Arc;

use egui::Ui;
use pinna::ears::ListenerProfile;
use pinna::{Audition, Error, LoadedPreset, Observer};

use super::job::Job;
use crate::products::ProductParams;
use crate::worker::try_on_spare_cores;

/// Something to hear in place of the preset.
#[derive(Clone)]
pub enum Auditioned {
    /// The test sound, with this profile. Without ears it has those of this preset.
    Ears(ListenerProfile, Arc<LoadedPreset>),
    /// The programme through the first of two presets, at the softer one's loudness.
    Preset { pair: [Arc<LoadedPreset>; 2], has_headphones: bool },
}

impl PartialEq for Auditioned {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Ears(profile, preset), Self::Ears(other_profile, other_preset)) => {
                profile == other_profile && Arc::ptr_eq(preset, other_preset)
            }
            (
                Self::Preset { pair, has_headphones },
                Self::Preset { pair: other_pair, has_headphones: other_has },
            ) => has_headphones == other_has && pair.iter().zip(other_pair).all(|(a, b)| Arc::ptr_eq(a, b)),
            _ => false,
        }
    }
}

#[derive(Default)]
pub struct Auditions {
    /// What was last asked of the plugin.
    asked: Option<Auditioned>,
    observer: Observer,
    work: Job<Result<(), Error>>,
    /// Why that is not heard.
    pub failure: Option<Error>,
}

impl Auditions {
    /// Call this in every frame, with what should be heard.
    pub fn follow<P: ProductParams>(&mut self, ui: &Ui, params: &Arc<P>, wanted: Option<Auditioned>) {
        if let Some(result) = self.work.take(ui) {
            self.failure = result.err();
        }
        if wanted == self.asked {
            return;
        }
        std::mem::take(&mut self.observer).cancel();
        self.asked.clone_from(&wanted);
        self.failure = None;
        let (params, observer) = (params.clone(), self.observer.clone());
        self.work.start(ui, move || {
            if observer.is_cancelled() {
                return Ok(());
            }
            let prepared = try_on_spare_cores(|| wanted.map(|wanted| prepare(wanted, &observer)).transpose());
            // After a failure the preset plays, since the listener must not take the last audition for this one.
            if !observer.is_cancelled() {
                params.common().preset.audition(prepared.clone().unwrap_or_default())?;
            }
            prepared.map(drop)
        });
    }

    /// Whether what was asked for has yet to be heard.
    pub fn is_preparing(&self) -> bool {
        self.work.is_running()
    }

    /// For a window that closes.
    pub fn stop<P: ProductParams>(&mut self, params: &Arc<P>) {
        std::mem::take(&mut self.observer).cancel();
        if self.asked.take().is_some() || self.work.is_running() {
            let params = params.clone();
            self.work.start_unseen(move || drop(params.common().preset.audition(None)));
        }
    }
}

fn prepare(wanted: Auditioned, observer: &Observer) -> Result<Audition, Error> {
    match wanted {
        Auditioned::Ears(profile, preset) => Audition::of_ears(&preset, &profile, observer),
        Auditioned::Preset { pair: [heard, other], has_headphones } => {
            let [heard, _] = Audition::of_pair([&heard, &other], has_headphones)?;
            Ok(heard)
        }
    }
}
