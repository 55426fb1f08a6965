//! Writing files so that nothing is lost.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use pinna_formats::internal::audio::AudioWriter;
use pinna_formats::internal::file_identity;

use crate::{Result, SampleRate};

/// The folder for the user's settings, if the system has one. It may not exist yet.
pub fn settings_folder() -> Option<PathBuf> {
    pinna_formats::internal::folders::settings_folder()
}

/// The endings of the files that Pinna reads sound from, in lower case.
pub fn sound_endings() -> Vec<&'static str> {
    pinna_formats::internal::audio::sound_endings()
}

/// Writes a file atomically: an older one stays whole until the new one is complete.
pub fn write_file(path: &Path, content: &[u8]) -> Result<()> {
    Ok(pinna_formats::write_file(path, content)?)
}

/// Writes channels of one length as a WAV file in floating point, atomically.
pub fn write_sound(path: &Path, rate: SampleRate, channels: &[Vec<f32>]) -> Result<()> {
    let frames = channels.first().map_or(0, Vec::len);
    ensure!(
        !channels.is_empty() && channels.iter().all(|channel| channel.len() == frames),
        "{}: The sound has no channels, or they differ in length. Give channels of one length.",
        path.display()
    );
    let mut writer = AudioWriter::create(path, rate, channels.len())?;
    writer.write(channels, 0..frames)?;
    Ok(writer.finish()?)
}

/// Refuses an output that would replace one of its own inputs, under whatever name.
pub fn protect_inputs(output: &Path, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
    if output.exists() { protect_identified(output, &identities(inputs)) } else { Ok(()) }
}

pub(crate) fn identities(files: impl IntoIterator<Item = impl AsRef<Path>>) -> HashSet<PathBuf> {
    files.into_iter().filter_map(|file| file_identity(file.as_ref())).collect()
}

/// [`protect_inputs`] with the inputs' [`identities`], for many outputs.
pub(crate) fn protect_identified(output: &Path, inputs: &HashSet<PathBuf>) -> Result<()> {
    ensure!(
        file_identity(output).is_none_or(|output| !inputs.contains(&output)),
        "{} is also an input, and would be lost. Choose another name for the output.",
        output.display()
    );
    Ok(())
}
