//! Reads a recording in blocks: one sound file, or several side by side.

use std::fs::File;
use std::path::{Path, PathBuf};

use pinna_engine::{AmbisonicConvention, Invalid, SampleRate};

use super::chunks::read_at;
use super::compressed::Compressed;
use super::files::stems;
use super::pcm::Pcm;
use super::roles::{Role, all_roles, b_format, from_names};
use super::stream::{MOST_CHANNELS, SoundFacts, Stamp, Stream};
use super::{aiff, caf, wave};
use crate::error::{InFile, require};
use crate::{Error, Result};

struct OpenFile {
    path: PathBuf,
    facts: SoundFacts,
    stream: Box<dyn Stream>,
}

impl OpenFile {
    fn open(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Err(Error::reading(path, &std::io::ErrorKind::IsADirectory.into()));
        }
        let file = File::open(path).map_err(|error| Error::reading(path, &error))?;
        let (mut facts, stream) = recognise(file, Compressed::open).in_file(path)?;
        let is_stated =
            |roles: &Vec<Role>| matches!(roles.first(), Some(Role::Harmonic(..) | Role::Reduced(_)));
        for (ending, convention) in
            [("amb", AmbisonicConvention::Fuma), ("ambix", AmbisonicConvention::Ambix)]
        {
            let has_ending = path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending));
            if has_ending && !facts.roles.as_ref().is_some_and(is_stated) {
                facts.roles = Some(b_format(convention, facts.channels));
            }
        }
        Ok(Self { path: path.to_owned(), facts, stream })
    }
}

/// Whether a file's header gives it one channel. Unlike opening it, this never decodes the whole sound.
pub fn is_mono(path: &Path) -> bool {
    let found = File::open(path).ok().and_then(|file| recognise(file, Compressed::glance).ok());
    found.is_some_and(|(facts, _)| facts.channels == 1)
}

/// Goes by the content, not by the name.
fn recognise(
    mut file: File,
    open_compressed: fn(&File) -> std::result::Result<(SoundFacts, Compressed), Invalid>,
) -> std::result::Result<(SoundFacts, Box<dyn Stream>), Invalid> {
    let start: [u8; 12] = read_at(&mut file, 0).unwrap_or_default();
    let header = match (&start[..4], &start[8..]) {
        (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => wave::read_header(&mut file, wave::RIFF),
        (b"riff", _) => wave::read_header(&mut file, wave::WAVE64),
        (b"FORM", b"AIFF" | b"AIFC") => aiff::read_header(&mut file),
        (b"caff", _) => caf::read_header(&mut file),
        // An MP3 file starts with a tag, or with a frame's eleven ones.
        (b"fLaC" | b"OggS" | [b'I', b'D', b'3', _] | [0xff, 0xe0..=0xff, ..], _) => {
            return open_compressed(&file).map(|(facts, stream)| (facts, Box::new(stream) as _));
        }
        _ => {
            Err(Invalid("This is not a WAV, AIFF, CAF, FLAC, Ogg or MP3 file. Convert it to WAV.".to_owned()))
        }
    };
    Pcm::open(file, header?).map(|(facts, pcm)| (facts, Box::new(pcm) as _))
}

/// A recording, open at its first frame.
pub struct AudioReader {
    parts: Vec<OpenFile>,
    position: u64,
    /// The channels that were chosen, if any were, and room for all.
    picked: Option<Vec<usize>>,
    all: Vec<Vec<f32>>,
}

impl std::fmt::Debug for AudioReader {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_list().entries(self.parts.iter().map(|part| &part.path)).finish()
    }
}

impl AudioReader {
    /// Opens a WAV, RF64, Wave64, AIFF, CAF, FLAC, Ogg Vorbis or MP3 file.
    pub fn open(path: &Path) -> Result<Self> {
        Self::join(path, &[])
    }

    /// Opens files as one recording, with each one's channels after those of the last.
    pub fn join(first: &Path, others: &[PathBuf]) -> Result<Self> {
        let mut reader = Self { parts: Vec::new(), position: 0, picked: None, all: Vec::new() };
        for path in [first].into_iter().chain(others.iter().map(PathBuf::as_path)) {
            let part = OpenFile::open(path)?;
            let rate = part.facts.rate;
            reader.parts.push(part);
            if rate != reader.rate() {
                return Err(Error::new(
                    path,
                    format!(
                        "It is at {rate}, but {} is at {}. Convert them to one rate.",
                        first.display(),
                        reader.rate()
                    ),
                ));
            }
            if reader.channels() > MOST_CHANNELS {
                return Err(Error::new(
                    path,
                    format!(
                        "With it there are more than {MOST_CHANNELS} channels. Export only those that are needed."
                    ),
                ));
            }
        }
        Ok(reader)
    }

