//! Makes unequal loudspeakers alike.

use num_complex::Complex32;
use pinna_engine::internal::fade_in;
use pinna_engine::{FirMatrix, SampleRate};

use super::range::playable_range;
use crate::bands::amplitude;
use crate::equaliser::{inverse, spectra};
use crate::error::DesignError;
use crate::interpolator::Measurement;
use crate::spectrum::{Bins, Spectrum, magnitude, tapered_window};

/// The taps for which a fractional delay rings, before and after its peak.
const DELAY_RINGING: usize = 64;
/// In seconds.
const EQUALISER_LENGTH: f64 = 0.01;

/// What one loudspeaker needs to sound like the others.
#[derive(Debug, Clone, Default)]
pub struct Correction {
    /// A gain, in decibels.
    pub trim_db: f64,
    /// Whether it is wired the wrong way round.
    pub is_reversed: bool,
    /// A delay, in seconds.
    pub delay: f64,
    /// Its impulse response on its axis, to be equalised. Level and time of flight do not count.
    pub response: Option<(SampleRate, Vec<f32>)>,
}

impl Correction {
    fn gain(&self) -> f32 {
        amplitude(self.trim_db as f32) * if self.is_reversed { -1.0 } else { 1.0 }
    }

    /// Beyond the loudspeaker's range it boosts nothing. The boost sets in over the half octave inside each end.
    pub(super) fn equaliser(&self, bins: &Bins) -> Spectrum {
        let Some((rate, taps)) = &self.response else {
            return vec![Complex32::ONE; bins.count()];
        };
        let [response] = spectra(&Measurement::of_taps([taps.clone()]), *rate, bins);
        let [lowest, highest] = playable_range(taps, *rate);
        let gain = |(bin, value): (usize, &Complex32)| {
            let octaves_inside = (bins.hertz(bin) / lowest).min(highest / bins.hertz(bin)).log2();
            magnitude(value).min(magnitude(value).powf(fade_in(2.0 * octaves_inside)))
        };
        bins.minimum_phase(
            &inverse(&response, 20.0..20_000.0, bins).iter().enumerate().map(gain).collect::<Vec<_>>(),
        )
    }
}

/// One input, and an output for each loudspeaker.
pub(super) fn filters(corrections: &[Correction], rate: SampleRate) -> Result<FirMatrix, DesignError> {
    if corrections.iter().all(|one| one.delay == 0.0 && one.response.is_none()) {
        let gains = corrections.iter().map(Correction::gain);
        return Ok(FirMatrix::new(rate, 1, corrections.len(), 0, gains.collect())?);
    }
    let reach =
        rate.samples(corrections.iter().fold(0.0, |most, one| one.delay.abs().max(most))) + DELAY_RINGING;
    let taps = 2 * reach + rate.samples(EQUALISER_LENGTH);
    let fade_out = rate.samples(EQUALISER_LENGTH / 2.0);
    let bins = Bins::new(rate, 4 * taps.next_power_of_two());
    let window = tapered_window(taps, DELAY_RINGING / 2, fade_out);
    let filter = |correction: &Correction| {
        let gain = correction.gain();
        let mut spectrum: Spectrum = correction.equaliser(&bins).iter().map(|value| value * gain).collect();
        bins.delay(&mut spectrum, correction.delay * rate.hertz());
        bins.filter(spectrum, reach, &window)
    };
    Ok(FirMatrix::new(rate, 1, corrections.len(), reach, corrections.iter().flat_map(filter).collect())?)
}
