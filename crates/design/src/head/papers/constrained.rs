//! Keeps every direction's level within limits, under a floor on the mean white noise gain.
//!
//! The paper hands this to an interior-point solver. Here it is split (ADMM) into two steps that are
//! each quick: least squares under the floor, and moving each response into its ring of allowed levels.

use num_complex::Complex32;
use pinna_engine::internal::{LANES, Lanes, Reals, per_lane, vectorised};
use rayon::prelude::*;

use super::PaperProblem;
use crate::bands::amplitude;
use crate::error::DesignError;
use crate::head::field::BinSteering;
use crate::head::poses::GroupWeights;
use crate::head::solver::LoadedSolver;
use crate::linear_algebra::multiply;

/// At a bin that follows one where the constraints were met; at any other; and once they have been out of reach for
/// [`GIVE_UP_AFTER`] bins. A deep notch of the HRTF needs the most.
const ITERATIONS: [usize; 3] = [1600, 400, 30];
const GIVE_UP_AFTER: usize = 12;
/// The loading is searched for anew after this many iterations.
const ITERATIONS_PER_LOADING: usize = 20;
/// What is left of the dual variable after an iteration.
const DUAL_DECAY: f32 = 0.995;
/// The steps aim this far inside the limits and above the floor, in decibels, so that they arrive.
const MARGIN: f32 = 0.12;
/// Below this frequency the responses are also pulled towards the HRTF's phase. Above it the ear does not
/// follow phase, and leaving it free keeps the limits up to higher frequencies.
const PHASE_LIMIT_HERTZ: f64 = 1500.0;
/// The weight of that pull in the first iteration, and the iterations over which it fades.
const FIRST_PHASE_WEIGHT: f32 = 0.5;
const PHASE_ITERATIONS: usize = 200;

/// Where the responses' phase starts at a bin.
#[derive(Clone, Copy, PartialEq)]
enum PhaseStart {
    /// As the HRTF's, towards which it is also pulled.
    OfHead,
    /// As at the last bin, with so many further windings round the horizon.
    Wound(f32),
    /// The same, with the further winding at the direction where the HRTF is quietest.
    WoundAtNotch(f32),
}

/// Small steps cannot change how often the phase winds round the horizon. So a bin that fails is tried
/// again from these.
const RETRIES: [PhaseStart; 7] = [
    PhaseStart::Wound(1.0),
    PhaseStart::Wound(-1.0),
    PhaseStart::Wound(2.0),
    PhaseStart::Wound(-2.0),
    PhaseStart::WoundAtNotch(1.0),
    PhaseStart::WoundAtNotch(-1.0),
    PhaseStart::OfHead,
];
/// Half of a winding at a notch lies within about this many radians of it.
const NOTCH_WIDTH: f32 = 0.2;
/// Bins above this frequency are not tried again.
const RETRY_LIMIT_HERTZ: f64 = 10_000.0;

/// For each bin: the weights, and for each problem whether they meet the constraints.
pub(super) fn fit(
    task: &PaperProblem<'_>,
    limits: [f64; 2],
    step: &dyn Fn(usize) -> Result<(), DesignError>,
) -> Result<Vec<(GroupWeights, Vec<bool>)>, DesignError> {
    let microphones = task.microphones;
    let rows = task.rows();
    let new = |_| ConstrainedGroup {
        solver: LoadedSolver::new(microphones, rows),
        weights: vec![Lanes::default(); microphones],
        failures: 0,
        was_met: true,
    };
    let mut groups: Vec<ConstrainedGroup> = (0..task.problems.len() / LANES).map(new).collect();
    let at_bin = |bin: usize| {
        step(bin)?;
        let field = BinSteering::new(&task.steering[bin], microphones, 0..rows, 1);
        let solve = |(index, group): (usize, &mut ConstrainedGroup)| {
            let mut goals = vec![Lanes::default(); rows];
            for (row, goal) in goals.iter_mut().enumerate() {
                (0..LANES).for_each(|lane| goal.set(lane, task.goal(index * LANES + lane, row, bin)));
            }
            let hertz = task.bins.hertz(bin);
            let limits = limits.map(|limit| limit as f32);
            let floor = task.floor.ratio(hertz);
            let start = if hertz < PHASE_LIMIT_HERTZ { PhaseStart::OfHead } else { PhaseStart::Wound(0.0) };
            let mut met = group.solve(&field, &goals, limits, floor, start);
            for start in RETRIES {
                // Once the constraints have been out of reach for a while, not every bin is worth it.
                if met.contains(&false)
                    && (PHASE_LIMIT_HERTZ..RETRY_LIMIT_HERTZ).contains(&hertz)
                    && group.failures.is_multiple_of(4)
                {
                    let mut other = ConstrainedGroup { failures: 0, ..group.clone() };
                    let found = other.solve(&field, &goals, limits, floor, start);
                    for lane in 0..LANES {
                        if found[lane] && !std::mem::replace(&mut met[lane], true) {
                            group
                                .weights
                                .iter_mut()
                                .zip(&other.weights)
                                .for_each(|(kept, new)| kept.set(lane, new.get(lane)));
                        }
                    }
                }
            }
            group.was_met = !met.contains(&false);
            group.failures = if met.contains(&true) { 0 } else { group.failures + 1 };
            met
        };
        let met = groups.par_iter_mut().enumerate().flat_map_iter(solve).collect();
        Ok((groups.iter().map(|group| group.weights.clone()).collect(), met))
    };
    (0..task.bins.count()).map(at_bin).collect()
}

