//! Between whole filters and their spectra, without allocating.

use std::f64::consts::TAU;
use std::sync::Arc;

use realfft::num_complex::{Complex32, Complex64};
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::lanes::{LANES, Lanes, Reals, each};
use crate::smoothing::fade_in;
use crate::{FirMatrix, HOP, SampleRate};

/// Spectra run from 0 Hz to just under half the rate, sixteen bins to a [`Lanes`].
#[derive(Clone)]
pub(super) struct Transform {
    pub rate: SampleRate,
    /// The tap that stands for time zero.
    pub delay: usize,
    /// Flat in the middle. It includes the inverse transform's factor.
    window: Vec<f32>,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
    samples: Vec<f32>,
    bins: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Transform {
    /// For filters of at least `taps` samples: a number of whole hops that transforms quickly.
    pub fn new(rate: SampleRate, taps: usize, delay: usize) -> Self {
        let is_quick = |hops: &usize| 30usize.pow(6).is_multiple_of(*hops >> hops.trailing_zeros());
        let taps = HOP * (taps.div_ceil(HOP)..).find(is_quick).unwrap_or(1);
        let edge = |distance: usize, length: usize| fade_in(2.0 * (distance + 1) as f64 / length as f64);
        let window = (0..taps).map(|tap| edge(tap, delay) * edge(taps - 1 - tap, taps - delay) / taps as f32);
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(taps), planner.plan_fft_inverse(taps));
        Self {
            rate,
            delay,
            window: window.collect(),
            samples: forward.make_input_vec(),
            bins: forward.make_output_vec(),
            scratch: vec![Complex32::ZERO; forward.get_scratch_len().max(inverse.get_scratch_len())],
            forward,
            inverse,
        }
    }

    pub fn taps(&self) -> usize {
        self.samples.len()
    }

    /// The frequency between two bins, in hertz.
    pub fn spacing(&self) -> f64 {
        self.rate.hertz() / self.taps() as f64
    }

    pub fn silence(&self) -> Vec<Lanes> {
        vec![Lanes::default(); self.taps() / 2 / LANES]
    }

    /// A function of the frequency in hertz, at every bin.
    pub fn tabulate(&self, value: impl Fn(f64) -> f32) -> Vec<Reals> {
        let strip = |strip: usize| each(|lane| value((strip * LANES + lane) as f64 * self.spacing()));
        (0..self.taps() / 2 / LANES).map(strip).collect()
    }

    /// The spectrum of each filter of a matrix.
    pub fn spectra(&mut self, matrix: &FirMatrix) -> Vec<Vec<Lanes>> {
        let matrix = matrix.resampled(self.rate);
        let spectrum = |filter: &[f32]| {
            let mut spectrum = self.silence();
            self.spectrum([(filter, 1.0)].into_iter(), -(matrix.delay() as f64), &mut spectrum);
            spectrum
        };
        matrix.samples().chunks(matrix.taps()).map(spectrum).collect()
    }

    /// The spectrum of a weighted sum of responses, delayed by a number of samples.
    #[inline(always)]
    pub fn spectrum<'a>(
        &mut self,
        parts: impl Iterator<Item = (&'a [f32], f32)>,
        delay: f64,
        out: &mut [Lanes],
    ) {
        self.samples.fill(0.0);
        for (response, weight) in parts {
            for piece in response.chunks(self.samples.len()) {
                for (sum, tap) in self.samples.iter_mut().zip(piece) {
                    *sum += weight * tap;
                }
            }
        }
        // It fails only on buffers of the wrong length, and the plan made these.
        let _ = self.forward.process_with_scratch(&mut self.samples, &mut self.bins, &mut self.scratch);
        let mut phasors = self.phasors(delay, 1.0);
        for (strip, bins) in out.iter_mut().zip(self.bins.as_chunks::<LANES>().0) {
            *strip = Lanes { re: each(|l| bins[l].re), im: each(|l| bins[l].im) } * phasors.next();
        }
    }

    /// Turns a spectrum into a windowed filter with time zero at its place.
    #[inline(always)]
    pub fn filter(&mut self, spectrum: &[Lanes], filter: &mut [f32]) {
        for (bins, strip) in self.bins.as_chunks_mut::<LANES>().0.iter_mut().zip(spectrum) {
            for (lane, bin) in bins.iter_mut().enumerate() {
                *bin = Complex32::new(strip.re[lane], strip.im[lane]);
            }
        }
        let taps = self.taps();
        (self.bins[0].im, self.bins[taps / 2]) = (0.0, Complex32::ZERO);
        // As above, and both ends of the spectrum are real.
        let _ = self.inverse.process_with_scratch(&mut self.bins, &mut self.samples, &mut self.scratch);
        filter.copy_from_slice(&self.samples);
        filter.rotate_right(self.delay);
        for (tap, weight) in filter.iter_mut().zip(&self.window) {
            *tap *= weight;
        }
    }

    /// The spectrum of a delay in samples, with a gain.
    #[inline(always)]
    pub fn phasors(&self, delay: f64, gain: f64) -> Phasors {
        let turn = Complex64::cis(-TAU * delay / self.taps() as f64);
        let (mut value, mut phasor) = (Lanes::default(), Complex64::ONE);
        for lane in 0..LANES {
            (value.re[lane], value.im[lane]) = ((gain * phasor.re) as f32, (gain * phasor.im) as f32);
            phasor *= turn;
        }
        Phasors { value, step: Lanes { re: [phasor.re as f32; LANES], im: [phasor.im as f32; LANES] } }
    }

    /// The most by which a windowed filter's gain, between the bins, can exceed the largest gain at
    /// a bin: the Lebesgue constant of the window's spectrum.
    pub fn overshoot(&mut self) -> f32 {
        let taps = self.taps();
        let mut sizes = |offset: f64| -> f32 {
            // The window's spectrum at all bins plus `offset`, from its real and its imaginary part.
            let [re, im] = [f64::cos, f64::sin].map(|wave| {
                for (n, (sample, weight)) in self.samples.iter_mut().zip(&self.window).enumerate() {
                    *sample = weight * wave(TAU * offset * n as f64 / taps as f64) as f32;
                }
                let _ =
                    self.forward.process_with_scratch(&mut self.samples, &mut self.bins, &mut self.scratch);
                self.bins.clone()
            });
            let side = |bin: usize, sign: f32| (re[bin] + Complex32::I * sign * im[bin]).norm();
            (0..taps / 2).map(|bin| side(bin, -1.0) + side(bin + 1, 1.0)).sum()
        };
        [0.0, 0.125, 0.25, 0.375, 0.5].into_iter().fold(1.0, |most, offset| most.max(sizes(offset)))
    }
}

pub(super) struct Phasors {
    value: Lanes,
    step: Lanes,
}

impl Phasors {
    /// The next sixteen bins.
    #[inline(always)]
    pub fn next(&mut self) -> Lanes {
        let value = self.value;
        self.value = value * self.step;
        value
    }
}
