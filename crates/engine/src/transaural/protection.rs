//! What keeps the filters within what real loudspeakers can play, and what other listeners can bear.

use crate::dsp::smoothing::fade_in;
use crate::error::{PresetError, check_range, check_size};

/// The most points in a curve of the largest gain.
pub const MOST_GAIN_POINTS: usize = 32;
/// In hertz: where the treble's power is measured from.
const AROUND_1_KHZ: std::ops::Range<f64> = 700.0..1400.0;
/// In hertz: the treble's power is free below the first, and held from the second on.
const TREBLE_SETS_IN: [f64; 2] = [2800.0, 3900.0];

/// With any of this, nothing outside the band is boosted, and the equaliser's boost makes the cancellation give way.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Protection {
    /// Hertz and decibels at rising frequencies, which lower the largest gain. Between two points the decibels
    /// run straight over the octaves, and beyond the ends they hold.
    pub gain_curve: Vec<[f64; 2]>,
    /// Whether the treble's power stays near that around 1 kHz. The ears' notches are then not filled in, which
    /// suits a listener whose notches lie elsewhere.
    pub holds_treble: bool,
    /// The loudspeaker that plays the bass alone.
    pub subwoofer: Option<Subwoofer>,
    /// The loudspeakers that stay silent, counted from 0.
    pub excluded: Vec<usize>,
}

/// A loudspeaker that takes the bass of both inputs, and no part in the cancellation.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Subwoofer {
    /// Counted from 0.
    pub loudspeaker: usize,
    /// Where it and the others each play half, in hertz.
    pub crossover: f64,
}

impl Protection {
    pub(super) fn check(&self, loudspeakers: usize) -> Result<(), PresetError> {
        check_size("number of points of the largest gain", self.gain_curve.len(), 0..=MOST_GAIN_POINTS)?;
        check_size("number of excluded loudspeakers", self.excluded.len(), 0..=loudspeakers)?;
        let mut lowest = 1.0;
        for &[hertz, decibels] in &self.gain_curve {
            check_range("frequency of a largest gain", hertz, lowest..=1e5)?;
            check_range("largest gain in decibels", decibels, -40.0..=40.0)?;
            lowest = hertz.next_up();
        }
        for index in self.excluded.iter().chain(self.subwoofer.iter().map(|one| &one.loudspeaker)) {
            check_size("loudspeaker's index", *index, 0..=loudspeakers - 1)?;
        }
        self.subwoofer.map_or(Ok(()), |one| check_range("crossover in hertz", one.crossover, 10.0..=1000.0))
    }

    /// Whether a loudspeaker takes part in the beams and the cancellation.
    pub fn cancels_with(&self, loudspeaker: usize) -> bool {
        !self.excluded.contains(&loudspeaker)
            && self.subwoofer.is_none_or(|one| one.loudspeaker != loudspeaker)
    }

    /// The curve at a frequency, if there is one.
    pub(super) fn largest_gain_db(&self, hertz: f64) -> Option<f64> {
        let next = self.gain_curve.partition_point(|[known, _]| *known < hertz);
        let [low, low_db] = *self.gain_curve.get(next.saturating_sub(1))?;
        Some(match self.gain_curve.get(next).filter(|_| next > 0) {
            Some([high, high_db]) => low_db + (high_db - low_db) * (hertz / low).ln() / (high / low).ln(),
            None => low_db,
        })
    }

    /// The share of a frequency that goes to the subwoofer. The crossover is at least `least_width` hertz wide.
    pub(super) fn bass_share(&self, hertz: f64, least_width: f64) -> f32 {
        self.subwoofer.map_or(0.0, |Subwoofer { crossover, .. }| {
            fade_in(0.5 - (hertz - crossover) / least_width.clamp(0.7 * crossover, 2.0 * crossover))
        })
    }
}

/// One for the frequencies whose power the treble follows, and otherwise zero.
pub(super) fn treble_reference(hertz: f64) -> f32 {
    f32::from(AROUND_1_KHZ.contains(&hertz))
}

/// How firmly the power at a frequency is held, from 0 to 1.
pub(super) fn treble_share(hertz: f64) -> f32 {
    let [free, held] = TREBLE_SETS_IN;
    fade_in((hertz - free) / (held - free))
}