    /// From now on gives only these channels, counted from 0, in this order.
    pub fn pick(&mut self, channels: &[usize]) -> std::result::Result<(), Invalid> {
        let count = self.parts.iter().map(|part| part.facts.channels).sum();
        for channel in channels {
            require!(*channel < count, "It has no channel {}. Pick from 1 to {count}.", channel + 1);
        }
        self.picked = Some(channels.to_vec());
        self.all = vec![Vec::new(); count];
        Ok(())
    }

    /// The same among the channels that are picked already, all of which must exist.
    pub fn pick_again(&mut self, channels: &[usize]) -> std::result::Result<(), Invalid> {
        let original = |channel: &usize| self.picked.as_ref().map_or(*channel, |picked| picked[*channel]);
        self.pick(&channels.iter().map(original).collect::<Vec<_>>())
    }

    /// The sample rate.
    pub fn rate(&self) -> SampleRate {
        self.parts[0].facts.rate
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.picked.as_ref().map_or(self.parts.iter().map(|part| part.facts.channels).sum(), Vec::len)
    }

    /// The length in frames: that of the longest file.
    pub fn frames(&self) -> u64 {
        self.parts.iter().map(|part| part.facts.frames).max().unwrap_or(0)
    }

    /// The first time stamp, if a file is a broadcast WAV file.
    pub fn stamp(&self) -> Option<Stamp> {
        self.parts.iter().find_map(|part| part.facts.stamp.clone())
    }

    /// What each channel is for, if the names of mono files or the files' headers say so.
    pub fn roles(&self) -> Option<Vec<Role>> {
        let is_mono = self.parts.iter().all(|part| part.facts.channels == 1);
        let named = from_names(&stems(self.parts.iter().map(|part| &part.path))).filter(|_| is_mono);
        let stated = || self.parts.iter().map(|part| part.facts.roles.clone()).collect::<Option<Vec<_>>>();
        let all = named.or_else(|| Some(stated()?.concat()))?;
        match &self.picked {
            Some(picked) => all_roles(picked.iter().map(|channel| all.get(*channel).copied())),
            None => all_roles(all.into_iter().map(Some)),
        }
    }

    /// What had to be assumed about each file.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.parts.iter().flat_map(|OpenFile { path, facts, .. }| {
            let name = path.display();
            let seconds = facts.frames as f64 / facts.rate.hertz();
            let unfinished = (!facts.is_finished && facts.frames > 0).then(|| {
                format!(
                    "{name} has a header that was never finished. Reading the {seconds:.2} s that it holds."
                )
            });
            unfinished.into_iter().chain(facts.warning.map(|warning| format!("{name}: {warning}")))
        })
    }

    /// The first file that ends before the others do.
    pub fn shorter_file(&self) -> Option<&Path> {
        self.parts.iter().find(|part| part.facts.frames < self.frames()).map(|part| part.path.as_path())
    }

    /// Fills a buffer for each channel. They have one length; past a file's end they get silence.
    pub fn read(&mut self, buffers: &mut [Vec<f32>]) -> Result<()> {
        let length = buffers.first().map_or(0, Vec::len);
        self.all.iter_mut().for_each(|buffer| buffer.resize(length, 0.0));
        let mut rest = if self.picked.is_some() { &mut self.all[..] } else { &mut *buffers };
        for OpenFile { path, facts, stream } in &mut self.parts {
            let own = rest.split_off_mut(..facts.channels.min(rest.len())).unwrap_or_default();
            let frames = facts.frames.saturating_sub(self.position).min(length as u64) as usize;
            stream.read(own, frames).in_file(path)?;
            own.iter_mut().for_each(|buffer| buffer[frames..].fill(0.0));
        }
        for (buffer, channel) in buffers.iter_mut().zip(self.picked.iter().flatten()) {
            buffer.copy_from_slice(&self.all[*channel]);
        }
        self.position += length as u64;
        Ok(())
    }
}
