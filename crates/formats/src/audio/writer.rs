//! Writes a WAV or a FLAC file in blocks.

use std::ops::Range;
use std::path::{Path, PathBuf};

use pinna_engine::{AmbisonicConvention, SampleRate};

use super::files::convention_of_ending;
use super::flac_writer::{self, FlacFile};
use super::ixml;
use super::notes::TakeNotes;
use super::roles::Role;
use super::wave_writer::{WavFormat, chunk};
use crate::atomic::PendingFile;
use crate::{Error, Result};

/// The endings of sound files in other formats.
const OTHER_ENDINGS: [&str; 12] =
    ["w64", "aif", "aiff", "aifc", "caf", "mp3", "ogg", "opus", "m4a", "mp4", "mov", "wv"];

/// Whether a file of this name is written as FLAC.
pub fn is_flac_name(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("flac"))
}

/// What a file says of itself.
#[derive(Debug, Clone, Default)]
pub struct SoundDescription {
    /// What each channel is for. Without any, the file does not say.
    pub roles: Vec<Role>,
    /// What is carried over from the recording that it was made of.
    pub notes: TakeNotes,
}

impl SoundDescription {
    /// Refuses a name that says something else than the file will hold.
    pub fn check_name(&self, path: &Path) -> Result<()> {
        if path
            .extension()
            .is_some_and(|ending| OTHER_ENDINGS.iter().any(|other| ending.eq_ignore_ascii_case(other)))
        {
            return Err(Error::new(
                path,
                "Pinna writes only WAV and FLAC files. End the name in .wav or .flac.",
            ));
        }
        let Some(named) = convention_of_ending(path) else { return Ok(()) };
        let convention = if named == AmbisonicConvention::Fuma { "FuMa" } else { "ambiX" };
        match self.roles.first() {
            Some(Role::Harmonic(own, _)) if *own == named => Ok(()),
            None | Some(Role::Lettered(_)) => Ok(()),
            _ => Err(Error::new(
                path,
                format!("It would be taken for {convention} by its name, and is not that. End it in .wav."),
            )),
        }
    }

    /// The chunks that hold it.
    fn chunks(&self) -> Vec<u8> {
        let TakeNotes { bext, ixml, cues, cue_names } = &self.notes;
        let ixml = ixml::body(ixml, &self.roles);
        let all = [(b"bext", bext), (b"iXML", &ixml), (b"cue ", cues), (b"LIST", cue_names)];
        all.into_iter()
            .filter(|(_, body)| !body.is_empty())
            .flat_map(|(name, body)| chunk(name, body))
            .collect()
    }
}

/// How samples are written. Integers get triangular dither, and clip at full scale.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Depth {
    /// 16-bit integers.
    Bits16,
    /// 24-bit integers.
    Bits24,
    /// 32-bit floating point.
    #[default]
    Float,
}

/// A sound file in the making. It appears under its name only when it is finished. WAV becomes RF64 if it has grown
/// past 4 GB.
#[derive(Debug)]
pub struct AudioWriter {
    path: PathBuf,
    file: PendingFile,
    format: WavFormat,
    /// If there is one, it takes the samples in place of `file`.
    flac: Option<FlacFile>,
    frames: u64,
    bytes: Vec<u8>,
    dither: fastrand::Rng,
    peak: f32,
    overs: u64,
}

impl AudioWriter {
    /// Starts a file of 32-bit floating point.
    pub fn create(path: &Path, rate: SampleRate, channels: usize) -> Result<Self> {
        Self::create_as(path, rate, channels, Depth::Float, &SoundDescription::default())
    }

