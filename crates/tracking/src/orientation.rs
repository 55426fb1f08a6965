//! Follows one dialect's rotation, where a sender may speak several.

use std::time::Duration;

use glam::DQuat;

use crate::datagram::Message;
use crate::dialects::usual_readings;
use crate::reading::{Form, PartValues, Reading};
use crate::status::SILENCE_TIMEOUT;
use crate::{Axis, Settings};

/// How long a quaternion that comes in four messages waits for the rest. Some senders leave out what
/// has not changed.
const PATIENCE: Duration = Duration::from_millis(15);
const LEVEL: PartValues = [0.0, 0.0, 0.0, 1.0];

/// What became of a message.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Verdict {
    Followed,
    /// Another dialect gives the rotation.
    Outranked,
    NotUnderstood,
}

#[derive(Debug, Default)]
pub(crate) struct Orientation {
    /// The user's own readings. They come before the usual ones, and hide those at their addresses.
    chosen: Vec<Reading>,
    is_mirrored: bool,
    /// The place of the followed reading among all, and when it was last heard.
    followed: Option<(usize, Duration)>,
    parts: PartValues,
    /// The parts that have come since the last rotation, and when the first of them did.
    fresh: Option<([bool; 4], Duration)>,
}

impl Orientation {
    pub fn new(settings: &Settings) -> Self {
        let mut chosen: Vec<Reading> =
            settings.mappings.iter().filter_map(|mapping| mapping.reading()).collect();
        chosen.sort_by_key(|reading| reading.mounting.is_none());
        // Three poses cannot show whether a quaternion turns the head or the scene. The wrong one of the
        // two shows as a reversed roll, so inverting roll chooses the other.
        let is_learned_quaternion =
            chosen.first().is_some_and(|first| first.mounting.is_some() && first.form == Form::Quaternion);
        Self {
            chosen,
            is_mirrored: is_learned_quaternion && settings.invert.contains(&Axis::Roll),
            ..Self::default()
        }
    }

    /// Whether the rotations have their roll inverted already.
    pub fn inverts_roll(&self) -> bool {
        self.is_mirrored
    }

    /// Whether the user has said how to read an address.
    pub fn is_chosen(&self, address: &str) -> bool {
        self.chosen.iter().any(|reading| reading.has(address))
    }

    fn readings(&self) -> impl Iterator<Item = &Reading> {
        self.chosen.iter().chain(usual_readings())
    }

    pub fn take(&mut self, message: &Message, now: Duration) -> Verdict {
        let Some((rank, reading)) =
            self.readings().enumerate().find(|(_, reading)| reading.has(&message.address))
        else {
            return Verdict::NotUnderstood;
        };
        let is_followed = self.followed.is_some_and(|(followed, _)| followed == rank);
        let given = reading.given_by(&message.address);
        let is_whole = given == [true; 4];
        let parts = reading.updated(if is_followed { self.parts } else { LEVEL }, message);
        let Some(parts) = parts.filter(|parts| !is_whole || reading.rotation(*parts).is_some()) else {
            return Verdict::NotUnderstood;
        };
        // A dialect that has fallen silent gives way to any other.
        let is_recent = |heard: Duration| now.saturating_sub(heard) < SILENCE_TIMEOUT;
        if self.followed.is_some_and(|(followed, heard)| followed < rank && is_recent(heard)) {
            return Verdict::Outranked;
        }
        let is_ready = reading.form != Form::Quaternion;
        let (earlier, since) = self.fresh.filter(|_| is_followed).unwrap_or(([false; 4], now));
        self.fresh = Some(([0, 1, 2, 3].map(|part| is_ready || earlier[part] || given[part]), since));
        self.followed = Some((rank, now));
        self.parts = parts;
        Verdict::Followed
    }

    /// The head's rotation, if there is a new one.
    pub fn new_rotation(&mut self, now: Duration) -> Option<DQuat> {
        self.fresh.take_if(|(given, since)| *given == [true; 4] || now.saturating_sub(*since) >= PATIENCE)?;
        let turn = self.readings().nth(self.followed?.0)?.rotation(self.parts)?;
        Some(if self.is_mirrored { DQuat::from_xyzw(-turn.x, turn.y, turn.z, turn.w) } else { turn })
    }
}
