//! The keys of a `transaural` recipe, as a checked specification.

use pinna_design::internal::{Beamformer, LONGEST_RESPONSE, MEASURED_RESPONSE, TransauralSpec};
use pinna_engine::{HOP, Invalid, LoudspeakerArray, SampleRate};
use pinna_presets::LOUDSPEAKER_ARRAYS;
use serde::Deserialize;

use super::Recipe;
use super::keys::{FileNames, Keys, Unused};
use super::protection::{LargestGain, ProtectionKeys, channels};
use crate::audio::read_responses;
use crate::error::{InFile, about_file};
use crate::geometry::FOR_MICROPHONES;
use crate::sofa::loudspeakers::read_loudspeakers;
use crate::too_long;
use crate::{Error, Result};

/// In metres. Positions that are all nearer than this to the origin are more likely those of microphones.
const MICROPHONE_REACH: f64 = 0.3;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct LoudspeakerKeys {
    geometry: Option<String>,
    positions: Option<Vec<[f64; 3]>>,
    measured: Option<FileNames>,
    equalise: Option<String>,
    trim_db: Option<Vec<f64>>,
    delay_ms: Option<Vec<f64>>,
    #[serde(default)]
    reversed: Vec<usize>,
    #[serde(default)]
    exclude: Vec<usize>,
    subwoofer: Option<usize>,
    measured_ms: Option<f64>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct TransauralFitKeys {
    #[serde(default)]
    method: TransauralMethod,
    band_hz: Option<[f64; 2]>,
    #[serde(default)]
    band_pass: bool,
    latency_ms: Option<f64>,
    regularisation: Option<f64>,
    max_gain_db: Option<LargestGain>,
    protect: Option<bool>,
    own_ears: Option<bool>,
    crossover_hz: Option<f64>,
    working_radius: Option<f64>,
    svd_energy: Option<f64>,
    darkness: Option<f64>,
}

#[derive(Default, Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum TransauralMethod {
    #[default]
    Inverse,
    DelayAndSum,
    LeastSquares,
    LeastSquaresArea,
    EnergyDifference,
    Mvdr,
}

pub(super) fn spec(recipe: &Recipe, rate: SampleRate, warnings: &mut Vec<String>) -> Result<TransauralSpec> {
    let Keys::<LoudspeakerKeys, TransauralFitKeys, Unused> { taps, array, fit, .. } = recipe.tables()?;
    let energy = recipe.within("svd_energy", fit.svd_energy.unwrap_or(Beamformer::ENERGY), 0.5..=1.0)?;
    let darkness = recipe.within("darkness", fit.darkness.unwrap_or(Beamformer::DARKNESS), 0.0..=1000.0)?;
    let beamformer = match fit.method {
        TransauralMethod::Inverse => None,
        TransauralMethod::DelayAndSum => Some(Beamformer::DelayAndSum),
        TransauralMethod::LeastSquares => Some(Beamformer::LeastSquares { energy }),
        TransauralMethod::LeastSquaresArea => Some(Beamformer::LeastSquaresArea { energy }),
        TransauralMethod::EnergyDifference => Some(Beamformer::EnergyDifference { darkness }),
        TransauralMethod::Mvdr => Some(Beamformer::Mvdr { energy }),
    };
    if recipe.keys.headphones.is_some() {
        return Err(recipe.error("Transaural plays over loudspeakers. Remove [headphones]."));
    }
    let mut spec = loudspeakers(recipe, &array, beamformer, rate, warnings)?;
    let tuning = &mut spec.tuning;
    recipe.set(&mut tuning.taps, "taps", taps, 256..=rate.samples(0.5))?;
    recipe.set(&mut tuning.regularisation, "regularisation", fit.regularisation, 1e-5..=10.0)?;

    recipe.set(&mut tuning.working_radius, "working_radius", fit.working_radius, 0.1..=10.0)?;
    if let Some([low, high]) = fit.band_hz {
        let low = recipe.within("The lower edge of band_hz", low, 20.0..=10_000.0)?;
        tuning.band = [low, recipe.within("The upper edge of band_hz", high, 2.0 * low..=24_000.0)?];
    }
    tuning.band_pass = fit.band_pass;
    let protection = ProtectionKeys {
        protect: fit.protect,
        is_tuned_by_hand: fit.regularisation.is_some(),
        max_gain_db: fit.max_gain_db.as_ref(),
        own_ears: fit.own_ears,
        subwoofer: array.subwoofer,
        crossover_hz: fit.crossover_hz,
        exclude: &array.exclude,
    };
    protection.apply(recipe, &mut spec)?;
    // One hop for the renderer, and one for the filters.
    let least_ms = (1000.0 * (2 * HOP) as f64 / rate.hertz()).ceil();
    Ok(spec.with_latency(
        recipe.within("latency_ms", fit.latency_ms.unwrap_or(25.0), least_ms..=500.0)? / 1000.0,
        rate,
    ))
}

