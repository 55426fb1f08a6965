//! A listener's head, at any direction, rate and frequency resolution.

mod defects;
mod equalise;
mod fitting;
mod set;

use pinna_engine::{Direction, SampleRate};

pub use defects::HrtfDefect;
pub use equalise::Equalisation;
pub use fitting::HeadFit;
pub use set::{Hrir, HrirSet};

use crate::interpolator::{Aligned, Interpolator, Reference};
use crate::measures::Ears;
use crate::spectrum::{Bins, tapered_window};

/// Two ears, with time zero when the sound would pass the centre of the head.
#[derive(Debug)]
pub struct Hrtf {
    ears: Interpolator<2>,
    /// The power that equalisation took out, from 0 Hz to half the rate.
    removed: Option<Vec<f64>>,
}

impl Hrtf {
    /// A measured head, moved to a rate.
    pub fn new(set: &HrirSet, rate: SampleRate, equalisation: Equalisation) -> Self {
        let mut ears = Interpolator::new(set.measurements(), set.rate(), rate, Reference::Centre);
        let removed =
            (equalisation == Equalisation::DiffuseField).then(|| equalise::diffuse_field(&mut ears));
        Self { ears, removed }
    }

    /// The power at a frequency that diffuse-field equalisation took out, if there was any.
    pub(crate) fn removed_power(&self, hertz: f64) -> Option<f64> {
        let powers = self.removed.as_ref()?;
        let last = powers.len() - 1;
        let bin = (2.0 * hertz / self.rate().hertz() * last as f64).round() as usize;
        Some(powers[bin.min(last)])
    }

    pub(crate) fn rate(&self) -> SampleRate {
        self.ears.rate()
    }

    /// Both ears' spectra for a direction as seen from the head.
    pub fn at(&self, direction: Direction, bins: &Bins) -> Ears {
        self.ears.at(direction, bins)
    }

    /// The same with the delays kept apart.
    pub(crate) fn aligned(&self, direction: Direction, bins: &Bins) -> Aligned {
        self.ears.aligned(direction, bins)
    }

    pub(crate) fn working_bins(&self) -> Bins {
        self.ears.working_bins()
    }

    /// The responses to a direction in `taps` samples, with whole samples of delay kept apart.
    fn impulse_responses(&self, direction: Direction, taps: usize) -> Hrir {
        let bins = self.working_bins();
        let before = taps / 8;
        let window = tapered_window(taps, before / 2, taps / 4);
        let [(left, left_delay), (right, right_delay)] =
            self.aligned(direction, &bins).map(|(mut spectrum, delay)| {
                bins.delay(&mut spectrum, delay - delay.round());
                (bins.filter(spectrum, before, &window), delay.round())
            });
        Hrir { direction, taps: [left, right], delays: [left_delay, right_delay] }
    }
}

#[cfg(test)]
mod tests;
