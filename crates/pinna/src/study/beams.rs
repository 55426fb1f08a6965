//! The comparison of Transaural's beamformers.
//!
//! Where the thesis leaves something open, these choices explain how its figures differ:
//! - Its 16 loudspeakers, 120 cm and spacing of 7 cm do not fit each other. `arc-16` keeps the number and the width, and
//!   the focus lies where delay and sum has the printed white noise gain. That shifts the levels by up to 1 dB.
//! - SRR needs the room's absorption. Ours is 100 m², which puts most of that row about 1 dB low.
//! - The filter length depends on the transform's size and the band's edges, so only its order of magnitude carries over.
//! - Our focus area is a disc beside the ear, which gives a deeper null 20 cm aside and sends more into the room.
//! - With the printed α and our frame, `energy-difference` prefers silence in the bass. For playing, those bins fall
//!   back to delay and sum.

use std::path::Path;

use super::Comparison;
use crate::Result;
use pinna_design::internal::{BeamMeasures, Beamformer};
use pinna_engine::Position;
use pinna_formats::internal::geometry;

use crate::Observer;

/// Compares the beamformers as in Table 2.1 of Guldenschuh, "Transaural Beamforming". `array` is a table
/// of loudspeakers, or the name of a built-in one.
pub fn beams(array: &Path, focus: Position, observer: &Observer) -> Result<Comparison> {
    let array = observer.collect(|warnings| geometry::loudspeakers(array, warnings))?;
    let energy = Beamformer::ENERGY;
    let beamformers = [
        ("delay-and-sum", Beamformer::DelayAndSum),
        ("mvdr", Beamformer::Mvdr { energy }),
        ("least-squares-area", Beamformer::LeastSquaresArea { energy }),
        ("energy-difference", Beamformer::EnergyDifference { darkness: Beamformer::DARKNESS }),
        ("least-squares", Beamformer::LeastSquares { energy }),
    ];
    let measured = beamformers.map(|(_, beamformer)| beamformer.measure(&array, focus));
    let row = |label: &str, value: fn(&BeamMeasures) -> f64| {
        (label.to_owned(), measured.iter().map(|one| format!("{:.1} dB", value(one))).collect())
    };
    Ok(super::table([
        ("measure".to_owned(), beamformers.map(|(name, _)| name.to_owned()).to_vec()),
        ("filter length".to_owned(), measured.map(|one| one.filter_length.to_string()).to_vec()),
        row("mean WNG", |one| one.wng_db),
        row("SRR", |one| one.srr_db),
        row("level on the frame", |one| one.frame_db),
        row("level at 20 cm", |one| one.beside_db),
        row("σ", |one| one.sigma_db),
        row("SNR2D", |one| one.snr_2d_db),
    ]))
}