fn loudspeakers(
    recipe: &Recipe,
    keys: &LoudspeakerKeys,
    beamformer: Option<Beamformer>,
    rate: SampleRate,
    warnings: &mut Vec<String>,
) -> Result<TransauralSpec> {
    recipe.refuse_keys(
        "There is no file under measured",
        &[("measured_ms", keys.measured_ms.is_some() && keys.measured.is_none())],
    )?;
    let milliseconds = keys
        .measured_ms
        .map(|ms| recipe.within("measured_ms", ms, 1.0..=1000.0 * LONGEST_RESPONSE))
        .transpose()?;
    let measured_seconds = milliseconds.map_or(MEASURED_RESPONSE, |ms| ms / 1000.0);
    let (positions, file, measured) = match keys.measured.as_ref().map_or(&[][..], FileNames::all) {
        [] => {
            let layout = recipe.layout(
                keys.geometry.as_deref(),
                keys.positions.as_deref(),
                LOUDSPEAKER_ARRAYS,
                warnings,
            )?;
            (layout.positions, layout.file, None)
        }
        [name] if keys.geometry.is_none() && keys.positions.is_none() && keys.equalise.is_none() => {
            let file = recipe.beside(name);
            let found = read_loudspeakers(&file, measured_seconds, warnings)?;
            (found.positions, file, Some((found.rate, found.responses)))
        }
        _ => {
            return Err(recipe.error(
                "The file under measured holds the loudspeakers' places and responses. Name exactly one there, and remove geometry, positions and equalise.",
            ));
        }
    };
    let are_all_near = positions.iter().all(|place| place.length() < MICROPHONE_REACH);
    let array = LoudspeakerArray::new(positions)
        .map_err(|error| if are_all_near { Invalid(format!("{error} {FOR_MICROPHONES}")) } else { error });
    let mut spec = TransauralSpec::new(array.in_file(file)?, beamformer, rate);
    let count = spec.corrections.len();
    let trims = recipe.for_each("trim_db", keys.trim_db.as_deref(), count, -20.0..=12.0)?;
    let delays = recipe.for_each("delay_ms", keys.delay_ms.as_deref(), count, -50.0..=50.0)?;
    let reversed = channels(recipe, "reversed", &keys.reversed, count)?;
    for (index, correction) in spec.corrections.iter_mut().enumerate() {
        correction.trim_db = trims[index];
        correction.is_reversed = reversed.contains(&index);
        correction.delay = delays[index] / 1000.0;
    }
    if let Some(file) = keys.equalise.as_deref().map(|name| recipe.beside(name)) {
        let (rate, responses) = read_responses(&file, warnings)?;
        if ![1, count].contains(&responses.len()) {
            let problem = format!(
                "It has {} channels. Give one impulse response for all loudspeakers, or {count}: one for each.",
                responses.len()
            );
            return Err(Error::new(file, problem));
        }
        if let Some(index) = responses.iter().position(|taps| taps.iter().all(|tap| *tap == 0.0)) {
            return Err(Error::new(
                file,
                format!("Channel {} is silent. Measure that loudspeaker again.", index + 1),
            ));
        }
        let cause = "A loudspeaker is equalised for its direct sound alone.";
        let cut = too_long::warning(responses.iter().map(Vec::as_slice), rate, f64::MAX, cause);
        about_file(&file, warnings, |own| own.extend(cut));
        for (correction, taps) in spec.corrections.iter_mut().zip(responses.iter().cycle()) {
            correction.response = Some((rate, taps.clone()));
        }
    }
    Ok(TransauralSpec { measured, measured_seconds, ..spec })
}
