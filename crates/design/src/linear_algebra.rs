//! Complex linear algebra on sixteen problems at once, one in each vector lane.
//!
//! A fit solves thousands of small systems that differ only in their numbers. A general matrix
//! library would spend its time on calls, not on arithmetic.

use num_complex::Complex32;
use pinna_engine::internal::{self, Kernel, LANES, Lanes, Reals, per_lane, vectorised};

/// The real part of aᴴb.
#[inline(always)]
pub(crate) fn inner(a: &[Lanes], b: &[Lanes]) -> Reals {
    let mut sum = [0.0; LANES];
    for (a, b) in a.iter().zip(b) {
        sum = per_lane(|lane| sum[lane] + a.re[lane] * b.re[lane] + a.im[lane] * b.im[lane]);
    }
    sum
}

/// One matrix, stored by rows, times each problem's vector. As many rows are used as `product` has.
pub(crate) fn multiply(matrix: &[Complex32], vector: &[Lanes], product: &mut [Lanes]) {
    internal::multiply(Kernel::best(), matrix, vector, product);
}

/// The conjugate transpose of a matrix that is stored by rows.
pub(crate) fn adjoint(matrix: &[Complex32], columns: usize) -> Vec<Complex32> {
    let mut adjoint = Vec::with_capacity(matrix.len());
    for column in 0..columns {
        adjoint.extend(matrix.chunks_exact(columns).map(|row| row[column].conj()));
    }
    adjoint
}

/// A Hermitian matrix for each problem: its lower triangle, by rows.
#[derive(Debug, Clone)]
pub(crate) struct Hermitian {
    size: usize,
    entries: Vec<Lanes>,
}

const fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl Hermitian {
    pub fn zero(size: usize) -> Self {
        Self { size, entries: vec![Lanes::default(); row_start(size)] }
    }

    /// Becomes AᴴWA, given Aᴴ and each problem's diagonal of weights W.
    pub fn set_gram(&mut self, adjoint: &[Complex32], weights: &[Reals], scratch: &mut [Lanes]) {
        for (row, conjugates) in adjoint.chunks(weights.len()).enumerate() {
            let entries = &mut self.entries[row_start(row)..=row_start(row) + row];
            vectorised(
                #[inline(always)]
                || {
                    for ((column, value), weight) in scratch.iter_mut().zip(conjugates).zip(weights) {
                        *column = Lanes {
                            re: per_lane(|lane| weight[lane] * value.re),
                            im: per_lane(|lane| weight[lane] * -value.im),
                        };
                    }
                },
            );
            multiply(adjoint, scratch, entries);
            entries.iter_mut().for_each(|entry| *entry = entry.conj());
        }
    }

    /// The mean of the diagonal.
    pub fn mean_diagonal(&self) -> Reals {
        per_lane(|lane| {
            (0..self.size).map(|row| self.entries[row_start(row) + row].re[lane]).sum::<f32>()
                / self.size as f32
        })
    }

    /// Becomes the Cholesky factor of `matrix` + `loading`·I, with the diagonal stored inverted.
    ///
    /// Returns for each problem whether the loading was enough. If rounding has outweighed it, the factor is useless.
    pub fn factorise(&mut self, matrix: &Self, loading: &Reals) -> [bool; LANES] {
        vectorised(
            #[inline(always)]
            || {
                let mut is_sound = [true; LANES];
                for row in 0..self.size {
                    let (above, this) = self.entries.split_at_mut(row_start(row));
                    let given = &matrix.entries[row_start(row)..];
                    for column in 0..row {
                        let other = &above[row_start(column)..];
                        let mut sum = given[column];
                        for (a, b) in this[..column].iter().zip(other) {
                            sum -= *a * b.conj();
                        }
                        this[column] = sum.scaled(&other[column].re);
                    }
                    let used = inner(&this[..row], &this[..row]);
                    // In exact arithmetic the pivot is at least the loading.
                    let rest = per_lane(|lane| given[row].re[lane] - used[lane]);
                    is_sound =
                        std::array::from_fn(|lane| is_sound[lane] & (rest[lane] >= -0.5 * loading[lane]));
                    let pivot = per_lane(|lane| rest[lane].max(0.0) + loading[lane]);
                    this[row] = Lanes { re: per_lane(|lane| 1.0 / pivot[lane].sqrt()), im: [0.0; LANES] };
                }
                is_sound
            },
        )
    }

    /// Solves with a factor that [`Hermitian::factorise`] made, in place.
    pub fn solve(&self, vector: &mut [Lanes]) {
        vectorised(
            #[inline(always)]
            || {
                for row in 0..self.size {
                    let entries = &self.entries[row_start(row)..];
                    let mut sum = vector[row];
                    for (entry, known) in entries.iter().zip(&vector[..row]) {
                        sum -= *entry * *known;
                    }
                    vector[row] = sum.scaled(&entries[row].re);
                }
                for row in (0..self.size).rev() {
                    let entries = &self.entries[row_start(row)..];
                    let known = vector[row].scaled(&entries[row].re);
                    vector[row] = known;
                    for (entry, open) in entries.iter().zip(&mut vector[..row]) {
                        *open -= entry.conj() * known;
                    }
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    #[test]
    fn each_lane_solves_its_own_weighted_least_squares_problem() {
        let rows = 11;
        let columns = 6;
        let mut random = fastrand::Rng::with_seed(1);
        let mut draw = || Complex32::new(random.f32() - 0.5, random.f32() - 0.5);
        let matrix: Vec<_> = (0..rows * columns).map(|_| draw()).collect();
        let weights: Vec<Reals> = (0..rows).map(|_| std::array::from_fn(|_| draw().norm())).collect();
        let given: Vec<_> = (0..columns).map(|_| draw()).collect();
        let loading = per_lane(|lane| 0.01 * (lane + 1) as f32);

        let mut gram = Hermitian::zero(columns);
        let mut factor = Hermitian::zero(columns);
        gram.set_gram(&adjoint(&matrix, columns), &weights, &mut vec![Lanes::default(); rows]);
        factor.factorise(&gram, &loading);
        let mut solution: Vec<_> =
            given.iter().map(|v| Lanes { re: [v.re; LANES], im: [v.im; LANES] }).collect();
        factor.solve(&mut solution);

        let a = DMatrix::from_row_slice(rows, columns, &matrix);
        for lane in 0..LANES {
            let w = DMatrix::from_diagonal(&DVector::from_fn(rows, |row, _| weights[row][lane].into()));
            let system =
                a.adjoint() * w * &a + DMatrix::identity(columns, columns) * Complex32::from(loading[lane]);
            let wanted = system.lu().solve(&DVector::from_column_slice(&given)).unwrap();
            assert!(solution.iter().zip(&wanted).all(|(got, wanted)| (got.get(lane) - wanted).norm() < 1e-4));
        }
    }
}
