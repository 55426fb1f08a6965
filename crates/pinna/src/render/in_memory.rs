//! Renders sound from memory into memory.

use std::path::Path;

use super::{RenderOptions, Rendering};
use crate::recording::RecordingFiles;
use crate::{Error, ErrorKind, Observer, Recording, Result, SampleRate, SuppliedSound, stream};

/// Sound that lies frame by frame.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Rendered {
    /// Its sample rate.
    pub rate: SampleRate,
    /// The number of samples in a frame.
    pub channels: usize,
    /// All frames.
    pub samples: Vec<f32>,
}

impl Rendered {
    /// All that is left of a recording.
    pub fn of_recording(mut recording: Recording, observer: &Observer) -> Result<Self> {
        let (rate, channels) = (recording.rate(), recording.channels());
        let mut samples = Vec::new();
        let count = usize::try_from(recording.frames()).unwrap_or(usize::MAX).saturating_mul(channels);
        samples.try_reserve_exact(count).map_err(|_| {
            Error::new(ErrorKind::Resources, "The sound does not fit in memory. Use a shorter one.")
        })?;
        stream::each_block(&mut recording.reader, "Reading", observer, |block| {
            stream::interleave(block, 0..block[0].len(), &mut samples);
            Ok(())
        })?;
        Ok(Self { rate, channels, samples })
    }
}

/// Gives the sound that [`render`](crate::render) would write for a file of these samples.
pub fn render_samples(
    samples: &SuppliedSound,
    options: &RenderOptions,
    observer: &Observer,
) -> Result<Rendered> {
    let observer = &observer.for_new_job();
    let output = Path::new("the output");
    Rendering::new(options, observer)?.perform(
        &RecordingFiles::of_samples(samples),
        Path::new(""),
        |performance| {
            let (rate, channels) = (performance.reader.rate(), performance.renderer.outputs());
            if !options.delivery.needs_draft(rate) {
                let mut samples = Vec::new();
                options.play(performance, output, Some(&mut samples), observer)?;
                return Ok(Rendered { rate, channels, samples });
            }
            // Loudness, a ceiling and another rate take several passes, which go by way of a file.
            let folder = tempfile::tempdir().map_err(|error| {
                Error::new(
                    ErrorKind::File,
                    format!("No temporary folder can be made ({error}). Free some space, or set TMPDIR."),
                )
            })?;
            let file = folder.path().join("output.wav");
            options.write(performance, &file, observer)?;
            Rendered::of_recording(Recording::open(&[file], observer)?, observer)
        },
    )
}
