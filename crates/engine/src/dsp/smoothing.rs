//! The one smoother: it turns values that step into values that glide.

use std::f64::consts::PI;
use std::sync::Arc;

use crate::{HOP, SampleRate};

/// How long a control's step takes to pass, in seconds: long enough to hide the steps of automation
/// that comes once in 512 samples, and short enough to add only 8 ms to a head tracker's lag.
const CONTROL_GLIDE: f64 = 0.016;

/// Rises from 0 to 1 along half a cosine as `share` does, and holds outside.
pub fn fade_in(share: f64) -> f32 {
    (0.5 - 0.5 * (PI * share.clamp(0.0, 1.0)).cos()) as f32
}

/// A weighted moving average, over steps of any length: samples, hops or updates.
///
/// It gives the weights and leaves the mixing to its user, so a value can be an angle, a choice or
/// a set of filters. Unlike a one-pole filter it arrives, exactly and after a known time, so that a
/// renderer can tell when the head is still. Only making or cloning one allocates.
#[derive(Debug, Clone)]
pub struct Smoother<T> {
    /// A new value's share after each number of steps, from 0 to exactly 1.
    step_response: Arc<[f32]>,
    /// A ring of the values that still have a share, each with the step at which it was set.
    values: Box<[(T, usize)]>,
    newest: usize,
    /// How many places of the ring are in use; zero before the first value.
    count: usize,
    now: usize,
    is_still: bool,
}

impl<T: Copy + Default + PartialEq> Smoother<T> {
    /// A change takes `steps` steps. `share` gives its progress after each number of them.
    pub fn new(steps: usize, share: impl Fn(usize) -> f32) -> Self {
        Self {
            step_response: (0..steps).map(share).chain([1.0]).collect(),
            values: vec![(T::default(), 0); (steps + 1).next_power_of_two()].into(),
            newest: 0,
            count: 0,
            now: 0,
            is_still: true,
        }
    }

    /// For a control that is read once in a hop: an average with Hann's weights.
    pub(crate) fn for_control(rate: SampleRate) -> Self {
        let hops = rate.samples(CONTROL_GLIDE).div_ceil(HOP);
        let weight = |hop: usize| (PI * hop as f64 / (hops + 1) as f64).sin().powi(2);
        let sum_to = |last: usize| (1..=last).map(weight).sum::<f64>();
        Self::new(hops, |hop| (sum_to(hop) / sum_to(hops)) as f32)
    }

    /// The steps that a change takes.
    pub fn steps(&self) -> usize {
        self.step_response.len() - 1
    }

    /// For one that steps by hops: the samples by which it trails a steady movement. That is half its span.
    pub(crate) fn control_lag(&self) -> usize {
        (self.steps() - 1) * HOP / 2
    }

    /// Forgets all values. The next one holds at once.
    pub fn reset(&mut self) {
        self.count = 0;
    }

    /// Sets the value to head for, and takes one step.
    #[inline(always)]
    pub fn push(&mut self, value: T) {
        self.set(value);
        self.advance(1);
    }

    /// Sets the value to head for. It replaces one that was set in the same step.
    #[inline(always)]
    pub fn set(&mut self, value: T) {
        if self.count == 0 {
            self.values[self.newest] = (value, self.now);
            self.count = 1;
        } else if value != self.target() {
            if self.count == 1 || self.age(0) > 0 {
                self.newest = (self.newest + 1) & (self.values.len() - 1);
                self.count += 1;
            }
            self.values[self.newest] = (value, self.now);
        }
    }

    /// Lets steps pass.
    #[inline(always)]
    pub fn advance(&mut self, steps: usize) {
        self.is_still = self.has_arrived();
        self.now = self.now.wrapping_add(steps);
        // Once a value has its full share, those before it have none.
        while self.count > 1 && self.age(self.count - 2) >= self.steps() {
            self.count -= 1;
        }
    }

    /// The value that was set last.
    #[inline(always)]
    pub fn target(&self) -> T {
        self.values[self.newest].0
    }

    /// Whether the target has all of the weight.
    #[inline(always)]
    pub fn has_arrived(&self) -> bool {
        self.count <= 1
    }

