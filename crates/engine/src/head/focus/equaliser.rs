//! Applies a gain for each band to one ear, as a short filter of linear phase.

use std::f64::consts::TAU;
use std::sync::Arc;

use fearless_simd::dispatch;
use fearless_simd::prelude::*;

use super::bands::{BandBins, PerBand};
use crate::dsp::block::Block;
use crate::dsp::delay_line::DelayLine;
use crate::dsp::simd::{Kernel, load, store};
use crate::dsp::smoothing::fade_in;
use crate::{HOP, SampleRate};

/// In seconds: how far the filter reaches to each side. Nothing can sound earlier than this before its cause.
const REACH: f64 = 0.00267;
/// In hertz. Up to here the gain is one: fixed filters are right in the bass.
const UNTOUCHED: f64 = 200.0;

/// The gain has returned to one this far above the last band's centre.
const TOP_EDGE: f64 = 1.15;

/// The vectors of samples that are summed at a time, for both filters.
const VECTORS: usize = 4;

/// The taps to each side of the filter's centre.
pub(super) fn reach(rate: SampleRate) -> usize {
    rate.samples(REACH)
}

#[derive(Clone)]
pub(super) struct EarEqualiser {
    /// By band and tap: the half of a filter that passes that band, from its centre outward.
    shapes: Arc<[f32]>,
    latency: usize,
    line: DelayLine,
    /// What is added to a plain delay, as such halves: the filter that fades out, and the one that fades in.
    taps: [Vec<f32>; 2],
}

impl EarEqualiser {
    pub fn new(bands: &BandBins, rate: SampleRate, latency: usize) -> Self {
        let reach = reach(rate);
        let centres: Vec<f64> = bands.centres().collect();
        let top = centres.last().map_or(0.0, |last| (TOP_EDGE * last).min(0.5 * rate.hertz()));
        let corners: Vec<f64> =
            [UNTOUCHED].into_iter().chain(centres).chain([top]).map(|hertz| hertz / rate.hertz()).collect();
        let shape = |corners: &[f64]| {
            let corners = [corners[0], corners[1], corners[2]];
            (0..reach).map(move |tap| {
                triangle_tap(corners, tap) as f32 * fade_in(2.0 * (reach - tap) as f64 / reach as f64)
            })
        };
        Self {
            shapes: corners.windows(3).flat_map(shape).collect(),
            latency,
            line: DelayLine::new(latency + reach),
            taps: [vec![0.0; reach], vec![0.0; reach]],
        }
    }

    pub fn reset(&mut self) {
        self.line.clear();
        self.taps.iter_mut().for_each(|taps| taps.fill(0.0));
    }

    /// Starts a fade to these gains, with their decibels scaled by `amount`.
    #[inline(always)]
    pub fn aim(&mut self, gains: &PerBand, amount: f32) {
        let amount = if amount > 0.0 { amount.min(1.0) } else { 0.0 };
        self.taps.swap(0, 1);
        let taps = &mut self.taps[1];
        taps.fill(0.0);
        for (shape, gain) in self.shapes.chunks(taps.len()).zip(gains) {
            let change = gain.powf(amount) - 1.0;
            taps.iter_mut().zip(shape).for_each(|(sum, tap)| *sum += change * tap);
        }
    }

    /// y[n] = x[n − L] + Σₖ h[k]·(x[n − L − k] + x[n − L + k]), with the latency L. `from` and `to` are the new
    /// filter's share at the start of this hop and at its end.
    #[inline(always)]
    pub fn play(&mut self, kernel: Kernel, ear: &mut Block, [from, to]: [f32; 2]) {
        self.line.push(ear);
        *ear = Block(*self.line.delayed(self.latency));
        let mut sums = [Block::SILENT; 2];
        dispatch!(kernel.level, simd => self.filter(simd, &mut sums));
        ear.add_ramped(&sums[0], 1.0 - from, 1.0 - to);
        ear.add_ramped(&sums[1], from, to);
    }

    /// The sum over k, for both filters. They share each load of the samples, which takes longer than their products.
    #[inline(always)]
    fn filter<S: Simd>(&self, simd: S, outputs: &mut [Block; 2]) {
        let width = S::f32s::LEN;
        for first in (0..HOP).step_by(VECTORS * width) {
            let mut sums = [[S::f32s::splat(simd, 0.0); 2]; VECTORS];
            for (away, (old, new)) in self.taps[0].iter().zip(&self.taps[1]).enumerate() {
                let earlier: &[f32; HOP] = self.line.delayed(self.latency + away);
                let later: &[f32; HOP] = self.line.delayed(self.latency - away);
                for (vector, sums) in sums.iter_mut().enumerate() {
                    let start = first + vector * width;
                    let pair = load::<S, S::f32s>(simd, &earlier[start..])
                        + load::<S, S::f32s>(simd, &later[start..]);
                    *sums = [pair.mul_add(*old, sums[0]), pair.mul_add(*new, sums[1])];
                }
            }
            for (vector, [old, new]) in sums.into_iter().enumerate() {
                store(old, &mut outputs[0][first + vector * width..]);
                store(new, &mut outputs[1][first + vector * width..]);
            }
        }
    }
}

/// A tap of the filter whose gain is a triangle over three frequencies, in cycles a sample. The centre
/// tap is halved, since both halves of the filter hold it.
fn triangle_tap([low, middle, high]: [f64; 3], tap: usize) -> f64 {
    if tap == 0 {
        return (high - low) / 2.0;
    }
    let turn = TAU * tap as f64;
    let slope = |from: f64, to: f64| ((turn * to).cos() - (turn * from).cos()) / (to - from).max(1e-9);
    2.0 * (slope(low, middle) - slope(middle, high)) / (turn * turn)
}
