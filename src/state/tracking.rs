//! A plugin's head tracking: a tracker whose settings are saved with the project.

use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use atomic_float::AtomicF32;
use nice_plug::params::persist::PersistentField;
use nice_plug::prelude::nice_error;
use pinna::plugin_state;
use pinna::tracking::{Settings, Tracker};
use pinna::{Angle, Controls, Pose, Position};
use serde_json::Value;

use crate::guard::guarded;
use crate::lock;

#[derive(Default)]
pub struct Tracking {
    pub tracker: Tracker,
    /// Saved settings that could not be read. They are saved again until the user changes something.
    unreadable: Mutex<Option<Value>>,
    /// Set while the editor copies the tracked pose into the parameters.
    is_written: AtomicBool,
    /// The parameters for yaw, pitch, roll, x and y, as they were before that.
    before_writing: [AtomicF32; 5],
    /// The Recentre parameter, as the audio thread last saw it.
    was_pressed: AtomicBool,
}

impl Tracking {
    pub fn configure(&self, settings: Settings) {
        *lock(&self.unreadable) = None;
        self.tracker.configure(settings);
    }

    /// What the pose's parameters were when the editor began to write the tracked pose to them.
    pub fn before_writing(&self) -> Option<[f32; 5]> {
        self.is_written.load(Acquire).then(|| self.before_writing.each_ref().map(|value| value.load(Relaxed)))
    }

    pub fn set_before_writing(&self, values: Option<[f32; 5]>) {
        for (place, value) in self.before_writing.iter().zip(values.into_iter().flatten()) {
            place.store(value, Relaxed);
        }
        self.is_written.store(values.is_some(), Release);
    }

    /// Adds what is tracked to what is automated. Fit for the audio thread.
    ///
    /// Parameters that are being written hold the tracked pose already, but only as of the window's
    /// last frame. Their earlier values stand in for them, so the head moves on if the window stalls.
    pub fn apply(&self, controls: &mut Controls, first_object: usize, is_measured_room: bool) {
        if let Some(values) = self.before_writing() {
            controls.pose = pose_of_params(values);
        }
        let feed = self.tracker.feed();
        controls.pose = controls.pose.plus(&feed.pose());
        feed.place_objects(controls.sources.get_mut(first_object..).unwrap_or_default(), !is_measured_room);
    }

    /// Whether the Recentre parameter was off at the last call, and is on now. Fit for the audio thread.
    pub fn has_gone_on(&self, is_pressed: bool) -> bool {
        !self.was_pressed.swap(is_pressed, Relaxed) && is_pressed
    }
}

/// From the values of the parameters for yaw, pitch, roll, x and y.
pub fn pose_of_params(values: [f32; 5]) -> Pose {
    let [yaw, pitch, roll, x, y] = values.map(f64::from);
    let [yaw, pitch, roll] = [yaw, pitch, roll].map(Angle::from_degrees);
    Pose { yaw, pitch, roll, position: Position::new(x, y, 0.0) }
}

impl PersistentField<'_, Value> for Tracking {
    fn set(&self, saved: Value) {
        let restore = || plugin_state::read_tracking_field(&saved).map(|settings| self.configure(settings));
        if let Err(error) = guarded("Restoring the tracker", restore) {
            nice_error!("The saved tracking settings are not used. {error}");
            *lock(&self.unreadable) = Some(saved);
        }
    }

    fn map<F: Fn(&Value) -> R, R>(&self, read: F) -> R {
        let kept = lock(&self.unreadable).clone();
        read(&kept.unwrap_or_else(|| plugin_state::tracking_field(&self.tracker.settings())))
    }
}
