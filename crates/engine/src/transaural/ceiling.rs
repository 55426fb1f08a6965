//! Holds the loudspeakers' peaks under a ceiling. All get one gain, so the cancellation holds.
//!
//! It sees a whole hop before that is heard, and so needs no latency of its own.

use crate::dsp::block::Block;
use crate::stage::{Shape, Stage};
use crate::{Controls, HOP, SampleRate};

/// In seconds. The gain holds for longer than a period of the deepest bass, so a steady tone stays pure.
const HOLD: f64 = 0.06;
/// The time constant in seconds with which it then comes back.
const RELEASE: f64 = 0.2;
/// A peak within this share of the ceiling renews the hold.
const NEAR: f32 = 0.98;
/// A gain over this has come back.
const WHOLE: f32 = 0.9999;

#[derive(Clone)]
pub(crate) struct CeilingStage {
    loudspeakers: usize,
    hold_hops: usize,
    /// The share of the way back that the gain goes in a hop.
    release: f32,
    /// At the end of the last hop.
    gain: f32,
    hops_to_hold: usize,
}

impl CeilingStage {
    pub fn new(loudspeakers: usize, rate: SampleRate) -> Self {
        Self {
            loudspeakers,
            hold_hops: rate.samples(HOLD).div_ceil(HOP),
            release: (HOP as f64 / (RELEASE * rate.hertz())) as f32,
            gain: 1.0,
            hops_to_hold: 0,
        }
    }

    /// Each sample's gain: a straight line to this hop's goal, just steep enough to pass under all that is allowed.
    fn gains(&mut self, allowed: &[f32; HOP]) -> [f32; HOP] {
        let least = allowed.iter().copied().fold(f32::MAX, f32::min);
        self.hops_to_hold =
            if NEAR * least < self.gain { self.hold_hops } else { self.hops_to_hold.saturating_sub(1) };
        let released = self.gain + self.release * (1.0 - self.gain);
        let wished = match self.hops_to_hold {
            0 if released > WHOLE => 1.0,
            0 => released,
            _ => self.gain,
        };
        let goal = wished.min(least);
        let start = std::mem::replace(&mut self.gain, goal);
        let slopes = (1..).zip(allowed).map(|(steps, allowed)| (allowed - start) / steps as f32);
        let slope = slopes.fold((goal - start) / HOP as f32, f32::min);
        std::array::from_fn(|n| (start + slope * (n + 1) as f32).max(goal.min(start)).min(allowed[n]))
    }
}

impl Stage for CeilingStage {
    fn shape(&self) -> Shape {
        Shape::in_place("the ceiling", self.loudspeakers)
    }

    fn is_linear(&self, controls: &Controls) -> bool {
        controls.ceiling.is_none()
    }

    fn limiting_gain(&self) -> f32 {
        self.gain
    }

    fn reset(&mut self) {
        self.gain = 1.0;
        self.hops_to_hold = 0;
    }

    fn hop(&mut self, controls: &Controls, _: &mut [Block], outputs: &mut [Block]) {
        if controls.ceiling.is_none() && self.gain == 1.0 {
            return;
        }
        let mut peaks = [f32::MIN_POSITIVE; HOP];
        for output in &*outputs {
            peaks =
                std::array::from_fn(|n| if output[n].abs() > peaks[n] { output[n].abs() } else { peaks[n] });
        }
        let ceiling = controls.ceiling.map_or(f32::INFINITY, |ceiling| ceiling.max(0.0));
        if self.gain == 1.0 && peaks.iter().all(|peak| *peak <= ceiling) {
            return;
        }
        // Rounding must not lift a product over the ceiling.
        let gains = self.gains(&peaks.map(|peak| (1.0 - 2.0 * f32::EPSILON) * ceiling / peak));
        for output in outputs {
            output.iter_mut().zip(gains).for_each(|(sample, gain)| *sample *= gain);
        }
    }
}
