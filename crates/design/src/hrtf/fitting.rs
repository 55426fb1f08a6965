//! Fits somebody else's ears to a listener: the size of the outer ear, and the width of the head.

use pinna_engine::internal::Resampler;
use pinna_engine::{Direction, Invalid, SampleRate};
use rayon::prelude::*;

use super::{Equalisation, Hrir, HrirSet, Hrtf};
use crate::directions::circle;
use crate::measures::{mean, time_difference};
use crate::spectrum::Bins;

/// A head's time differences are proportional to this offset plus this slope times its width in centimetres.
/// The line was fitted to measured people, and gives one at 15.25 cm.
const WIDTH_OFFSET: f64 = 0.413;
const WIDTH_SLOPE: f64 = 0.0385;
/// In seconds: the mean size of the time difference around the horizon, where that line gives one. It is the
/// mean of the eight people whom Pinna offers.
const USUAL_MEAN_DIFFERENCE: f64 = 460e-6;
const HORIZON_DIRECTIONS: usize = 36;
/// Outside this range of multiples of the usual time difference, the measurement is of no human head.
const HUMAN_FACTORS: std::ops::RangeInclusive<f64> = 0.5..=1.5;
/// In seconds. A time difference that is further than this from that of the arrivals has followed noise.
const LARGEST_BASS_EXCESS: f64 = 0.000_25;
/// A scale is the ratio of two rates, of which this is the second.
const UNSCALED_HERTZ: f64 = 100_000.0;
/// The samples before and after a response that a fractional delay rings into.
const RINGING: usize = 32;

/// How a measured head is changed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct HeadFit {
    /// The factor on the frequency of every spectral feature. Smaller ears have a larger one.
    pub scale: f64,
    /// The listener's head, in centimetres. Without it, the time differences stay as they are.
    pub width_cm: Option<f64>,
    /// The measured head, if that is known. Otherwise it is judged by its time differences.
    pub own_width_cm: Option<f64>,
}

fn width_factor(centimetres: f64) -> f64 {
    WIDTH_OFFSET + WIDTH_SLOPE * centimetres
}

impl HrirSet {
    /// Scales the spectra in frequency, after Middlebrooks, "Individual differences in external-ear transfer
    /// functions reduced by scaling in frequency". The time differences follow the width alone.
    pub fn fitted(self, fit: &HeadFit) -> Result<Self, Invalid> {
        if fit.scale == 1.0 && fit.width_cm.is_none() {
            return Ok(self);
        }
        let directions: Vec<Direction> = self.measurements().iter().map(|hrir| hrir.direction).collect();
        let all = self.time_differences(&[&directions[..], &circle(HORIZON_DIRECTIONS)].concat());
        let (measured, on_horizon) = all.split_at(directions.len());
        let stretch = match fit.width_cm {
            Some(width) => width_factor(width) / own_factor(fit, on_horizon)?,
            None => 1.0,
        };

        let scaled = self.scaled(fit.scale)?;
        let present = scaled.time_differences(&directions);
        let mut measurements = scaled.measurements().to_vec();
        for ((hrir, measured), present) in measurements.iter_mut().zip(measured).zip(present) {
            let lacking_samples = (stretch * measured - present) * self.rate().hertz();
            hrir.delays[0] += lacking_samples / 2.0;
            hrir.delays[1] -= lacking_samples / 2.0;
        }
        Self::new(self.rate(), measurements)
    }

    /// By how many seconds the left ear is later, for each direction.
    fn time_differences(&self, directions: &[Direction]) -> Vec<f64> {
        let hrtf = Hrtf::new(self, self.rate(), Equalisation::DiffuseField);
        let bins = hrtf.working_bins();
        let difference = |direction: &Direction| {
            let [(_, left), (_, right)] = hrtf.aligned(*direction, &bins);
            let of_arrivals = (left - right) / self.rate().hertz();
            let in_bass = time_difference(&hrtf.at(*direction, &bins), &bins);
            in_bass.clamp(of_arrivals - LARGEST_BASS_EXCESS, of_arrivals + LARGEST_BASS_EXCESS)
        };
        directions.par_iter().map(difference).collect()
    }

    /// The responses H(f / scale), which are those of a head that is smaller by that factor.
    fn scaled(&self, scale: f64) -> Result<Self, Invalid> {
        let from = SampleRate::new((scale * UNSCALED_HERTZ).round() as u32)?;
        let length = self.longest();
        let resampler = Resampler::new(from, SampleRate::new(UNSCALED_HERTZ as u32)?, length, 0);
        let resampled = |taps: &Vec<f32>| {
            let mut padded = taps.clone();
            padded.resize(length, 0.0);
            resampler.apply(&padded).collect()
        };
        let scaled = |hrir: &Hrir| Hrir {
            direction: hrir.direction,
            taps: hrir.taps.each_ref().map(resampled),
            delays: hrir.delays.map(|delay| delay / scale),
        };
        Self::new(self.rate(), self.measurements().par_iter().map(scaled).collect())
    }

    fn longest(&self) -> usize {
        self.measurements().iter().flat_map(|hrir| &hrir.taps).map(Vec::len).max().unwrap_or(0)
    }

    /// Each measurement's taps with its delays in them, all of one length. Not every program reads delays.
    pub fn with_delays_in_taps(&self) -> Vec<[Vec<f32>; 2]> {
        let delays = || self.measurements().iter().flat_map(|hrir| hrir.delays);
        let earliest = delays().fold(f64::MAX, f64::min).floor();
        let latest = delays().fold(f64::MIN, f64::max).ceil();
        let ringing = if delays().all(|delay| delay.fract() == 0.0) { 0 } else { RINGING };
        let length = self.longest() + (latest - earliest) as usize + 2 * ringing;
        let bins = Bins::new(self.rate(), (2 * length).next_power_of_two());
        let delayed = |hrir: &Hrir, ear: usize| {
            let mut spectrum = bins.spectrum(&hrir.taps[ear]);
            bins.delay(&mut spectrum, hrir.delays[ear] - earliest + ringing as f64);
            bins.response(spectrum)[..length].to_vec()
        };
        self.measurements().par_iter().map(|hrir| [0, 1].map(|ear| delayed(hrir, ear))).collect()
    }
}

/// The measured head's time differences, as a multiple of the usual ones.
fn own_factor(fit: &HeadFit, on_horizon: &[f64]) -> Result<f64, Invalid> {
    let mean_difference = mean(on_horizon.iter().map(|seconds| seconds.abs()));
    let factor = fit.own_width_cm.map_or(mean_difference / USUAL_MEAN_DIFFERENCE, width_factor);
    if !HUMAN_FACTORS.contains(&factor) {
        return Err(Invalid(format!(
            "Its ears are {:.0} µs apart in the mean, where a human head's are about {:.0} µs. So it cannot be fitted to a width. Leave the width out.",
            1e6 * mean_difference,
            1e6 * USUAL_MEAN_DIFFERENCE
        )));
    }
    Ok(factor)
}
