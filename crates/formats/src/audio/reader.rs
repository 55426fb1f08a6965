//! Reads a sound file in blocks.

use std::fs::File;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};

use pinna_engine::SampleRate;

use super::wave::{self, Encoding};
use crate::{Error, InFile, Result};

/// A sound file, open at its first frame.
#[derive(Debug)]
pub struct AudioReader {
    path: PathBuf,
    file: File,
    rate: SampleRate,
    channels: usize,
    encoding: Encoding,
    frames: u64,
    frames_left: u64,
    warning: Option<String>,
    bytes: Vec<u8>,
}

impl AudioReader {
    /// Opens a WAV or RF64 file, and checks that it is whole.
    pub fn open(path: &Path) -> Result<Self> {
        let failed = |error| Error::reading(path, &error);
        let mut file = File::open(path).map_err(failed)?;
        let metadata = file.metadata().map_err(failed)?;
        if metadata.is_dir() {
            return Err(failed(std::io::ErrorKind::IsADirectory.into()));
        }
        let header = wave::read_header(&mut file).in_file(path)?;
        let rate = SampleRate::new(header.hertz).in_file(path)?;
        let frame_bytes = (header.channels * header.encoding.bytes()) as u64;
        let present = metadata.len().saturating_sub(file.stream_position().map_err(failed)?) / frame_bytes;
        let frames = header.data_bytes.map_or(present, |bytes| bytes / frame_bytes);
        let seconds = |frames: u64| frames as f64 / rate.hertz();
        if frames > present {
            let (promised, found) = (seconds(frames), seconds(present));
            let problem = format!(
                "It is cut short: it holds {found:.2} s of {promised:.2} s. Copy or export it again."
            );
            return Err(Error::new(path, problem));
        }
        let warning = (header.data_bytes.is_none() && frames > 0).then(|| {
            format!(
                "{} has a header that was never finished. Reading the {:.2} s that it holds.",
                path.display(),
                seconds(frames)
            )
        });
        let (channels, encoding) = (header.channels, header.encoding);
        Ok(Self {
            path: path.to_owned(),
            file,
            rate,
            channels,
            encoding,
            frames,
            frames_left: frames,
            warning,
            bytes: Vec::new(),
        })
    }

    /// The sample rate.
    pub fn rate(&self) -> SampleRate {
        self.rate
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// The length in frames.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// What the user should know about the file, if anything.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    /// Fills a buffer for each channel. They have one length; past the end they get silence.
    pub fn read(&mut self, buffers: &mut [Vec<f32>]) -> Result<()> {
        let frames = self.frames_left.min(buffers.first().map_or(0, Vec::len) as u64) as usize;
        self.bytes.resize(frames * self.channels * self.encoding.bytes(), 0);
        self.file.read_exact(&mut self.bytes).map_err(|error| Error::reading(&self.path, &error))?;
        self.frames_left -= frames as u64;
        let full_scale = |value: i32| value as f32 / 2_147_483_648.0;
        match self.encoding {
            Encoding::U8 => self.spread(buffers, |[byte]| (f32::from(byte) - 128.0) / 128.0),
            Encoding::I16 => {
                self.spread(buffers, |[low, high]| full_scale(i32::from_le_bytes([0, 0, low, high])))
            }
            Encoding::I24 => self.spread(buffers, |[a, b, c]| full_scale(i32::from_le_bytes([0, a, b, c]))),
            Encoding::I32 => self.spread(buffers, |bytes| full_scale(i32::from_le_bytes(bytes))),
            Encoding::F32 => self.spread(buffers, f32::from_le_bytes),
            Encoding::F64 => self.spread(buffers, |bytes| f64::from_le_bytes(bytes) as f32),
        }
        buffers.iter_mut().for_each(|buffer| buffer[frames..].fill(0.0));
        Ok(())
    }

    fn spread<const BYTES: usize>(&self, buffers: &mut [Vec<f32>], decode: impl Fn([u8; BYTES]) -> f32) {
        let samples = self.bytes.as_chunks::<BYTES>().0;
        for (channel, buffer) in buffers.iter_mut().enumerate().take(self.channels) {
            for (sample, frame) in buffer.iter_mut().zip(samples.chunks_exact(self.channels)) {
                *sample = decode(frame[channel]);
            }
        }
    }
}
