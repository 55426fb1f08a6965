//! From weights at each bin to FIR filters that still keep the floor on the white noise gain.
//!
//! Cutting filters to length smears neighbouring bins together, and so does mixing poses. A quiet
//! band can inherit the noise of a loud one. So the finished filters are measured, between the
//! bins too, and the weights behind any band that falls short are loaded a little more.

use pinna_engine::FirMatrix;
use pinna_engine::internal::{LANES, Reals, per_lane};
use rayon::prelude::*;

use super::field::{BinSteering, HorizonCovariance};
use super::poses::BasisBin;
use super::solver::LoadedSolver;
use super::sources::SourceSet;
use super::{FITTING_SHARE, Problem};
use crate::bands::{Band, decibels};
use crate::error::DesignError;
use crate::linear_algebra::multiply;
use crate::measures::JUDGED;
use crate::progress::Progress;
use crate::spectrum::{Bins, Spectrum, tapered_window};

const MOST_ROUNDS: usize = 10;
/// A band that falls short is raised by 0.05 dB more than it lacks, and by at most 3 dB in a round.
const MARGIN: f32 = 1.012;
const LARGEST_STEP: f32 = 2.0;
/// The window spreads each bin over about this many on each side.
const SPREAD: usize = 3;
/// An auditory band is a tenth of its frequency wide, so skipping like this leaves it some thirty probes.
const BINS_PER_SKIP: usize = 300;

/// The filters, and each band's centre with its white noise gain in decibels, at the worst ear and pose. They are
/// mended until no band is more than `slack_db` under the floor. With none, they are left as they are.
pub(super) fn filters(
    problem: &Problem,
    mut basis: Vec<BasisBin>,
    slack_db: Option<f64>,
    progress: &Progress,
) -> Result<(FirMatrix, Vec<(f64, f64)>), DesignError> {
    let meter = WngMeter::new(problem);
    let mut round = 0;
    loop {
        progress.reach(FITTING_SHARE + (1.0 - FITTING_SHARE) * round as f64 / (MOST_ROUNDS + 2) as f64)?;
        let filters = windowed(problem, &basis)?;
        let gains = meter.read(problem, &filters);
        let least =
            |band: &Vec<Reals>| decibels(band.as_flattened().iter().copied().fold(f32::MAX, f32::min).into());
        let worst: Vec<(f64, f64)> =
            meter.bands.iter().map(|band| band.centre).zip(gains.iter().map(least)).collect();
        round += 1;
        let holds =
            |slack_db: f64| worst.iter().all(|(hertz, gain)| gain + slack_db >= problem.floor.at(*hertz));
        if slack_db.is_none_or(holds) || round == MOST_ROUNDS {
            return Ok((filters, worst));
        }
        let needed_gains = shortfalls(problem, &meter, &gains, round);
        basis.par_iter_mut().zip(needed_gains).enumerate().for_each(|(bin, (weights, needed_gains))| {
            if needed_gains.as_flattened().iter().any(|needed| *needed > 1.0) {
                *weights = with_more_loading(problem, bin, weights, &needed_gains);
            }
        });
    }
}

/// The tap of time zero, and the window. Time zero is a quarter of the way in, since the responses ring
/// longer after it than before.
pub(super) fn window(taps: usize) -> (usize, Vec<f32>) {
    let delay = taps / 4;
    (delay, tapered_window(taps, delay / 2, (taps - delay) / 2))
}

pub(super) fn windowed(problem: &Problem, basis: &[BasisBin]) -> Result<FirMatrix, DesignError> {
    let (delay, window) = window(problem.taps);
    let filter =
        |index: usize| problem.bins.filter(basis.iter().map(|bin| bin[index]).collect(), delay, &window);
    let samples = (0..basis[0].len()).into_par_iter().flat_map_iter(filter).collect();
    let outputs = basis[0].len() / problem.microphones;
    Ok(FirMatrix::new(problem.bins.rate(), problem.microphones, outputs, delay, samples)?)
}

/// For each bin of the fit and each group: the factor by which its white noise gain must rise.
/// Later rounds ask for more, because what is left by then responds only in part.
fn shortfalls(problem: &Problem, meter: &WngMeter, gains: &[Vec<Reals>], round: usize) -> Vec<Vec<Reals>> {
    let mut needed_gains = vec![vec![[1.0f32; LANES]; problem.poses.groups()]; problem.bins.count()];
    for (band, gains) in meter.bands.iter().zip(gains) {
        let reach = Band::around(band.centre, &problem.bins).bins;
        let floor = problem.floor.ratio(band.centre);
        for needed_gains in
            needed_gains.iter_mut().take(reach.end + SPREAD).skip(reach.start.saturating_sub(SPREAD))
        {
            for (needed, gain) in needed_gains.as_flattened_mut().iter_mut().zip(gains.as_flattened()) {
                if *gain < floor {
                    *needed =
                        needed.max((MARGIN * floor / gain).powi(round.div_ceil(2) as i32)).min(LARGEST_STEP);
                }
            }
        }
    }
    needed_gains
}

