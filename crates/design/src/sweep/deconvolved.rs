//! The responses in one recording of a sweep.

use std::ops::Range;

use rayon::prelude::*;

use super::break_in_take::first_break;
use super::{Sweep, deconvolve, dispersion, drift, peak};
use crate::bands::decibels;
use crate::measures::mean;
use crate::spectrum::{Bins, tapered_window};

/// In seconds, around the strongest sound: where the first one is looked for.
const SEARCH: Range<f64> = -0.05..0.02;
/// A sound has begun when it reaches this share of the peak.
const ONSET: f32 = 0.2;
/// A channel under this share of the strongest one's peak says nothing of the timing.
const WEAK: f32 = 0.03;
/// In seconds: how much is kept before the first sound, and the least and the most after it.
const BEFORE: f64 = 0.004;
const LENGTHS: Range<f64> = 0.1..10.0;
/// In seconds: the blocks in which the noise is measured and the end is looked for.
const BLOCK: f64 = 0.02;
/// A response ends at twice the noise's power, or at this share of its peak's.
const FAINTEST: f64 = 1e-10;
/// In seconds: a sweep may start and end with a click of its own, so no break is looked for so near to its ends.
const EDGE: f64 = 0.05;
/// So many of the strongest channels show whether all frequencies arrive together.
const CHANNELS_FOR_DISPERSION: usize = 4;

/// What has smeared the responses.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum TimingFault {
    /// The recording breaks, so many samples into the sweep.
    Break(usize),
    /// The frequencies arrive over so many seconds.
    Spread(f64),
    /// The recorder's clock runs so many parts per million faster than the player's.
    Drift(f64),
}

/// All channels' responses, with their timing and their levels as they were. Harmonic distortion comes
/// before the first sound, and so is left out.
pub struct Deconvolved {
    sweep: Sweep,
    /// Each from a block's length before the search on.
    responses: Vec<Vec<f32>>,
    /// The sample of the recording at which those start.
    first: usize,
    /// Within them: the first sound in any channel, and the mean of all channels' first sounds.
    onset: usize,
    centre: usize,
    /// Each channel's power of noise.
    noise: Vec<f64>,
    /// The sample of the sweep at which its recording breaks.
    broken_at: Option<usize>,
}

impl Deconvolved {
    /// In seconds: how much of the take a recording must hold before its sweep.
    pub const LEAD: f64 = 0.15;
    /// And how much it can use after it.
    pub const LONGEST: f64 = LENGTHS.end;

    /// The strongest sound of `recording` starts [`Self::LEAD`] into it.
    pub fn new(sweep: &Sweep, recording: &[Vec<f32>]) -> Self {
        let rate = sweep.rate;
        let frames = recording[0].len();
        let block = rate.samples(BLOCK);
        let search = rate.samples(Self::LEAD + SEARCH.start)..rate.samples(Self::LEAD + SEARCH.end);
        let first = search.start - 2 * block;
        // Later than this, the take has ended before the sweep's treble came.
        let end = frames.saturating_sub(sweep.length()).max(search.end + rate.samples(LENGTHS.start));
        let bins = Bins::new(rate, (end + sweep.length()).max(frames).next_power_of_two());
        let inverse = sweep.inverse(&bins);
        let respond = |channel: &Vec<f32>| deconvolve(channel, &inverse, &bins)[first..end].to_vec();
        let responses: Vec<Vec<f32>> = recording.par_iter().map(respond).collect();

        let search = search.start - first..search.end - first;
        let peaks: Vec<f32> = responses.iter().map(|taps| peak(&taps[search.clone()])).collect();
        let strongest = peak(&peaks);
        let begins = |taps: &[f32], peak: f32| {
            search.clone().find(|tap| taps[*tap].abs() >= ONSET * peak).unwrap_or(search.end)
        };
        let onset = responses.iter().map(|taps| begins(taps, strongest)).min().unwrap_or(search.start);
        let heard = responses.iter().zip(&peaks).filter(|(_, peak)| **peak >= WEAK * strongest);
        let centre = mean(heard.map(|(taps, peak)| begins(taps, *peak) as f64)).round() as usize;
        let noise = |taps: &Vec<f32>| power(&taps[..2 * block]).min(power(&taps[taps.len() - 2 * block..]));
        let loudest = recording.iter().max_by(|a, b| power(a).total_cmp(&power(b))).unwrap_or(&recording[0]);
        let inner = sweep.lead() + rate.samples(EDGE)..sweep.length().saturating_sub(rate.samples(EDGE));
        let swept = loudest.get(first + onset + inner.start..(first + onset + inner.end).min(frames));
        Self {
            broken_at: swept.and_then(|swept| first_break(swept, rate)).map(|at| inner.start + at),
            sweep: sweep.clone(),
            noise: responses.iter().map(noise).collect(),
            responses,
            first,
            onset,
            centre,
        }
    }

