//! How far the sound at two ears is from what it should be.

use std::f64::consts::TAU;

use num_complex::Complex64;
use pinna_engine::internal::Measure;
use pinna_engine::internal::PhasorRamp;
use pinna_engine::{Figure, SampleRate};
use rayon::prelude::*;

use crate::bands::Band;
use crate::spectrum::{Bins, Spectrum};

/// The spectra at the left and the right ear.
pub type Ears = [Spectrum; 2];

/// The range over which levels are compared, in hertz.
pub(crate) const JUDGED: std::ops::Range<f64> = 100.0..16_000.0;
/// The range in which the ear follows the waveform, and with it the interaural time difference.
pub(crate) const TIMING: std::ops::Range<f64> = 200.0..1200.0;

/// The elevations that count as off the horizon, above or below, in degrees.
pub(crate) const NEAR_HORIZON: std::ops::Range<f64> = 8.0..30.0;
/// A transform this long, in seconds, has several bins in the lowest auditory band.
pub(crate) const MEASURING_SECONDS: f64 = 0.08;

/// For filters of this length: fine enough to have several bins in the lowest auditory band.
pub(crate) fn measuring_bins(rate: SampleRate, taps: usize) -> Bins {
    Bins::new(rate, (2 * taps).max(rate.samples(MEASURING_SECONDS)).next_power_of_two())
}

pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (count, sum) =
        values.into_iter().fold((0.0f64, 0.0), |(count, sum), value| (count + 1.0, sum + value));
    sum / count.max(1.0)
}

pub(crate) fn standard_deviation(values: &[f64]) -> f64 {
    let centre = mean(values.iter().copied());
    mean(values.iter().map(|value| (value - centre).powi(2))).sqrt()
}

/// A complex number whose parts are independent and normally distributed, with unit variance.
pub(crate) fn gaussian(random: &mut fastrand::Rng) -> Complex64 {
    Complex64::from_polar((-2.0 * (1.0 - random.f64()).ln()).sqrt(), TAU * random.f64())
}

/// The gain that brings spectra to unit power from 500 to 1000 Hz.
pub(crate) fn unit_gain<'a>(spectra: impl IntoIterator<Item = &'a Spectrum>, bins: &Bins) -> f32 {
    let middle = Band { centre: 750.0, bins: bins.nearest(500.0)..bins.nearest(1000.0) + 1 };
    let power = mean(spectra.into_iter().map(|spectrum| middle.mean(|bin| spectrum[bin].norm_sqr())));
    power.max(1e-30).sqrt().recip() as f32
}

/// Errors in the cues for direction, over many directions. No gain is fitted.
pub struct CueErrors {
    bands: Vec<Band>,
    /// Direction, band, ear: heard over wanted, in dB.
    levels: Vec<Vec<[f64; 2]>>,
    /// Direction: heard minus wanted, in seconds.
    times: Vec<f64>,
}

impl CueErrors {
    /// Compares two lists of directions. `wanted` starts again when it runs out.
    pub fn new(heard: &[Ears], wanted: &[Ears], bins: &Bins) -> Self {
        let bands = Band::series(JUDGED, bins);

        let (levels, times) = (heard.par_iter().enumerate())
            .map(|(index, heard)| {
                let wanted = &wanted[index % wanted.len()];
                let error =
                    |band: &Band| [0, 1].map(|ear| band.level(&heard[ear]) - band.level(&wanted[ear]));
                (
                    bands.iter().map(error).collect(),
                    time_difference(heard, bins) - time_difference(wanted, bins),
                )
            })
            .unzip();
        Self { bands, levels, times }
    }

    /// The mean absolute error of the level at an ear, in the bands above a frequency.
    pub fn level_db(&self, above_hertz: f64) -> f64 {
        let first = self.bands.partition_point(|band| band.centre <= above_hertz);
        mean(self.levels.iter().flat_map(|bands| bands[first..].as_flattened()).map(|error| error.abs()))
    }

    /// The same above 5 kHz.
    pub(crate) fn treble_level_db(&self) -> f64 {
        self.level_db(5000.0)
    }

    /// Each band's centre, and the mean absolute error of the level in it.
    pub fn by_band(&self) -> impl Iterator<Item = (f64, f64)> {
        let error = |band: usize| mean(self.levels.iter().flat_map(|bands| bands[band]).map(f64::abs));
        self.bands.iter().enumerate().map(move |(index, band)| (band.centre, error(index)))
    }

    /// The mean absolute error of the interaural level difference.
    pub fn ild_db(&self) -> f64 {
        mean(self.levels.iter().flatten().map(|[left, right]| (left - right).abs()))
    }

    /// The mean absolute error of the interaural time difference, in microseconds.
    pub fn itd_us(&self) -> f64 {
        1e6 * mean(self.times.iter().map(|error| error.abs()))
    }

    /// The same errors for each run of so many directions.
    pub(crate) fn runs(&self, directions: usize) -> Vec<Self> {
        let run = |(levels, times): (&[Vec<[f64; 2]>], &[f64])| Self {
            bands: self.bands.clone(),
            levels: levels.to_vec(),
            times: times.to_vec(),
        };
        self.levels.chunks(directions).zip(self.times.chunks(directions)).map(run).collect()
    }

    /// The figures that every product with ears at its output reports.
    pub fn figures(&self) -> Vec<Figure> {
        vec![
            Measure::LevelError.figure(self.level_db(0.0)),
            Measure::TrebleLevelError.figure(self.treble_level_db()),
            Measure::IldError.figure(self.ild_db()),
            Measure::ItdError.figure(self.itd_us()),
        ]
    }
}

/// By how many seconds the left ear is later than the right: the peak of their cross-correlation
/// in the [`TIMING`] range.
pub fn time_difference([left, right]: &Ears, bins: &Bins) -> f64 {
    let range = bins.nearest(TIMING.start)..bins.nearest(TIMING.end) + 1;
    let correlation = |lag: f64| {
        let phasors = PhasorRamp::new(TAU * bins.hertz(1) * lag).starting_at(range.start);
        let terms = range.clone().zip(phasors).map(|(bin, phasor)| {
            let cross = left[bin] * right[bin].conj();
            f64::from(cross.re) * phasor.re - f64::from(cross.im) * phasor.im
        });
        terms.sum::<f64>()
    };
    // To ±1.1 ms in steps of 50 µs, then around the best in steps of 2.5 µs and of 0.1 µs.
    [50e-6, 2.5e-6, 0.1e-6].into_iter().fold(0.0, |best, step| {
        let lags = (-22..=22).map(|n| best + f64::from(n) * step).map(|lag| (lag, correlation(lag)));
        lags.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(best, |(lag, _)| lag)
    })
}

pub(crate) fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2].midpoint(values[(values.len() - 1) / 2])
}

#[cfg(test)]
mod tests {
    use num_complex::Complex32;

    use super::*;

    #[test]
    fn a_left_ear_that_is_twice_as_loud_and_late_is_measured_so() {
        let bins = Bins::new(SampleRate::DEFAULT, 4096);
        let flat = vec![Complex32::ONE; bins.count()];
        let mut left = vec![Complex32::from(2.0); bins.count()];
        bins.delay(&mut left, 12.3);
        let errors = CueErrors::new(&[[left, flat.clone()]], &[[flat.clone(), flat]], &bins);
        assert!((errors.level_db(0.0) - 3.0103).abs() < 1e-3);
        assert!((errors.ild_db() - 6.0206).abs() < 1e-3);
        assert!((errors.times[0] - 12.3 / 48_000.0).abs() < 0.2e-6);
    }
}
