//! What the kernels do with a vector of any width.

use fearless_simd::prelude::*;

use crate::lanes::LANES;

/// A vector of 4, 8 or 16 floats.
pub(crate) trait Vector<S: Simd>: SimdFloat<S, Element = f32> {}

impl<S: Simd, V: SimdFloat<S, Element = f32>> Vector<S> for V {}

/// The first values of a slice.
#[inline(always)]
pub(crate) fn load<S: Simd, V: Vector<S>>(simd: S, values: &[f32]) -> V {
    V::from_slice(simd, &values[..V::LEN])
}

#[inline(always)]
pub(crate) fn store<S: Simd, V: Vector<S>>(vector: V, values: &mut [f32]) {
    vector.store_slice(&mut values[..V::LEN]);
}

/// Transposes the square of as many rows as a vector has lanes, by repeated perfect shuffles.
#[inline(always)]
pub(crate) fn transpose<S: Simd, V: Vector<S>>(rows: [V; LANES]) -> [V; LANES] {
    let mut rows = shuffle(shuffle(rows));
    if V::LEN > 4 {
        rows = shuffle(rows);
    }
    if V::LEN > 8 {
        rows = shuffle(rows);
    }
    rows
}

#[inline(always)]
fn shuffle<S: Simd, V: Vector<S>>(rows: [V; LANES]) -> [V; LANES] {
    let half = V::LEN / 2;
    let mut mixed = rows;
    for row in 0..half {
        (mixed[2 * row], mixed[2 * row + 1]) = rows[row].interleave(rows[row + half]);
    }
    mixed
}
