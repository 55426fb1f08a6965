//! Impulse responses from the spectra that simulators write.

use std::f64::consts::TAU;

use pinna_design::internal::{Bins, widen};
use pinna_engine::{Invalid, SampleRate};
use realfft::num_complex::{Complex32, Complex64};

use super::file::Sofa;
use crate::error::require;

/// Up to this frequency, in hertz, the ears' phases show their time difference plainly.
const PLAIN_PHASE: f64 = 3000.0;
/// The correlation of the ears' differences in level and in time that leaves no doubt.
const CLEAR: f64 = 0.5;

/// Equal steps up to half the rate.
pub(super) struct Frequencies {
    pub rate: SampleRate,
    /// Simulators leave out the lowest.
    missing: usize,
    taps: usize,
    is_from_mesh2hrtf: bool,
}

impl Frequencies {
    pub fn read(sofa: &Sofa, count: usize) -> Result<Self, Invalid> {
        let hertz = sofa.numbers("N")?.values;
        let lowest = hertz[0];
        let highest = hertz[hertz.len() - 1];
        let spacing = (highest - lowest) / (hertz.len() - 1) as f64;
        let missing = (lowest / spacing).round();
        require!(
            hertz.len() == count
                && count >= 8
                && (0.0..=count as f64 / 4.0).contains(&missing)
                && (0u32..)
                    .zip(&hertz)
                    .all(|(bin, at)| (at / spacing - missing - f64::from(bin)).abs() < 0.05),
            "It has {} frequencies from {lowest} to {highest} Hz. Pinna needs at least 8, in equal steps from near 0 Hz. \
             Export it as SimpleFreeFieldHRIR.",
            hertz.len()
        );
        let missing = missing as usize;
        let taps = 2 * (missing + count - 1);
        let rate = SampleRate::new((taps as f64 * spacing).round() as u32)?;
        let is_from_mesh2hrtf = sofa.attribute("ApplicationName").to_lowercase().contains("mesh2hrtf");
        Ok(Self { rate, missing, taps, is_from_mesh2hrtf })
    }

    /// A spectrum knows time only within one period. So the delay that all share is taken out, be it
    /// none or the travel from the source, and the sound is put a quarter of the way into the period.
    pub fn responses(
        &self,
        mut spectra: Vec<Vec<Complex32>>,
        receivers: usize,
        warnings: &mut Vec<String>,
    ) -> Vec<Vec<f32>> {
        let bins = Bins::new(self.rate, self.taps);
        if self.are_conjugated(&spectra, receivers, &bins, warnings) {
            spectra.iter_mut().flatten().for_each(|value| *value = value.conj());
        }
        let turn: Complex64 =
            spectra.iter().map(|spectrum| turn_per_bin(spectrum)).filter(|turn| turn.is_finite()).sum();
        let shared_delay = (-turn.arg() / TAU * self.taps as f64).round();
        let response = |stored: Vec<Complex32>| {
            let mut spectrum = [vec![Complex32::ZERO; self.missing], stored].concat();
            bins.delay(&mut spectrum, -shared_delay);
            let lowest = spectrum[self.missing].norm();
            spectrum[..self.missing].fill(lowest.into());
            let mut taps = bins.response(spectrum);
            taps.rotate_right(self.taps / 4);
            taps
        };
        spectra.into_iter().map(response).collect()
    }

    /// Solvers such as Mesh2HRTF count phase the other way round, which reverses time. In a head that
    /// shows, since the louder ear must be the earlier one. Otherwise the program's name decides.
    fn are_conjugated(
        &self,
        spectra: &[Vec<Complex32>],
        receivers: usize,
        bins: &Bins,
        warnings: &mut Vec<String>,
    ) -> bool {
        let plain = bins.nearest(PLAIN_PHASE).saturating_sub(self.missing);
        let agreement = if receivers == 2 { louder_is_earlier(spectra.as_chunks().0, plain) } else { 0.0 };
        if agreement < -CLEAR && !self.is_from_mesh2hrtf {
            warnings.push(String::from(
                "In its spectra the louder ear is the later one, so they are taken as conjugated, as solvers \
                 write them. Export impulse responses to leave no doubt.",
            ));
        }
        if agreement.abs() > CLEAR { agreement < 0.0 } else { self.is_from_mesh2hrtf }
    }
}

/// Its angle is the mean change of phase from one frequency to the next, which falls with a delay.
fn turn_per_bin(spectrum: &[Complex32]) -> Complex64 {
    spectrum.windows(2).map(|pair| widen(pair[1]) * widen(pair[0]).conj()).sum()
}

/// The correlation, over all measurements, of how much louder and how much earlier the left ear is.
fn louder_is_earlier(measurements: &[[Vec<Complex32>; 2]], plain_bins: usize) -> f64 {
    let power =
        |spectrum: &[Complex32]| spectrum.iter().map(|value| f64::from(value.norm()).powi(2)).sum::<f64>();
    let differences = |[left, right]: &[Vec<Complex32>; 2]| {
        let cross: Vec<Complex32> =
            left.iter().zip(right).take(plain_bins).map(|(a, b)| a * b.conj()).collect();
        ((power(left) / power(right)).ln(), turn_per_bin(&cross).arg())
    };
    let pairs: Vec<(f64, f64)> =
        measurements.iter().map(differences).filter(|(a, b)| (a + b).is_finite()).collect();
    let product: f64 = pairs.iter().map(|(louder, earlier)| louder * earlier).sum();
    let levels: f64 = pairs.iter().map(|(louder, _)| louder * louder).sum();
    let times: f64 = pairs.iter().map(|(_, earlier)| earlier * earlier).sum();
    // The floor keeps rounding from counting as a difference.
    product / (levels * times).sqrt().max(1e-4 * pairs.len() as f64).max(f64::MIN_POSITIVE)
}
