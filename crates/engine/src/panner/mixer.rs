//! Adds signals into the inputs of the filter bank: a matrix product.

use fearless_simd::prelude::*;

use crate::HOP;
use crate::convolver::Block;

/// Filters that share each load of a signal. The bank is padded to a multiple of this.
pub(super) const TILE: usize = 4;

/// Adds each signal to each of `bank`, with that signal's gain for it.
#[inline(always)]
pub(super) fn mix<S: Simd>(simd: S, signals: &[Block], gains: &[&[[f32; TILE]]], bank: &mut [Block]) {
    // Sixteen sums need the 32 registers of AVX-512.
    if S::f32s::LEN == 16 {
        mix_tiles::<S, 4>(simd, signals, gains, bank)
    } else {
        mix_tiles::<S, 2>(simd, signals, gains, bank)
    }
}

#[inline(always)]
fn mix_tiles<S: Simd, const PARTS: usize>(
    simd: S,
    signals: &[Block],
    gains: &[&[[f32; TILE]]],
    bank: &mut [Block],
) {
    let lanes = S::f32s::LEN;
    for (tile, bank) in bank.as_chunks_mut::<TILE>().0.iter_mut().enumerate() {
        for start in (0..HOP).step_by(PARTS * lanes) {
            let mut sums = [[S::f32s::splat(simd, 0.0); PARTS]; TILE];
            for (signal, gains) in signals.iter().zip(gains) {
                let gains = &gains[tile];
                for part in 0..PARTS {
                    let samples = S::f32s::from_slice(simd, &signal[start + part * lanes..][..lanes]);
                    for (sums, gain) in sums.iter_mut().zip(gains) {
                        sums[part] = samples.mul_add(*gain, sums[part]);
                    }
                }
            }
            for (block, sums) in bank.iter_mut().zip(sums) {
                for (part, sum) in sums.into_iter().enumerate() {
                    let place = &mut block[start + part * lanes..][..lanes];
                    (sum + S::f32s::from_slice(simd, place)).store_slice(place);
                }
            }
        }
    }
}
