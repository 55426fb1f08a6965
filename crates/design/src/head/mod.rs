//! Designs the virtual artificial head: for each bin, ear and pose, the microphone weights whose
//! directivity is that of the ear.

mod effort;
pub(crate) mod encoder;
mod field;
mod focus_data;
mod functions;
pub(crate) mod hearing_quality;
pub(crate) mod layout;
mod magnitude;
mod papers;
mod perceptual;
mod poses;
mod problem;
mod quality;
mod realise;
mod refine;
mod simulation;
mod solver;
mod sources;
mod spec;
mod targets;
mod tilt_quality;
mod tilted;

use pinna_engine::internal::{FRAGILE_WNG_DB, HeadParts, Measure, Parts, Series, Turning, with_focus_data};
use pinna_engine::{FirMatrix, HOP, HeadFilters, MicrophoneArray, Product, SPEED_OF_SOUND, SampleRate};

pub use functions::yaw_triangles;
pub use papers::RegularisationMeasures;
pub use spec::{Axes, Constraint, HeadSpec, PaperFit, WngFloor, YawBasis};

use crate::array::{Microphones, Steering};
use crate::bands::amplitude;
use crate::error::{DesignError, Shortfall};
use crate::hrtf::Hrtf;
use crate::progress::Progress;
use crate::quality::{Design, Quality};
use effort::MagnitudeGoal;
use poses::{BasisBin, FittedPoses};
use problem::Problem;

/// The share of a design's time that goes into the fit, for showing progress.
const FITTING_SHARE: f64 = 0.8;
/// The same for the start of a perceptual fit.
const STARTING_SHARE: f64 = 0.35;
/// A band may miss the floor by this many decibels without a warning.
const FLOOR_TOLERANCE: f64 = 0.1;
/// The perceptual fit is mended until it misses the floor by no more than this. The rest would take as long again.
const PERCEPTUAL_SLACK: f64 = 0.08;
/// No filter is shorter, and none is suggested that is shorter than a hop.
const FEWEST_TAPS: usize = 16;

/// Filters for the channels that take part, with what they were fitted to and how good they are.
struct MeasuredFilters {
    active: HeadParts,
    problem: Problem,
    quality: Quality,
    shortfalls: Vec<Shortfall>,
}

pub(crate) fn design(spec: &HeadSpec, hrtf: &Hrtf, progress: &Progress) -> Result<Design, DesignError> {
    let MeasuredFilters { active, problem, quality, shortfalls } = measured_filters(spec, hrtf, progress)?;
    let product = finished(active, spec, &problem.array_model, Some(hrtf))?;
    Ok(Design { product, quality, shortfalls })
}

/// Rough filters of the same shape and latency as [`design`] gives, in a small part of its time.
pub(crate) fn draft(spec: &HeadSpec, hrtf: &Hrtf, progress: &Progress) -> Result<Product, DesignError> {
    let turning = first_turning(spec, hrtf)?;
    let problem = Problem::new(spec, hrtf, &turning)?;
    let fitted = magnitude::fit(&problem, MagnitudeGoal::Draft, |_| progress.reach(0.0))?;
    let basis = realise::windowed(&problem, &fitted)?;
    finished(HeadParts { array: None, turning, basis }, spec, &problem.array_model, Some(hrtf))
}

/// How the first fit follows the pose.
fn first_turning(spec: &HeadSpec, hrtf: &Hrtf) -> Result<Turning, DesignError> {
    check_taps(spec.taps, spec.microphones.geometry(), hrtf.rate())?;
    Ok(match (&spec.microphones, spec.axes) {
        (Microphones::Ambisonic(order), _) => Turning::InputHarmonics(*order),
        (_, Axes::All) => Turning::Poses(tilted::grid()),
        (_, Axes::Yaw) => Turning::Yaw(functions::first(spec.basis, spec.functions)?),
    })
}

fn measured_filters(
    spec: &HeadSpec,
    hrtf: &Hrtf,
    progress: &Progress,
) -> Result<MeasuredFilters, DesignError> {
    let mut turning = first_turning(spec, hrtf)?;
    let mut problem = Problem::new(spec, hrtf, &turning)?;

    let (mut fitted, mut shortfalls) = fit(&problem, &turning, spec, hrtf, progress)?;
    if let Turning::Yaw(first) = &turning
        && spec.basis == YawBasis::Pca
    {
        let functions = functions::principal(&problem, first, &fitted, spec.functions)?;
        problem.poses = FittedPoses::upright(&functions, problem.microphones, spec.paper.is_some());
        turning = Turning::Yaw(functions);
        (fitted, shortfalls) = fit(&problem, &turning, spec, hrtf, progress)?;
    }
    if spec.is_perceptual {
        let report = |share: f64| progress.reach(STARTING_SHARE + (FITTING_SHARE - STARTING_SHARE) * share);
        fitted = perceptual::descend(&problem, &turning, hrtf, fitted, report)?;
    }
    if let Turning::Poses(grid) = &turning {
        problem.poses = tilted::noisiest_poses(grid, problem.microphones);
    }
    // The other constraints say nothing about the mean in a band, or would be broken by mending it.
    let keeps_floor = spec.paper.is_none_or(|paper| {
        matches!(paper.constraint, Constraint::Mean | Constraint::Bands | Constraint::Loading(None))
    });
    let slack_db = keeps_floor.then_some(if spec.is_perceptual { PERCEPTUAL_SLACK } else { 0.0 });
    // Ambisonic channels are not microphones, and have no noise of their own to hold down.
    let (basis, gains) = match turning {
        Turning::InputHarmonics(_) => (realise::windowed(&problem, &fitted)?, Vec::new()),
        _ => realise::filters(&problem, fitted, slack_db, progress)?,
    };

    let active = HeadParts { array: None, turning, basis };
    let mut quality = quality::measure(&active, &problem, hrtf);
    shortfalls.extend(report_noise(&gains, Some(&problem.floor).filter(|_| keeps_floor), &mut quality));
    Ok(MeasuredFilters { active, problem, quality, shortfalls })
}

