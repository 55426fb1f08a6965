//! What a room leaves of the separation, in a form that is quick to carry to another pose.

use pinna_engine::Pose;

use super::listening::Listening;
use crate::bands::{decibels, power_ratio};

/// Reflections reach both ears alike, and grow with the power that the loudspeakers get.
#[derive(Debug, Clone)]
pub struct Reverberation {
    /// By band: their power at an ear, over the loudspeakers'.
    shares: Vec<f64>,
}

impl Reverberation {
    /// Reflections that leave less separation than this, in decibels, count as leaving this.
    const LEAST_DB: f64 = 0.01;

    /// The reflections that explain `in_room`: the separation by band that was found for a head at this pose.
    pub fn new(listening: &Listening<'_>, pose: Pose, in_room: &[(f64, f64)]) -> Self {
        let share = |((free_db, effort), (_, room_db)): ((f64, f64), &(f64, f64))| {
            let [free, room] = [free_db, room_db.max(Self::LEAST_DB)].map(power_ratio);
            ((1.0 - room / free) / (room - 1.0)).max(0.0) / effort
        };
        Self {
            shares: listening
                .separation_and_effort(pose)
                .into_iter()
                .map(|(_, both)| both)
                .zip(in_room)
                .map(share)
                .collect(),
        }
    }

    /// From 300 to 2500 Hz, with reflections of `factor` times the power.
    pub fn separation_db(&self, listening: &Listening<'_>, pose: Pose, factor: f64) -> f64 {
        let with_room = |((hertz, (free_db, effort)), share): ((f64, (f64, f64)), &f64)| {
            let reflected = factor * share * effort;
            (hertz, decibels((1.0 + reflected) / (power_ratio(-free_db) + reflected)))
        };
        let by_band = listening.separation_and_effort(pose).into_iter().zip(&self.shares).map(with_room);
        Listening::mean_db(&by_band.collect::<Vec<_>>())
    }
}
