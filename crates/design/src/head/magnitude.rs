//! The fit of magnitudes: complex values in the bass, and above it only the levels that the ear hears.
//! `docs/methods.md` gives the reasons for each step.

use std::ops::Range;

use num_complex::Complex32;
use pinna_engine::internal::{LANES, Lanes, Reals, per_lane, vectorised};
use rayon::prelude::*;

use super::Problem;
use super::effort::{BinEffort, MagnitudeGoal};
use super::field::BinSteering;
use super::poses::BasisBin;
use super::solver::LoadedSolver;
use super::targets::{BinTargets, QUIETEST};
use crate::bands::erb_width;
use crate::error::DesignError;
use crate::linear_algebra::multiply;
use crate::measures::TIMING;

/// Above this, in hertz, the ear no longer follows the waveform, and phase is left free.
pub(super) const CROSSOVER: f64 = 1500.0;
/// Above this nobody listens, and one iteration will do.
const AUDIBLE: f64 = 20_000.0;

/// Each iteration aims this much past its goal, which about halves the number needed.
pub(super) const OVERSHOOT: f32 = 0.8;
/// The largest error in a band's power that the next bin tries to make up: 9 dB.
const LARGEST_POWER_RATIO: f32 = 8.0;

/// The share of a phase error that is handed on to the next bin where timing is heard. A small
/// array shrinks the time difference alike in every bin, and this pushes back.
const PHASE_MEMORY: f32 = 0.5;

/// In hertz: the band whose arrival the treble follows, in a start for the perceptual fit.
const ARRIVING: Range<f64> = 2000.0..14_000.0;

/// Fits bin after bin, each starting from the last, so that phase runs on smoothly.
/// `report` is told the share that is done, and may cancel.
pub(super) fn fit(
    problem: &Problem,
    goal: MagnitudeGoal,
    report: impl Fn(f64) -> Result<(), DesignError>,
) -> Result<Vec<BasisBin>, DesignError> {
    let Problem { bins, targets, poses, .. } = problem;
    let mut groups: Vec<MagnitudeGroup> =
        (0..poses.groups()).into_par_iter().map(|index| MagnitudeGroup::new(index, problem)).collect();
    let phase_steps = (goal != MagnitudeGoal::Levels)
        .then(|| targets.phase_steps(bins.nearest(ARRIVING.start)..bins.nearest(ARRIVING.end)));
    let mut fitted: Vec<BasisBin> = Vec::new();
    let effort_at = |bin: usize| BinEffort::at(bins.hertz(bin), goal, problem);
    let last_bin = bins.count() - 1;
    let next = |bin: &usize| (*bin < last_bin).then(|| (bin + effort_at(*bin).leap).min(last_bin));
    for bin in std::iter::successors(Some(0), next) {
        let effort = effort_at(bin);
        let leapt = bin + 1 - fitted.len();
        let over_leap = |steps: &Vec<Complex32>| steps.iter().map(|step| step.powu(leapt as u32)).collect();
        let phase_steps: Option<Vec<Complex32>> = phase_steps.as_ref().map(over_leap);
        report(bin as f64 / bins.count() as f64)?;
        let hertz = bins.hertz(bin);
        let floor = [problem.floor.ratio(hertz); LANES];
        let (fields, wanted) = rayon::join(|| problem.thinned_fields(bin, effort.stride), || targets.at(bin));
        let free_phase = hertz > CROSSOVER;
        let iterations =
            if hertz < TIMING.start || (free_phase && hertz < AUDIBLE) { effort.iterations } else { 1 };
        // The sums of power fade over half an auditory band.
        let memory = (-2.0 * bins.hertz(leapt) / erb_width(hertz)).exp() as f32;
        for iteration in 1..=iterations {
            let first = iteration == 1;
            let last = iteration == iterations;
            groups.par_iter_mut().for_each(|group| {
                let field = &fields[group.source_set];
                if first {
                    group.thin(effort.stride);
                    group.load_targets(&wanted);
                    group.set_weighting(field, wanted.loudest, free_phase);
                }
                match &phase_steps {
                    Some(steps) if first && free_phase => group.carry_phase_on(steps),
                    _ => multiply(&field.steering, &group.weights, &mut group.response),
                }
                // The lowest bass starts from its measured phase, but is not held to it. Where that
                // phase is sound, nothing changes. Where it is noise, the level would collapse.
                group.iterate(field, free_phase || !first, (first || last).then_some(&floor));
                if last {
                    group.normalise(field, memory, if TIMING.contains(&hertz) { PHASE_MEMORY } else { 0.0 });
                }
            });
            // Poses that were fitted alone would disagree in phase, and comb when they are mixed.
            let basis = poses.project(groups.iter().map(|group| &group.weights[..]));
            groups.par_iter_mut().for_each(|group| group.weights = poses.expand_group(&basis, group.index));
            if last {
                let first_between = fitted.len();
                extend_to(&mut fitted, basis, leapt);
                if goal == MagnitudeGoal::Draft && leapt > 1 {
                    restore_power(&mut fitted[first_between - 1..]);
                }
            }
        }
    }
    Ok(fitted)
}

