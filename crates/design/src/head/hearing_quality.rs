//! Measures what levels in bands do not show of finished filters: timing, coherence, and up and down.

use std::ops::Range;

use num_complex::Complex32;
use pinna_engine::internal::{HeadParts, Measure, Series};
use pinna_engine::{Direction, Pose};
use rayon::prelude::*;

use super::Problem;
use super::simulation::{POSES, Simulation};
use crate::bands::{Band, decibels};
use crate::directions::lattice;
use crate::hearing::{ClickTiming, SagittalCues, coherences, sagittal_directions};
use crate::hrtf::Hrtf;
use crate::measures::{Ears, JUDGED, mean};
use crate::quality::Quality;
use crate::spectrum::Bins;

/// The click is drawn over these twentieths of a millisecond.
const DRAWN_STEPS: Range<i32> = -40..61;
const STEP_SECONDS: f64 = 50e-6;
/// No drawn level is lower, in decibels under the peak of the head's own click.
const FAINTEST_DB: f64 = -60.0;
/// In hertz. Below this, two ears hear all sound alike.
pub(crate) const LOWEST_COHERENCE: f64 = 200.0;
/// With fewer directions all around, chance alone would make the treble's coherence differ.
pub(crate) const EVERYWHERE: usize = 500;
/// In hertz. Sound from all around and the model of localisation need no finer bins.
pub(crate) const COARSE_SPACING: f64 = 50.0;

/// `heard` has all the directions of `wanted` for each yaw.
pub(crate) fn measure_clicks(heard: &[Ears], wanted: &[Ears], bins: &Bins, quality: &mut Quality) {
    if !ClickTiming::can_be_measured(bins) {
        return;
    }
    let [heard, wanted] = [heard, wanted]
        .map(|all| all.par_iter().map(|ears| ClickTiming::new(ears, bins)).collect::<Vec<ClickTiming>>());
    let by_yaw = |error: fn(&ClickTiming, &ClickTiming) -> f64| -> Vec<f64> {
        let at_yaw = |heard: &[ClickTiming]| mean(heard.iter().zip(&wanted).map(|(a, b)| error(a, b)));
        heard.chunks(wanted.len()).map(at_yaw).collect()
    };
    quality.add_mean(Measure::Smear, &by_yaw(|heard, own| 1e3 * (heard.length() - own.length())));
    let time_errors = by_yaw(|heard, own| 1e6 * (heard.time_difference() - own.time_difference()).abs());
    quality.add_mean(Measure::TrebleItdError, &time_errors);

    let power =
        |clicks: &[ClickTiming], seconds: f64| mean(clicks.iter().map(|click| click.power_at(seconds)));
    let peak = power(&wanted, 0.0) + f64::MIN_POSITIVE;
    let row = |step: i32| {
        let seconds = STEP_SECONDS * f64::from(step);
        let level = |clicks: &[ClickTiming]| decibels(power(clicks, seconds) / peak).max(FAINTEST_DB);
        [1e3 * seconds, level(&wanted), level(&heard)]
    };
    quality.tables.push(Series::Click.table(&[DRAWN_STEPS.len(), 3], DRAWN_STEPS.flat_map(row)));
}

/// The figures that need sources off the horizon. `kept` of the poses differ from each other. The first of
/// them faces about the front.
pub(super) fn measure_all_around(
    head: &HeadParts,
    problem: &Problem,
    hrtf: &Hrtf,
    (poses, kept): (&[Pose; POSES], usize),
    quality: &mut Quality,
) {
    let rate = hrtf.rate();
    let bins = Bins::new(rate, rate.samples(COARSE_SPACING.recip()).next_power_of_two());
    let seen: Vec<Direction> = lattice(EVERYWHERE).into_iter().chain(sagittal_directions()).collect();
    let in_room = |seen: &Direction| Direction::new(seen.azimuth() + poses[0].yaw, seen.elevation());
    let simulation =
        Simulation::at_bins(problem, &seen.iter().map(in_room).collect::<Vec<_>>(), bins.clone());
    let ears = simulation.ears(&simulation.spectra(head, poses), seen.len(), |_| Complex32::ONE);
    let heard =
        |sources: Range<usize>, pose: usize| sources.map(|source| ears(source, pose)).collect::<Vec<_>>();
    let wanted: Vec<Ears> = seen.par_iter().map(|direction| hrtf.at(*direction, &bins)).collect();

    // Sound from all around is the same to the head's own ears at every yaw.
    let bands = Band::series(LOWEST_COHERENCE..JUDGED.end, &bins);
    let own = coherences(&wanted[..EVERYWHERE], &bands);
    let by_yaw: Vec<Vec<f64>> =
        (0..kept).into_par_iter().map(|pose| coherences(&heard(0..EVERYWHERE, pose), &bands)).collect();
    let error = |heard: &Vec<f64>| mean(heard.iter().zip(&own).map(|(heard, own)| (heard - own).abs()));
    quality.add_mean(Measure::CoherenceError, &by_yaw.iter().map(error).collect::<Vec<_>>());
    let row = |band: usize| [bands[band].centre, own[band], by_yaw[0][band]];
    quality.tables.push(Series::Coherences.table(&[bands.len(), 3], (0..bands.len()).flat_map(row)));

    if ClickTiming::can_be_measured(&bins) {
        let own = SagittalCues::new(&wanted[EVERYWHERE..], &bins);
        let played = SagittalCues::new(&heard(EVERYWHERE..seen.len(), 0), &bins);
        quality.figures.push(Measure::QuadrantErrors.figure(100.0 * played.quadrant_errors(&own)));
        quality.figures.push(Measure::OwnQuadrantErrors.figure(100.0 * own.quadrant_errors(&own)));
    }
}
