//! What to expect in front of the loudspeakers, for reports and for the editor.

use pinna_engine::{Angle, Controls, Pose, Position, TransauralFilters};

use super::field::{Field, Weights};
use super::quality::{SPEECH, Spectra, measuring_bins, separation_db};
use crate::bands::{Band, decibels};
use crate::measures::{JUDGED, mean};
use crate::spectrum::{Bins, widen};

/// The filters for one setting of the controls, in the free field.
pub struct Listening<'a> {
    filters: &'a TransauralFilters,
    bins: Bins,
    drive: Spectra,
}

impl<'a> Listening<'a> {
    /// Solves the filters.
    pub fn new(filters: &'a TransauralFilters, controls: &Controls) -> Self {
        let bins = measuring_bins(filters);
        Self { drive: Spectra::new(&filters.at(controls), &bins), filters, bins }
    }

    /// A head that is 2 cm and 5° from where the tracker says.
    pub fn mistracked(pose: Pose) -> Pose {
        pose.plus(&Pose { position: 0.02 * Position::Y, ..Pose::from_yaw(Angle::from_degrees(5.0)) })
    }

    /// For a head at this pose: each auditory band's centre in hertz, and the own ear's level over the other's.
    pub fn separation_by_band(&self, pose: Pose) -> Vec<(f64, f64)> {
        let heard = self.drive.heard(&Spectra::new(&self.filters.plant(pose), &self.bins));
        Band::series(JUDGED, &self.bins)
            .iter()
            .map(|band| (band.centre, separation_db(&heard, band)))
            .collect()
    }

    /// The mean of that from 300 to 2500 Hz, in decibels.
    pub fn separation_db(&self, pose: Pose) -> f64 {
        mean(
            self.separation_by_band(pose)
                .into_iter()
                .filter(|(hertz, _)| SPEECH.contains(hertz))
                .map(|(_, decibels)| decibels),
        )
    }

    /// The left input's level at a point, from 300 to 2500 Hz, with no head in the way. 0 dB is the
    /// level of one loudspeaker at the array's mean distance.
    pub fn level_db(&self, point: Position) -> f64 {
        let array = &self.filters.parts().array;
        let power = |band: &Band| {
            let bin = self.bins.nearest(band.centre);
            let weights = Weights::from_vec(self.drive.column(0, bin).map(widen).collect());
            Field { array, hertz: self.bins.hertz(bin) }.pressure(&weights, point).norm_sqr()
        };
        decibels(
            mean(Band::series(SPEECH, &self.bins).iter().map(power))
                * array.mean_distance(Position::ZERO).powi(2),
        )
    }
}
