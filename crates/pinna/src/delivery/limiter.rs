//! Holds a file's true peaks under a ceiling. All channels get one gain, so no source moves.

use std::collections::VecDeque;
use std::f64::consts::PI;

use pinna_engine::internal::vectorised;

use crate::SampleRate;

/// The sound is looked at in this many places from one sample to the next. ITU-R BS.1770 asks for four at least.
const PHASES: usize = 8;
/// The interpolation draws on this many samples to each side.
const REACH: usize = 24;
/// In seconds: how long before a peak the gain starts to fall, and the time constant with which it comes back.
const ATTACK: f64 = 0.005;
const RELEASE: f64 = 0.1;
/// In decibels. Meters interpolate in their own ways, and dither comes later, so the limiter stays this far below.
const MARGIN_DB: f64 = 0.1;
/// A gain over this counts as no limiting: 0.01 dB.
const UNTOUCHED: f32 = 0.9988;

pub(super) struct TruePeakLimiter {
    ceiling: f32,
    /// By tap, then by phase.
    sincs: [[f32; PHASES]; 2 * REACH],
    /// No interpolated value is larger than the samples around it by more than this factor.
    largest_overshoot: f32,
    /// Each channel's last samples, and then the block.
    lines: Vec<Vec<f32>>,
    attack: usize,
    release: f64,
    /// The rising run of the least gains that are needed, each with the frame at which it was found.
    needs: VecDeque<(u64, f32)>,
    frame: u64,
    /// By how much the gain lies under one: as it is held and released, and the last values of that with their sum.
    reduction: f64,
    recent: VecDeque<f64>,
    recent_sum: f64,
    /// The least gain so far, and the frames that were turned down.
    pub least_gain: f32,
    pub limited_frames: u64,
}

impl TruePeakLimiter {
    pub fn new(ceiling_db: f64, rate: SampleRate, channels: usize) -> Self {
        let sinc = |tap: usize, phase: usize| {
            let away = PI * (tap as f64 - (REACH - 1) as f64 - phase as f64 / PHASES as f64);
            let window = 0.5 + 0.5 * (away / REACH as f64).cos();
            (if away == 0.0 { 1.0 } else { window * away.sin() / away }) as f32
        };
        let sincs: [[f32; PHASES]; 2 * REACH] =
            std::array::from_fn(|tap| std::array::from_fn(|phase| sinc(tap, phase)));
        let attack = rate.samples(ATTACK);
        Self {
            ceiling: 10f64.powf((ceiling_db - MARGIN_DB) / 20.0) as f32,
            largest_overshoot: sincs.iter().map(|phases| phases[PHASES / 2].abs()).sum(),
            sincs,
            lines: vec![vec![0.0; attack + 2 * REACH]; channels],
            attack,
            release: (-1.0 / (RELEASE * rate.hertz())).exp(),
            needs: VecDeque::new(),
            frame: 0,
            reduction: 0.0,
            recent: vec![0.0; attack].into(),
            recent_sum: 0.0,
            least_gain: 1.0,
            limited_frames: 0,
        }
    }

    /// The frames by which its output is late.
    pub fn latency(&self) -> usize {
        self.attack + 2 * REACH
    }

    pub fn apply(&mut self, block: &mut [Vec<f32>]) {
        let frames = block.first().map_or(0, Vec::len);
        self.lines.iter_mut().zip(&*block).for_each(|(line, samples)| line.extend(samples));
        let gains: Vec<f32> = self.peaks(frames).into_iter().map(|peak| self.next_gain(peak)).collect();
        for (samples, line) in block.iter_mut().zip(&mut self.lines) {
            samples.clear();
            samples.extend(line.drain(..frames).zip(&gains).map(|(sample, gain)| sample * gain));
        }
    }

    /// The largest value of any channel, in the step that lies [`REACH`] samples before each new one.
    fn peaks(&self, frames: usize) -> Vec<f32> {
        let mut peaks = vec![0.0f32; frames];
        for samples in self.lines.iter().map(|line| &line[self.attack + 1..]) {
            if samples.iter().all(|sample| sample.abs() * self.largest_overshoot <= self.ceiling) {
                continue;
            }
            vectorised(
                #[inline(always)]
                || {
                    for (peak, window) in peaks.iter_mut().zip(samples.windows(2 * REACH)) {
                        let mut values = [0.0; PHASES];
                        for (sample, taps) in window.iter().zip(&self.sincs) {
                            values = std::array::from_fn(|phase| values[phase] + sample * taps[phase]);
                        }
                        *peak = values.iter().fold(*peak, |most, value| most.max(value.abs()));
                    }
                },
            );
        }
        peaks
    }

    /// The least gain that is needed is held for the attack and for the interpolation's reach. A mean over the attack
    /// then makes a ramp that has arrived before the peak does.
    fn next_gain(&mut self, peak: f32) -> f32 {
        let needed = (self.ceiling / peak).min(1.0);
        while self.needs.pop_back_if(|(_, gain)| *gain >= needed).is_some() {}
        self.needs.push_back((self.frame, needed));
        let held_for = self.latency() as u64;
        self.needs.pop_front_if(|(found_at, _)| *found_at + held_for < self.frame);
        self.frame += 1;

        let least = self.needs.front().map_or(1.0, |(_, gain)| *gain);
        let released = self.reduction * self.release;
        self.reduction =
            f64::from(1.0 - least).max(if released < f64::from(f32::EPSILON) { 0.0 } else { released });
        self.recent.push_back(self.reduction);
        self.recent_sum += self.reduction - self.recent.pop_front().unwrap_or(0.0);
        let gain = (1.0 - self.recent_sum / self.attack as f64) as f32;
        self.least_gain = self.least_gain.min(gain);
        self.limited_frames += u64::from(gain < UNTOUCHED);
        gain
    }
}
