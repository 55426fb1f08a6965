//! Measures finished filters, at yaws, directions and frequencies that they were not fitted to.

use num_complex::{Complex32, Complex64};
use pinna_engine::internal::{HeadParts, Measure, Series, Turning};
use pinna_engine::{Angle, Direction, Figure, Pose};
use rayon::prelude::*;

use super::simulation::{POSES, PoseSpectra, Simulation};
use super::{Problem, hearing_quality, tilt_quality};
use crate::bands::{Band, decibels};
use crate::directions::{circle, lattice};
use crate::hrtf::Hrtf;
use crate::measures::{CueErrors, Ears, JUDGED, NEAR_HORIZON, gaussian, mean};
use crate::quality::{AZIMUTHS, Quality, horizon_quality};
use crate::spectrum::{Bins, narrow};

/// Yaws, in steps between two azimuths.
const YAWS: [usize; POSES] = [0, 8, 19, 27, 35, 45, 56, 64];
/// Yaws and sources are all turned by this many degrees, which takes them off the fit's own.
const OFFSET: f64 = 1.25;
/// Standard deviations of the microphones' gains, in decibels.
const SPREADS: [f64; 3] = [0.5, 1.0, 2.0];
/// The spread of their phases that comes with each decibel.
const DEGREES_PER_DB: f64 = 6.0;
/// Directions that stand for sound from all around.
const EVERYWHERE: usize = 100;

/// For each yaw, the sources at the head's own azimuths.
fn around(ears: &(impl Fn(usize, usize) -> Ears + Sync)) -> Vec<Ears> {
    (0..YAWS.len() * AZIMUTHS)
        .into_par_iter()
        .map(|n| ears((n + YAWS[n / AZIMUTHS]) % AZIMUTHS, n / AZIMUTHS))
        .collect()
}

/// A yaw, or a source's azimuth on the horizon.
fn turned(step: usize) -> Angle {
    Angle::around(step, AZIMUTHS) + Angle::from_degrees(OFFSET)
}

pub(super) fn measure(head: &HeadParts, problem: &Problem, hrtf: &Hrtf) -> Quality {
    let horizon = (0..AZIMUTHS).map(|step| Direction::new(turned(step), Angle::ZERO));
    let sources: Vec<Direction> = horizon.chain(lattice(EVERYWHERE)).collect();
    let simulation = Simulation::new(problem, &sources);
    let bins = &simulation.bins;
    let poses = YAWS.map(|step| Pose::from_yaw(turned(step)));
    let spectra = simulation.spectra(head, &poses);
    let ears = simulation.ears(&spectra, sources.len(), |_| Complex32::ONE);
    let is_ambisonic = matches!(head.turning, Turning::InputHarmonics(_));

    let heard = around(&ears);
    let wanted: Vec<Ears> = circle(AZIMUTHS).par_iter().map(|from| hrtf.at(*from, bins)).collect();
    let errors = CueErrors::new(&heard, &wanted, bins);
    let yaws = YAWS.map(|step| turned(step).wrapped().degrees());
    // Ambisonics turns exactly, so one yaw stands for all.
    let kept = if is_ambisonic { 1 } else { YAWS.len() };
    let mut quality = horizon_quality(&heard[..kept * AZIMUTHS], &wanted, &yaws[..kept], &errors, bins);
    quality.figures.splice(0..0, errors.figures());
    add_by_yaw(&errors.runs(AZIMUTHS)[..kept], &mut quality);
    hearing_quality::measure_clicks(&heard[..kept * AZIMUTHS], &wanted, bins, &mut quality);

    if !problem.is_horizontal {
        quality.figures.extend(off_horizon_figures(&sources, &ears, hrtf, bins));
        hearing_quality::measure_all_around(head, problem, hrtf, (&poses, kept), &mut quality);
    }
    if !is_ambisonic {
        let mismatched = mismatch_errors(&simulation, &spectra, &wanted);
        quality.figures.push(Measure::MismatchedLevelError.figure(mismatched[0][1]));
        let matched = [0.0, errors.level_db(0.0)];
        let rows = matched.into_iter().chain(mismatched.concat());
        quality.tables.push(Series::MismatchErrors.table(&[SPREADS.len() + 1, 2], rows));
    }
    if !head.turning.is_yaw_alone() && !problem.is_horizontal {
        tilt_quality::measure(head, problem, hrtf, &mut quality);
    }
    quality
}

