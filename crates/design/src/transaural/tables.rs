//! The ears' responses by direction, in the form that the engine interpolates.

use pinna_engine::internal::{EarTable, Grid};
use pinna_engine::{Angle, Direction, FirMatrix, LoudspeakerArray, Position, SPEED_OF_SOUND, SampleRate};
use rayon::prelude::*;

use crate::bands::smoothed_power;
use crate::error::DesignError;
use crate::hrtf::{Hrir, Hrtf};
use crate::interpolator::{Aligned, aligned_measurements};
use crate::measures::{mean, unit_gain};
use crate::spectrum::{Bins, Spectrum, tapered_window};

/// Directions on the horizon, where loudspeakers mostly stand.
const HORIZON: usize = 360;
/// The most that is kept before a sound's arrival, in seconds.
const KEPT_BEFORE: f64 = 0.001;
/// The seconds of a response that are kept after its arrival.
pub const MEASURED_RESPONSE: f64 = 0.0097;
/// The share of the energy that may be cut off at the end: −50 dB.
const NEGLIGIBLE: f32 = 1e-5;

/// The listener's head, at unit power from 500 to 1000 Hz.
pub(super) fn head(hrtf: &Hrtf) -> Result<EarTable, DesignError> {
    let ring = |step: i32| {
        let elevation = 15.0 * f64::from(step);
        (
            elevation,
            if step == 0 { HORIZON } else { (48.0 * elevation.to_radians().cos()).round().max(1.0) as usize },
        )
    };
    let grid = Grid::new((-6..=6).map(ring).collect())?;
    let bins = hrtf.working_bins();
    let ears: Vec<Aligned> =
        grid.directions().par_iter().map(|direction| hrtf.aligned(*direction, &bins)).collect();
    let gain = unit_gain(ears.as_flattened().iter().map(|(spectrum, _)| spectrum), &bins);
    table(grid, &ears, (gain, 0.0), MEASURED_RESPONSE, &bins)
}

/// A ring for each loudspeaker. The engine adds each one's distance again, so it is taken out here.
/// Between and beyond the measured yaws, the responses change as those of `hrtf` do.
pub(super) fn measured(
    array: &LoudspeakerArray,
    responses: &[Vec<Hrir>],
    rate: SampleRate,
    seconds: f64,
    hrtf: &Hrtf,
) -> Result<Vec<EarTable>, DesignError> {
    let bins = Bins::new(
        hrtf.rate(),
        hrtf.working_bins().size().max(hrtf.rate().samples(2.0 * seconds).next_power_of_two()),
    );
    let origin_distance = array.mean_distance(Position::ZERO);
    let mut all =
        aligned_measurements(&responses.iter().flatten().collect::<Vec<_>>(), rate, &bins).into_iter();
    let rings: Vec<Vec<Aligned>> = (responses.iter().zip(array.positions()))
        .map(|(hrirs, place)| {
            let mut known: Vec<(Direction, Aligned)> =
                hrirs.iter().map(|hrir| hrir.direction).zip(&mut all).collect();
            for (spectrum, delay) in known.iter_mut().flat_map(|(_, ears)| ears) {
                spectrum.iter_mut().for_each(|value| *value *= (place.length() / origin_distance) as f32);
                *delay -= place.length() / SPEED_OF_SOUND * bins.rate().hertz();
            }
            let stands = Direction::towards(*place).unwrap_or(Direction::FRONT);
            let heard =
                |step| Direction::new(stands.azimuth() + Angle::around(step, HORIZON), stands.elevation());
            (0..HORIZON).into_par_iter().map(|step| between(&known, heard(step), hrtf, &bins)).collect()
        })
        .collect();
    let ears = || rings.iter().flatten().flatten();
    let shift =
        (unit_gain(ears().map(|(spectrum, _)| spectrum), &bins), -mean(ears().map(|(_, delay)| *delay)));
    rings.iter().map(|ring| table(Grid::new(vec![(0.0, HORIZON)])?, ring, shift, seconds, &bins)).collect()
}

/// From the nearest measurement on each side, each moved to `direction` by the model's change in
/// time and in smoothed level. The model's notches are not the measured head's, so they stay out.
fn between(known: &[(Direction, Aligned)], direction: Direction, hrtf: &Hrtf, bins: &Bins) -> Aligned {
    let sides = [1.0, -1.0].map(|way: f64| {
        let away = |from: &Direction| {
            (way * (from.azimuth() - direction.azimuth()).degrees() + 1e-6).rem_euclid(360.0)
        };
        let nearest = known.iter().map(|one| (one, away(&one.0))).min_by(|a, b| a.1.total_cmp(&b.1));
        nearest.expect("each loudspeaker has a measurement")
    });
    let model = hrtf.aligned(direction, bins);
    let span = sides[0].1 + sides[1].1;
    let mut mixed: Aligned = [0, 1].map(|_| (vec![0.0.into(); bins.count()], 0.0));
    for ((from, measured), away) in sides {
        let share = (span - away) / span;
        let there = hrtf.aligned(*from, bins);
        for (ear, (sum, delay)) in mixed.iter_mut().enumerate() {
            let [new, old] = [&model, &there].map(|ears| smoothed_power(&ears[ear].0, bins));
            let floor = 1e-6 * old.iter().fold(1e-20f32, |most, power| most.max(*power));
            let ratio: Vec<f32> =
                new.iter().zip(old).map(|(new, old)| ((new + floor) / (old + floor)).sqrt()).collect();
            for ((sum, value), change) in sum.iter_mut().zip(&measured[ear].0).zip(bins.minimum_phase(&ratio))
            {
                *sum += value * change * share as f32;
            }
            *delay += share * (measured[ear].1 + model[ear].1 - there[ear].1);
        }
    }
    mixed
}

/// Applies a gain and a further delay in samples, and keeps only as many taps as hold sound, up to `seconds`.
fn table(
    grid: Grid,
    ears: &[Aligned],
    (gain, later): (f32, f64),
    seconds: f64,
    bins: &Bins,
) -> Result<EarTable, DesignError> {
    let rate = bins.rate();
    let before = rate.samples(KEPT_BEFORE);
    let taps = rate.samples(KEPT_BEFORE + seconds);
    let window: Vec<f32> =
        tapered_window(taps, before / 4, taps / 8).iter().map(|weight| weight * gain).collect();
    let filter = |(spectrum, _): &(Spectrum, f64)| bins.filter(spectrum.clone(), before, &window);
    let filters: Vec<Vec<f32>> = ears.as_flattened().par_iter().map(filter).collect();

    let energies: Vec<f32> =
        (0..taps).map(|tap| filters.iter().map(|filter| filter[tap].powi(2)).sum()).collect();
    let mut cut = 0.0;
    let most = NEGLIGIBLE * energies.iter().sum::<f32>();
    let holds_sound = |energy: &f32| {
        cut += energy;
        cut > most
    };
    let end = energies.iter().rposition(holds_sound).unwrap_or(0).max(before) + 1;
    let samples = filters.iter().flat_map(|filter| &filter[..end]).copied().collect();
    let delays = ears.iter().map(|ears| ears.each_ref().map(|(_, delay)| (delay + later) / rate.hertz()));
    Ok(EarTable::new(grid, FirMatrix::new(rate, 2, ears.len(), before, samples)?, delays.collect())?)
}
