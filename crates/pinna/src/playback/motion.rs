//! The listener's pose over time: a track, and a pose that adds to it.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::{NamedPreset, Playback};
use crate::tracking::Track;
use crate::{Observer, Pose, Result};

pub(crate) struct Motion {
    pub offset: Pose,
    track: Track,
    file: Option<PathBuf>,
}

impl Motion {
    /// Reads the track, if there is one.
    pub fn read(playback: &Playback, observer: &Observer) -> Result<Self> {
        let track = playback.track.as_deref().map_or(Ok(Track::still(Pose::default())), Track::read)?;
        track.warnings().iter().for_each(|warning| observer.warn(warning));
        Ok(Self { offset: playback.controls(&[]).pose, track, file: playback.track.clone() })
    }

    pub fn is_still(&self) -> bool {
        self.file.is_none()
    }

    /// The times of the track's rows.
    pub fn times(&self) -> &[f64] {
        self.track.times()
    }

    pub fn at(&self, seconds: f64) -> Pose {
        self.offset.plus(&self.track.at(seconds))
    }

    /// Warns if the track starts after a sound of this many seconds has ended.
    pub fn warn_if_late(&self, seconds: f64, observer: &Observer) {
        if let Some(path) = self.file.as_ref().filter(|_| self.track.start() > seconds) {
            observer.warn(format_args!(
                "{} starts after the sound has ended, so the head stays still. Count time from 0.",
                path.display()
            ));
        }
    }

    /// The pose at each time. It warns once of a tilt that the preset ignores.
    pub fn watched<'a>(
        &'a self,
        preset: &'a NamedPreset,
        observer: &'a Observer,
    ) -> impl Fn(f64) -> Pose + 'a {
        let remedy = if preset.loaded.is_measured_room() {
            "A modelled room follows them."
        } else {
            "To follow them, design a preset with --axes all."
        };
        let is_watching = AtomicBool::new(!preset.loaded.follows_tilt());
        move |seconds| {
            let pose = self.at(seconds);
            if is_watching.load(Relaxed) && pose.is_tilted() {
                is_watching.store(false, Relaxed);
                observer.warn_once(format_args!(
                    "{preset} follows yaw alone, so pitch and roll are left out. {remedy}"
                ));
            }
            pose
        }
    }
}
