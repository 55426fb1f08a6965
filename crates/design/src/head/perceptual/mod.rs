//! The perceptual fit: a descent on all that the ears hear of the treble. `docs/methods.md` has the method.
//!
//! Level alone must never be optimised in this way, since the descent would buy it with milliseconds of smear.
//!
//! It starts from a fit of magnitudes. Each pass takes a part of the sources, measures the finished filters,
//! and steps against the gradient of the errors in level, in timing and in coherence together.

mod auditory;
mod diffuse;
mod direct;
mod grid;
mod plan;
mod sound_field;

use num_complex::Complex32;
use pinna_engine::internal::{LANES, Lanes, Reals, Turning, per_lane};
use rayon::prelude::*;

use super::poses::{BasisBin, FittedPoses};
use super::{Problem, tilted};
use crate::error::DesignError;
use crate::hrtf::Hrtf;
use crate::linear_algebra::{Hermitian, multiply};
use auditory::{BandLayout, LAYOUTS};
use grid::TrebleGrid;
use plan::DescentPlan;
use sound_field::SoundField;

/// The diagonal loading of a step, as a share of the mean diagonal.
const DAMPING: f32 = 0.03;

/// What stays the same through all passes.
struct Descent<'a> {
    problem: &'a Problem,
    plan: DescentPlan,
    grid: TrebleGrid,
    layouts: Vec<BandLayout>,
    /// For each of the problem's sets of sources.
    fields: Vec<SoundField>,
    diffuse: diffuse::DiffuseField,
}

/// The poses of one pass, with both ears of a pose side by side. With no pass, they are those that the poses of
/// all passes lie around.
fn poses_for(turning: &Turning, microphones: usize, pass: Option<usize>) -> FittedPoses {
    let poses = match turning {
        Turning::Yaw(functions) => FittedPoses::some_upright(functions, microphones, pass),
        Turning::Poses(grid) => tilted::descent_poses(grid, microphones, pass),
        Turning::InputHarmonics(_) | Turning::OutputHarmonics(_) => FittedPoses::still(microphones),
    };
    poses.paired()
}

/// The basis at each bin, from that of the first fit. `report` is told the share that is done, and may cancel.
pub(super) fn descend(
    problem: &Problem,
    turning: &Turning,
    hrtf: &Hrtf,
    start: Vec<BasisBin>,
    report: impl Fn(f64) -> Result<(), DesignError>,
) -> Result<Vec<BasisBin>, DesignError> {
    let plan = DescentPlan::of(turning);
    let grid = TrebleGrid::new(problem);
    let descent = Descent {
        problem,
        plan,
        layouts: (0..LAYOUTS).map(|index| BandLayout::new(index, &grid, &problem.targets)).collect(),
        fields: (0..problem.sources.len()).map(|set| SoundField::new(problem, &plan, set, &grid)).collect(),
        diffuse: diffuse::DiffuseField::new(problem, turning, hrtf, &grid),
        grid,
    };
    let central = poses_for(turning, problem.microphones, None);
    let curvatures: Vec<Vec<Hermitian>> =
        (0..central.groups()).into_par_iter().map(|group| descent.curvatures(&central, group)).collect();

    let finished_start = descent.grid.finished(problem, &start);
    let mut change = vec![vec![Complex32::ZERO; start[0].len()]; finished_start.len()];
    let mut velocity = change.clone();
    for pass in 0..plan.passes {
        let share_done = pass as f32 / plan.passes as f32;
        report(share_done.into())?;
        let mut filters = descent.grid.windowed(&change);
        filters.par_iter_mut().zip(&finished_start).for_each(|(bin, start)| add(bin, start, 1.0));
        let poses = poses_for(turning, problem.microphones, Some(pass));
        let steps = descent.steps(&filters, &poses, &curvatures, pass);
        // The steps shrink to nothing, so that the last sources count no more than the others.
        let pace = plan.pace * (1.0 - share_done);
        change.par_iter_mut().zip(&mut velocity).zip(steps).for_each(|((change, velocity), step)| {
            velocity
                .iter_mut()
                .zip(&step)
                .for_each(|(velocity, step)| *velocity = plan.momentum * *velocity + step);
            // Nesterov's form looks one step of the momentum ahead.
            add(change, velocity, pace * plan.momentum);
            add(change, &step, pace);
        });
    }

    Ok(descent.grid.changed(problem, start, &change))
}

fn add(sums: &mut [Complex32], values: &[Complex32], factor: f32) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

/// The slope of a loss that is |error| far from zero, and a parabola within about `knee` of it.
#[inline(always)]
fn soft_sign(error: f32, knee: f32) -> f32 {
    error / (error * error + knee * knee).sqrt()
}

