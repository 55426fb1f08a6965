//! A plugin's head tracking: a tracker whose settings are saved with the project.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use nice_plug::params::persist::PersistentField;
use nice_plug::prelude::nice_error;
use pinna_engine::Controls;
use pinna_formats::state;
use pinna_tracking::{Settings, Tracker};
use serde_json::Value;

use crate::lock;

#[derive(Default)]
pub struct Tracking {
    pub tracker: Tracker,
    /// Saved settings that could not be read. They are saved again until the user changes something.
    unreadable: Mutex<Option<Value>>,
    /// Set while the editor copies the tracked pose into the parameters, so that it does not count twice.
    pub is_written: AtomicBool,
    /// The Recentre parameter, as the audio thread last saw it.
    was_pressed: AtomicBool,
}

impl Tracking {
    pub fn configure(&self, settings: Settings) {
        *lock(&self.unreadable) = None;
        self.tracker.configure(settings);
    }

    /// Adds what is tracked to what is automated. Fit for the audio thread.
    pub fn apply(&self, controls: &mut Controls) {
        let feed = self.tracker.feed();
        if !self.is_written.load(Relaxed) {
            controls.pose = controls.pose.plus(&feed.pose());
        }
        feed.place_sources(controls);
    }

    /// Recentres when the parameter goes from off to on. Fit for the audio thread.
    pub fn watch_recentre(&self, is_pressed: bool) {
        if !self.was_pressed.swap(is_pressed, Relaxed) && is_pressed {
            self.tracker.feed().recentre();
        }
    }
}

impl PersistentField<'_, Value> for Tracking {
    fn set(&self, saved: Value) {
        match state::decode_tracking(&saved) {
            Ok(settings) => self.configure(settings),
            Err(error) => {
                nice_error!("The saved tracking settings are not used. {error}");
                *lock(&self.unreadable) = Some(saved);
            }
        }
    }

    fn map<F: Fn(&Value) -> R, R>(&self, read: F) -> R {
        let kept = lock(&self.unreadable).clone();
        read(&kept.unwrap_or_else(|| state::encode_tracking(&self.tracker.settings())))
    }
}