/// The basis at each bin, and what the fit could not reach.
fn fit(
    problem: &Problem,
    turning: &Turning,
    spec: &HeadSpec,
    hrtf: &Hrtf,
    progress: &Progress,
) -> Result<(Vec<BasisBin>, Vec<Shortfall>), DesignError> {
    if let Some(paper) = spec.paper {
        return papers::fit(problem, paper, hrtf, progress);
    }
    if spec.is_perceptual {
        let start =
            magnitude::fit(problem, MagnitudeGoal::Start, |share| progress.reach(STARTING_SHARE * share))?;
        return Ok((start, Vec::new()));
    }
    let first_share = if turning.is_yaw_alone() { FITTING_SHARE } else { FITTING_SHARE / 2.0 };
    let first = magnitude::fit(problem, MagnitudeGoal::Levels, |share| progress.reach(first_share * share))?;
    let report = |share: f64| progress.reach(first_share * (1.0 + share));
    let basis = match turning {
        Turning::Yaw(_) => first,
        Turning::Poses(grid) => {
            let poses_for = |pass: usize| tilted::scattered_poses(grid, problem.microphones, pass);
            refine::refine(problem, first, poses_for, report)?
        }
        _ => refine::refine(problem, first, |_| FittedPoses::still(problem.microphones), report)?,
    };
    Ok((basis, Vec::new()))
}

/// Adds the white noise gain to the quality. `gains` has each band's centre and its gain in decibels.
fn report_noise(gains: &[(f64, f64)], floor: Option<&WngFloor>, quality: &mut Quality) -> Option<Shortfall> {
    let gains_db = || gains.iter().map(|(_, decibels)| *decibels);
    let least_gain_db = gains_db().reduce(f64::min)?;
    quality.figures.push(Measure::LeastWhiteNoiseGain.figure(least_gain_db));
    quality.tables.push(Series::WhiteNoiseGains.table(&[gains.len()], gains_db()));

    let under_floor = floor.and_then(|floor| furthest_under(floor, gains));
    under_floor.or((least_gain_db < FRAGILE_WNG_DB).then_some(Shortfall::Fragile { gain_db: least_gain_db }))
}

/// From filters for the active channels alone. `hrtf` is there if the output is two ears.
fn finished(
    head: HeadParts,
    spec: &HeadSpec,
    model: &Steering,
    hrtf: Option<&Hrtf>,
) -> Result<Product, DesignError> {
    let array = spec.microphones.geometry().cloned();
    let basis = for_all_channels(&head.basis, spec, &model.active)?;
    let filters = HeadFilters::from_parts(HeadParts { array, basis, ..head })?;
    Ok(Product::Head(with_focus_data(filters, focus_data::focus_data(spec, model, hrtf))?))
}

/// Time zero is a quarter of the way into a filter, and sound from the array's edge comes that early.
fn check_taps(taps: usize, array: Option<&MicrophoneArray>, rate: SampleRate) -> Result<(), DesignError> {
    let needed = array.map_or(0, |array| 4 * rate.samples(array.radius() / SPEED_OF_SOUND));
    if taps < needed.max(FEWEST_TAPS) {
        return Err(DesignError::TooFewTaps { taps, enough: (2 * needed).max(HOP).next_power_of_two() });
    }
    Ok(())
}

/// `gains` has each band's centre and white noise gain.
fn furthest_under(floor: &WngFloor, gains: &[(f64, f64)]) -> Option<Shortfall> {
    let deficit = |(hertz, gain_db): &(f64, f64)| floor.at(*hertz) - gain_db;
    let worst = gains.iter().max_by(|a, b| deficit(a).total_cmp(&deficit(b)))?;
    let (hertz, gain_db) = *worst;
    (deficit(worst) > FLOOR_TOLERANCE).then(|| Shortfall::UnderFloor {
        hertz,
        gain_db,
        floor_db: floor.at(hertz),
    })
}

/// Applies the trims, and gives excluded channels silence.
fn for_all_channels(basis: &FirMatrix, spec: &HeadSpec, active: &[usize]) -> Result<FirMatrix, DesignError> {
    let channels = spec.microphones.channels();
    let taps = basis.taps();
    let mut samples = vec![0.0; basis.outputs() * channels * taps];
    for (index, filter) in basis.samples().chunks(taps).enumerate() {
        let output = index / active.len();
        let channel = active[index % active.len()];
        let gain = spec.trims_db.get(channel).map_or(1.0, |decibels| amplitude(*decibels as f32));
        samples[(output * channels + channel) * taps..]
            .iter_mut()
            .zip(filter)
            .for_each(|(place, tap)| *place = gain * tap);
    }
    Ok(FirMatrix::new(basis.rate(), channels, basis.outputs(), basis.delay(), samples)?)
}
