//! Head-related impulse responses as they were measured.

use pinna_engine::{Direction, Invalid, SampleRate, require};

use super::{Equalisation, Hrtf};

/// The two ears' responses to one direction.
#[derive(Debug, Clone, PartialEq)]
pub struct Hrir {
    /// Where the source was, seen from the head.
    pub direction: Direction,
    /// The left and the right ear's taps.
    pub taps: [Vec<f32>; 2],
    /// A further delay of each ear, in samples.
    pub delays: [f64; 2],
}

impl Hrir {
    /// Whether all its values are numbers of a sane size.
    pub fn is_in_range(&self, rate: SampleRate) -> bool {
        self.taps.iter().flatten().all(|tap| tap.abs() < 1e12)
            && self.delays.iter().all(|delay| delay.abs() < 10.0 * rate.hertz())
    }

    /// Whether neither ear is silent.
    pub fn has_sound(&self) -> bool {
        self.taps.iter().all(|taps| taps.iter().any(|tap| tap.abs() > 1e-12))
    }
}

/// A measured head, on any grid of directions.
#[derive(Debug, Clone, PartialEq)]
pub struct HrirSet {
    rate: SampleRate,
    measurements: Vec<Hrir>,
}

impl HrirSet {
    /// Checks the measurements, and leaves out those in which an ear is silent: some files hold
    /// zeros for directions that were skipped.
    pub fn new(rate: SampleRate, mut measurements: Vec<Hrir>) -> Result<Self, Invalid> {
        for (number, hrir) in (1..).zip(&measurements) {
            require!(
                hrir.is_in_range(rate),
                "Measurement {number} holds values that are not numbers, or far out of range. Export the \
                 file again without it."
            );
        }
        measurements.retain(Hrir::has_sound);
        require!(
            measurements.len() >= 4,
            "Only {} directions have sound at both ears. Use a head that was measured from all around.",
            measurements.len()
        );
        Ok(Self { rate, measurements })
    }

    /// The rate of the taps.
    pub fn rate(&self) -> SampleRate {
        self.rate
    }

    /// The measurements.
    pub fn measurements(&self) -> &[Hrir] {
        &self.measurements
    }

    /// The same directions, diffuse-field equalised, with the bass restored, and cut to `taps`.
    pub fn equalised(&self, taps: usize) -> Self {
        let hrtf = Hrtf::new(self, self.rate, Equalisation::DiffuseField);
        let measurements = self.measurements.iter().map(|hrir| hrtf.impulse_responses(hrir.direction, taps));
        Self { rate: self.rate, measurements: measurements.collect() }
    }
}