/// The level error on the horizon alone. The problem's array may be another than the filters were fitted to.
pub(super) fn horizon_level_db(head: &HeadParts, problem: &Problem, hrtf: &Hrtf) -> f64 {
    let horizon: Vec<Direction> =
        (0..AZIMUTHS).map(|step| Direction::new(turned(step), Angle::ZERO)).collect();
    let simulation = Simulation::new(problem, &horizon);
    let spectra = simulation.spectra(head, &YAWS.map(|step| Pose::from_yaw(turned(step))));
    let heard = around(&simulation.ears(&spectra, AZIMUTHS, |_| Complex32::ONE));
    let wanted: Vec<Ears> =
        circle(AZIMUTHS).par_iter().map(|from| hrtf.at(*from, &simulation.bins)).collect();
    CueErrors::new(&heard, &wanted, &simulation.bins).level_db(0.0)
}

fn add_by_yaw(errors_by_yaw: &[CueErrors], quality: &mut Quality) {
    let mut add = |measure: Measure, value: fn(&CueErrors) -> f64| {
        quality.add_by_yaw(measure, &errors_by_yaw.iter().map(value).collect::<Vec<_>>());
    };
    add(Measure::LevelError, |errors| errors.level_db(0.0));
    add(Measure::TrebleLevelError, CueErrors::treble_level_db);
    add(Measure::IldError, CueErrors::ild_db);
    add(Measure::ItdError, CueErrors::itd_us);
}

/// `ears` gives what is heard of one of the `sources` at one of the yaws.
fn off_horizon_figures(
    sources: &[Direction],
    ears: &(impl Fn(usize, usize) -> Ears + Sync),
    hrtf: &Hrtf,
    bins: &Bins,
) -> [Figure; 3] {
    // Each case is a source and a yaw, by their indices.
    let heard_and_wanted = |cases: Vec<(usize, usize)>| -> (Vec<Ears>, Vec<Ears>) {
        let direction = |source: usize, yaw: usize| Pose::from_yaw(turned(YAWS[yaw])).hears(sources[source]);
        cases
            .into_par_iter()
            .map(|(source, yaw)| (ears(source, yaw), hrtf.at(direction(source, yaw), bins)))
            .unzip()
    };
    let everywhere = AZIMUTHS..sources.len();
    let is_near_horizon =
        |source: &usize| NEAR_HORIZON.contains(&sources[*source].elevation().degrees().abs());
    let at_some_yaws = |source: usize| [0, 2, 5, 7].map(|shift| (source, (source + shift) % YAWS.len()));
    let (heard_off, wanted_off) =
        heard_and_wanted(everywhere.clone().filter(is_near_horizon).flat_map(at_some_yaws).collect());
    let off_horizon = CueErrors::new(&heard_off, &wanted_off, bins);
    let (heard_all, wanted_all) = heard_and_wanted(everywhere.map(|source| (source, 0)).collect());
    [
        Measure::OffHorizonLevelError.figure(off_horizon.level_db(0.0)),
        Measure::OffHorizonIldError.figure(off_horizon.ild_db()),
        Measure::DiffuseError.figure(diffuse_error_db(&heard_all, &wanted_all, bins)),
    ]
}

/// The error of the level when all these directions sound at once.
fn diffuse_error_db(heard: &[Ears], wanted: &[Ears], bins: &Bins) -> f64 {
    let error = |band: &Band, ear: usize| {
        let power = |all: &[Ears]| mean(all.iter().map(|ears| band.mean(|bin| ears[ear][bin].norm_sqr())));
        decibels(power(heard) / power(wanted)).abs()
    };
    mean(Band::series(JUDGED, bins).iter().flat_map(|band| [error(band, 0), error(band, 1)]))
}

/// Each of the [`SPREADS`], with the level error on the horizon that it causes.
fn mismatch_errors(
    simulation: &Simulation,
    spectra: &PoseSpectra,
    wanted: &[Ears],
) -> [[f64; 2]; SPREADS.len()] {
    let mut random = fastrand::Rng::with_seed(1);
    let draws: Vec<Complex64> =
        (0..YAWS.len() * simulation.microphones).map(|_| gaussian(&mut random)).collect();
    SPREADS.map(|spread| {
        let factor = |draw: &Complex64| {
            let gain = 10f64.powf(spread * draw.re / 20.0);
            let phase = (DEGREES_PER_DB * spread * draw.im).to_radians();
            narrow(Complex64::from_polar(gain, phase))
        };
        let factors: Vec<Complex32> = draws.iter().map(factor).collect();
        let heard = around(&simulation.ears(spectra, AZIMUTHS, |index| factors[index]));
        [spread, CueErrors::new(&heard, wanted, &simulation.bins).level_db(0.0)]
    })
}
