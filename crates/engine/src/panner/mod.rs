//! Many sources through one small bank of filters: for each ear, a delay and then
//! H(direction) = Σ gainₖ(direction) · filterₖ.

mod low_pass;
pub(crate) mod measured;
mod modelled;

pub(crate) use modelled::{PannerStage, look_period};

use crate::acoustics::grid::Grid;
use crate::error::{PresetError, check_count, check_magnitudes};
use crate::parts::Parts;
use crate::{Direction, FirMatrix};
use measured::MeasuredRoom;

/// The largest interaural time difference, in seconds: twice that of a large head.
const LARGEST_DIFFERENCE: f32 = 0.002;
/// Designed gains peak at one, so a gain beyond this is damage.
const LARGEST_GAIN: f64 = 1e4;

/// An ear's delay, if it is later than the other by so many samples.
///
/// Only the far ear is delayed. That halves the work, and leaves the louder ear's treble untouched.
/// Near the median plane one ear hands over to the other along a parabola, since a corner there
/// would be heard. In the plane itself both have a delay of one whole sample.
#[inline(always)]
fn ear_delay(samples_later: f32) -> f32 {
    const HANDOVER: f32 = 4.0;
    if samples_later >= HANDOVER {
        samples_later
    } else {
        (samples_later + HANDOVER).max(0.0).powi(2) / (4.0 * HANDOVER)
    }
}

/// What [`PannerFilters`] are made of.
#[derive(Debug, Clone, PartialEq)]
pub struct PannerParts {
    /// The directions at which the functions are tabulated.
    pub grid: Grid,
    /// The spatial functions, ordered by direction, ear and filter.
    pub gains: Vec<f32>,
    /// For each direction, by how many seconds the left ear is later.
    pub differences: Vec<f32>,
    /// An input for each filter, and an output for each ear.
    pub bank: FirMatrix,
}

/// A head, decomposed into spatial functions and filters.
#[derive(Debug, Clone, PartialEq)]
pub struct PannerFilters {
    parts: PannerParts,
    pub(crate) headphones: Option<FirMatrix>,
    /// If there is one, the sources play through its loudspeakers, and not through the bank.
    pub(crate) room: Option<MeasuredRoom>,
}

impl Parts for PannerFilters {
    type Parts = PannerParts;

    fn from_parts(parts: PannerParts) -> Result<Self, PresetError> {
        let directions = parts.grid.count();
        check_count("ears", parts.bank.outputs(), 2)?;
        check_count("time differences", parts.differences.len(), directions)?;
        check_count("gains", parts.gains.len(), 2 * parts.bank.inputs() * directions)?;
        check_magnitudes("gain", &parts.gains, LARGEST_GAIN)?;
        check_magnitudes("time difference in seconds", &parts.differences, LARGEST_DIFFERENCE.into())?;
        Ok(Self { parts, headphones: None, room: None })
    }

    fn parts(&self) -> &PannerParts {
        &self.parts
    }
}

/// Returns these filters with a measured room, through which the sources then play.
pub fn with_measured_room(filters: PannerFilters, room: MeasuredRoom) -> Result<PannerFilters, PresetError> {
    let found = room.parts().direct.rate().get();
    let wanted = filters.bank().rate().get();
    if found == wanted {
        Ok(PannerFilters { room: Some(room), ..filters })
    } else {
        Err(PresetError::MixedRates { found, wanted })
    }
}

impl PannerFilters {
    /// The filters that all sources share.
    pub fn bank(&self) -> &FirMatrix {
        &self.parts.bank
    }

    /// Each ear's taps for a direction as seen from the head, and its delay in seconds.
    pub fn at(&self, direction: Direction) -> [(Vec<f32>, f64); 2] {
        let neighbours = self.parts.grid.neighbours(direction);
        let count = self.parts.bank.inputs();
        let hertz = self.parts.bank.rate().hertz() as f32;
        let difference: f32 = neighbours.iter().map(|(at, share)| share * self.parts.differences[*at]).sum();
        [0, 1].map(|ear| {
            let mut taps = vec![0.0; self.parts.bank.taps()];
            for filter in 0..count {
                let gain: f32 = neighbours
                    .iter()
                    .map(|(at, share)| share * self.parts.gains[(2 * at + ear) * count + filter])
                    .sum();
                taps.iter_mut()
                    .zip(self.parts.bank.filter(ear, filter))
                    .for_each(|(sum, tap)| *sum += gain * tap);
            }
            (taps, (ear_delay(difference * hertz * [1.0, -1.0][ear]) / hertz).into())
        })
    }
}
