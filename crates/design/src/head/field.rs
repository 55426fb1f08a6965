//! The sound field at one frequency, as the fit needs it.

use std::ops::Range;

use num_complex::Complex32;
use pinna_engine::internal::{LANES, Lanes, Reals, vectorised};

use crate::linear_algebra::{adjoint, inner, multiply};

pub(super) struct BinSteering {
    /// Source by microphone.
    pub steering: Vec<Complex32>,
    /// Its conjugate transpose.
    pub adjoint: Vec<Complex32>,
    pub horizon: HorizonCovariance,
}

impl BinSteering {
    /// Of every `stride`th source. The white noise gain is the mean over all the sources in `for_noise`.
    pub fn new(all: &[Complex32], microphones: usize, for_noise: Range<usize>, stride: usize) -> Self {
        let horizon = HorizonCovariance::new(
            &all[for_noise.start * microphones..for_noise.end * microphones],
            microphones,
        );
        let steering = all.chunks(microphones).step_by(stride).collect::<Vec<_>>().concat();
        Self { adjoint: adjoint(&steering, microphones), steering, horizon }
    }
}

/// The covariance of the microphones for sound from all around the horizon: Qₘ in equation 13 of
/// Rasumow and others, "Regularization Approaches for Synthesizing HRTF Directivity Patterns".
pub(super) struct HorizonCovariance(Vec<Complex32>);

impl HorizonCovariance {
    pub fn new(steering: &[Complex32], microphones: usize) -> Self {
        let share = microphones as f32 / steering.len() as f32;
        let mut covariance = vec![Complex32::ZERO; microphones * microphones];
        // Each lane takes one column. The fit is sensitive to rounding, so these sums are not fused or reordered: a
        // factory preset's recipe would no longer design it.
        for first in (0..microphones).step_by(LANES) {
            let width = LANES.min(microphones - first);
            let mut sums = vec![Lanes::default(); microphones];
            vectorised(
                #[inline(always)]
                || {
                    for source in steering.chunks(microphones) {
                        let others = Lanes::of(&source[first..][..width]);
                        for (sum, value) in sums.iter_mut().zip(source) {
                            *sum += Lanes::splat(value.conj() * share) * others;
                        }
                    }
                },
            );
            for (row, sums) in covariance.chunks_mut(microphones).zip(&sums) {
                (0..width).for_each(|lane| row[first + lane] = sums.get(lane));
            }
        }
        Self(covariance)
    }

    /// The power that weights pass of sound from the horizon, and of the microphones' own noise.
    /// Their ratio is the mean white noise gain, the paper's equation 12.
    pub fn powers(&self, weights: &[Lanes]) -> (Reals, Reals) {
        (inner(weights, &self.times(weights)), inner(weights, weights))
    }

    pub fn times(&self, weights: &[Lanes]) -> Vec<Lanes> {
        let mut product = weights.to_vec();
        multiply(&self.0, weights, &mut product);
        product
    }
}