    /// Whether the average was the same before the last step as after it.
    pub fn is_still(&self) -> bool {
        self.is_still
    }

    /// The values to mix, newest first, with weights that sum to one.
    #[inline(always)]
    pub fn terms(&self) -> impl Iterator<Item = (T, f32)> + '_ {
        self.terms_after(0)
    }

    /// What [`Self::terms`] will be after so many steps, if the target holds.
    #[inline(always)]
    pub(crate) fn terms_after(&self, steps: usize) -> impl Iterator<Item = (T, f32)> + '_ {
        let mut share_of_newer = 0.0;
        (0..self.count).map(move |back| {
            let share = if back + 1 == self.count {
                1.0
            } else {
                self.step_response[(self.age(back) + steps).min(self.steps())]
            };
            (self.entry(back).0, share - std::mem::replace(&mut share_of_newer, share))
        })
    }

    /// The weight of one value.
    pub fn share_of(&self, wanted: T) -> f32 {
        self.terms().filter(|(value, _)| *value == wanted).map(|(_, weight)| weight).sum()
    }

    /// The target's share after each of the steps until it arrives.
    pub(crate) fn coming_shares(&self) -> &[f32] {
        if self.has_arrived() { &[] } else { &self.step_response[self.age(0) + 1..] }
    }

    #[inline(always)]
    fn entry(&self, back: usize) -> (T, usize) {
        self.values[self.newest.wrapping_sub(back) & (self.values.len() - 1)]
    }

    #[inline(always)]
    fn age(&self, back: usize) -> usize {
        self.now.wrapping_sub(self.entry(back).1)
    }
}

impl Smoother<f32> {
    /// The weighted average.
    #[inline(always)]
    pub fn mean(&self) -> f32 {
        self.terms().map(|(value, weight)| value * weight).sum()
    }
}

/// A gain that is read once in a hop.
#[derive(Debug, Clone)]
pub(crate) struct GlidingGain {
    smoother: Smoother<f32>,
    last: f32,
}

impl GlidingGain {
    pub fn new(rate: SampleRate) -> Self {
        Self { smoother: Smoother::for_control(rate), last: 0.0 }
    }

    /// The next gain holds at once.
    pub fn reset(&mut self) {
        self.smoother.reset();
    }

    /// The gain at the start of this hop, and at its end.
    #[inline(always)]
    pub fn step(&mut self, gain: f32) -> [f32; 2] {
        self.smoother.push(gain);
        let before = std::mem::replace(&mut self.last, self.smoother.mean());
        [if self.smoother.is_still() { self.last } else { before }, self.last]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_equals_the_convolution_with_the_differences_of_its_step_response() {
        let weights = [0.1, 0.4, 0.3, 0.2];
        let mut smoother = Smoother::new(weights.len(), |steps| weights[..steps].iter().sum());
        let mut random = fastrand::Rng::with_seed(1);
        let mut recent = [7.0; 5];
        smoother.set(7.0);
        for _ in 0..2000 {
            recent.rotate_right(1);
            recent[0] = if random.f32() < 0.7 { recent[1] } else { random.f32() };
            smoother.push(recent[0]);
            let wanted: f32 = weights.iter().zip(recent).map(|(weight, value)| weight * value).sum();
            assert!((smoother.mean() - wanted).abs() < 1e-5);
            assert_eq!(smoother.is_still(), recent == [recent[0]; 5]);
            assert!(!smoother.has_arrived() || smoother.mean() == recent[0]);
        }
    }

    #[test]
    fn the_first_value_after_a_reset_holds_at_once() {
        let mut smoother = Smoother::for_control(SampleRate::DEFAULT);
        smoother.push(1.0);
        smoother.push(2.0);
        smoother.reset();
        smoother.push(3.0);
        assert!(smoother.is_still() && smoother.mean() == 3.0);
    }

    #[test]
    fn of_many_values_in_one_step_the_last_counts() {
        let mut smoother = Smoother::new(2, |steps| 0.5 * steps as f32);
        (0..100u8).for_each(|value| smoother.set(f32::from(value)));
        smoother.advance(1);
        assert_eq!(smoother.mean(), 49.5);
    }
}