    /// Starts a file of any depth. FLAC has no floating point, and takes 24 bits for that.
    pub fn create_as(
        path: &Path,
        rate: SampleRate,
        channels: usize,
        depth: Depth,
        description: &SoundDescription,
    ) -> Result<Self> {
        description.check_name(path)?;
        let sample_bytes = match depth {
            Depth::Bits16 => 2,
            Depth::Bits24 => 3,
            Depth::Float if is_flac_name(path) => 3,
            Depth::Float => 4,
        };
        let file = PendingFile::create(path)?;
        let is_fuma = matches!(description.roles.first(), Some(Role::Harmonic(AmbisonicConvention::Fuma, _)));
        let is_amb = is_fuma && convention_of_ending(path).is_some();
        let format = WavFormat { rate, channels, sample_bytes, is_amb, metadata: description.chunks() };
        let dither = fastrand::Rng::with_seed(0);
        let is_for_loudspeakers = description.roles.first().is_some_and(|role| role.speaker().is_some());
        let flac = is_flac_name(path)
            .then(|| flac_writer::start(path, &file, &format, is_for_loudspeakers))
            .transpose()?;
        let mut writer = Self {
            path: path.to_owned(),
            file,
            format,
            flac,
            frames: 0,
            bytes: Vec::new(),
            dither,
            peak: 0.0,
            overs: 0,
        };
        if writer.flac.is_none() {
            writer.append(&writer.format.header(0))?;
        }
        Ok(writer)
    }

    /// Appends a range of frames from a buffer for each channel.
    pub fn write(&mut self, buffers: &[Vec<f32>], frames: Range<usize>) -> Result<()> {
        let WavFormat { channels, sample_bytes, .. } = self.format;
        let mut bytes = std::mem::take(&mut self.bytes);
        bytes.resize(sample_bytes * channels * frames.len(), 0);
        for (channel, samples) in
            buffers.iter().map(|buffer| &buffer[frames.clone()]).enumerate().take(channels)
        {
            let overs = samples.iter().filter(|sample| sample.abs() > 1.0).count();
            if overs > 0 {
                self.overs += overs as u64;
                self.peak = samples.iter().fold(self.peak, |most, sample| most.max(sample.abs()));
            }
            let slots = bytes
                .chunks_exact_mut(sample_bytes * channels)
                .map(|frame| &mut frame[channel * sample_bytes..]);
            if sample_bytes == 4 {
                slots
                    .zip(samples)
                    .for_each(|(slot, sample)| slot[..4].copy_from_slice(&sample.to_le_bytes()));
                continue;
            }
            let full_scale = f64::from(1 << (8 * sample_bytes - 1));
            for (slot, sample) in slots.zip(samples) {
                let dithered = f64::from(*sample) * full_scale + self.dither.f64() - self.dither.f64();
                let whole = dithered.round().clamp(-full_scale, full_scale - 1.0) as i32;
                slot[..sample_bytes].copy_from_slice(&whole.to_le_bytes()[..sample_bytes]);
            }
        }
        self.frames += frames.len() as u64;
        match &mut self.flac {
            Some(flac) => flac.write(&bytes).map_err(|error| Error::writing(&self.path, &error))?,
            None => self.append(&bytes)?,
        }
        self.bytes = bytes;
        Ok(())
    }

    /// If any samples were over full scale: how many, and the highest in dBFS.
    pub fn overs(&self) -> Option<(u64, f32)> {
        (self.overs > 0).then(|| (self.overs, 20.0 * self.peak.log10()))
    }

    /// Whether its samples are integers, which end at full scale.
    pub fn is_clipping(&self) -> bool {
        self.format.sample_bytes < size_of::<f32>()
    }

    /// Completes the header and gives the file its name.
    pub fn finish(mut self) -> Result<()> {
        if let Some(flac) = self.flac.take() {
            flac.finish(&self.path, self.frames)?;
            return self.file.commit();
        }
        self.append(&[0][..(self.format.data_bytes(self.frames) % 2) as usize])?;
        self.file.rewind().map_err(|error| Error::writing(&self.path, &error))?;
        self.append(&self.format.header(self.frames))?;
        self.file.commit()
    }

    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.append(bytes).map_err(|error| Error::writing(&self.path, &error))
    }
}
