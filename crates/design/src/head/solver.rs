//! Weighted least squares under a floor on the mean white noise gain, for one group of problems.

use pinna_engine::internal::{LANES, Lanes, Reals, per_lane};

use super::field::{BinSteering, HorizonCovariance};
use crate::linear_algebra::{Hermitian, multiply};

/// The range of the diagonal loading, as powers of ten of the normal matrix's mean diagonal. Less
/// would drown in single precision's rounding, and more no longer changes the solution's shape.
const LEAST_LOADING: f32 = -5.0;
const MOST_LOADING: f32 = 2.0;
/// Halvings of a decade, which leave the loading within 7 % of the least.
const BISECTIONS: usize = 5;

#[derive(Clone)]
pub(super) struct LoadedSolver {
    normal: Hermitian,
    factor: Hermitian,
    /// The right-hand side of the normal equations.
    moments: Vec<Lanes>,
    /// Scratch, with a value for each source.
    column: Vec<Lanes>,
}

impl LoadedSolver {
    pub fn new(microphones: usize, sources: usize) -> Self {
        Self {
            normal: Hermitian::zero(microphones),
            factor: Hermitian::zero(microphones),
            moments: vec![Lanes::default(); microphones],
            column: vec![Lanes::default(); sources],
        }
    }

    /// Sets how much each source's squared error counts.
    pub fn weigh(&mut self, field: &BinSteering, importance: &[Reals]) {
        self.normal.set_gram(&field.adjoint, importance, &mut self.column[..importance.len()]);
    }

    /// Fits `weights` to goals that are already multiplied by their importance. With a `floor` the
    /// loading is found anew; the first fit after [`LoadedSolver::weigh`] needs one.
    pub fn fit(
        &mut self,
        field: &BinSteering,
        goals: &[Lanes],
        floor: Option<&Reals>,
        weights: &mut [Lanes],
    ) {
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
    fn find_loading(&mut self, horizon: &HorizonCovariance, floor: &Reals, weights: &mut [Lanes]) {
        let unit = self.normal.mean_diagonal();
        let mut holds = |decades: &Reals| -> [bool; LANES] {
            let is_sound =
                self.factor.factorise(&self.normal, &per_lane(|lane| unit[lane] * 10f32.powf(decades[lane])));
            self.solve(weights);
            let (signal, noise) = horizon.powers(weights);

            std::array::from_fn(|lane| is_sound[lane] && signal[lane] >= floor[lane] * noise[lane])
        };
        let mut high = [LEAST_LOADING; LANES];
        loop {
            let held = holds(&high);
            let next =
                per_lane(|lane| if held[lane] { high[lane] } else { (high[lane] + 1.0).min(MOST_LOADING) });
            if next == std::mem::replace(&mut high, next) {
                break;
            }
        }
        let mut low = per_lane(|lane| (high[lane] - 1.0).max(LEAST_LOADING));
        if low != high {
            for _ in 0..BISECTIONS {
                let middle = per_lane(|lane| (low[lane] + high[lane]) / 2.0);
                let held = holds(&middle);
                low = per_lane(|lane| if held[lane] { low[lane] } else { middle[lane] });
                high = per_lane(|lane| if held[lane] { middle[lane] } else { high[lane] });
            }
            holds(&high);
        }
    }
}
