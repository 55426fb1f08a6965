//! Writes a WAV file in blocks.

use std::io::{Seek, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use pinna_engine::SampleRate;

use crate::atomic::PendingFile;
use crate::{Error, Result};

/// A 32-bit float WAV file in the making. It appears under its name only when it is finished, and
/// becomes RF64 if it has grown past 4 GB.
#[derive(Debug)]
pub struct AudioWriter {
    path: PathBuf,
    file: PendingFile,
    rate: SampleRate,
    channels: usize,
    frames: u64,
    bytes: Vec<u8>,
}

impl AudioWriter {
    /// Starts a file.
    pub fn create(path: &Path, rate: SampleRate, channels: usize) -> Result<Self> {
        let file = PendingFile::create(path)?;
        let mut writer = Self { path: path.to_owned(), file, rate, channels, frames: 0, bytes: Vec::new() };
        writer.write_header()?;
        Ok(writer)
    }

    /// Appends a range of frames from a buffer for each channel.
    pub fn write(&mut self, buffers: &[Vec<f32>], frames: Range<usize>) -> Result<()> {
        self.bytes.resize(4 * self.channels * frames.len(), 0);
        for (channel, buffer) in buffers.iter().enumerate().take(self.channels) {
            let slots = self.bytes.as_chunks_mut().0.chunks_exact_mut(self.channels);
            slots
                .zip(&buffer[frames.clone()])
                .for_each(|(frame, sample)| frame[channel] = sample.to_le_bytes());
        }
        self.frames += frames.len() as u64;
        self.file.file().write_all(&self.bytes).map_err(|error| Error::writing(&self.path, &error))
    }

    /// Completes the header and gives the file its name.
    pub fn finish(mut self) -> Result<()> {
        self.write_header()?;
        self.file.commit()
    }

    fn write_header(&mut self) -> Result<()> {
        let (header, file) = (header(self.rate, self.channels, self.frames), self.file.file());
        file.rewind()
            .and_then(|()| file.write_all(&header))
            .map_err(|error| Error::writing(&self.path, &error))
    }
}

/// Has one length for any number of frames: a JUNK chunk keeps room for RF64's sizes (EBU Tech 3306).
fn header(rate: SampleRate, channels: usize, frames: u64) -> Vec<u8> {
    const FLOAT: u16 = 3;
    let chunk = |name: &[u8], body: &[u8]| [name, &(body.len() as u32).to_le_bytes(), body].concat();
    let frame_bytes = 4 * channels as u16;
    let mut format = Vec::new();
    format.extend(if channels > 2 { 0xfffe } else { FLOAT }.to_le_bytes());
    format.extend((channels as u16).to_le_bytes());
    format.extend([rate.get(), rate.get() * u32::from(frame_bytes)].map(u32::to_le_bytes).concat());
    format.extend([frame_bytes, 32].map(u16::to_le_bytes).concat());
    if channels > 2 {
        // The extension's size, the valid bits, no loudspeaker positions, and the format's GUID.
        format.extend([22, 32, 0, 0, FLOAT].map(u16::to_le_bytes).concat());
        format.extend(b"\x00\x00\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71");
    } else {
        format.extend(0u16.to_le_bytes());
    }
    let fact = u32::try_from(frames).unwrap_or(u32::MAX).to_le_bytes();
    let middle = [chunk(b"fmt ", &format), chunk(b"fact", &fact)].concat();

    let data_bytes = frames * u64::from(frame_bytes);
    let riff_bytes = 4 + 36 + middle.len() as u64 + 8 + data_bytes;
    let long_sizes = [&[riff_bytes, data_bytes, frames].map(u64::to_le_bytes).concat()[..], &[0; 4]].concat();
    let (form, sizes, riff_size, data_size) = match u32::try_from(riff_bytes) {
        Ok(size) if size < u32::MAX => (b"RIFF", chunk(b"JUNK", &[0; 28]), size, data_bytes as u32),
        _ => (b"RF64", chunk(b"ds64", &long_sizes), u32::MAX, u32::MAX),
    };
    [form, &riff_size.to_le_bytes()[..], b"WAVE", &sizes, &middle, b"data", &data_size.to_le_bytes()].concat()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::audio::wave::read_header;

    #[test]
    fn a_file_past_4_gb_becomes_rf64_without_moving_its_sound() {
        let [short, long] = [1000, 100_000_000].map(|frames| header(SampleRate::DEFAULT, 24, frames));
        assert_eq!((&short[..4], &long[..4], short.len()), (&b"RIFF"[..], &b"RF64"[..], long.len()));
        assert_eq!(read_header(&mut std::io::Cursor::new(long)).unwrap().data_bytes, Some(9_600_000_000));
    }
}
