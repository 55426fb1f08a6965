//! The keys of a `head` recipe, as a checked specification.

use pinna_design::internal::{Constraint, HeadSpec, Microphones, Task, WngFloor, YawBasis};
use pinna_engine::internal::{AmbisonicOrder, check_memory};
use pinna_engine::{Angle, SampleRate};
use serde::Deserialize;

use super::Recipe;
use super::keys::Keys;
use super::microphones::{MicrophoneKeys, microphones};
use crate::Result;
use crate::error::InFile;

/// As many as there are circular harmonics up to order 7.
const USUAL_SMOOTH_FUNCTIONS: usize = 2 * 7 + 1;
const MOST_TAPS: usize = 8192;
/// The perceptual fit takes filters of up to so many times the usual length. That bounds its memory.
const PERCEPTUAL_LENGTHS: usize = 4;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
struct HeadFitKeys {
    method: HeadMethod,
    min_wng_db: Option<FloorValue>,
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
enum FloorValue {
    Flat(f64),
    Points(Vec<[f64; 2]>),
}

#[derive(Default, Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum HeadMethod {
    #[default]
    Magnitude,
    Perceptual,
    LeastSquares,
    Loading,
    WngDirection,
    WngMean,
    WngBands,
    Constrained,
}

impl HeadMethod {
    fn is_of_a_paper(self) -> bool {
        !matches!(self, Self::Magnitude | Self::Perceptual)
    }
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
struct SpatialFunctionKeys {
    axes: Option<AxesValue>,
    method: Option<Basis>,
    filters: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum AxesValue {
    Yaw,
    All,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Basis {
    Triangles,
    Harmonics,
    Pca,
}

pub(super) fn task(recipe: &Recipe, rate: SampleRate, warnings: &mut Vec<String>) -> Result<Task> {
    let Keys::<MicrophoneKeys, HeadFitKeys, SpatialFunctionKeys> { taps, array, fit, decomposition, .. } =
        recipe.tables()?;
    let mut spec = HeadSpec::new(microphones(recipe, &array, warnings)?, rate);
    let output = output_order(recipe, &spec.microphones)?;
    refuse_unused(recipe, &spec.microphones, output, &fit, &decomposition)?;
    let has_ears_on_array = output.is_none() && !matches!(spec.microphones, Microphones::Ambisonic(_));
    if has_ears_on_array && decomposition.axes == Some(AxesValue::All) {
        spec = spec.on_all_axes();
    }
    let mut spec = with_method(recipe, &fit, spec)?;
    let channels = spec.microphones.channels();
    let most_taps = if spec.is_perceptual {
        (PERCEPTUAL_LENGTHS * HeadSpec::usual_taps(rate)).min(MOST_TAPS)
    } else {
        MOST_TAPS
    };
    recipe.set(&mut spec.taps, "taps", taps, 64..=most_taps)?;
    spec.trims_db = recipe.for_each("trim_db", array.trim_db.as_deref(), channels, -20.0..=20.0)?;
    for number in array.exclude {
        spec.excluded.push(recipe.within("A value of exclude", number, 1..=channels)? - 1);
    }
    spec.min_wng_db = match (fit.min_wng_db, array.self_noise_db) {
        (Some(FloorValue::Flat(decibels)), _) => recipe.within("min_wng_db", decibels, -40.0..=18.0)?.into(),
        (Some(FloorValue::Points(points)), _) => floor_through(recipe, points)?,
        (None, Some(decibels)) => {
            WngFloor::for_self_noise(recipe.within("self_noise_db", decibels, 0.0..=60.0)?)
        }
        (None, None) => spec.min_wng_db,
    };
    spec.basis = match decomposition.method {
        Some(Basis::Triangles) | None => YawBasis::Triangles,
        Some(Basis::Harmonics) => YawBasis::Harmonics,
        Some(Basis::Pca) => YawBasis::Pca,
    };
    if spec.basis != YawBasis::Triangles {
        spec.functions = USUAL_SMOOTH_FUNCTIONS;
    }
    recipe.set(&mut spec.functions, "filters", decomposition.filters, 3..=72)?;
    let outputs = output.map_or(2 * spec.sets(), AmbisonicOrder::channels);
    check_memory(rate, outputs * channels, spec.taps).in_file(&recipe.path)?;
    Ok(match output {
        Some(order) => Task::Encoder(spec, order),
        None => Task::Head(spec),
    })
}

/// The order of the output, if that is Ambisonics and not two ears.
fn output_order(recipe: &Recipe, microphones: &Microphones) -> Result<Option<AmbisonicOrder>> {
    let Some(output) = &recipe.keys.output else { return Ok(None) };
    if matches!(microphones, Microphones::Ambisonic(_)) {
        return Err(recipe
            .error("The input is Ambisonics already. Remove [output], or name an array under geometry."));
    }
    Ok(AmbisonicOrder::new(recipe.within(
        "ambisonics",
        output.ambisonics,
        1..=AmbisonicOrder::HIGHEST.get(),
    )?))
}

/// Refuses the keys that only filters from an array to two ears, by yaw alone, have a use for.
fn refuse_unused(
    recipe: &Recipe,
    microphones: &Microphones,
    output: Option<AmbisonicOrder>,
    fit: &HeadFitKeys,
    functions: &SpatialFunctionKeys,
) -> Result<()> {
    let of_yaw = [
        (
            "method under [fit]",
            fit.method.is_of_a_paper() || (output.is_some() && fit.method == HeadMethod::Perceptual),
        ),
        ("method under [decomposition]", functions.method.is_some_and(|basis| basis != Basis::Triangles)),
        ("filters", functions.filters.is_some()),
    ];
    let is_input = matches!(microphones, Microphones::Ambisonic(_));
    if is_input || output.is_some() {
        let cause = "Ambisonics turns on all axes, and has a fit of its own";
        recipe.refuse_keys(cause, &of_yaw)?;
        let others = [
            ("axes", functions.axes == Some(AxesValue::Yaw)),
            ("horizon_share", fit.horizon_share.is_some()),
            ("min_wng_db", is_input && fit.min_wng_db.is_some()),
        ];
        recipe.refuse_keys(cause, &others)?;
    } else if functions.axes == Some(AxesValue::All) {
        recipe.refuse_keys(
            "On all axes the fit is magnitude or perceptual, with one grid of triangles",
            &of_yaw,
        )?;
    }
    let has_ears =
        [("[hrtf]", recipe.keys.hrtf.names_ears()), ("[headphones]", recipe.keys.headphones.is_some())];
    output.map_or(Ok(()), |_| recipe.refuse_keys("An Ambisonic output has no ears", &has_ears))
}

fn floor_through(recipe: &Recipe, points: Vec<[f64; 2]>) -> Result<WngFloor> {
    for [hertz, decibels] in points.iter().copied() {
        if hertz.is_nan() || hertz <= 0.0 {
            return Err(recipe.error(format!("A frequency in min_wng_db is {hertz}. Use one above 0 Hz.")));
        }
        recipe.within(&format!("min_wng_db at {hertz} Hz"), decibels, -40.0..=40.0)?;
    }
    WngFloor::through(points).ok_or_else(|| {
        recipe.error(
            "min_wng_db is an empty list. Give pairs of hertz and decibels, such as [[200, 0], [2000, -6]].",
        )
    })
}

/// A key that the method would ignore is refused.
fn with_method(recipe: &Recipe, fit: &HeadFitKeys, mut spec: HeadSpec) -> Result<HeadSpec> {
    let is_paper = fit.method.is_of_a_paper();
    let any_paper = "any method but magnitude and perceptual";
    for (key, is_given, applies, method) in [
        ("horizon_share", fit.horizon_share.is_some(), !is_paper, "the method magnitude or perceptual"),
        ("directions", fit.directions.is_some(), is_paper, any_paper),
        ("smoothing_octaves", fit.smoothing_octaves.is_some(), is_paper, any_paper),
        ("dynamic_range_db", fit.dynamic_range_db.is_some(), is_paper, any_paper),
        ("loading", fit.loading.is_some(), fit.method == HeadMethod::Loading, "the method loading"),
        ("look", fit.look.is_some(), fit.method == HeadMethod::WngDirection, "the method wng-direction"),
        (
            "distortion_db",
            fit.distortion_db.is_some(),
            fit.method == HeadMethod::Constrained,
            "the method constrained",
        ),
    ] {
        if is_given && !applies {
            return Err(
                recipe.error(format!("This method has no use for {key}. Remove {key}, or choose {method}."))
            );
        }
    }
    recipe.set(&mut spec.horizon_share, "horizon_share", fit.horizon_share, 0.0..=1.0)?;
    let [low, high] = fit.distortion_db.unwrap_or([-1.5, 0.5]);
    let constraint = match fit.method {
        HeadMethod::Magnitude => return Ok(spec),
        HeadMethod::Perceptual => return Ok(HeadSpec { is_perceptual: true, ..spec }),
        HeadMethod::LeastSquares => Constraint::None,
        HeadMethod::Loading => Constraint::Loading(
            fit.loading.map(|loading| recipe.within("loading", loading, 0.0..=100.0)).transpose()?,
        ),
        HeadMethod::WngDirection => Constraint::Direction(Angle::from_degrees(recipe.within(
            "look",
            fit.look.unwrap_or(0.0),
            -360.0..=360.0,
        )?)),
        HeadMethod::WngMean => Constraint::Mean,
        HeadMethod::WngBands => Constraint::Bands,
        HeadMethod::Constrained => Constraint::Distortion([
            recipe.within("The lower end of distortion_db", low, -20.0..=-0.15)?,
            recipe.within("The upper end of distortion_db", high, 0.15..=20.0)?,
        ]),
    };
    let mut spec = spec.with_paper(constraint);
    if let Some(paper) = &mut spec.paper {
        recipe.set(&mut paper.directions, "directions", fit.directions, 4..=720)?;
        recipe.set(&mut paper.smoothing_octaves, "smoothing_octaves", fit.smoothing_octaves, 0.0..=2.0)?;
        recipe.set(&mut paper.dynamic_range_db, "dynamic_range_db", fit.dynamic_range_db, 3.0..=100.0)?;
    }
    Ok(spec)
}
