//! The keys of a `head` recipe, as a checked brief.

use pinna_design::{Constraint, HeadBrief, Microphones, WngFloor, YawBasis};
use pinna_engine::{Angle, FirMatrix, MicrophoneArray, SampleRate};
use pinna_presets::MICROPHONE_ARRAYS;
use serde::Deserialize;

use super::Recipe;
use super::keys::{Keys, Names};
use crate::{InFile, Result, measured};

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
struct Array {
    geometry: Option<String>,
    sphere_radius: Option<f64>,
    directivity: Option<f64>,
    measured: Option<Names>,
    trim_db: Option<Vec<f64>>,
    exclude: Vec<usize>,
    self_noise_db: Option<f64>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
struct Fit {
    method: Method,
    min_wng_db: Option<Floor>,
    horizon_share: Option<f64>,
    directions: Option<usize>,
    smoothing_octaves: Option<f64>,
    dynamic_range_db: Option<f64>,
    loading: Option<f64>,
    look: Option<f64>,
    distortion_db: Option<[f64; 2]>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a number, or pairs of hertz and decibels such as [[200, 0], [2000, -6]]")]
enum Floor {
    Flat(f64),
    Points(Vec<[f64; 2]>),
}

#[derive(Default, Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Method {
    #[default]
    Magnitude,
    LeastSquares,
    Loading,
    WngDirection,
    WngMean,
    WngBands,
    Constrained,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
struct Decomposition {
    method: Basis,
    filters: Option<usize>,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Basis {
    #[default]
    Triangles,
    Harmonics,
    Pca,
}

pub(super) fn brief(recipe: &Recipe, rate: SampleRate) -> Result<HeadBrief> {
    let Keys::<Array, Fit, Decomposition> { taps, array, fit, decomposition, .. } = recipe.tables()?;
    let mut brief = with_method(recipe, &fit, HeadBrief::new(microphones(recipe, &array)?, rate))?;
    let channels = brief.microphones.channels();
    recipe.set(&mut brief.taps, "taps", taps, 64..=8192)?;
    brief.trims_db = recipe.for_each("trim_db", array.trim_db.as_deref(), channels, -20.0..=20.0)?;
    for number in array.exclude {
        brief.excluded.push(recipe.within("A value of exclude", number, 1..=channels)? - 1);
    }
    brief.min_wng_db = match (fit.min_wng_db, array.self_noise_db) {
        (Some(Floor::Flat(decibels)), _) => recipe.within("min_wng_db", decibels, -40.0..=18.0)?.into(),
        (Some(Floor::Points(points)), _) => WngFloor::through(points).ok_or_else(|| {
            recipe
                .error("min_wng_db needs pairs of a frequency above 0 and a floor within ±40. Correct them.")
        })?,
        (None, Some(decibels)) => {
            WngFloor::for_self_noise(recipe.within("self_noise_db", decibels, 0.0..=60.0)?)
        }
        (None, None) => brief.min_wng_db,
    };
    (brief.basis, brief.functions) = match decomposition.method {
        Basis::Triangles => (YawBasis::Triangles, brief.functions),
        Basis::Harmonics => (YawBasis::Harmonics, 15),
        Basis::Pca => (YawBasis::Pca, 15),
    };
    recipe.set(&mut brief.functions, "filters", decomposition.filters, 3..=72)?;
    FirMatrix::check_size(rate, 2 * brief.functions * channels, brief.taps).in_file(&recipe.path)?;
    Ok(brief)
}

fn microphones(recipe: &Recipe, keys: &Array) -> Result<Microphones> {
    if let Some(names) = &keys.measured {
        if keys.geometry.is_some() || keys.sphere_radius.is_some() || keys.directivity.is_some() {
            return Err(recipe.error(
                "A measured array takes the place of geometry, sphere_radius and directivity. Remove those.",
            ));
        }
        recipe.within("The number of measured sets", names.all().len(), 1..=16)?;
        return names
            .all()
            .iter()
            .map(|name| measured::array(&recipe.beside(name)))
            .collect::<Result<_>>()
            .map(Microphones::Measured);
    }
    let layout = recipe.layout(keys.geometry.as_deref(), MICROPHONE_ARRAYS)?;
    let sphere_radius = match keys.sphere_radius {
        Some(radius) => Some(recipe.within("sphere_radius", radius, 0.001..=1.0)?),
        None => layout.built_in.and_then(|known| known.sphere_radius),
    };
    let directivity = keys.directivity.or(layout.built_in.map(|known| known.directivity)).unwrap_or(0.0);
    let array = MicrophoneArray::new(layout.positions, sphere_radius).in_file(&layout.file)?;
    array.with_directivity(directivity).map(Microphones::Modelled).in_file(&recipe.path)
}

/// A key that the method would ignore is refused.
fn with_method(recipe: &Recipe, fit: &Fit, mut brief: HeadBrief) -> Result<HeadBrief> {
    let is_paper = fit.method != Method::Magnitude;
    for (key, is_given, applies) in [
        ("horizon_share", fit.horizon_share.is_some(), !is_paper),
        ("directions", fit.directions.is_some(), is_paper),
        ("smoothing_octaves", fit.smoothing_octaves.is_some(), is_paper),
        ("dynamic_range_db", fit.dynamic_range_db.is_some(), is_paper),
        ("loading", fit.loading.is_some(), fit.method == Method::Loading),
        ("look", fit.look.is_some(), fit.method == Method::WngDirection),
        ("distortion_db", fit.distortion_db.is_some(), fit.method == Method::Constrained),
    ] {
        if is_given && !applies {
            return Err(recipe.error(format!(
                "This method has no use for {key}. Remove it, or choose the method that has."
            )));
        }
    }
    recipe.set(&mut brief.horizon_share, "horizon_share", fit.horizon_share, 0.0..=1.0)?;
    let [low, high] = fit.distortion_db.unwrap_or([-1.5, 0.5]);
    let constraint = match fit.method {
        Method::Magnitude => return Ok(brief),
        Method::LeastSquares => Constraint::None,
        Method::Loading => Constraint::Loading(
            fit.loading.map(|loading| recipe.within("loading", loading, 0.0..=100.0)).transpose()?,
        ),
        Method::WngDirection => Constraint::Direction(Angle::from_degrees(recipe.within(
            "look",
            fit.look.unwrap_or(0.0),
            -360.0..=360.0,
        )?)),
        Method::WngMean => Constraint::Mean,
        Method::WngBands => Constraint::Bands,
        Method::Constrained => Constraint::Distortion([
            recipe.within("The lower end of distortion_db", low, -20.0..=-0.15)?,
            recipe.within("The upper end of distortion_db", high, 0.15..=20.0)?,
        ]),
    };
    let mut brief = brief.with_paper(constraint);
    if let Some(paper) = &mut brief.paper {
        recipe.set(&mut paper.directions, "directions", fit.directions, 4..=720)?;
        recipe.set(&mut paper.smoothing_octaves, "smoothing_octaves", fit.smoothing_octaves, 0.0..=2.0)?;
        recipe.set(&mut paper.dynamic_range_db, "dynamic_range_db", fit.dynamic_range_db, 3.0..=100.0)?;
    }
    Ok(brief)
}
