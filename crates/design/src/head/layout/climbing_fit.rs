//! A fit of magnitudes that climbs through the frequencies while the microphones move under it.
//!
//! Like a design, it starts each frequency from the weights of the last. So it finds the solutions that a design
//! will find, and none that only a lucky start reaches. Its weights w minimise
//! E = Σₛ importanceₛ·|dₛ·w − goalₛ|² + loading·|w|², so the slope of E by a position needs no slope of theirs.

use std::f64::consts::TAU;

use num_complex::Complex32;
use pinna_engine::internal::{LANES, Lanes, PlaneWaves, Reals, SteeringModel, per_lane, vectorised};
use pinna_engine::{MicrophoneArray, Position, SPEED_OF_SOUND};

use super::BUILDING_ERROR;
use super::aims::{FitAim, SearchAims};
use crate::head::magnitude::{CROSSOVER, OVERSHOOT};
use crate::head::targets::QUIETEST;
use crate::linear_algebra::{Hermitian, adjoint, inner, multiply};

const ITERATIONS: usize = 3;
/// The variance of a microphone's complex gain, for 0.5 dB and 3°.
const GAIN_VARIANCE: f64 = 0.006;
/// The loading that keeps the floor changes by at most this factor in a step, and stays under this multiple of the diagonal.
const FASTEST_LOADING: f32 = 2.0;
const MOST_LOADING: f32 = 10.0;
/// In nepers. Smaller errors than this count by their square, and larger ones by their size.
const SMALL_ERROR: f32 = 0.03;
/// In metres: the step by which a sphere's steering is differentiated.
const NUDGE: f64 = 1e-4;

#[derive(Clone)]
pub(super) struct ClimbingFit {
    /// Which of the aims' fits it is, and the rung that it fits next.
    aim: usize,
    pub rung: usize,
    pub weights: Vec<Lanes>,
    /// What the floor on the white noise gain has called for, as a share of the mean diagonal.
    loading: Reals,
}

/// What one step of a fit has found.
pub(super) struct FitSlope {
    /// The mean error in nepers, times the auditory bands that the frequency stands for.
    pub error: f64,
    /// How that grows with each microphone's position.
    pub slopes: Vec<Position>,
}

/// One frequency's least-squares problem, for each lane.
struct RungProblem {
    steering: Vec<Complex32>,
    adjoint: Vec<Complex32>,
    /// Above the crossover, only their sizes count.
    goals: Vec<Lanes>,
    importance: Vec<Reals>,
    is_phase_free: bool,
}

fn steering(model: &SteeringModel, count: usize, aim: &FitAim, hertz: f64) -> Vec<Complex32> {
    PlaneWaves::new(model, &Vec::from_iter(0..count), &aim.sources).at(hertz)
}

impl ClimbingFit {
    pub fn new(aim: usize, microphones: usize) -> Self {
        Self { aim, rung: 0, weights: vec![Lanes::default(); microphones], loading: [0.0; LANES] }
    }

    /// Fits the next frequency. After the highest it starts again.
    pub fn step(&mut self, aims: &SearchAims, array: &MicrophoneArray) -> FitSlope {
        let aim = &aims.fits[self.aim];
        let rung = &aims.rungs[self.rung];
        self.rung = (self.rung + 1) % aims.rungs.len();
        let model = SteeringModel::of(array);
        let steering = steering(&model, self.weights.len(), aim, rung.hertz);
        let mut problem = RungProblem {
            adjoint: adjoint(&steering, self.weights.len()),
            steering,
            goals: vec![Lanes::default(); aim.sources.len()],
            importance: Vec::new(),
            is_phase_free: rung.hertz > CROSSOVER,
        };
        let targets = &rung.targets[aim.head];
        for ((goal, places), share) in problem.goals.iter_mut().zip(&aim.places).zip(&aim.shares) {
            let values = places.map(|place| targets.values[place as usize]);
            for (lane, (hrtf, band_power)) in values.iter().enumerate() {
                goal.set(lane, if problem.is_phase_free { band_power.sqrt().into() } else { *hrtf });
            }
            problem.importance.push(per_lane(|lane| share / values[lane].1.max(QUIETEST * targets.loudest)));
        }

        let wavenumber = TAU * rung.hertz / SPEED_OF_SOUND;
        let (mut responses, penalty) = self.solve(&problem, wavenumber);
        self.follow_floor(&responses[..aim.on_horizon], aims.floor);
        let squared_errors = problem.replace_by_pulls(&mut responses, penalty);
        let errors = per_lane(|lane| (squared_errors[lane] + SMALL_ERROR * SMALL_ERROR).sqrt());
        let share = rung.erbs as f32 / LANES as f32;
        let weights: Vec<Lanes> =
            self.weights.iter().map(|weight| weight.scaled(&errors.map(|error| share / error))).collect();

        let mut slopes = vec![Position::ZERO; weights.len()];
        for axis in 0..3 {
            let pulls = problem.pulls_along(axis, &responses, &model, aim, rung.hertz);
            for ((slope, pull), weight) in slopes.iter_mut().zip(&pulls).zip(&weights) {
                slope[axis] = inner(&[*pull], &[*weight]).iter().sum::<f32>().into();
            }
        }
        FitSlope { error: (share * errors.iter().sum::<f32>()).into(), slopes }
    }

