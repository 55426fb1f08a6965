//! A fractional delay that does not dull the treble: a windowed sinc of sixteen taps.

use std::f64::consts::PI;

use fearless_simd::prelude::*;

use crate::HOP;
use crate::convolver::Block;
use crate::lanes::{LANES, Reals, each};

/// The least delay, in samples: the sinc's taps before its centre.
pub(super) const LEAST: usize = LANES / 2 - 1;
/// Fractions of a sample in the table.
const PHASES: usize = 64;

/// The samples that one hop's delay draws on.
pub(super) type Window = [f32; HOP + LANES];

#[derive(Clone)]
pub(super) struct Sincs([Reals; PHASES + 1]);

impl Sincs {
    /// Kaiser's window with β = 4.5 keeps the level within 0.1 dB up to 0.41 of the rate.
    pub fn new() -> Self {
        let bessel = |x: f64| (1..20).rev().fold(1.0, |sum, k| 1.0 + sum * (x / f64::from(2 * k)).powi(2));
        Self(std::array::from_fn(|phase| {
            let taps = each(|tap| {
                let away = (LANES / 2) as f64 - tap as f64 - phase as f64 / PHASES as f64;
                let sinc = if away == 0.0 { 1.0 } else { (PI * away).sin() / (PI * away) };
                (sinc * bessel(4.5 * (1.0 - (2.0 * away / LANES as f64).powi(2)).sqrt())) as f32
            });
            let sum: f32 = taps.iter().sum();
            each(|tap| taps[tap] / sum)
        }))
    }

    /// How far before the hop the window starts, and the taps to lay over it.
    #[inline(always)]
    pub fn at(&self, samples: f32) -> (usize, Reals) {
        let place = samples * PHASES as f32;
        let (whole, phase) = (place as u32 as usize / PHASES, place as u32 as usize % PHASES);
        let (before, after, share) = (&self.0[phase], &self.0[phase + 1], place - place as u32 as f32);
        (whole + LANES / 2, each(|tap| before[tap] + share * (after[tap] - before[tap])))
    }
}

/// One window through several sets of taps, which share each load of it.
#[inline(always)]
pub(super) fn apply<S: Simd, const SETS: usize>(
    simd: S,
    window: &Window,
    taps: [&Reals; SETS],
    out: &mut [Block; SETS],
) {
    let lanes = S::f32s::LEN;
    for start in (0..HOP).step_by(4 * lanes) {
        let mut sums = [[S::f32s::splat(simd, 0.0); 4]; SETS];
        for tap in 0..LANES {
            for part in 0..4 {
                let samples = S::f32s::from_slice(simd, &window[start + part * lanes + tap..][..lanes]);
                for (sums, taps) in sums.iter_mut().zip(taps) {
                    sums[part] = samples.mul_add(taps[tap], sums[part]);
                }
            }
        }
        for (out, sums) in out.iter_mut().zip(sums) {
            for (part, sum) in sums.into_iter().enumerate() {
                sum.store_slice(&mut out[start + part * lanes..][..lanes]);
            }
        }
    }
}
