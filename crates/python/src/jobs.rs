//! The library's jobs, each in a few lines.

use std::ffi::OsString;
use std::path::PathBuf;

use numpy::{PyArray1, PyArray2, PyArray3, PyArrayMethods, PyReadonlyArray3};
use pinna::layout::LayoutFigures;
use pinna::{Direction, FittedPreset, Recording, Rendered, Report, SampleRate};
use pinna_cli::keywords;
use pyo3::prelude::*;
use serde_json::{Value, json};

use crate::arrays::{SoundArray, frames_by_channels};
use crate::preset::{NativePreset, choose, render_options};
use crate::work::NativeCall;

type CommandWords = Vec<OsString>;
/// With its sample rate.
type SoundAndRate<'py> = (Bound<'py, PyArray2<f32>>, u32);

pub fn add_to(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let functions = [
        wrap_pyfunction!(read, module),
        wrap_pyfunction!(write, module),
        wrap_pyfunction!(write_responses, module),
        wrap_pyfunction!(render, module),
        wrap_pyfunction!(render_file, module),
        wrap_pyfunction!(filters, module),
        wrap_pyfunction!(export_head, module),
        wrap_pyfunction!(design, module),
        wrap_pyfunction!(design_for_heads, module),
        wrap_pyfunction!(report, module),
        wrap_pyfunction!(simulate, module),
        wrap_pyfunction!(measure, module),
        wrap_pyfunction!(write_sweep, module),
        wrap_pyfunction!(inspect, module),
        wrap_pyfunction!(layout, module),
    ];
    functions.into_iter().try_for_each(|function| module.add_function(function?))
}

fn sound_and_rate(py: Python<'_>, sound: Rendered) -> PyResult<SoundAndRate<'_>> {
    Ok((frames_by_channels(py, sound.samples, sound.channels)?, sound.rate.get()))
}

#[pyfunction]
fn read<'py>(py: Python<'py>, call: &NativeCall, files: Vec<PathBuf>) -> PyResult<SoundAndRate<'py>> {
    sound_and_rate(
        py,
        call.run(py, |observer| Ok(Rendered::of_recording(Recording::open(&files, observer)?, observer)?))?,
    )
}

#[pyfunction]
fn write(
    py: Python<'_>,
    call: &NativeCall,
    path: PathBuf,
    samples: SoundArray<'_>,
    rate: u32,
) -> PyResult<()> {
    let sound = samples.shared();
    call.run(py, |_| Ok(pinna::write_sound(&path, SampleRate::new(rate)?, &sound.whole())?))
}

/// `taps` is by direction, receiver and tap.
#[pyfunction]
fn write_responses(
    py: Python<'_>,
    call: &NativeCall,
    path: PathBuf,
    taps: PyReadonlyArray3<'_, f32>,
    degrees: Vec<[f64; 2]>,
    rate: u32,
) -> PyResult<()> {
    let directions =
        degrees.into_iter().map(|[azimuth, elevation]| Direction::from_degrees(azimuth, elevation));
    let taps = taps.as_array();
    let responses =
        taps.outer_iter().map(|receivers| receivers.outer_iter().map(|taps| taps.to_vec()).collect());
    let responses: Vec<_> = directions.zip(responses).collect();
    call.run(py, |observer| Ok(pinna::write_responses(&path, SampleRate::new(rate)?, &responses, observer)?))
}

#[pyfunction]
fn render<'py>(
    py: Python<'py>,
    call: &NativeCall,
    samples: SoundArray<'py>,
    rate: u32,
    preset: Option<&NativePreset>,
    words: CommandWords,
) -> PyResult<SoundAndRate<'py>> {
    let sound = samples.shared();
    let rendered = call.run(py, |observer| {
        let options = render_options(&words, preset)?;
        Ok(pinna::render_samples(&sound.samples(SampleRate::new(rate)?), &options, observer)?)
    })?;
    sound_and_rate(py, rendered)
}

#[pyfunction]
fn render_file(
    py: Python<'_>,
    call: &NativeCall,
    files: Vec<PathBuf>,
    output: PathBuf,
    preset: Option<&NativePreset>,
    words: CommandWords,
) -> PyResult<()> {
    call.run(py, |observer| {
        let options = render_options(&words, preset)?;
        Ok(pinna::render(&files, &output, &options, observer)?)
    })
}

/// By output, input and tap; with their delay and their rate.
#[pyfunction]
fn filters<'py>(
    py: Python<'py>,
    call: &NativeCall,
    preset: &NativePreset,
    words: CommandWords,
) -> PyResult<(Bound<'py, PyArray3<f32>>, usize, u32)> {
    let matrix = call.run(py, |observer| {
        let options = render_options(&words, Some(preset))?;
        Ok(pinna::filters_at(&options.playback, options.delivery.rate, observer)?)
    })?;
    let taps = PyArray1::from_slice(py, matrix.samples()).reshape([
        matrix.outputs(),
        matrix.inputs(),
        matrix.taps(),
    ])?;
    Ok((taps, matrix.delay(), matrix.rate().get()))
}

#[pyfunction]
fn export_head(
    py: Python<'_>,
    call: &NativeCall,
    preset: &NativePreset,
    measured: Option<PathBuf>,
    output: PathBuf,
    words: CommandWords,
) -> PyResult<usize> {
    call.run(py, |observer| {
        let playback = render_options(&words, Some(preset))?.playback;
        Ok(pinna::export_head(&playback, measured.as_deref(), &output, observer)?)
    })
}

