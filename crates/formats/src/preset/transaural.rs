//! Transaural's part of a preset file.

use pinna_engine::internal::{
    BeamTable, Canceller, EarTable, Parts, Protection, Subwoofer, TransauralParts, Tuning,
};
use pinna_engine::{FirMatrix, Invalid, LoudspeakerArray, SampleRate, TransauralFilters};
use serde::{Deserialize, Serialize};

use crate::tensors::Tensors;

#[derive(Serialize, Deserialize)]
pub(super) struct TransauralSettings {
    #[serde(flatten, with = "StoredTuning")]
    tuning: Tuning,
    method: StoredCanceller,
    /// The taps that stand for time zero: in the corrections, in the head, and in each measured ring.
    corrections_delay: usize,
    head_delay: usize,
    measured_delays: Vec<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub protection: Option<StoredProtection>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct StoredProtection {
    gain_curve: Vec<[f64; 2]>,
    holds_treble: bool,
    /// Its index and its crossover.
    subwoofer: Option<(usize, f64)>,
    excluded: Vec<usize>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Tuning")]
struct StoredTuning {
    taps: usize,
    delay: usize,
    band: [f64; 2],
    band_pass: bool,
    regularisation: f64,
    max_gain_db: f64,
    working_radius: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum StoredCanceller {
    Inverse,
    DelayAndSum,
    Beams { reach: f64, spacing: f64 },
}

pub(super) fn put(filters: &TransauralFilters, tensors: &mut Tensors) -> TransauralSettings {
    let TransauralParts { array, head, measured, corrections, canceller, tuning, protection } =
        filters.parts();
    tensors.put_positions("loudspeakers", array.positions());
    tensors.put_f32("corrections", &[corrections.outputs(), corrections.taps()], corrections.samples());
    let method = match canceller {
        Canceller::Inverse => StoredCanceller::Inverse,
        Canceller::Beams(None) => StoredCanceller::DelayAndSum,
        Canceller::Beams(Some(table)) => {
            let (shape, factors) = table.factors();
            let (reach, spacing) = table.extent();
            tensors.put_halved("beams", &shape, factors);
            StoredCanceller::Beams { reach, spacing }
        }
    };
    let head_delay = put_ears(tensors, "head", head);
    let measured_delays = (1..)
        .zip(measured)
        .map(|(number, table)| put_ears(tensors, &format!("measured.{number}"), table))
        .collect();
    TransauralSettings {
        tuning: *tuning,
        method,
        corrections_delay: corrections.delay(),
        head_delay,
        measured_delays,
        protection: protection.clone().map(|Protection { gain_curve, holds_treble, subwoofer, excluded }| {
            StoredProtection {
                gain_curve,
                holds_treble,
                subwoofer: subwoofer.map(|one| (one.loudspeaker, one.crossover)),
                excluded,
            }
        }),
    }
}

pub(super) fn get(
    tensors: &Tensors,
    rate: SampleRate,
    settings: TransauralSettings,
) -> Result<TransauralFilters, Invalid> {
    let ([outputs, _], corrections) = tensors.f32("corrections")?;
    let ring =
        |(number, delay): (usize, usize)| get_ears(tensors, &format!("measured.{number}"), rate, delay);
    let parts = TransauralParts {
        array: LoudspeakerArray::new(tensors.positions("loudspeakers")?)?,
        head: get_ears(tensors, "head", rate, settings.head_delay)?,
        measured: (1..).zip(settings.measured_delays).map(ring).collect::<Result<_, _>>()?,
        corrections: FirMatrix::new(rate, 1, outputs, settings.corrections_delay, corrections)?,
        canceller: match settings.method {
            StoredCanceller::Inverse => Canceller::Inverse,
            StoredCanceller::DelayAndSum => Canceller::Beams(None),
            StoredCanceller::Beams { reach, spacing } => {
                let (shape, factors) = tensors.f32("beams")?;
                Canceller::Beams(Some(BeamTable::new(reach, spacing, shape, factors)?))
            }
        },
        tuning: settings.tuning,
        protection: settings.protection.map(
            |StoredProtection { gain_curve, holds_treble, subwoofer, excluded }| Protection {
                gain_curve,
                holds_treble,
                subwoofer: subwoofer.map(|(loudspeaker, crossover)| Subwoofer { loudspeaker, crossover }),
                excluded,
            },
        ),
    };
    Ok(TransauralFilters::from_parts(parts)?)
}

fn put_ears(tensors: &mut Tensors, name: &str, table: &EarTable) -> usize {
    let responses = table.responses();
    tensors.put_grid(&format!("{name}.rings"), table.grid());
    tensors.put_f64(&format!("{name}.delays"), &[responses.outputs(), 2], table.delays().as_flattened());
    tensors.put_halved(name, &[responses.outputs(), 2, responses.taps()], responses.samples());
    responses.delay()
}

fn get_ears(tensors: &Tensors, name: &str, rate: SampleRate, delay: usize) -> Result<EarTable, Invalid> {
    let ([directions, ears, _], samples) = tensors.f32(name)?;
    let responses = FirMatrix::new(rate, ears, directions, delay, samples)?;
    let grid = tensors.grid(&format!("{name}.rings"))?;
    let delays = tensors.rows(&format!("{name}.delays"))?;
    Ok(EarTable::new(grid, responses, delays)?)
}
