//! Designs Transaural. The filters themselves are solved while playing, so this prepares what that
//! needs: tables of the ears, each loudspeaker's correction, and the beams that take long to find.

mod beam_measures;
mod beamformers;
mod calibration;
mod correction;
mod field;
mod listening;
mod quality;
mod range;
mod reverberation;
mod tables;

use pinna_engine::internal::{Canceller, Parts, Protection, TransauralParts, Tuning};
use pinna_engine::{HOP, LoudspeakerArray, Position, Product, SPEED_OF_SOUND, SampleRate, TransauralFilters};

pub use beam_measures::BeamMeasures;
pub use beamformers::Beamformer;
pub use calibration::{Arrival, FoundLoudspeaker, at_the_ears, find_faults, room_separation_by_band};
pub use correction::Correction;
pub use listening::Listening;
pub use quality::mistracked_pose;
pub use range::playable_range;
pub use reverberation::Reverberation;
pub use tables::MEASURED_RESPONSE;

use crate::error::DesignError;
use crate::hrtf::{Hrir, Hrtf};
use crate::progress::Progress;
use crate::quality::{Design, Quality};

/// What to design for Pinna Transaural.
#[derive(Debug, Clone)]
pub struct TransauralSpec {
    /// The loudspeakers.
    pub array: LoudspeakerArray,
    /// For each loudspeaker, the ears' responses to it at one or more yaws, and their rate. A
    /// response's direction is the loudspeaker's, seen from the turned head.
    pub measured: Option<(SampleRate, Vec<Vec<Hrir>>)>,
    /// One for each loudspeaker.
    pub corrections: Vec<Correction>,
    /// The beams of the thesis's chain, or none for the whole inverse.
    pub beamformer: Option<Beamformer>,
    /// The filters' length, band and limits.
    pub tuning: Tuning,
    /// What spares the loudspeakers and the listeners.
    pub protection: Option<Protection>,
    /// The seconds of a measured response that are used after its arrival.
    pub measured_seconds: f64,
}

impl TransauralSpec {
    /// The usual settings: 2048 taps at 44.1 or 48 kHz, and at most 25 ms of latency.
    pub fn new(array: LoudspeakerArray, beamformer: Option<Beamformer>, rate: SampleRate) -> Self {
        let taps = rate.samples(0.04).next_power_of_two();
        let tuning = Tuning {
            taps,
            delay: taps / 2,
            band: if beamformer.is_some() { [300.0, 2500.0] } else { [50.0, 20_000.0] },
            band_pass: false,
            regularisation: 0.005,
            max_gain_db: 18.0,
            working_radius: 1.0,
        };
        let corrections = vec![Correction::default(); array.positions().len()];
        Self {
            array,
            measured: None,
            corrections,
            beamformer,
            tuning,
            protection: None,
            measured_seconds: MEASURED_RESPONSE,
        }
        .with_latency(0.025, rate)
    }

    /// The same with at most this latency, in seconds. Cancelling a wave takes more than a period
    /// before and after it, so a short latency raises the band's lower edge.
    pub fn with_latency(mut self, seconds: f64, rate: SampleRate) -> Self {
        let tuning = &mut self.tuning;
        tuning.delay = ((seconds * rate.hertz()) as usize).saturating_sub(HOP).clamp(1, tuning.taps / 2);
        tuning.band[0] =
            tuning.band[0].max(1.5 * rate.hertz() / tuning.delay as f64).min(0.9 * tuning.band[1]);
        self
    }
}

pub(crate) fn design(spec: &TransauralSpec, hrtf: &Hrtf, progress: &Progress) -> Result<Design, DesignError> {
    let TransauralSpec { array, tuning, .. } = spec;
    let origin_distance = array.mean_distance(Position::ZERO);
    for (number, (place, correction)) in (1..).zip(array.positions().iter().zip(&spec.corrections)) {
        let offset = (place.length() - origin_distance).abs() / SPEED_OF_SOUND + correction.delay.abs();
        // It must lie in the inner half of the taps before time zero, where the window is flat.
        if 2.0 * offset * hrtf.rate().hertz() > tuning.delay as f64 {
            return Err(DesignError::LoudspeakerOutOfTime {
                number,
                offset,
                enough_latency: 2.0 * offset + HOP as f64 / hrtf.rate().hertz(),
                enough_taps: hrtf.rate().samples(4.0 * offset).next_power_of_two(),
            });
        }
    }
    let head = tables::head(hrtf)?;
    progress.reach(0.1)?;
    let measured = match &spec.measured {
        Some((rate, responses)) => tables::measured(array, responses, *rate, spec.measured_seconds, hrtf)?,
        None => Vec::new(),
    };
    let canceller = match spec.beamformer {
        None => Canceller::Inverse,
        Some(Beamformer::DelayAndSum) => Canceller::Beams(None),
        Some(beamformer) => Canceller::Beams(Some(beamformer.tabulate(array, tuning, progress)?)),
    };
    let corrections = correction::filters(&spec.corrections, hrtf.rate())?;
    let parts = TransauralParts {
        array: array.clone(),
        head,
        measured,
        corrections,
        canceller,
        tuning: *tuning,
        protection: spec.protection.clone(),
    };
    let filters = TransauralFilters::from_parts(parts)?;
    progress.reach(0.9)?;
    let quality = Quality { figures: quality::measure(&filters), tables: Vec::new() };
    Ok(Design { product: Product::Transaural(filters), quality, shortfalls: Vec::new() })
}