    /// The sample of the recording at which the sweep first arrives.
    pub fn arrival(&self) -> usize {
        self.first + self.onset
    }

    /// For each channel: its response's peak over its noise.
    pub fn signal_to_noise_db(&self) -> Vec<f64> {
        let ratio =
            |(taps, noise): (&Vec<f32>, &f64)| decibels(f64::from(peak(taps)).powi(2)) - decibels(*noise);
        self.responses.iter().zip(&self.noise).map(ratio).collect()
    }

    /// The taps from the first sound until all channels have sunk into their noise, and whether they
    /// did so before the take ended.
    pub fn decay(&self) -> (usize, bool) {
        let rate = self.sweep.rate;
        let block = rate.samples(BLOCK);
        let peaks: f64 = self.responses.iter().map(|taps| f64::from(peak(taps)).powi(2)).sum();
        let floor = (2.0 * self.noise.iter().sum::<f64>()).max(FAINTEST * peaks);
        let level =
            |start: usize| self.responses.iter().map(|taps| power(&taps[start..][..block])).sum::<f64>();
        let available = self.responses[0].len() - self.onset;
        let starts = (0..available / block).map(|index| index * block);
        let quiet = starts.clone().find(|start| level(self.onset + start) < floor).unwrap_or(available);
        let taps = (quiet + block).max(rate.samples(LENGTHS.start)).min(rate.samples(LENGTHS.end));
        // The noise is then that of the take's end, which may be the room still ringing.
        let before: f64 = self.responses.iter().map(|taps| power(&taps[..2 * block])).sum();
        (taps.min(available), level(self.responses[0].len() - block) < 10.0 * before.max(FAINTEST * peaks))
    }

    /// Each response from `before` samples ahead of the first sound, up to 40 ms, to `after` samples behind it.
    pub fn around_arrival(&self, before: usize, after: usize) -> Vec<Vec<f32>> {
        let part = |taps: &Vec<f32>| {
            let from_start =
                taps[self.onset.saturating_sub(before)..].iter().copied().chain(std::iter::repeat(0.0));
            from_start.take(before + after).collect()
        };
        self.responses.iter().map(part).collect()
    }

    /// For a second recording of one loudspeaker: the seconds by which its sound is later than that of the first, when
    /// their [arrivals](Self::arrival) are laid together.
    pub fn lag_behind(&self, first: &Self) -> f64 {
        let rate = self.sweep.rate;
        let reach = rate.samples(BEFORE);
        let [early, late] = [first, self].map(|one| one.around_arrival(reach, 2 * reach).concat());
        let agreement =
            |lag: usize| late.iter().skip(lag).zip(early.iter().skip(reach)).map(|(a, b)| a * b).sum::<f32>();
        let best = (1..2 * reach).max_by(|a, b| agreement(*a).total_cmp(&agreement(*b))).unwrap_or(reach);
        // The top of a parabola through the three best.
        let [before, top, after] = [best - 1, best, best + 1].map(|lag| f64::from(agreement(lag)));
        let between = 0.5 * (after - before) / (2.0 * top - before - after).max(f64::MIN_POSITIVE);
        (best as f64 - reach as f64 + between.clamp(-1.0, 1.0)) / rate.hertz()
    }

    /// The gravest fault of timing that shows.
    pub fn timing_fault(&self) -> Option<TimingFault> {
        let mut strongest: Vec<&[f32]> = self.responses.iter().map(Vec::as_slice).collect();
        strongest.sort_by_cached_key(|taps| std::cmp::Reverse(peak(taps).to_bits()));
        strongest.truncate(CHANNELS_FOR_DISPERSION);
        let spread = || dispersion::undue_spread(&self.sweep, &strongest).map(TimingFault::Spread);
        let drift = || drift::drift_ppm(&self.sweep, strongest[0], self.onset).map(TimingFault::Drift);
        self.broken_at.map(TimingFault::Break).or_else(spread).or_else(drift)
    }

    /// The responses, to `taps` after the first sound, and faded out. If `is_centred`, the mean of the
    /// channels' first sounds has a fixed place, as it has in a set of directions.
    pub fn cut(&self, taps: usize, is_centred: bool) -> Vec<Vec<f32>> {
        let before = self.sweep.rate.samples(BEFORE);
        // A wide array's first microphone is ahead of the mean by up to 2 m.
        let (zero, lead) = if is_centred { (self.centre, 2 * before) } else { (self.onset, before) };
        let start = zero.saturating_sub(lead);
        let window = tapered_window(lead + taps, before / 2, (taps / 4).min(5 * before));
        let cut = |response: &Vec<f32>| {
            let taps = response[start..].iter().chain(std::iter::repeat(&0.0));
            window.iter().zip(taps).map(|(weight, tap)| weight * tap).collect()
        };
        self.responses.iter().map(cut).collect()
    }
}

fn power(taps: &[f32]) -> f64 {
    mean(taps.iter().map(|tap| f64::from(*tap).powi(2)))
}
