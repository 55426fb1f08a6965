//! How loud pink noise is through a filter, with the weighting of ITU-R BS.1770.

use pinna_engine::SampleRate;

use crate::bands::{Band, decibels, erb_width};
use crate::given_equaliser::{Biquad, BiquadShape, EarCurve};
use crate::measures::{JUDGED, measuring_bins};

/// The standard's shelf. Its high-pass lies below the lowest band.
const WEIGHTING: Biquad =
    Biquad { shape: BiquadShape::HighShelf, hertz: 1500.0, gain_db: 4.0, q: std::f64::consts::FRAC_1_SQRT_2 };

/// The centre of each auditory band in which presets are judged, and a filter's power there.
pub fn band_powers(taps: &[f32], rate: SampleRate) -> Vec<(f64, f64)> {
    let bins = measuring_bins(rate, taps.len());
    let spectrum = bins.spectrum(taps);
    let power = |band: &Band| (band.centre, band.mean(|bin| spectrum[bin].norm_sqr()));
    Band::series(JUDGED, &bins).iter().map(power).collect()
}

/// By how many decibels such powers make pink noise louder. Bands may come several times, as for two ears.
pub fn pink_loudness_db(powers: impl IntoIterator<Item = (f64, f64)>) -> f64 {
    let weighting = EarCurve { biquads: vec![WEIGHTING], ..EarCurve::default() };
    let (mut heard, mut unfiltered) = (0.0, f64::MIN_POSITIVE);
    for (hertz, power) in powers {
        // Pink noise has a band's width over its frequency in that band.
        let share = weighting.gain(hertz).powi(2) * erb_width(hertz) / hertz;
        heard += share * power;
        unfiltered += share;
    }
    decibels(heard / unfiltered)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_the_amplitude_is_six_decibels_softer_and_an_octave_of_treble_counts_four_more() {
        let halved = band_powers(&[0.0, 0.5], SampleRate::DEFAULT);
        assert!((pink_loudness_db(halved.clone()) + 6.0206).abs() < 1e-3);
        let two_octaves_from = |low: f64| {
            let passed = |hertz: f64| f64::from((low..4.0 * low).contains(&hertz));
            pink_loudness_db(halved.iter().map(|(hertz, _)| (*hertz, passed(*hertz))))
        };
        assert!((two_octaves_from(3500.0) - two_octaves_from(150.0) - 4.0).abs() < 0.4);
    }
}
