//! Between impulse responses and spectra.

use std::f64::consts::TAU;
use std::sync::Arc;

use num_complex::{Complex32, Complex64};
use pinna_engine::SampleRate;
use pinna_engine::internal::{PhasorRamp, fade_in};
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

/// A value for each of some [`Bins`].
pub type Spectrum = Vec<Complex32>;

/// The frequencies of a real FFT, from 0 Hz to half the rate, and the transforms that go with them.
#[derive(Clone)]
pub struct Bins {
    rate: SampleRate,
    forward: Arc<dyn RealToComplex<f32>>,
    inverse: Arc<dyn ComplexToReal<f32>>,
}

impl Bins {
    /// For transforms of `size` samples, an even number.
    pub fn new(rate: SampleRate, size: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        Self { rate, forward: planner.plan_fft_forward(size), inverse: planner.plan_fft_inverse(size) }
    }

    /// The sample rate.
    pub fn rate(&self) -> SampleRate {
        self.rate
    }

    /// The samples in a transform.
    pub fn size(&self) -> usize {
        self.forward.len()
    }

    /// The number of bins.
    pub fn count(&self) -> usize {
        self.size() / 2 + 1
    }

    /// A bin's frequency.
    pub fn hertz(&self, bin: usize) -> f64 {
        bin as f64 * self.rate.hertz() / self.size() as f64
    }

    /// The bin nearest to a frequency.
    pub fn nearest(&self, hertz: f64) -> usize {
        ((hertz / self.hertz(1)).round() as usize).min(self.count() - 1)
    }

    /// The frequency response of any number of taps, exactly, with time zero at the first.
    pub fn spectrum(&self, taps: &[f32]) -> Spectrum {
        let mut folded = self.forward.make_input_vec();
        for part in taps.chunks(self.size()) {
            folded.iter_mut().zip(part).for_each(|(sum, tap)| *sum += tap);
        }
        let mut spectrum = self.forward.make_output_vec();
        self.forward.process(&mut folded, &mut spectrum).expect("the buffers were made by the plan");
        spectrum
    }

    /// One period of the impulse response.
    pub fn response(&self, mut spectrum: Spectrum) -> Vec<f32> {
        spectrum[0].im = 0.0;
        spectrum[self.count() - 1].im = 0.0;
        let mut taps = self.inverse.make_output_vec();
        self.inverse.process(&mut spectrum, &mut taps).expect("both ends of the spectrum are real");
        let scale = 1.0 / self.size() as f32;
        taps.iter_mut().for_each(|tap| *tap *= scale);
        taps
    }

    /// The power of that response's envelope in each sample: the squared size of its analytic signal.
    pub(crate) fn envelope_powers(&self, spectrum: Spectrum) -> Vec<f32> {
        let in_quadrature = self.response(spectrum.iter().map(|value| value * Complex32::I).collect());
        let in_phase = self.response(spectrum);
        in_phase.iter().zip(in_quadrature).map(|(real, other)| real * real + other * other).collect()
    }

    /// A filter with time zero at tap `delay`, cut to the length of `window` and shaped by it.
    pub fn filter(&self, spectrum: Spectrum, delay: usize, window: &[f32]) -> Vec<f32> {
        let mut taps = self.response(spectrum);
        taps.rotate_right(delay);
        taps.iter().zip(window).map(|(tap, weight)| tap * weight).collect()
    }

    /// Delays a spectrum by a number of samples, which may be fractional or negative.
    pub fn delay(&self, spectrum: &mut [Complex32], samples: f64) {
        let phasors = PhasorRamp::new(-TAU * samples / self.size() as f64);
        for (value, phasor) in spectrum.iter_mut().zip(phasors) {
            *value *= narrow(phasor);
        }
    }

    /// The minimum-phase spectrum with these magnitudes, by folding the real cepstrum.
    pub fn minimum_phase(&self, magnitudes: &[f32]) -> Spectrum {
        // A floor keeps the logarithm finite and the cepstrum short.
        let floor = magnitudes.iter().fold(1e-20f32, |most, value| most.max(*value)) * 1e-4;
        let mut cepstrum =
            self.response(magnitudes.iter().map(|value| value.max(floor).ln().into()).collect());
        let half = self.size() / 2;
        cepstrum[1..half].iter_mut().for_each(|value| *value *= 2.0);
        self.spectrum(&cepstrum[..=half]).iter().map(|value| value.exp()).collect()
    }
}

pub(crate) fn narrow(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}

/// The same number in double precision.
pub fn widen(value: Complex32) -> Complex64 {
    Complex64::new(value.re.into(), value.im.into())
}

/// The absolute value, without the cost of `hypot`.
pub(crate) fn magnitude(value: &Complex32) -> f32 {
    value.norm_sqr().sqrt()
}

/// A window of `taps` samples that is flat but for half a cosine at each end.
pub(crate) fn tapered_window(taps: usize, rise: usize, fall: usize) -> Vec<f32> {
    let edge = |distance: usize, length: usize| fade_in((distance + 1) as f64 / (length + 1) as f64);
    (0..taps).map(|tap| edge(tap, rise) * edge(taps - 1 - tap, fall)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn minimum_phase_reflects_a_zero_into_the_unit_circle() {
        let bins = Bins::new(SampleRate::DEFAULT, 256);
        let magnitudes: Vec<f32> = bins.spectrum(&[0.0, 0.5, 1.0]).iter().map(magnitude).collect();
        let taps = bins.response(bins.minimum_phase(&magnitudes));
        for (got, wanted) in taps.iter().zip([1.0, 0.5, 0.0, 0.0]) {
            assert!((got - wanted).abs() < 1e-5, "{:?}", &taps[..4]);
        }
    }

    #[test]
    fn a_response_longer_than_the_transform_is_sampled_exactly() {
        let bins = Bins::new(SampleRate::DEFAULT, 16);
        let mut taps = [0.0; 40];
        taps[37] = 1.0;
        let mut wanted = vec![Complex32::ONE; 9];
        bins.delay(&mut wanted, 37.0);
        assert!(bins.spectrum(&taps).iter().zip(wanted).all(|(got, wanted)| (got - wanted).norm() < 1e-5));
    }
}
