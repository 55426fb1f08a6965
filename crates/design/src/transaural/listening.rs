//! What to expect in front of the loudspeakers, for reports and for the editor.

use pinna_engine::internal::{Parts, Shoebox, TransauralParts};
use pinna_engine::{Controls, Invalid, Pose, Position, TransauralFilters};

use super::field::{DrivingWeights, FreeField};
use super::quality::{MatrixSpectra, THESIS_BAND, measuring_bins, mistracked_pose, separation_db};
use crate::bands::{Band, decibels};
use crate::hrtf::Hrtf;
use crate::measures::{JUDGED, mean};
use crate::room::loudspeakers_in_room;
use crate::spectrum::{Bins, widen};

/// A power that keeps the ratio of two silences finite.
const SILENT: f64 = 1e-20;

/// The filters for one setting of the controls.
pub struct Listening<'a> {
    filters: &'a TransauralFilters,
    bins: Bins,
    drive: MatrixSpectra,
}

impl<'a> Listening<'a> {
    /// Solves the filters.
    pub fn new(filters: &'a TransauralFilters, controls: &Controls) -> Self {
        let bins = measuring_bins(filters);
        Self { drive: MatrixSpectra::new(&filters.at(controls), &bins), filters, bins }
    }

    /// For a head at this pose: each auditory band's centre in hertz, and the own ear's level over the other's.
    pub fn separation_by_band(&self, pose: Pose) -> Vec<(f64, f64)> {
        self.through(&MatrixSpectra::new(&self.filters.plant(pose), &self.bins))
    }

    /// The same at the origin, with a tracker that is a little off, for a listener with these ears.
    pub fn separation_for(&self, listener: &Hrtf) -> Result<Vec<(f64, f64)>, Invalid> {
        let head = super::tables::head(listener).map_err(|error| Invalid(error.to_string()))?;
        let other = TransauralFilters::from_parts(TransauralParts {
            head,
            measured: Vec::new(),
            ..self.filters.parts().clone()
        })?;
        Ok(self.through(&MatrixSpectra::new(&other.plant(mistracked_pose(Pose::default())), &self.bins)))
    }

    /// The same in a room, whose seat is the origin.
    pub fn separation_in_room(&self, pose: Pose, shoebox: &Shoebox) -> Result<Vec<(f64, f64)>, Invalid> {
        let direct = self.filters.plant(pose);
        let reflections = loudspeakers_in_room(self.filters, &pose, shoebox, self.filters.rate())?;
        let mut plant = MatrixSpectra::new(&direct, &self.bins);
        plant.add(reflections.shared(), reflections.delay() as f64 - direct.delay() as f64, &self.bins);
        Ok(self.through(&plant))
    }

    /// For each band's centre: the separation in decibels, and the loudspeakers' power over that at the own ear.
    pub(super) fn separation_and_effort(&self, pose: Pose) -> Vec<(f64, (f64, f64))> {
        let heard = self.drive.heard(&MatrixSpectra::new(&self.filters.plant(pose), &self.bins));
        let both = |band: &Band| {
            let driven = band.mean(|bin| {
                (0..2).flat_map(|input| self.drive.column(input, bin)).map(|gain| gain.norm_sqr()).sum()
            });
            let own = band.mean(|bin| heard.iter().map(|[own, _]| own[bin].norm_sqr()).sum());
            (band.centre, (separation_db(&heard, band), (driven + SILENT) / (own + SILENT)))
        };
        Band::series(JUDGED, &self.bins).iter().map(both).collect()
    }

    fn through(&self, plant: &MatrixSpectra) -> Vec<(f64, f64)> {
        let heard = self.drive.heard(plant);
        Band::series(JUDGED, &self.bins)
            .iter()
            .map(|band| (band.centre, separation_db(&heard, band)))
            .collect()
    }

    /// The mean of such a curve from 300 to 2500 Hz, in decibels.
    pub fn mean_db(by_band: &[(f64, f64)]) -> f64 {
        mean(by_band.iter().filter(|(hertz, _)| THESIS_BAND.contains(hertz)).map(|(_, decibels)| *decibels))
    }

    /// That mean in the free field.
    pub fn separation_db(&self, pose: Pose) -> f64 {
        Self::mean_db(&self.separation_by_band(pose))
    }

    /// The left input's level at a point, from 300 to 2500 Hz, with no head in the way. 0 dB is the
    /// level of one loudspeaker at the array's mean distance.
    pub fn level_db(&self, point: Position) -> f64 {
        let array = &self.filters.parts().array;
        let power = |band: &Band| {
            let bin = self.bins.nearest(band.centre);
            let weights = DrivingWeights::from_vec(self.drive.column(0, bin).map(widen).collect());
            FreeField { array, hertz: self.bins.hertz(bin) }.pressure(&weights, point).norm_sqr()
        };
        decibels(
            mean(Band::series(THESIS_BAND, &self.bins).iter().map(power))
                * array.mean_distance(Position::ZERO).powi(2),
        )
    }
}