#[derive(Clone)]
struct ConstrainedGroup {
    solver: LoadedSolver,
    /// The last bin's solution, from which the next starts.
    weights: Vec<Lanes>,
    /// Bins in a row at which no problem met the constraints.
    failures: usize,
    /// Whether every problem met them at the last bin.
    was_met: bool,
}

impl ConstrainedGroup {
    /// Keeps the first iterate that meets the constraints, or else the one that comes nearest.
    fn solve(
        &mut self,
        field: &BinSteering,
        goals: &[Lanes],
        limits: [f32; 2],
        floor: f32,
        start: PhaseStart,
    ) -> [bool; LANES] {
        let ring = limits.map(amplitude);
        let inner = [limits[0] + MARGIN, limits[1] - MARGIN].map(amplitude);
        let importance: Vec<Reals> = goals.iter().map(|goal| goal.power().map(f32::recip)).collect();
        let sizes: Vec<Reals> = goals.iter().map(|goal| goal.power().map(f32::sqrt)).collect();
        self.solver.weigh(field, &importance);
        let mut trial = self.weights.clone();
        let mut responses = goals.to_vec();
        let mut duals = vec![Lanes::default(); goals.len()];
        if start != PhaseStart::OfHead {
            multiply(&field.steering, &trial, &mut responses);
            wind(&mut responses, &sizes, start);
        }
        let iterations = ITERATIONS[usize::from(!self.was_met) + usize::from(self.failures >= GIVE_UP_AFTER)];
        let mut best = [f32::MAX; LANES];
        for iteration in 0..iterations {
            let phase_weight = if start == PhaseStart::OfHead {
                FIRST_PHASE_WEIGHT
                    * (1.0 - iteration as f32 / PHASE_ITERATIONS.min(iterations / 2) as f32).max(0.0)
            } else {
                0.0
            };
            vectorised(
                #[inline(always)]
                || {
                    for (((response, dual), goal), (size, importance)) in
                        responses.iter_mut().zip(&mut duals).zip(goals).zip(sizes.iter().zip(&importance))
                    {
                        let free = (*response + *dual + goal.scaled(&[phase_weight; LANES]))
                            .scaled(&[1.0 / (1.0 + phase_weight); LANES]);
                        let power = free.power();
                        let length = per_lane(|lane| (power[lane] + 1e-30).sqrt());
                        let allowed = free.scaled(&per_lane(|lane| {
                            length[lane].max(inner[0] * size[lane]).min(inner[1] * size[lane]) / length[lane]
                        }));
                        // The dual variable leaks, or it would grow for ever where the limits are out of reach.
                        *dual = (*dual + *response - allowed).scaled(&[DUAL_DECAY; LANES]);
                        *response = (allowed - *dual).scaled(importance);
                    }
                },
            );
            let raised_floor = [floor * amplitude(2.0 * MARGIN); LANES];
            self.solver.fit(
                field,
                &responses,
                (iteration % ITERATIONS_PER_LOADING == 0 || iteration < 3).then_some(&raised_floor),
                &mut trial,
            );
            multiply(&field.steering, &trial, &mut responses);
            let violations = violations(&responses, &sizes, ring, field.horizon.powers(&trial), floor);
            for lane in 0..LANES {
                if violations[lane] < best[lane] {
                    best[lane] = violations[lane];
                    self.weights.iter_mut().zip(&trial).for_each(|(kept, new)| kept.set(lane, new.get(lane)));
                }
            }
            if best == [0.0; LANES] {
                break;
            }
        }

        best.map(|violation| violation == 0.0)
    }
}

/// Adds the windings of a start to the responses, which go round the horizon in equal steps.
fn wind(responses: &mut [Lanes], sizes: &[Reals], start: PhaseStart) {
    let step = std::f32::consts::TAU / responses.len() as f32;
    for lane in 0..LANES {
        let quietest =
            (0..sizes.len()).min_by(|a, b| sizes[*a][lane].total_cmp(&sizes[*b][lane])).unwrap_or(0);
        for (row, response) in responses.iter_mut().enumerate() {
            let (across, along) = (0.5 * step * (row as f32 - quietest as f32)).sin_cos();
            let phase = match start {
                PhaseStart::OfHead => 0.0,
                PhaseStart::Wound(windings) => windings * step * row as f32,
                PhaseStart::WoundAtNotch(windings) => {
                    2.0 * windings * across.atan2(0.5 * NOTCH_WIDTH * along)
                }
            };
            response.set(lane, response.get(lane) * Complex32::cis(phase));
        }
    }
}

/// How far the responses are outside their rings, with the floor counting as much as all of them.
fn violations(
    responses: &[Lanes],
    sizes: &[Reals],
    ring: [f32; 2],
    (signal, noise): (Reals, Reals),
    floor: f32,
) -> Reals {
    vectorised(
        #[inline(always)]
        || {
            let mut sums = per_lane(|lane| {
                responses.len() as f32 * (floor * noise[lane] / (signal[lane] + 1e-30) - 1.0).max(0.0)
            });
            for (response, size) in responses.iter().zip(sizes) {
                let power = response.power();
                let ratio = per_lane(|lane| power[lane].sqrt() / size[lane]);
                sums =
                    per_lane(|lane| sums[lane] + (ring[0] - ratio[lane]).max(ratio[lane] - ring[1]).max(0.0));
            }
            sums
        },
    )
}