/// Adds `basis` as the bin that is `bins` after the last, and a straight line up to it.
fn extend_to(fitted: &mut Vec<BasisBin>, basis: BasisBin, bins: usize) {
    let last = fitted.len().saturating_sub(1);
    for step in 1..bins {
        let share = step as f32 / bins as f32;
        fitted.push(fitted[last].iter().zip(&basis).map(|(from, to)| from + share * (to - from)).collect());
    }
    fitted.push(basis);
}

/// A straight line between weights of different phase passes nearer to zero. In a start, the descent makes that up.
/// This scales the bins between the first and the last, so that their power lies on a straight line.
fn restore_power(bins: &mut [BasisBin]) {
    let power = |basis: &BasisBin| basis.iter().map(Complex32::norm_sqr).sum::<f32>();
    let last = bins.len() - 1;
    let (from, to) = (power(&bins[0]), power(&bins[last]));
    for (step, basis) in bins.iter_mut().enumerate().take(last).skip(1) {
        let wanted = from + (to - from) * step as f32 / last as f32;
        let gain = (wanted / power(basis).max(f32::MIN_POSITIVE)).sqrt();
        basis.iter_mut().for_each(|weight| *weight *= gain);
    }
}

/// What is known of one source, for each problem of a group.
#[derive(Clone, Default)]
struct SourceState {
    hrtf: Lanes,
    /// The HRTF's power over the auditory band around this bin.
    band_power: Reals,
    /// The magnitude to aim for when phase is free.
    target_magnitude: Reals,
    /// The power that the last bins should have had, and the power that they got.
    target_power: Reals,
    achieved_power: Reals,
    /// By how much the last bins' phase has trailed the HRTF's, in radians.
    phase_error: Reals,
}

/// Sixteen problems, each one ear at one pose.
struct MagnitudeGroup {
    index: usize,
    source_set: usize,
    /// For each source and problem: its place among a bin's targets.
    target_places: Vec<[u32; LANES]>,
    /// Each source's share of the fit.
    shares: Vec<f32>,
    /// The sources are every so-manyth of their set.
    stride: usize,
    solver: LoadedSolver,
    weights: Vec<Lanes>,
    sources: Vec<SourceState>,
    importance: Vec<Reals>,
    /// Scratch: what the weights give for each source, and then what they should give.
    response: Vec<Lanes>,
}

impl MagnitudeGroup {
    fn new(index: usize, problem: &Problem) -> Self {
        let microphones = problem.microphones;
        let source_set = problem.poses.sources(index);
        let target_places = problem.target_places(&problem.poses, index);
        let sources = target_places.len();
        Self {
            index,
            source_set,
            target_places,
            shares: problem.sources[source_set].shares.clone(),
            stride: 1,
            solver: LoadedSolver::new(microphones, sources),
            weights: vec![Lanes::default(); microphones],
            sources: vec![SourceState::default(); sources],
            importance: vec![[0.0; LANES]; sources],
            response: vec![Lanes::default(); sources],
        }
    }

    /// From now on fits only every `stride`th source of the set. The stride changes once at most.
    fn thin(&mut self, stride: usize) {
        fn thin<T: Clone>(values: &mut Vec<T>, stride: usize) {
            *values = values.iter().step_by(stride).cloned().collect();
        }
        if std::mem::replace(&mut self.stride, stride) == stride {
            return;
        }
        thin(&mut self.target_places, stride);
        thin(&mut self.shares, stride);
        thin(&mut self.sources, stride);
        thin(&mut self.importance, stride);
        thin(&mut self.response, stride);
    }

    fn load_targets(&mut self, wanted: &BinTargets) {
        for (source, places) in self.sources.iter_mut().zip(&self.target_places) {
            for (lane, place) in places.iter().enumerate() {
                let (hrtf, band_power) = wanted.values[*place as usize];
                source.hrtf.set(lane, hrtf);
                source.band_power[lane] = band_power;
            }
        }
    }

