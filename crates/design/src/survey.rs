//! The tables that a preset keeps for reports and plots. `docs/presets.md` describes them.

use pinna_engine::{Figure, Table};

use crate::bands::Band;
use crate::measures::{CueErrors, Ears, JUDGED, figure, time_difference};
use crate::spectrum::Bins;

/// Directions around the horizon, seen from the head.
pub(crate) const AZIMUTHS: usize = 72;
/// A mean error of more than this, in decibels, can be heard in a direct comparison.
const AUDIBLE_ERROR: f64 = 2.0;

#[derive(Default)]
pub(crate) struct Survey {
    pub figures: Vec<Figure>,
    pub tables: Vec<Table>,
}

pub(crate) fn table(key: &str, shape: &[usize], values: impl IntoIterator<Item = f64>) -> Table {
    Table {
        key: key.to_owned(),
        shape: shape.to_vec(),
        values: values.into_iter().map(|value| value as f32).collect(),
    }
}

/// `wanted` has a direction for each of the [`AZIMUTHS`], and `heard` has them all for each yaw.
pub(crate) fn horizon(
    heard: &[Ears],
    wanted: &[Ears],
    yaws: &[f64],
    errors: &CueErrors,
    bins: &Bins,
) -> Survey {
    let bands = Band::series(JUDGED, bins);
    let levels = |all: &[Ears]| -> Vec<f64> {
        all.iter()
            .flat_map(|ears| {
                bands.iter().flat_map(|band| ears.each_ref().map(|ear| band.level(ear).max(-120.0)))
            })
            .collect()
    };
    let times =
        |all: &[Ears]| -> Vec<f64> { all.iter().map(|ears| 1e6 * time_difference(ears, bins)).collect() };
    let good = errors.by_band().take_while(|(_, error)| *error <= AUDIBLE_ERROR).last();
    Survey {
        figures: vec![figure("accurate_to_hz", good.map_or(0.0, |(hertz, _)| hertz.round()))],
        tables: vec![
            table("bands_hz", &[bands.len()], bands.iter().map(|band| band.centre)),
            table("yaws_deg", &[yaws.len()], yaws.iter().copied()),
            table("wanted_db", &[AZIMUTHS, bands.len(), 2], levels(wanted)),
            table("heard_db", &[yaws.len(), AZIMUTHS, bands.len(), 2], levels(heard)),
            table("wanted_itd_us", &[AZIMUTHS], times(wanted)),
            table("heard_itd_us", &[yaws.len(), AZIMUTHS], times(heard)),
        ],
    }
}
