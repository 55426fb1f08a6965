//! Opens one sound file, whatever its format.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use pinna_engine::Invalid;

use super::compressed::Compressed;
use super::files::convention_of_ending;
use super::pcm::Pcm;
use super::pieces::{self, Piece, Pieces};
use super::roles::{Role, b_format};
use super::stream::{SoundFacts, Stream, Thoroughness};
use super::{aiff, caf, ffmpeg, foreign, labels, wave};
use crate::error::{InFile, require};
use crate::{Error, Result};

/// One file, or a run of them that follow one another.
pub(super) struct OpenFile {
    pub path: PathBuf,
    pub facts: SoundFacts,
    pub stream: Box<dyn Stream>,
    /// The number of files that it is made of.
    pub pieces: usize,
}

impl OpenFile {
    pub fn open(path: &Path) -> Result<Self> {
        let (mut facts, stream) = recognise(path, open_regular(path)?, Thoroughness::Whole).in_file(path)?;
        let labels = &mut facts.metadata.labels;
        let is_stated =
            labels.iter().any(|label| matches!(label.stated, Some(Role::Harmonic(..) | Role::Reduced(_))));
        if let Some(convention) = convention_of_ending(path).filter(|_| !is_stated) {
            *labels = labels::labelled(facts.channels, &b_format(convention, facts.channels), &[]);
        }
        labels::add_file_name(labels, &path.file_stem().unwrap_or_default().to_string_lossy());
        Ok(Self { path: path.to_owned(), facts, stream, pieces: 1 })
    }

    /// This file, and then others of its rate.
    pub fn followed_by(self, others: Vec<Self>) -> Result<Self> {
        if others.is_empty() {
            return Ok(self);
        }
        let Self { path, mut facts, stream, .. } = self;
        let mut pieces = vec![Piece { path: path.clone(), frames: facts.frames, stream }];
        for other in others {
            if other.facts.channels != facts.channels {
                let problem = format!(
                    "It has {} channels, so it cannot follow {}, which has {}. Join only the pieces of one take.",
                    other.facts.channels,
                    path.display(),
                    facts.channels
                );
                return Err(Error::new(&other.path, problem));
            }
            facts.frames += other.facts.frames;
            facts.is_finished &= other.facts.is_finished;
            pieces.push(Piece { path: other.path, frames: other.facts.frames, stream: other.stream });
        }
        Ok(Self { path, facts, pieces: pieces.len(), stream: Box::new(Pieces::new(pieces)) })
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

fn glance(path: &Path) -> Option<SoundFacts> {
    Some(recognise(path, open_regular(path).ok()?, Thoroughness::Glance).ok()?.0)
}

/// Whether a file's header gives it one channel. Unlike opening it, this never decodes the whole sound.
pub fn is_mono(path: &Path) -> bool {
    glance(path).is_some_and(|facts| facts.channels == 1)
}

/// Sorts files into takes, by their places in the list. A take has several if its recorder split it.
pub fn split_takes(paths: &[PathBuf]) -> Vec<Vec<usize>> {
    let has_time_stamps = |path: &PathBuf| {
        let mut start = [0; 4];
        let is_read = open_regular(path).is_ok_and(|mut file| file.read_exact(&mut start).is_ok());
        is_read && matches!(&start, b"RIFF" | b"RF64" | b"BW64" | b"riff")
    };
    let facts: Vec<Option<SoundFacts>> =
        paths.iter().map(|path| has_time_stamps(path).then(|| glance(path))?).collect();
    let (stamped, others): (Vec<usize>, Vec<usize>) =
        (0..paths.len()).partition(|index| facts[*index].is_some());
    let files: Vec<(&Path, &SoundFacts)> =
        stamped.iter().filter_map(|index| Some((paths[*index].as_path(), facts[*index].as_ref()?))).collect();
    let runs =
        pieces::runs(&files).into_iter().map(|run| run.into_iter().map(|place| stamped[place]).collect());
    let mut takes: Vec<Vec<usize>> = runs.chain(others.into_iter().map(|index| vec![index])).collect();
    takes.sort();
    takes
}

/// Goes by the content, not by the name.
fn recognise(
    path: &Path,
    mut file: File,
    thoroughness: Thoroughness,
) -> std::result::Result<(SoundFacts, Box<dyn Stream>), Invalid> {
    let mut start = [0; foreign::TELLING_BYTES];
    let length = std::io::copy(&mut (&file).take(start.len() as u64), &mut &mut start[..]);
    require!(!matches!(length, Ok(0)), "It is empty. Copy or export it again.");
    if let Some(container) = ffmpeg::Container::of(&start) {
        return ffmpeg::open(path, file, container, thoroughness)
            .map(|(facts, stream)| (facts, Box::new(stream) as _));
    }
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
            let open =
                if thoroughness == Thoroughness::Glance { Compressed::glance } else { Compressed::open };
            return open(&file).map(|(facts, stream)| (facts, Box::new(stream) as _));
        }
        _ => {
            Err(Invalid("This is not a WAV, AIFF, CAF, FLAC, Ogg or MP3 file. Convert it to WAV.".to_owned()))
        }
    };
    Pcm::open(file, header?).map(|(facts, pcm)| (facts, Box::new(pcm) as _))
}