    /// Finds the weights. Returns each source's response, and what the loading adds to the squared error.
    fn solve(&mut self, problem: &RungProblem, wavenumber: f64) -> (Vec<Lanes>, Reals) {
        let mut responses = vec![Lanes::default(); problem.goals.len()];
        let mut normal = Hermitian::zero(self.weights.len());
        normal.set_gram(&problem.adjoint, &problem.importance, &mut responses);

        // Unequal and misplaced microphones add noise to each response, of which half changes its size.
        let phase_variance = (wavenumber * BUILDING_ERROR).powi(2) / 3.0;
        let least = (0.5 * (GAIN_VARIANCE + phase_variance)) as f32;
        self.loading = self.loading.map(|loading| loading.max(least));
        let unit = normal.mean_diagonal();
        let loading = per_lane(|lane| unit[lane] * self.loading[lane]);
        let mut factor = Hermitian::zero(self.weights.len());
        factor.factorise(&normal, &loading);

        for iteration in 1..=if problem.is_phase_free { ITERATIONS } else { 1 } {
            multiply(&problem.steering, &self.weights, &mut responses);
            problem.replace_by_goals(&mut responses, if iteration < ITERATIONS { OVERSHOOT } else { 0.0 });
            multiply(&problem.adjoint, &responses, &mut self.weights);
            factor.solve(&mut self.weights);
        }
        multiply(&problem.steering, &self.weights, &mut responses);
        let noise = inner(&self.weights, &self.weights);
        (responses, per_lane(|lane| loading[lane] * noise[lane]))
    }

    /// Raises the next frequency's loading while the white noise gain is under its floor, and otherwise lowers it.
    fn follow_floor(&mut self, on_horizon: &[Lanes], floor: f32) {
        let signal = inner(on_horizon, on_horizon);
        let noise = inner(&self.weights, &self.weights);
        self.loading = per_lane(|lane| {
            let excess = floor * noise[lane] * on_horizon.len() as f32 / (signal[lane] + f32::MIN_POSITIVE);
            (self.loading[lane] * (excess * excess).clamp(FASTEST_LOADING.recip(), FASTEST_LOADING))
                .min(MOST_LOADING)
        });
        if self.rung == 0 {
            self.loading = [0.0; LANES];
        }
    }
}

impl RungProblem {
    /// A source's goal. With free phase it has the phase of the response, and may aim past its size.
    #[inline(always)]
    fn goal(&self, source: usize, response: &Lanes, overshoot: f32) -> Lanes {
        let goal = self.goals[source];
        if !self.is_phase_free {
            return goal;
        }
        let power = response.power();
        response.scaled(&per_lane(|lane| {
            (1.0 + overshoot) * goal.re[lane] / (power[lane] + 1e-30).sqrt() - overshoot
        }))
    }

    /// Each goal times its importance.
    fn replace_by_goals(&self, responses: &mut [Lanes], overshoot: f32) {
        vectorised(
            #[inline(always)]
            || {
                for (source, response) in responses.iter_mut().enumerate() {
                    *response = self.goal(source, response, overshoot).scaled(&self.importance[source]);
                }
            },
        );
    }

    /// Each error times its importance. Returns `penalty` and the weighted squares of the errors together.
    fn replace_by_pulls(&self, responses: &mut [Lanes], penalty: Reals) -> Reals {
        vectorised(
            #[inline(always)]
            || {
                let mut sum = penalty;
                for (source, response) in responses.iter_mut().enumerate() {
                    let error = *response - self.goal(source, response, 0.0);
                    let (power, importance) = (error.power(), &self.importance[source]);
                    sum = per_lane(|lane| sum[lane] + importance[lane] * power[lane]);
                    *response = error.scaled(importance);
                }
                sum
            },
        )
    }

