//! Sound files, streamed.
//!
//! The uncompressed formats are read and written here because no crate at hand does what an array
//! recording needs: symphonia stops at 26 channels, and hound knows no RF64, which 24 channels need
//! after 20 minutes.

mod aiff;
mod alignment;
mod bext;
mod caf;
mod caf_layout;
mod chunks;
mod compressed;
mod ffmpeg;
mod files;
mod flac_writer;
mod foreign;
mod functions;
mod ixml;
mod labels;
mod notes;
mod open;
mod pcm;
mod pieces;
mod reader;
mod roles;
mod stream;
pub(crate) mod supplied;
mod vorbis;
mod wave;
mod wave_metadata;
mod wave_writer;
mod writer;

use std::path::Path;

use pinna_engine::SampleRate;

pub use files::{are_numbered, in_order, is_sound_file, sound_endings, sound_files, without_safety_tracks};
pub use notes::TakeNotes;
pub use open::{is_mono, split_takes};
pub use pieces::Joining;
pub use reader::AudioReader;
pub use roles::{Role, b_format};
pub use stream::AdmChunks;
pub use writer::{AudioWriter, Depth, SoundDescription, is_flac_name};

use crate::{Error, Result};

/// A short file of impulse responses, whole: its rate, and each channel.
pub(crate) fn read_responses(path: &Path, warnings: &mut Vec<String>) -> Result<(SampleRate, Vec<Vec<f32>>)> {
    const MOST_SAMPLES: u64 = 20_000_000;
    const LARGEST_SAMPLE: f32 = 1e6;
    let mut reader = AudioReader::open(path)?;
    warnings.extend(reader.warnings());
    let samples = reader.frames().saturating_mul(reader.channels() as u64);
    if samples == 0 {
        return Err(Error::new(path, "It holds no sound. Export the impulse responses again."));
    }
    if samples > MOST_SAMPLES {
        let problem = format!(
            "It holds {samples} samples, and the limit for impulse responses is {MOST_SAMPLES}. Export shorter ones."
        );
        return Err(Error::new(path, problem));
    }
    let mut channels = vec![vec![0.0; reader.frames() as usize]; reader.channels()];
    reader.read(&mut channels)?;
    for (number, channel) in (1..).zip(&channels) {
        if let Some(sample) = channel.iter().find(|sample| sample.is_nan() || sample.abs() >= LARGEST_SAMPLE)
        {
            let problem = format!(
                "Channel {number} holds the value {sample}, and samples must be numbers within ±{LARGEST_SAMPLE}. Export it again."
            );
            return Err(Error::new(path, problem));
        }
    }
    Ok((reader.rate(), channels))
}
