//! Sound files, streamed.
//!
//! WAV is read and written here because no crate at hand does what an array recording needs:
//! symphonia stops at 26 channels, and hound knows no RF64, which 24 channels need after 20 minutes.

mod reader;
mod wave;
mod writer;

use std::path::{Path, PathBuf};

use pinna_engine::SampleRate;

pub use reader::AudioReader;
pub use writer::AudioWriter;

use crate::{Error, Result};

/// A short file of impulse responses, whole: its rate, and each channel.
pub(crate) fn read_responses(path: &Path) -> Result<(SampleRate, Vec<Vec<f32>>)> {
    const MOST_SAMPLES: u64 = 20_000_000;
    let mut reader = AudioReader::open(path)?;
    if !(1..=MOST_SAMPLES).contains(&reader.frames().saturating_mul(reader.channels() as u64)) {
        return Err(Error::new(
            path,
            "It is empty, or too long for impulse responses. Export a second or less.",
        ));
    }
    let mut channels = vec![vec![0.0; reader.frames() as usize]; reader.channels()];
    reader.read(&mut channels)?;
    if !channels.iter().flatten().all(|sample| sample.abs() < 1e6) {
        return Err(Error::new(path, "It holds values that are not numbers. Export it again."));
    }
    Ok((reader.rate(), channels))
}

/// Whether the name is that of a sound file that Pinna reads.
pub fn is_sound_file(path: &Path) -> bool {
    const ENDINGS: [&str; 10] = ["wav", "wave", "bwf", "rf64", "w64", "aif", "aiff", "aifc", "caf", "flac"];
    path.extension().is_some_and(|ending| ENDINGS.iter().any(|known| ending.eq_ignore_ascii_case(known)))
}

/// The sound files in a folder, in natural order: 2 comes before 10. Hidden ones are left out.
pub fn sound_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries =
        std::fs::read_dir(Path::new(".").join(folder)).map_err(|error| Error::reading(folder, &error))?;
    let names = entries
        .filter_map(|entry| Some(entry.ok()?.file_name()))
        .filter(|name| !name.to_string_lossy().starts_with('.'));
    let mut files: Vec<PathBuf> =
        names.map(|name| folder.join(name)).filter(|path| is_sound_file(path)).collect();
    sort_naturally(&mut files);
    Ok(files)
}

/// Sorts by name, with numbers by their value.
pub fn sort_naturally(paths: &mut [PathBuf]) {
    let name = |path: &PathBuf| {
        let text = path.to_string_lossy();
        let runs = text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        runs.map(|run| {
            format!(
                "{:0>width$}",
                String::from_utf8_lossy(run).to_lowercase(),
                width = if run[0].is_ascii_digit() { 20 } else { 0 }
            )
        })
        .collect::<String>()
    };
    paths.sort_by_cached_key(name);
}
