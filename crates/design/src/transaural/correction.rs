//! Makes unequal loudspeakers alike.

use num_complex::Complex32;
use pinna_engine::{FirMatrix, Invalid, SampleRate};

use crate::Hrir;
use crate::bands::smoothed_power;
use crate::hrtf::aligned_measurements;
use crate::measures::unit_gain;
use crate::spectrum::{Bins, Spectrum, tapered_window};

/// The equaliser's regularisation. It boosts by at most 1 / (2√this): 12 dB.
const SOFTNESS: f32 = 1.0 / 64.0;

/// What one loudspeaker needs to sound like the others.
#[derive(Debug, Clone, Default)]
pub struct Correction {
    /// A gain, in decibels.
    pub trim_db: f64,
    /// A delay, in seconds.
    pub delay: f64,
    /// Its impulse response on its axis, to be equalised. Level and time of flight do not count.
    pub response: Option<(SampleRate, Vec<f32>)>,
}

impl Correction {
    /// The minimum-phase inverse of the response's level in auditory bands. Where a loudspeaker has
    /// next to no output, the inverse falls away too, which spares it.
    fn equaliser(&self, bins: &Bins) -> Spectrum {
        let Some((rate, taps)) = &self.response else {
            return vec![Complex32::ONE; bins.count()];
        };
        let hrir = Hrir {
            direction: pinna_engine::Direction::FRONT,
            taps: [taps.clone(), taps.clone()],
            delays: [0.0; 2],
        };
        let [(spectrum, _), _] = &aligned_measurements(&[&hrir], *rate, bins)[0];
        let unit = unit_gain([spectrum], bins).powi(2);
        let inverse =
            |power: f32| ((1.0 + SOFTNESS) * (unit * power).sqrt() / (unit * power + SOFTNESS)).max(0.03);
        bins.minimum_phase(&smoothed_power(spectrum, bins).into_iter().map(inverse).collect::<Vec<_>>())
    }
}

/// One input, and an output for each loudspeaker.
pub(super) fn filters(corrections: &[Correction], rate: SampleRate) -> Result<FirMatrix, Invalid> {
    if corrections.iter().all(|one| one.delay == 0.0 && one.response.is_none()) {
        let gains = corrections.iter().map(|one| 10f32.powf(one.trim_db as f32 / 20.0));
        return FirMatrix::new(rate, 1, corrections.len(), 0, gains.collect());
    }
    let reach = rate.samples(corrections.iter().fold(0.0, |most, one| one.delay.abs().max(most))) + 64;
    let (taps, ring) = (2 * reach + rate.samples(0.01), rate.samples(0.005));
    let (bins, window) = (Bins::new(rate, 4 * taps.next_power_of_two()), tapered_window(taps, 32, ring));
    let filter = |correction: &Correction| {
        let gain = 10f32.powf(correction.trim_db as f32 / 20.0);
        let mut spectrum: Spectrum = correction.equaliser(&bins).iter().map(|value| value * gain).collect();
        bins.delay(&mut spectrum, correction.delay * rate.hertz());
        bins.filter(spectrum, reach, &window)
    };
    FirMatrix::new(rate, 1, corrections.len(), reach, corrections.iter().flat_map(filter).collect())
}
