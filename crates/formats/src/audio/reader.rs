//! Reads a recording in blocks: one sound file, or several that lie side by side or follow one another.

use std::path::{Path, PathBuf};

use pinna_engine::{Invalid, SampleRate};

use super::labels::{ChannelLabel, Labels};
use super::notes::TakeNotes;
use super::open::OpenFile;
use super::pieces::{self, Joining};
use super::roles::Role;
use super::stream::{AdmChunks, MOST_CHANNELS};
use super::supplied::{self, FrameSupplier};
use crate::error::{InFile, require};
use crate::{Error, Result};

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
    /// Opens one file.
    pub fn open(path: &Path) -> Result<Self> {
        Self::join(path, &[], Joining::SideBySide)
    }

    /// For sound that is in no file. `name` is what messages call it.
    pub fn supplied(
        name: &Path,
        rate: SampleRate,
        channels: usize,
        frames: u64,
        supplier: FrameSupplier,
    ) -> Self {
        Self {
            parts: vec![supplied::open(name, rate, channels, frames, supplier)],
            position: 0,
            picked: None,
            all: Vec::new(),
        }
    }

    /// Opens files as one recording.
    pub fn join(first: &Path, others: &[PathBuf], joining: Joining) -> Result<Self> {
        let mut files = vec![OpenFile::open(first)?];
        for path in others {
            let file = OpenFile::open(path)?;
            let [rate, first_rate] = [&file, &files[0]].map(|file| file.facts.rate);
            if rate != first_rate {
                let problem = format!(
                    "It is at {rate}, but {} is at {first_rate}. Convert them to one rate.",
                    first.display()
                );
                return Err(Error::new(path, problem));
            }
            files.push(file);
        }
        let runs = match joining {
            Joining::ByTime => {
                pieces::runs(&Vec::from_iter(files.iter().map(|file| (file.path.as_path(), &file.facts))))
            }
            Joining::SideBySide => (0..files.len()).map(|index| vec![index]).collect(),
            Joining::InTurn => vec![(0..files.len()).collect()],
        };

        let mut files: Vec<Option<OpenFile>> = files.into_iter().map(Some).collect();
        let mut reader = Self { parts: Vec::new(), position: 0, picked: None, all: Vec::new() };
        for run in runs {
            let mut run = run.into_iter().filter_map(|index| files[index].take());
            let Some(head) = run.next() else { continue };
            let part = head.followed_by(run.collect())?;
            if reader.channels() + part.facts.channels > MOST_CHANNELS {
                let problem = format!(
                    "With it there are more than {MOST_CHANNELS} channels. Export only those that are needed."
                );
                return Err(Error::new(&part.path, problem));
            }
            reader.parts.push(part);
        }
        Ok(reader)
    }

    /// The most files that follow one another in any of its channels.
    pub fn pieces(&self) -> usize {
        self.parts.iter().map(|part| part.pieces).max().unwrap_or(1)
    }

    /// The chunks of ADM, if it is one file that has them.
    pub fn adm(&self) -> Option<&AdmChunks> {
        let [only] = &self.parts[..] else { return None };
        only.facts.metadata.adm.as_ref().filter(|_| only.pieces == 1)
    }

    /// Whether it is Ambisonics, and then two channels of stereo that turn with the head.
    pub fn has_locked_stereo(&self) -> bool {
        matches!(&self.parts[..], [only] if only.facts.metadata.has_locked_stereo)
    }

    /// Replaces all that is said of one of its files' channels.
    pub fn state_role(&mut self, channel: usize, role: Role) {
        if let Some(label) =
            self.parts.iter_mut().flat_map(|part| &mut part.facts.metadata.labels).nth(channel)
        {
            *label = ChannelLabel { stated: Some(role), ..ChannelLabel::default() };
        }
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

    /// From now on gives silence from this frame on.
    pub fn end_at(&mut self, frame: u64) {
        self.parts.iter_mut().for_each(|part| part.facts.frames = part.facts.frames.min(frame));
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
        for OpenFile { path, facts, stream, .. } in &mut self.parts {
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
