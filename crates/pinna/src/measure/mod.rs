//! Turns recordings of a sweep into impulse responses, or into a SOFA file.

mod calibration;
mod faults;
mod headphones;
mod in_turn;
mod responses;
mod separation;
mod set;
mod take;
mod turntable;

use std::path::{Path, PathBuf};

use pinna_design::internal::SweepSequence;
use pinna_formats::internal::audio::{AudioWriter, Depth, SoundDescription, in_order};
use pinna_formats::internal::check_writable;
use pinna_formats::internal::takes::{is_table, read_sweep};

pub use calibration::{CalibratedLoudspeaker, Calibration, CalibrationOptions, LoudspeakerFaults, calibrate};
pub use separation::{MeasuredSeparation, measure_separation};

use crate::error::check_within;
use crate::files::protect_inputs;
use crate::{Observer, Result, SourcePlace};
use responses::kept_taps;
use take::{Take, open_reader};

/// How takes are read. Start from the default, and set what should differ.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct MeasureOptions {
    /// The channels to use, counted from 0 and in their new order. Without a list, all are used.
    pub channels: Option<Vec<usize>>,
    /// Keep only so many milliseconds after the first sound, to cut the reflections off. Without it, a
    /// response is kept until it sinks into the noise.
    pub window_ms: Option<f64>,
    /// For a SOFA file: what was measured. Without it, more than two channels are an array.
    pub subject: Option<Subject>,
    /// For a SOFA file: one take holds many sweeps, and after each the array or the head was turned this
    /// many degrees to the left.
    pub turntable_degrees: Option<f64>,
    /// For a SOFA file from one take: where the loudspeaker stood. Without it, that is in front.
    pub source: Option<SourcePlace>,
}

impl MeasureOptions {
    /// The limits of [`Self::window_ms`].
    pub const WINDOWS_MS: std::ops::RangeInclusive<f64> = 0.5..=10_000.0;
    /// The limits of [`Self::turntable_degrees`].
    pub const TURNTABLE_DEGREES: std::ops::RangeInclusive<f64> = -180.0..=180.0;
}

/// What was measured.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// Microphones, from many directions.
    Array,
    /// Two ears, from many directions.
    Head,
    /// Loudspeakers at the ears, for Transaural.
    Loudspeakers,
    /// Loudspeakers in a room at the ears, for Panner.
    Room,
    /// Headphones at the ears.
    Headphones,
}

impl Subject {
    /// The table and the key under which a recipe names its SOFA file.
    pub fn recipe_key(self) -> (&'static str, &'static str) {
        match self {
            Self::Array | Self::Loudspeakers => ("array", "measured"),
            Self::Head => ("hrtf", "file"),
            Self::Room => ("room", "file"),
            Self::Headphones => ("headphones", "file"),
        }
    }
}

/// What [`measure`] has written.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Measured {
    /// The number of sweeps that were used.
    pub takes: usize,
    /// The responses to each.
    pub channels: usize,
    /// Their length.
    pub seconds: f64,
    /// Each response's peak over its noise.
    pub signal_to_noise_db: Vec<f64>,
    /// For one take's responses: the seconds from its start to the sweep's arrival.
    pub delay_seconds: Option<f64>,
    /// For a SOFA file: what it says was measured.
    pub subject: Option<Subject>,
    /// For a SOFA file: whether no distance was given, so that it says 1.5 m.
    pub is_distance_assumed: bool,
}

/// What all takes of one measurement share.
struct Measuring<'a> {
    output: &'a Path,
    options: &'a MeasureOptions,
    played: &'a SweepSequence,
    observer: &'a Observer,
}

/// Finds the impulse responses in recordings of the sound file `sweep`.
///
/// `inputs` is one take, or its mono files, or a table of takes with the columns file, azimuth and elevation.
/// An `output` that ends in `.sofa` gets a set that a recipe can name. Any other is a WAV file of one take.
pub fn measure(
    inputs: &[PathBuf],
    sweep: &Path,
    output: &Path,
    options: &MeasureOptions,
    observer: &Observer,
) -> Result<Measured> {
    check_within("The window in milliseconds", options.window_ms, MeasureOptions::WINDOWS_MS)?;
    check_within(
        "The turntable's step in degrees",
        options.turntable_degrees,
        MeasureOptions::TURNTABLE_DEGREES,
    )?;
    protect_inputs(output, inputs.iter().map(AsRef::as_ref).chain([sweep]))?;
    check_writable(output)?;
    let played = &observer.collect(|warnings| read_sweep(sweep, warnings))?;
    let job = &Measuring { output, options, played, observer };
    if output.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("sofa")) {
        set::run(inputs, job)
    } else {
        measure_one_take(inputs, job)
    }
}

fn measure_one_take(inputs: &[PathBuf], job: &Measuring<'_>) -> Result<Measured> {
    let Measuring { output, options, played, observer } = *job;
    ensure!(
        !inputs.iter().any(|input| is_table(input))
            && options.subject.is_none()
            && options.turntable_degrees.is_none()
            && options.source.is_none(),
        "{} can hold only one take's responses. For a table, --of, --turntable or --source, end its name in .sofa.",
        output.display()
    );
    let files = observer.collect(|warnings| in_order(inputs, warnings))?;
    let reader = open_reader(&files, job)?;
    // Names of loudspeakers are a recorder's habit. What it says of microphones holds for their responses too.
    let roles = reader.roles().filter(|roles| roles.iter().all(|role| role.speaker().is_none()));
    let description = SoundDescription { roles: roles.unwrap_or_default(), ..SoundDescription::default() };
    let rate = played.sweep.rate();
    let mut writer = AudioWriter::create_as(output, rate, reader.channels(), Depth::Float, &description)?;

    let reading = Take::open(&files, job)?.strongest()?;
    let taps = kept_taps(&reading, job);
    let channels = reading.responses.cut(taps, false);
    writer.write(&channels, 0..channels[0].len())?;
    writer.finish()?;
    Ok(Measured {
        takes: 1,
        channels: channels.len(),
        seconds: taps as f64 / rate.hertz(),
        signal_to_noise_db: reading.responses.signal_to_noise_db(),
        delay_seconds: Some(reading.delay),
        subject: None,
        is_distance_assumed: false,
    })
}
