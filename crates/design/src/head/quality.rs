//! Measures finished filters, at yaws, directions and frequencies that they were not fitted to.

use num_complex::Complex32;
use pinna_engine::{Angle, Direction, Figure, HeadFilters, Pose};
use rayon::prelude::*;

use crate::hrtf::{Hrtf, lattice};
use crate::lanes::{LANES, Lanes, multiply};
use crate::measures::{CueErrors, Ears, JUDGED, figure};
use crate::spectrum::{Bins, Spectrum};
use crate::steering::Steering;

/// In degrees. With both ears they fill the lanes, and they fall evenly between the triangles.
const YAWS: [f64; LANES / 2] = [0.0, 41.0, 92.5, 134.0, 175.0, -133.5, -82.0, -41.0];
const ON_HORIZON: usize = 61;

pub(super) fn measure(filters: &HeadFilters, hrtf: &Hrtf, bins: &Bins) -> Vec<Figure> {
    let (basis, yaws) = (filters.basis(), YAWS.map(Angle::from_degrees));
    let horizon = (0..ON_HORIZON).map(|step| Direction::new(Angle::around(step, ON_HORIZON), Angle::ZERO));
    let near = |direction: &Direction| (8.0..30.0).contains(&direction.elevation().degrees().abs());
    let sources: Vec<Direction> = horizon.chain(lattice(100).into_iter().filter(near)).collect();

    // Yaw, ear, microphone.
    let spectra: Vec<Spectrum> = (yaws.par_iter())
        .flat_map_iter(|yaw| {
            filters.at(*yaw).chunks(basis.taps()).map(|taps| bins.spectrum(taps)).collect::<Vec<_>>()
        })
        .collect();
    let steering = Steering::new(filters.array(), &sources);
    let top = bins.nearest(1.1 * JUDGED.end);
    let by_bin: Vec<Vec<Lanes>> = (0..=top)
        .into_par_iter()
        .map(|bin| {
            let mut weights = vec![Lanes::default(); basis.inputs()];
            for (index, spectrum) in spectra.iter().enumerate() {
                weights[index % basis.inputs()].set(index / basis.inputs(), spectrum[bin]);
            }
            let mut heard = vec![Lanes::default(); sources.len()];
            multiply(&steering.at(bins.hertz(bin)), &weights, &mut heard);
            heard
        })
        .collect();

    let errors = |chosen: std::ops::Range<usize>| {
        let cases: Vec<_> = chosen.flat_map(|source| (0..yaws.len()).map(move |yaw| (source, yaw))).collect();
        let (heard, wanted): (Vec<Ears>, Vec<Ears>) = (cases.par_iter())
            .map(|&(source, yaw)| {
                let at_ear = |ear: usize| -> Vec<Complex32> {
                    by_bin.iter().map(|heard| heard[source].get(2 * yaw + ear)).collect()
                };
                ([at_ear(0), at_ear(1)], hrtf.at(Pose::from_yaw(yaws[yaw]).hears(sources[source]), bins))
            })
            .unzip();
        CueErrors::new(&heard, &wanted, bins)
    };
    let mut figures = errors(0..ON_HORIZON).figures();
    let off_horizon = errors(ON_HORIZON..sources.len());
    figures.extend([
        figure("off_plane_level_db", off_horizon.level_db(0.0)),
        figure("off_plane_ild_db", off_horizon.ild_db()),
    ]);
    figures
}
