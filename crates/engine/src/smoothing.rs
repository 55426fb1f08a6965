//! Turns controls that step into controls that glide.

use std::f32::consts::PI;

use crate::{HOP, SampleRate};

/// How long a step takes to pass, in seconds: long enough to hide the steps of automation that
/// comes once in 512 samples, and short enough to add only 8 ms to a head tracker's lag.
const GLIDE: f64 = 0.016;

/// Rises from 0 to 1 along half a cosine as `share` does, and holds outside.
pub fn fade_in(share: f64) -> f32 {
    (0.5 - 0.5 * (std::f64::consts::PI * share.clamp(0.0, 1.0)).cos()) as f32
}

/// The last few hops' values of a control, with the Hann weights of their moving average.
///
/// Unlike a one-pole smoother it arrives, exactly and after a known time, so that a renderer can
/// tell when the head is still. The first value after a reset holds at once.
#[derive(Debug, Clone)]
pub(crate) struct Glide<T> {
    weights: Vec<f32>,
    /// Newest first.
    recent: Vec<T>,
    /// How many of the newest values are equal; zero before the first.
    run: usize,
}

impl<T: Copy + Default + PartialEq> Glide<T> {
    pub fn new(rate: SampleRate) -> Self {
        let hops = rate.samples(GLIDE).div_ceil(HOP);
        let weight = |hop: usize| (PI * (hop + 1) as f32 / (hops + 1) as f32).sin().powi(2);
        let total: f32 = (0..hops).map(weight).sum();
        let weights = (0..hops).map(|hop| weight(hop) / total).collect();
        Self { weights, recent: vec![T::default(); hops], run: 0 }
    }

    pub fn reset(&mut self) {
        self.run = 0;
    }

    pub fn push(&mut self, value: T) {
        if self.run == 0 {
            self.recent.fill(value);
            self.run = usize::MAX;
        } else if !(self.is_still() && self.recent[0] == value) {
            self.run = if self.recent[0] == value { self.run + 1 } else { 1 };
            self.recent.rotate_right(1);
            self.recent[0] = value;
        }
    }

    /// Whether the average was the same at the start of this hop as at its end.
    pub fn is_still(&self) -> bool {
        self.run > self.recent.len()
    }

    /// The values to average, with weights that sum to one.
    pub fn terms(&self) -> impl Iterator<Item = (T, f32)> + '_ {
        let arrived = self.run >= self.recent.len();
        let weights = if arrived { &[1.0][..] } else { &self.weights };
        self.recent.iter().copied().zip(weights.iter().copied())
    }

    /// By how many samples the average trails a steady movement.
    pub fn lag(&self) -> usize {
        (self.recent.len() - 1) * HOP / 2
    }
}
