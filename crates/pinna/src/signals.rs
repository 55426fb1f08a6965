//! Test signals, as WAV files.

use std::ops::{Range, RangeInclusive};
use std::path::Path;

use pinna_design::internal::{exponential_sweep, pink_burst};
use pinna_formats::internal::audio::AudioWriter;

use crate::error::check_within;
use crate::stream::{BLOCK, RenderJob};
use crate::{Controls, Kind, LoadedPreset, Observer, Result, SampleRate, write_sound};

/// The seconds for which a sweep may rise.
pub const SWEEP_SECONDS: RangeInclusive<f64> = 0.5..=40.0;
/// The seconds of silence that may follow it.
pub const SILENCE_SECONDS: RangeInclusive<f64> = 0.0..=10.0;
/// For how many loudspeakers a file may have a sweep.
pub const LOUDSPEAKER_COUNTS: RangeInclusive<u64> = 2..=crate::MAX_CHANNELS as u64;
/// How many bursts a file may have.
pub const BURST_COUNTS: RangeInclusive<u64> = 1..=7200;

/// −12 dBFS, which leaves a loudspeaker and a room some headroom.
const SWEEP_PEAK: f32 = 0.25;
/// The pauses between loudspeakers grow by so many seconds, for this many steps. A take then shows which sweep is
/// which even if some are missing.
const PAUSE_STEP: f64 = 0.08;
const PAUSE_STEPS: usize = 5;
/// In seconds: the least pause, in which one loudspeaker's response ends before the next begins.
const LEAST_PAUSE: f64 = 0.4;
/// From the start of one burst to that of the next.
const BURST_SECONDS: f64 = 0.5;
/// The share of each second in which the channel check sounds. The gap makes the steps easy to count.
const CHECK_SOUNDING: Range<f64> = 0.1..0.8;

/// Writes an exponential sweep to [`measure`](crate::measure) with, and the silence in which a room rings out.
pub fn write_sweep(path: &Path, rate: SampleRate, seconds: f64, silence_seconds: f64) -> Result<()> {
    check_within("The sweep's length in seconds", Some(seconds), SWEEP_SECONDS)?;
    check_within("The silence in seconds", Some(silence_seconds), SILENCE_SECONDS)?;
    let mut samples: Vec<f32> =
        exponential_sweep(rate, seconds).into_iter().map(|sample| SWEEP_PEAK * sample).collect();
    samples.resize(samples.len() + rate.samples(silence_seconds), 0.0);
    write_sound(path, rate, &[samples])
}

/// Writes a file that sweeps each of so many channels in turn, to [`calibrate`](crate::calibrate) with. It ends with
/// the first one again, which shows how far the recorder's clock has drifted.
pub fn write_sweep_sequence(
    path: &Path,
    rate: SampleRate,
    loudspeakers: u64,
    seconds: f64,
    silence_seconds: f64,
    observer: &Observer,
) -> Result<()> {
    check_within("The sweep's length in seconds", Some(seconds), SWEEP_SECONDS)?;
    check_within(
        "The silence between loudspeakers in seconds",
        Some(silence_seconds),
        LEAST_PAUSE..=*SILENCE_SECONDS.end(),
    )?;
    ensure!(
        LOUDSPEAKER_COUNTS.contains(&loudspeakers),
        "{loudspeakers} loudspeakers cannot be swept. Ask for 2 to {}.",
        LOUDSPEAKER_COUNTS.end()
    );
    let count = loudspeakers as usize;
    let sweep: Vec<f32> =
        exponential_sweep(rate, seconds).into_iter().map(|sample| SWEEP_PEAK * sample).collect();
    let mut writer = AudioWriter::create(path, rate, count)?;
    let mut block = vec![vec![0.0; BLOCK]; count];
    for turn in 0..=count {
        let frames = sweep.len() + rate.samples(silence_seconds + PAUSE_STEP * (turn % PAUSE_STEPS) as f64);
        for start in (0..frames).step_by(BLOCK) {
            observer.check()?;
            block[turn % count] =
                (start..start + BLOCK).map(|frame| sweep.get(frame).copied().unwrap_or(0.0)).collect();
            writer.write(&block, 0..BLOCK.min(frames - start))?;
        }
        block[turn % count].fill(0.0);
    }
    Ok(writer.finish()?)
}

/// Writes bursts of pink noise for listening checks, one each half second.
pub fn write_bursts(path: &Path, rate: SampleRate, count: u64, observer: &Observer) -> Result<()> {
    ensure!(
        BURST_COUNTS.contains(&count),
        "{count} bursts cannot be written. Ask for 1 to {}.",
        BURST_COUNTS.end()
    );
    let mut writer = AudioWriter::create(path, rate, 1)?;
    for seed in 0..count {
        observer.check()?;
        writer.write(&[pink_burst(rate, seed)], 0..rate.samples(BURST_SECONDS))?;
    }
    Ok(writer.finish()?)
}

/// Writes quiet noise from each loudspeaker of a Transaural preset in turn, for one second each.
pub fn write_channel_check(path: &Path, preset: &LoadedPreset, observer: &Observer) -> Result<()> {
    let product = preset.product();
    ensure!(
        product.kind() == Kind::Transaural,
        "{} has no loudspeakers. Choose a preset for Pinna Transaural.",
        preset.about().name
    );
    let rate = product.rate();
    let frames = product.outputs() as u64 * u64::from(rate.get());
    let (renderer, _shared_filters) = preset.renderer(rate, false)?;
    let step = |seconds: f64, controls: &mut Controls| {
        controls.check = CHECK_SOUNDING.contains(&seconds.fract()).then_some(seconds as usize);
    };
    RenderJob::new(renderer, rate, frames, path).run(|_| Ok(()), Controls::default(), step, observer)
}