/// Near zero this is ln(got / wanted), for two amplitudes. It stays within ±2, and it vectorises.
#[inline(always)]
fn nepers(got: f32, wanted: f32) -> f32 {
    2.0 * (got - wanted) / (got + wanted + f32::MIN_POSITIVE)
}

/// Each lane with the value of the same pose's other ear.
#[inline(always)]
fn of_other_ear(values: &Reals) -> Reals {
    per_lane(|lane| values[lane ^ 1])
}

impl Descent<'_> {
    /// For each band: the factors of the normal equations that turn a gradient into a step. With them, a step
    /// changes the quiet sources by as many decibels as the loud ones.
    fn curvatures(&self, poses: &FittedPoses, group: usize) -> Vec<Hermitian> {
        let Self { problem, plan, layouts, .. } = self;
        let field = &self.fields[poses.sources(group)];
        let places = problem.target_places(poses, group);
        let of_band = |band: usize| {
            let importance =
                |source: usize| direct::importance(plan, &layouts[0], band, field, source, &places[source]);
            let normal = field.normal_matrix(layouts[0].bands[band].clone(), importance);
            let unit = normal.mean_diagonal();
            let mut factor = Hermitian::zero(problem.microphones);

            factor.factorise(&normal, &per_lane(|lane| DAMPING * unit[lane] + f32::MIN_POSITIVE));
            factor
        };
        (0..layouts[0].bands.len()).into_par_iter().map(of_band).collect()
    }

    /// For each bin: the step of the basis.
    fn steps(
        &self,
        filters: &[BasisBin],
        poses: &FittedPoses,
        curvatures: &[Vec<Hermitian>],
        pass: usize,
    ) -> Vec<BasisBin> {
        let layout = &self.layouts[pass % LAYOUTS];
        let places: Vec<Vec<[u32; LANES]>> = (0..poses.groups())
            .into_par_iter()
            .map(|group| {
                let field = &self.fields[poses.sources(group)];
                self.problem.places_of(poses, group, &field.part(pass).directions)
            })
            .collect();
        let of_octave = |octave: usize| {
            let bins = layout.octave_bins(octave);
            let of_group = |group: usize| {
                let field = &self.fields[poses.sources(group)];
                let weights: Vec<Vec<Lanes>> =
                    bins.clone().map(|bin| poses.expand_group(&filters[bin], group)).collect();
                let mut steps = self.direct_pull(&weights, field.part(pass), layout, octave, &places[group]);
                for band in &layout.bands[layout.octaves[octave].clone()] {
                    let own = band.start - bins.start..band.end - bins.start;
                    self.diffuse.add_pull(
                        &self.plan,
                        band.clone(),
                        &weights[own.clone()],
                        &mut steps[own.clone()],
                    );
                    field.add_noise_pull(band.clone(), &weights[own.clone()], &mut steps[own]);
                }
                for (bin, step) in bins.clone().zip(&mut steps) {
                    curvatures[group][self.layouts[0].band_of(bin)].solve(step);
                }
                steps
            };
            let by_group: Vec<Vec<Vec<Lanes>>> = (0..poses.groups()).into_par_iter().map(of_group).collect();
            let project = |bin: usize| poses.project(by_group.iter().map(|steps| &steps[bin][..]));
            (0..bins.len()).into_par_iter().map(project).collect::<Vec<_>>()
        };
        (0..layout.octaves.len()).into_par_iter().flat_map_iter(of_octave).collect()
    }

    /// For each bin of an octave: the direction in which the weights lower the errors of single sources.
    fn direct_pull(
        &self,
        weights: &[Vec<Lanes>],
        part: &sound_field::SourcePart,
        layout: &BandLayout,
        octave: usize,
        places: &[[u32; LANES]],
    ) -> Vec<Vec<Lanes>> {
        let steering = &part.steering[layout.octave_bins(octave)];
        let mut responses = vec![Lanes::default(); weights.len() * places.len()];
        for ((steering, weights), responses) in
            steering.iter().zip(weights).zip(responses.chunks_mut(places.len()))
        {
            multiply(&steering.matrix, weights, responses);
        }
        direct::replace_by_pulls(&mut responses, &self.plan, part, layout, octave, places);
        let of_bin = |(steering, pulls): (&sound_field::PartSteering, &[Lanes])| {
            let mut pull = vec![Lanes::default(); self.problem.microphones];
            multiply(&steering.adjoint, pulls, &mut pull);
            pull
        };
        steering.iter().zip(responses.chunks(places.len())).map(of_bin).collect()
    }
}
