//! Reads a recording in blocks: one sound file, or several side by side.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use pinna_engine::{Invalid, SampleRate};

use super::compressed::Compressed;
use super::files::convention_of_ending;
use super::labels::{self, Labels};
use super::pcm::Pcm;
use super::roles::{Role, b_format};
use super::stream::{MOST_CHANNELS, SoundFacts, Stream, TakeNotes};
use super::{aiff, caf, foreign, wave};
use crate::error::{InFile, require};
use crate::{Error, Result};

struct OpenFile {
    path: PathBuf,
    facts: SoundFacts,
    stream: Box<dyn Stream>,
}

impl OpenFile {
    fn open(path: &Path) -> Result<Self> {
        let (mut facts, stream) = recognise(open_regular(path)?, Compressed::open).in_file(path)?;
        let labels = &mut facts.metadata.labels;
        let is_stated =
            labels.iter().any(|label| matches!(label.stated, Some(Role::Harmonic(..) | Role::Reduced(_))));
        if let Some(convention) = convention_of_ending(path).filter(|_| !is_stated) {
            *labels = labels::labelled(facts.channels, &b_format(convention, facts.channels), &[]);
        }
        labels::add_file_name(labels, &path.file_stem().unwrap_or_default().to_string_lossy());
        Ok(Self { path: path.to_owned(), facts, stream })
    }
}

/// Headers are read out of order, which a pipe does not allow. Even opening one may wait for ever.
fn open_regular(path: &Path) -> Result<File> {
    let kind = std::fs::metadata(path).map(|found| found.file_type());
    if kind.as_ref().is_ok_and(std::fs::FileType::is_dir) {
        return Err(Error::reading(path, &std::io::ErrorKind::IsADirectory.into()));
    }
    if kind.map_or(path == Path::new("-"), |kind| !kind.is_file()) {
        return Err(Error::new(
            path,
            "This is a pipe or a device, and Pinna reads sound only from files. Save it to a file first.",
        ));
    }
    File::open(path).map_err(|error| Error::reading(path, &error))
}

/// Whether a file's header gives it one channel. Unlike opening it, this never decodes the whole sound.
pub fn is_mono(path: &Path) -> bool {
    let found = open_regular(path).ok().and_then(|file| recognise(file, Compressed::glance).ok());
    found.is_some_and(|(facts, _)| facts.channels == 1)
}

/// Goes by the content, not by the name.
fn recognise(
    mut file: File,
    open_compressed: fn(&File) -> std::result::Result<(SoundFacts, Compressed), Invalid>,
) -> std::result::Result<(SoundFacts, Box<dyn Stream>), Invalid> {
    let mut start = [0; foreign::TELLING_BYTES];
    let length = std::io::copy(&mut (&file).take(start.len() as u64), &mut &mut start[..]);
    require!(!matches!(length, Ok(0)), "It is empty. Copy or export it again.");
    if let Some(refusal) = foreign::refusal(&start) {
        return Err(refusal);
    }
    let header = match (&start[..4], &start[8..12]) {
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

    /// From now on gives only these of the channels that it has given so far, counted from 0, in this order.
    pub fn pick(&mut self, channels: &[usize]) -> std::result::Result<(), Invalid> {
        let before = self.picked();
        let count = before.len();
        for channel in channels {
            require!(*channel < count, "It has no channel {}. Pick from 1 to {count}.", channel + 1);
        }
        self.picked = Some(channels.iter().map(|channel| before[*channel]).collect());
        self.all = vec![Vec::new(); self.channels_in_files()];
        Ok(())
    }

    /// The channels that it gives, by their places in its files.
    pub fn picked(&self) -> Vec<usize> {
        self.picked.clone().unwrap_or_else(|| (0..self.channels_in_files()).collect())
    }

    /// Gives one Vorbis file's channels in WAV's order, as is right if they are for loudspeakers.
    pub fn take_as_loudspeakers(&mut self) -> std::result::Result<(), Invalid> {
        let [only] = &self.parts[..] else { return Ok(()) };
        only.facts.loudspeaker_order.clone().map_or(Ok(()), |order| self.pick(&order))
    }

    /// The number of channels that there are to pick from.
    pub fn channels_in_files(&self) -> usize {
        self.parts.iter().map(|part| part.facts.channels).sum()
    }

    /// The sample rate.
    pub fn rate(&self) -> SampleRate {
        self.parts[0].facts.rate
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.picked.as_ref().map_or(self.channels_in_files(), Vec::len)
    }

    /// The length in frames: that of the longest file.
    pub fn frames(&self) -> u64 {
        self.parts.iter().map(|part| part.facts.frames).max().unwrap_or(0)
    }

    /// The notes of the first file that has any.
    pub fn notes(&self) -> TakeNotes {
        let mut all = self.parts.iter().map(|part| &part.facts.metadata.notes);
        all.find(|notes| **notes != TakeNotes::default()).cloned().unwrap_or_default()
    }

    /// What the files and their names say of the channels that it gives.
    pub fn labels(&self) -> Labels {
        let all: Vec<_> = self.parts.iter().flat_map(|part| &part.facts.metadata.labels).collect();
        Labels(self.picked().into_iter().map(|channel| all[channel].clone()).collect())
    }

    /// What each channel is for, if that is said of all.
    pub fn roles(&self) -> Option<Vec<Role>> {
        self.labels().roles()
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
            unfinished
                .into_iter()
                .chain(facts.metadata.warnings.iter().map(move |warning| format!("{name}: {warning}")))
        })
    }

    /// The first file that ends before the others do.
    pub fn shorter_file(&self) -> Option<&Path> {
        self.parts.iter().find(|part| part.facts.frames < self.frames()).map(|part| part.path.as_path())
    }

    /// Makes this the next frame. It may lie past the end.
    pub fn seek(&mut self, frame: u64) -> Result<()> {
        for OpenFile { path, stream, .. } in self.parts.iter_mut().filter(|part| frame < part.facts.frames) {
            stream.seek(frame).in_file(path)?;
        }
        self.position = frame;
        Ok(())
    }

    /// The number of channels in each of its files.
    pub fn channels_by_file(&self) -> Vec<usize> {
        self.parts.iter().map(|part| part.facts.channels).collect()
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
