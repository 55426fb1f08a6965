//! Makes the times of arrival of neighbouring directions agree.
//!
//! An ear's response has several peaks of like size, so an arrival that is found in one response
//! alone can jump by a few samples from one direction to the next. Mixing the two would then comb.
//! Neighbours resemble each other far more than any of them resembles a pulse, so their
//! cross-correlation says reliably how they lie, and the arrivals are moved to fit that.

use rayon::prelude::*;

use super::response::Response;

/// How firmly an arrival keeps its own estimate, beside a neighbour that is exactly alike.
const ANCHOR: f64 = 0.02;
const SWEEPS: usize = 40;

/// `reach` is the largest jump, in samples.
pub(super) fn reconcile(responses: &mut [[Response; 2]], edges: &[(usize, usize)], reach: usize) {
    for ear in 0..2 {
        let lags: Vec<_> =
            edges.par_iter().map(|(a, b)| responses[*a][ear].lag_of(&responses[*b][ear], reach)).collect();
        // For each response: a neighbour, how much later than that it must move, and the weight.
        let mut ties = vec![Vec::new(); responses.len()];
        for ((a, b), (lag, likeness)) in edges.iter().zip(lags) {
            ties[*b].push((*a, lag, likeness.powi(16)));
            ties[*a].push((*b, -lag, likeness.powi(16)));
        }
        let mut moves = vec![0.0; responses.len()];
        for index in (0..SWEEPS).flat_map(|_| 0..ties.len()) {
            let add = |(sum, total): (f64, f64), (other, lag, weight): &(usize, f64, f64)| {
                (sum + weight * (moves[*other] + lag), total + weight)
            };
            let (sum, total) = ties[index].iter().fold((0.0, ANCHOR), add);
            moves[index] = sum / total;
        }
        responses.iter_mut().zip(moves).for_each(|(ears, samples)| ears[ear].move_arrival(samples));
    }
}