/// The weights with a higher white noise gain that come nearest to the same sound, at the same power.
fn with_more_loading(problem: &Problem, bin: usize, basis: &BasisBin, needed_gains: &[Reals]) -> BasisBin {
    let fields = problem.fields(bin);
    let weighted = |(field, sources): (&BinSteering, &SourceSet)| {
        let importance: Vec<Reals> = sources.shares.iter().map(|share| [*share; LANES]).collect();
        let mut solver = LoadedSolver::new(problem.microphones, importance.len());
        solver.weigh(field, &importance);
        (solver, importance)
    };
    let mut solvers: Vec<_> = fields.iter().zip(&problem.sources).map(weighted).collect();
    let before = problem.poses.expand(basis);
    let mut groups = before.clone();
    for (group, (weights, needed)) in groups.iter_mut().zip(needed_gains).enumerate() {
        if needed.iter().all(|needed| *needed <= 1.0) {
            continue;
        }
        let field = &fields[problem.poses.sources(group)];
        let (solver, importance) = &mut solvers[problem.poses.sources(group)];
        let (signal, noise) = field.horizon.powers(weights);
        let floor =
            per_lane(|lane| if needed[lane] > 1.0 { needed[lane] * signal[lane] / noise[lane] } else { 0.0 });
        let mut goals = vec![Default::default(); importance.len()];
        multiply(&field.steering, weights, &mut goals);
        goals.iter_mut().zip(&*importance).for_each(|(goal, importance)| *goal = goal.scaled(importance));
        solver.fit(field, &goals, Some(&floor), weights);
        let left = field.horizon.powers(weights).0;
        let gain = per_lane(|lane| (signal[lane] / left[lane].max(1e-30)).sqrt());
        weights.iter_mut().for_each(|weight| *weight = weight.scaled(&gain));
    }
    // Only the change is projected, since a projection may smooth.
    for (weight, before) in groups.iter_mut().flatten().zip(before.iter().flatten()) {
        *weight -= *before;
    }
    let change = problem.poses.project(groups.iter().map(Vec::as_slice));
    basis.iter().zip(change).map(|(weight, change)| weight + change).collect()
}

/// Measures the mean white noise gain of finished filters in auditory bands.
struct WngMeter {
    bins: Bins,
    bands: Vec<Band>,
    /// The bins that are read: all in the bass, and some thirty in each band higher up. Each has a
    /// covariance for each set of sources.
    probes: Vec<(usize, Vec<HorizonCovariance>)>,
}

impl WngMeter {
    fn new(problem: &Problem) -> Self {
        let bins = problem.measuring_bins();
        let bands = Band::series(JUDGED, &bins);
        let steering =
            |set: &SourceSet| problem.array_model.vectors(&set.directions[set.for_noise.clone()], &bins, 1);
        let horizons: Vec<_> = problem.sources.iter().map(steering).collect();
        let first = bands[0].bins.start;
        let end = bands[bands.len() - 1].bins.end;
        let chosen = std::iter::successors(Some(first), |bin| Some(bin + 1 + bin / BINS_PER_SKIP))
            .take_while(|bin| *bin < end);
        let probe = |bin: usize| {
            let each =
                horizons.iter().map(|horizon| HorizonCovariance::new(&horizon.at(bin), problem.microphones));
            (bin, each.collect())
        };
        let probes = chosen.collect::<Vec<_>>().into_par_iter().map(probe).collect();
        Self { bins, bands, probes }
    }

    /// For each band and each group of problems, as a ratio of powers.
    fn read(&self, problem: &Problem, filters: &FirMatrix) -> Vec<Vec<Reals>> {
        let probed = |taps: &[f32]| -> Spectrum {
            let spectrum = self.bins.spectrum(taps);
            self.probes.iter().map(|(bin, _)| spectrum[*bin]).collect()
        };
        let spectra: Vec<Spectrum> = filters.samples().par_chunks(filters.taps()).map(probed).collect();
        let powers: Vec<Vec<(Reals, Reals)>> = (self.probes.par_iter().enumerate())
            .map(|(probe, (_, horizons))| {
                let basis: BasisBin = spectra.iter().map(|spectrum| spectrum[probe]).collect();
                let powers = |group: usize| {
                    horizons[problem.poses.sources(group)].powers(&problem.poses.expand_group(&basis, group))
                };
                (0..problem.poses.groups()).map(powers).collect()
            })
            .collect();
        let gains = |band: &Band| {
            let [first, end] =
                [band.bins.start, band.bins.end].map(|edge| self.probes.partition_point(|p| p.0 < edge));
            let gain = |group: usize, lane: usize| {
                let sum = |(signal, noise): (f32, f32), at: &Vec<(Reals, Reals)>| {
                    (signal + at[group].0[lane], noise + at[group].1[lane])
                };
                // A band that the head leaves silent has no noise to amplify either.
                let (signal, noise) = powers[first..end].iter().fold((1e-28, 1e-30), sum);
                signal / noise
            };
            (0..problem.poses.groups()).map(|group| per_lane(|lane| gain(group, lane))).collect()
        };
        self.bands.iter().map(gains).collect()
    }
}
