//! FLAC out, through flac-codec.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use flac_codec::byteorder::LittleEndian;
use flac_codec::encode::{FlacByteWriter, Options};

use super::wave_writer::WavFormat;
use crate::atomic::PendingFile;
use crate::{Error, Result};

const MOST_CHANNELS: usize = 8;
/// Without this tag, every program takes a FLAC file's channels for loudspeakers (RFC 9639, section 8.6.2).
const MASK_TAG: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";

pub(super) struct FlacFile(Box<FlacByteWriter<BufWriter<File>, LittleEndian>>);

impl std::fmt::Debug for FlacFile {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("FlacFile")
    }
}

pub(super) fn start(
    path: &Path,
    draft: &PendingFile,
    format: &WavFormat,
    is_for_loudspeakers: bool,
) -> Result<FlacFile> {
    let WavFormat { rate, channels, sample_bytes, .. } = *format;
    if channels > MOST_CHANNELS {
        let problem = format!(
            "FLAC holds up to {MOST_CHANNELS} channels, and this sound has {channels}. End the name in .wav."
        );
        return Err(Error::new(path, problem));
    }
    let options = Options::default();
    let options = if is_for_loudspeakers || channels <= 2 { options } else { options.tag(MASK_TAG, "0x0") };
    let file = BufWriter::new(draft.handle().map_err(|error| Error::writing(path, &error))?);
    let encoder =
        FlacByteWriter::new(file, options, rate.get(), 8 * sample_bytes as u32, channels as u8, None);
    Ok(FlacFile(Box::new(encoder.map_err(|error| failed(path, error))?)))
}

impl FlacFile {
    /// Takes frames as a WAV file holds them.
    pub fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.write_all(bytes)
    }

    pub fn finish(self, path: &Path, frames: u64) -> Result<()> {
        if frames == 0 {
            return Err(Error::new(
                path,
                "There is no sound to write, and FLAC cannot be empty. Check the input.",
            ));
        }
        // The encoder seeks back to its header, which flushes all the sound. So a full disk shows here.
        self.0.finalize().map_err(|error| failed(path, error))
    }
}

fn failed(path: &Path, error: flac_codec::Error) -> Error {
    match error {
        flac_codec::Error::Io(error) => Error::writing(path, &error),
        other => Error::new(path, format!("It cannot be written as FLAC ({other}). End the name in .wav.")),
    }
}