#[pyfunction]
fn design(py: Python<'_>, call: &NativeCall, name: &str, words: CommandWords) -> PyResult<NativePreset> {
    call.run(py, |observer| {
        let (recipe, profile) = keywords::design(&words)?;
        let fitted = FittedPreset::of_design(pinna::design(&recipe, name, observer)?, &profile)?;
        Ok(NativePreset(fitted.playing().clone()))
    })
}

/// A row for each head, as JSON.
#[pyfunction]
fn design_for_heads(
    py: Python<'_>,
    call: &NativeCall,
    heads: PathBuf,
    output: PathBuf,
    words: CommandWords,
) -> PyResult<String> {
    call.run(py, |observer| {
        let results =
            pinna::design_for_heads(&keywords::design(&words)?.0, &heads, &output, observer, |_| ())?;
        let row = |result: &pinna::HeadResult| {
            let mut row = json!({ "head": result.head.file_name().unwrap_or_default().to_string_lossy() });
            match &result.outcome {
                Ok((file, figures)) => {
                    row["preset"] = file.to_string_lossy().into();
                    figures.iter().for_each(|figure| row[&figure.key] = figure.value.into());
                }
                Err(error) => row["error"] = error.to_string().into(),
            }
            row
        };
        Ok(results.iter().map(row).collect::<Value>().to_string())
    })
}

/// The figures as JSON. It also writes the page, if that has a name.
#[pyfunction]
fn report(
    py: Python<'_>,
    call: &NativeCall,
    presets: Vec<PyRef<'_, NativePreset>>,
    page: Option<PathBuf>,
    words: CommandWords,
) -> PyResult<String> {
    let presets: Vec<_> = presets.iter().map(|preset| preset.0.clone()).collect();
    call.run(py, |observer| {
        let (profile, room, against) = keywords::report(&words)?;
        let fit =
            |preset| FittedPreset::new(preset, &profile, observer).map(|fitted| fitted.playing().clone());
        let mut report =
            Report::new(&presets.into_iter().map(fit).collect::<pinna::Result<Vec<_>>>()?, room)?;
        if let Some(against) = against {
            report = report.against(&against, observer)?;
        }
        if let Some(page) = page {
            pinna::write_file(&page, report.html()?.as_bytes())?;
        }
        Ok(report.json())
    })
}

#[pyfunction]
fn simulate(
    py: Python<'_>,
    call: &NativeCall,
    files: Vec<PathBuf>,
    output: PathBuf,
    preset: Option<&NativePreset>,
    words: CommandWords,
) -> PyResult<()> {
    call.run(py, |observer| {
        let (mut options, measured) = keywords::simulate(&words)?;
        choose(&mut options.playback, preset);
        Ok(pinna::simulate_measured(&files, &output, measured.as_deref(), &options, observer)?)
    })
}

/// The delay in seconds, if there is one, and each response's peak over its noise.
#[pyfunction]
fn measure(
    py: Python<'_>,
    call: &NativeCall,
    files: Vec<PathBuf>,
    sweep: PathBuf,
    output: PathBuf,
    words: CommandWords,
) -> PyResult<(Option<f64>, Vec<f64>)> {
    let measured = call.run(py, |observer| {
        Ok(pinna::measure(&files, &sweep, &output, &keywords::measure(&words)?, observer)?)
    })?;
    Ok((measured.delay_seconds, measured.signal_to_noise_db))
}

#[pyfunction]
fn write_sweep(
    py: Python<'_>,
    call: &NativeCall,
    path: PathBuf,
    rate: u32,
    seconds: f64,
    silence: f64,
) -> PyResult<()> {
    call.run(py, |_| Ok(pinna::signals::write_sweep(&path, SampleRate::new(rate)?, seconds, silence)?))
}

/// As JSON.
#[pyfunction]
fn inspect(
    py: Python<'_>,
    call: &NativeCall,
    files: Vec<PathBuf>,
    preset: Option<&NativePreset>,
    words: CommandWords,
) -> PyResult<String> {
    call.run(py, |observer| {
        let mut playback = keywords::inspect(&words)?;
        choose(&mut playback, preset);
        Ok(pinna::inspect(&files, &playback, observer)?.json())
    })
}

/// As JSON. It also writes the table and its drawings, if that has a name.
#[pyfunction]
fn layout(
    py: Python<'_>,
    call: &NativeCall,
    table: Option<PathBuf>,
    words: CommandWords,
) -> PyResult<String> {
    let found = call.run(py, |observer| {
        let options = keywords::layout(&words)?;
        Ok(match &table {
            Some(table) => pinna::layout::search_to_files(&options, table, observer)?,
            None => pinna::layout::search(&options, observer)?,
        })
    })?;
    let figures = |figures: &LayoutFigures| {
        json!({
            "level_db": figures.level_db,
            "level_above_5k_db": figures.treble_level_db,
            "ild_db": figures.ild_db,
            "off_plane_level_db": figures.off_horizon_level_db,
            "misplaced_level_db": figures.misplaced_level_db,
            "added_quadrant_percent": figures.added_quadrant_percent,
            "min_wng_db": figures.least_wng_db,
        })
    };
    let by_count = found
        .by_count
        .iter()
        .filter(|_| found.by_count.len() > 1)
        .map(|(count, own)| (format!("{count} microphones"), figures(own)));
    let others: Value =
        found.others.iter().map(|(name, own)| (name.clone(), figures(own))).chain(by_count).collect();
    let positions: Vec<_> = found.array.positions().iter().map(|place| place.to_array()).collect();
    Ok(json!({ "positions": positions, "sphere_radius": found.array.sphere_radius(), "figures": figures(&found.figures), "others": others }).to_string())
}
