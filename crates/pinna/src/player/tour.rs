//! The test sound for ears: bursts of pink noise that go from the front, over the head, to the back.

use pinna_design::internal::pink_burst;

use super::CHUNK;
use crate::{Angle, Controls, Direction, Position, SampleRate, Source};

/// Each step lasts as long as one burst with its pause. The first is silent, so that the start can be told.
const BURSTS: usize = 9;
const STEP_SECONDS: f64 = 0.5;
/// That leaves the bursts at −26 dBFS.
const GAIN: f32 = 0.5;

/// The polar angle of the burst that sounds so many frames after the start: 0° in front, 90° above, 180° behind.
pub(super) fn polar_angle(frame: u64, rate: SampleRate) -> Option<Angle> {
    let step = frame / rate.samples(STEP_SECONDS) as u64 % (BURSTS + 1) as u64;
    (step as usize).checked_sub(1).map(angle_of_burst)
}

fn angle_of_burst(burst: usize) -> Angle {
    Angle::from_degrees(180.0 * burst as f64 / (BURSTS - 1) as f64)
}

fn direction(polar_angle: Angle) -> Direction {
    let (up, front) = polar_angle.radians().sin_cos();
    Direction::towards(Position::new(front, 0.0, up)).unwrap_or(Direction::FRONT)
}

/// Where the bursts come from.
pub(super) fn directions() -> Vec<Direction> {
    (0..BURSTS).map(|burst| direction(angle_of_burst(burst))).collect()
}

/// The sound and the controls for a Panner. The path turns with the head, since the test is of the ears alone.
pub(super) struct Tour {
    /// Every step has the same noise, so that only the direction changes.
    burst: Vec<f32>,
    rate: SampleRate,
    /// The player's count of frames when the tour began.
    start: u64,
    controls: Controls,
    sound: [f32; CHUNK],
}

impl Tour {
    pub fn new(rate: SampleRate, start: u64) -> Self {
        let mut burst: Vec<f32> = pink_burst(rate, 0).iter().map(|sample| GAIN * sample).collect();
        burst.resize(rate.samples(STEP_SECONDS), 0.0);
        Self { burst, rate, start, controls: Controls::default(), sound: [0.0; CHUNK] }
    }

    /// The next frames, at the player's count `clock`. Fit for the audio thread.
    pub fn next(&mut self, clock: u64, frames: usize, has_headphones: bool) -> (&Controls, &[f32]) {
        let first = clock.saturating_sub(self.start);
        let step = self.burst.len() as u64;
        for (sample, frame) in self.sound[..frames].iter_mut().zip(first..) {
            let is_sounding = polar_angle(frame, self.rate).is_some();
            *sample = if is_sounding { self.burst[(frame % step) as usize] } else { 0.0 };
        }
        // The source moves on in the pause before a burst.
        if let Some(coming) = polar_angle(first + step / 5, self.rate) {
            self.controls.sources[0] = Source::from(direction(coming));
        }
        self.controls.headphones = has_headphones;
        (&self.controls, &self.sound[..frames])
    }
}