    /// For each microphone: Σₛ conj(∂dₛ / ∂x)·pullₛ, along one axis x.
    fn pulls_along(
        &self,
        axis: usize,
        pulls: &[Lanes],
        model: &SteeringModel,
        aim: &FitAim,
        hertz: f64,
    ) -> Vec<Lanes> {
        let count = self.steering.len() / pulls.len();
        let mut sums = vec![Lanes::default(); count];
        if let Some(nudged) = nudged_around_sphere(model, axis) {
            let change = |(moved, still): (&Complex32, &Complex32)| (moved - still) / NUDGE as f32;
            let slopes: Vec<Complex32> =
                steering(&nudged, count, aim, hertz).iter().zip(&self.steering).map(change).collect();
            multiply(&adjoint(&slopes, count), pulls, &mut sums);
        } else {
            // In the free field, ∂d / ∂x = i·k·uₓ·d for a source in the direction u.
            let wavenumber = TAU * hertz / SPEED_OF_SOUND;
            let factors = aim
                .sources
                .iter()
                .map(|source| Complex32::new(0.0, -(wavenumber * source.vector()[axis]) as f32));
            let turned: Vec<Lanes> =
                pulls.iter().zip(factors).map(|(pull, factor)| *pull * Lanes::splat(factor)).collect();
            multiply(&self.adjoint, &turned, &mut sums);
        }
        sums
    }
}

/// The model with every microphone moved a little along an axis, if it has a sphere.
fn nudged_around_sphere(model: &SteeringModel, axis: usize) -> Option<SteeringModel> {
    let nudge = NUDGE * Position::AXES[axis];
    match model {
        SteeringModel::Sphere { axes, radius } => {
            let axes = axes.iter().map(|way| (way * radius + nudge).normalize()).collect();
            Some(SteeringModel::Sphere { axes, radius: *radius })
        }
        SteeringModel::Worn { axes, distances, radius } => {
            let places = axes.iter().zip(distances).map(|(way, distance)| way * distance + nudge);
            let (axes, distances) = places.map(Position::normalize_and_length).unzip();
            Some(SteeringModel::Worn { axes, distances, radius: *radius })
        }
        SteeringModel::FreeField { .. } | SteeringModel::Harmonics => None,
    }
}

#[cfg(test)]
mod tests {
    use pinna_engine::{Direction, Pose};

    use super::*;

    /// With the weights held, the slope of Σₛ |dₛ·w|² is 2·Re(conj(w)·Σₛ conj(∂dₛ)·(dₛ·w)).
    #[test]
    fn the_slope_is_that_of_a_difference_of_two_errors() {
        const HERTZ: f64 = 3000.0;
        const STEP: f64 = 2e-4;
        let sources: Vec<Direction> = crate::directions::circle(7);
        let aim = FitAim {
            head: 0,
            sources,
            on_horizon: 0,
            shares: Vec::new(),
            poses: [Pose::default(); LANES / 2],
            places: Vec::new(),
        };
        let weights = [Complex32::new(0.5, 0.2), Complex32::new(-0.3, 0.6)].map(Lanes::splat);
        for sphere_radius in [None, Some(0.08)] {
            let heard = |shift: Position| {
                let positions =
                    vec![Position::new(0.09, 0.05, 0.02) + shift, Position::new(-0.02, 0.1, 0.04)];
                let model = SteeringModel::of(&MicrophoneArray::new(positions, sphere_radius).unwrap());
                let steering = steering(&model, 2, &aim, HERTZ);
                let mut responses = vec![Lanes::default(); aim.sources.len()];
                multiply(&steering, &weights, &mut responses);
                (inner(&responses, &responses)[0], model, steering, responses)
            };
            let (_, model, steering, responses) = heard(Position::ZERO);
            let problem = RungProblem {
                adjoint: adjoint(&steering, 2),
                steering,
                goals: Vec::new(),
                importance: Vec::new(),
                is_phase_free: false,
            };
            for axis in 0..2 {
                let pulls = problem.pulls_along(axis, &responses, &model, &aim, HERTZ);
                let slope = 2.0 * inner(&pulls[..1], &weights[..1])[0];
                let [ahead, behind] = [STEP, -STEP].map(|step| heard(step * Position::AXES[axis]).0);
                let wanted = (ahead - behind) / (2.0 * STEP) as f32;
                assert!((slope - wanted).abs() < 0.02 * wanted.abs() + 0.2, "{slope} for {wanted}");
            }
        }
    }
}
