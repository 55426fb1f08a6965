//! Designs Transaural. The filters themselves are solved while playing, so this prepares what that
//! needs: tables of the ears, each loudspeaker's correction, and the beams that take long to find.

mod beam_measures;
mod beamformers;
mod correction;
mod field;
mod listening;
mod quality;
mod tables;

use pinna_engine::{
    Canceller, HOP, Invalid, LoudspeakerArray, Position, Product, SampleRate, TransauralFilters,
    TransauralParts, Tuning, require,
};

pub use beam_measures::BeamMeasures;
pub use beamformers::Beamformer;
pub use correction::Correction;
pub use listening::Listening;

use crate::hrtf::Hrtf;
use crate::{Design, Hrir, Progress, SPEED_OF_SOUND};

/// What to design for Pinna Transaural.
#[derive(Debug, Clone)]
pub struct TransauralBrief {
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
}

impl TransauralBrief {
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
        Self { array, measured: None, corrections, beamformer, tuning }.with_latency(0.025, rate)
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

pub(crate) fn design(brief: &TransauralBrief, hrtf: &Hrtf, progress: &Progress) -> Result<Design, Invalid> {
    let TransauralBrief { array, tuning, .. } = brief;
    let home = array.mean_distance(Position::ZERO);
    for (number, (place, correction)) in (1..).zip(array.positions().iter().zip(&brief.corrections)) {
        let spread = (place.length() - home).abs() / SPEED_OF_SOUND + correction.delay.abs();
        require!(
            2.0 * spread * hrtf.rate().hertz() <= tuning.delay as f64,
            "Loudspeaker {number} is {:.1} ms from the others in time, which the filters cannot hold. Set \
             latency_ms to {:.0} or more and taps to {} or more, or move it.",
            1000.0 * spread,
            2000.0 * spread + 3.0,
            hrtf.rate().samples(4.0 * spread).next_power_of_two()
        );
    }
    let head = tables::head(hrtf)?;
    progress.reach(0.1)?;
    let measured = match &brief.measured {
        Some((rate, responses)) => tables::measured(array, responses, *rate, hrtf)?,
        None => Vec::new(),
    };
    let canceller = match brief.beamformer {
        None => Canceller::Inverse,
        Some(Beamformer::DelayAndSum) => Canceller::Beams(None),
        Some(beamformer) => Canceller::Beams(Some(beamformer.tabulate(array, tuning, progress)?)),
    };
    let corrections = correction::filters(&brief.corrections, hrtf.rate())?;
    let parts =
        TransauralParts { array: array.clone(), head, measured, corrections, canceller, tuning: *tuning };
    let filters = TransauralFilters::new(parts)?;
    progress.reach(0.9)?;
    let quality = quality::measure(&filters);
    Ok(Design { product: Product::Transaural(filters), quality, tables: Vec::new(), warnings: Vec::new() })
}
