//! How near any two ears come to a listener's own.

use pinna_engine::internal::Measure;
use pinna_engine::{Angle, Direction, Figure, Invalid, Pose, SampleRate};
use rayon::prelude::*;

use crate::bands::Band;
use crate::directions::{circle, lattice};
use crate::head::hearing_quality::{COARSE_SPACING, EVERYWHERE, LOWEST_COHERENCE, measure_clicks};
use crate::hearing::{ClickTiming, SagittalCues, coherences, sagittal_directions};
use crate::hrtf::Hrtf;
use crate::measures::{CueErrors, Ears, JUDGED, NEAR_HORIZON, mean, measuring_bins};
use crate::quality::{AZIMUTHS, Quality};
use crate::spectrum::Bins;

/// In degrees. They lie between the yaws that designs are fitted to.
const YAWS: [f64; 4] = [1.25, 96.25, 176.25, 281.25];

/// Errors against one listener.
#[derive(Debug, Clone)]
pub struct EarScore {
    /// With the keys of a preset's own figures.
    pub figures: Vec<Figure>,
    /// On the horizon: each auditory band's centre in hertz, and the mean error of its level in decibels.
    pub by_band: Vec<(f64, f64)>,
}

/// `heard` gives the ears for directions as a head in a pose sees them. No gain is fitted.
pub fn score_ears(
    heard: impl Fn(&[Direction], &Pose, &Bins) -> Result<Vec<Ears>, Invalid>,
    listener: &Hrtf,
    rate: SampleRate,
    is_horizontal: bool,
) -> Result<EarScore, Invalid> {
    let own = |seen: &[Direction], bins: &Bins| -> Vec<Ears> {
        seen.par_iter().map(|one| listener.at(*one, bins)).collect()
    };
    let poses = YAWS.map(|degrees| Pose::from_yaw(Angle::from_degrees(degrees)));
    let bins = measuring_bins(rate, 0);
    let horizon = circle(AZIMUTHS);
    let around =
        poses.iter().map(|pose| heard(&horizon, pose, &bins)).collect::<Result<Vec<_>, _>>()?.concat();
    let wanted = own(&horizon, &bins);
    let errors = CueErrors::new(&around, &wanted, &bins);
    let mut quality = Quality { figures: errors.figures(), tables: Vec::new() };
    measure_clicks(&around, &wanted, &bins, &mut quality);
    let mut figures = quality.figures;

    if !is_horizontal {
        let bins = Bins::new(rate, rate.samples(COARSE_SPACING.recip()).next_power_of_two());
        let seen: Vec<Direction> = lattice(EVERYWHERE).into_iter().chain(sagittal_directions()).collect();
        let (played, wanted) = (heard(&seen, &poses[0], &bins)?, own(&seen, &bins));
        let near_horizon = |all: &[Ears]| -> Vec<Ears> {
            let is_near = |index: &usize| NEAR_HORIZON.contains(&seen[*index].elevation().degrees().abs());
            (0..EVERYWHERE).filter(is_near).map(|index| all[index].clone()).collect()
        };
        let off_horizon = CueErrors::new(&near_horizon(&played), &near_horizon(&wanted), &bins);
        figures.push(Measure::OffHorizonLevelError.figure(off_horizon.level_db(0.0)));
        figures.push(Measure::OffHorizonIldError.figure(off_horizon.ild_db()));

        let bands = Band::series(LOWEST_COHERENCE..JUDGED.end, &bins);
        let [got, natural] = [&played, &wanted].map(|all| coherences(&all[..EVERYWHERE], &bands));
        figures
            .push(Measure::CoherenceError.figure(mean(got.iter().zip(natural).map(|(a, b)| (a - b).abs()))));
        if ClickTiming::can_be_measured(&bins) {
            let [got, learnt] = [&played, &wanted].map(|all| SagittalCues::new(&all[EVERYWHERE..], &bins));
            figures.push(Measure::QuadrantErrors.figure(100.0 * got.quadrant_errors(&learnt)));
            figures.push(Measure::OwnQuadrantErrors.figure(100.0 * learnt.quadrant_errors(&learnt)));
        }
    }
    Ok(EarScore { figures, by_band: errors.by_band().collect() })
}