    /// Weights each source by the inverse of its power, so that errors count in decibels. The ear
    /// sums power over a band, so a source that the last bins left too quiet is aimed higher now
    /// and counts more, and the reverse: the error of one bin is made up by the next.
    ///
    /// The complex fit weights by the inverse magnitude instead, or a direction whose measured bass
    /// happens to cancel would drag all others down with it.
    fn set_weighting(&mut self, field: &BinSteering, loudest: f32, free_phase: bool) {
        let limit = if free_phase { LARGEST_POWER_RATIO } else { 1.0 };
        vectorised(
            #[inline(always)]
            || {
                for ((source, importance), share) in
                    self.sources.iter_mut().zip(&mut self.importance).zip(&self.shares)
                {
                    let power_ratio = per_lane(|lane| {
                        ((source.target_power[lane] + 1e-30) / (source.achieved_power[lane] + 1e-30))
                            .max(1.0 / limit)
                            .min(limit)
                    });
                    // The ratio to the power of 3/4, by square roots, which vectorise.
                    let boost = per_lane(|lane| power_ratio[lane].sqrt() * power_ratio[lane].sqrt().sqrt());
                    let power = source.hrtf.power();
                    source.target_magnitude = per_lane(|lane| power[lane].sqrt() * boost[lane]);
                    let relative =
                        per_lane(|lane| (source.band_power[lane] / loudest / boost[lane]).max(QUIETEST));
                    *importance = per_lane(|lane| {
                        share / if free_phase { relative[lane] } else { relative[lane].sqrt() }
                    });
                }
            },
        );
        self.solver.weigh(field, &self.importance);
    }

    /// Turns the last bin's responses by as much as the head's own turn from one bin to the next.
    fn carry_phase_on(&mut self, steps: &[Complex32]) {
        for ((response, source), places) in
            self.response.iter_mut().zip(&self.sources).zip(&self.target_places)
        {
            for (lane, place) in places.iter().enumerate() {
                let turned = response.get(lane) * steps[*place as usize];
                response.set(
                    lane,
                    turned * (source.hrtf.get(lane).norm_sqr() / (turned.norm_sqr() + 1e-30)).sqrt(),
                );
            }
        }
    }

    /// One least-squares step. With free phase, each source's goal takes the phase that its response has now.
    fn iterate(&mut self, field: &BinSteering, free_phase: bool, floor: Option<&Reals>) {
        vectorised(
            #[inline(always)]
            || {
                for ((response, source), importance) in
                    self.response.iter_mut().zip(&self.sources).zip(&self.importance)
                {
                    let power = response.power();
                    let stretch = per_lane(|lane| {
                        (1.0 + OVERSHOOT) * source.target_magnitude[lane] / (power[lane] + 1e-30).sqrt()
                            - OVERSHOOT
                    });
                    let turn = Lanes { re: [1.0; LANES], im: source.phase_error };
                    *response = if free_phase { response.scaled(&stretch) } else { source.hrtf * turn }
                        .scaled(importance);
                }
            },
        );
        self.solver.fit(field, &self.response, floor, &mut self.weights);
    }

    /// Makes up the power that least squares always loses, and adds up what each source got.
    fn normalise(&mut self, field: &BinSteering, memory: f32, phase_memory: f32) {
        multiply(&field.steering, &self.weights, &mut self.response);
        vectorised(
            #[inline(always)]
            || {
                let mut achieved = [1e-30; LANES];
                let mut wanted = [0.0; LANES];
                for ((response, source), importance) in
                    self.response.iter().zip(&self.sources).zip(&self.importance)
                {
                    let power = response.power();
                    let goal = source.hrtf.power();
                    achieved = per_lane(|lane| achieved[lane] + importance[lane] * power[lane]);
                    wanted = per_lane(|lane| wanted[lane] + importance[lane] * goal[lane]);
                }
                let gain = per_lane(|lane| (wanted[lane] / achieved[lane]).min(1e8));
                for (response, source) in self.response.iter().zip(&mut self.sources) {
                    let power = response.power();
                    let goal = source.hrtf.power();
                    source.target_power = per_lane(|lane| memory * source.target_power[lane] + goal[lane]);
                    source.achieved_power =
                        per_lane(|lane| memory * source.achieved_power[lane] + gain[lane] * power[lane]);
                    let sine = (source.hrtf * response.conj()).im;
                    let error = per_lane(|lane| sine[lane] / (power[lane] * goal[lane] + 1e-30).sqrt());
                    source.phase_error =
                        per_lane(|lane| phase_memory * (source.phase_error[lane] + error[lane]));
                }
                self.weights
                    .iter_mut()
                    .for_each(|weight| *weight = weight.scaled(&per_lane(|lane| gain[lane].sqrt())));
            },
        );
    }
}
