//! Weighted least squares under a floor on the mean white noise gain, for one group of problems.

use super::field::{Field, Horizon};
use crate::lanes::{Hermitian, LANES, Lanes, Reals, each, multiply};

/// The range of the diagonal loading, as powers of ten of the normal matrix's mean diagonal. Less
/// would drown in single precision's rounding, and more no longer changes the solution's shape.
const LEAST_LOADING: f32 = -5.0;
const MOST_LOADING: f32 = 2.0;
/// Halvings of a decade, which leave the loading within 7 % of the least.
const BISECTIONS: usize = 5;

#[derive(Clone)]
pub(super) struct Solver {
    normal: Hermitian,
    factor: Hermitian,
    /// The right-hand side of the normal equations.
    moments: Vec<Lanes>,
    /// Scratch, with a value for each source.
    column: Vec<Lanes>,
}

impl Solver {
    pub fn new(microphones: usize, sources: usize) -> Self {
        Self {
            normal: Hermitian::zero(microphones),
            factor: Hermitian::zero(microphones),
            moments: vec![Lanes::default(); microphones],
            column: vec![Lanes::default(); sources],
        }
    }

    /// Sets how much each source's squared error counts.
    pub fn weigh(&mut self, field: &Field, importance: &[Reals]) {
        self.normal.set_gram(&field.adjoint, importance, &mut self.column);
    }

    /// Fits `weights` to goals that are already multiplied by their importance. With a `floor` the
    /// loading is found anew; the first fit after [`Solver::weigh`] needs one.
    pub fn fit(&mut self, field: &Field, goals: &[Lanes], floor: Option<&Reals>, weights: &mut [Lanes]) {
        multiply(&field.adjoint, goals, &mut self.moments);
        match floor {
            Some(floor) => self.find_loading(&field.horizon, floor, weights),
            None => self.solve(weights),
        }
    }

    fn solve(&self, weights: &mut [Lanes]) {
        weights.copy_from_slice(&self.moments);
        self.factor.solve(weights);
    }

    /// Takes the least loading that keeps the floor. The white noise gain is not monotonic in the
    /// loading, so the search climbs from below a decade at a time before it bisects.
    fn find_loading(&mut self, horizon: &Horizon, floor: &Reals, weights: &mut [Lanes]) {
        let unit = self.normal.mean_diagonal();
        let mut holds = |decades: &Reals| -> [bool; LANES] {
            self.factor.factorise(&self.normal, &each(|l| unit[l] * 10f32.powf(decades[l])));
            self.solve(weights);
            let (signal, noise) = horizon.powers(weights);
            std::array::from_fn(|l| signal[l] >= floor[l] * noise[l])
        };
        let mut high = [LEAST_LOADING; LANES];
        loop {
            let held = holds(&high);
            let next = each(|l| if held[l] { high[l] } else { (high[l] + 1.0).min(MOST_LOADING) });
            if next == std::mem::replace(&mut high, next) {
                break;
            }
        }
        let mut low = each(|l| (high[l] - 1.0).max(LEAST_LOADING));
        if low != high {
            for _ in 0..BISECTIONS {
                let middle = each(|l| (low[l] + high[l]) / 2.0);
                let held = holds(&middle);
                low = each(|l| if held[l] { low[l] } else { middle[l] });
                high = each(|l| if held[l] { middle[l] } else { high[l] });
            }
            holds(&high);
        }
    }
}
