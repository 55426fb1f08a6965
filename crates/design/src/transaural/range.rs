//! The frequencies that a loudspeaker can play.

use num_complex::Complex32;
use pinna_engine::SampleRate;

use crate::measures::mean;
use crate::spectrum::Bins;

/// In hertz: all that is searched, and the part whose level counts as the loudspeaker's own.
const SEARCHED: [f64; 2] = [20.0, 20_000.0];
const MIDDLE: std::ops::Range<f64> = 400.0..4000.0;
const STEPS_IN_AN_OCTAVE: f64 = 12.0;
/// Levels are means over a third of an octave, which is this factor to each side.
const SMOOTHING: f64 = 1.12;
/// The range ends at these shares of the power in the middle: 6 dB down in the bass, and 10 dB in the treble.
const EDGE_SHARES: [f64; 2] = [0.25, 0.1];
/// In seconds: a transform this long resolves the deepest bass.
const RESOLVING: f64 = 0.3;

/// The lowest and the highest frequency of an impulse response, in hertz.
pub fn playable_range(taps: &[f32], rate: SampleRate) -> [f64; 2] {
    let bins = Bins::new(rate, rate.samples(RESOLVING).next_power_of_two());
    range_of(&bins.spectrum(taps), &bins)
}

pub(super) fn range_of(spectrum: &[Complex32], bins: &Bins) -> [f64; 2] {
    let highest = SEARCHED[1].min(0.45 * bins.rate().hertz());
    let steps = (0..).map(|step| SEARCHED[0] * (f64::from(step) / STEPS_IN_AN_OCTAVE).exp2());
    let power = |hertz: f64| {
        let around = &spectrum[bins.nearest(hertz / SMOOTHING)..=bins.nearest(hertz * SMOOTHING)];
        (hertz, mean(around.iter().map(|value| f64::from(value.norm_sqr()))))
    };
    let powers: Vec<(f64, f64)> =
        steps.take_while(|hertz| *hertz < highest).chain([highest]).map(power).collect();
    let middle =
        mean(powers.iter().filter(|(hertz, _)| MIDDLE.contains(hertz)).map(|(_, power)| power.ln())).exp();
    let strongest = powers.iter().fold(0.0, |most: f64, (_, power)| most.max(*power));
    // A subwoofer has no middle.
    let own = if middle < 0.003 * strongest { strongest } else { middle };
    let lowest =
        powers.iter().find(|(_, power)| *power >= EDGE_SHARES[0] * own).map_or(SEARCHED[0], |found| found.0);
    [
        lowest,
        powers.iter().rfind(|(_, power)| *power >= EDGE_SHARES[1] * own).map_or(highest, |found| found.0),
    ]
}
