//! A take that a recorder has split over several files, which follow one another in time.

use std::path::{Path, PathBuf};

use pinna_engine::Invalid;

use super::stream::{SoundFacts, Stream};

/// How several files make one recording.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Joining {
    /// A file follows another if its time stamp says so. Any others lie side by side.
    #[default]
    ByTime,
    /// Each one's channels come after those of the last.
    SideBySide,
    /// Each one's sound comes after that of the last.
    InTurn,
}

/// Whether a file starts at the very frame at which another ends, and is not marked as another take.
pub(super) fn is_continued(earlier: &SoundFacts, later: &SoundFacts) -> bool {
    let [notes, later_notes] = [earlier, later].map(|facts| &facts.metadata.notes);
    let end = notes.first_frame().and_then(|first| first.checked_add(earlier.frames));
    // Some recorders add a letter or a suffix to the take's number.
    let number = |take: &str| take.trim().split(|c: char| !c.is_ascii_digit()).next().map(str::to_owned);
    let is_same_take = || notes.field("TAKE").and_then(number) == later_notes.field("TAKE").and_then(number);
    let is_alike = (earlier.rate, earlier.channels) == (later.rate, later.channels);
    is_alike && earlier.frames > 0 && end.is_some() && end == later_notes.first_frame() && is_same_take()
}

/// Sorts files into runs, each of which is one stretch of sound. All the mono files of a take end at one frame, so a
/// piece continues the run whose name is most like its own.
pub(super) fn runs(files: &[(&Path, &SoundFacts)]) -> Vec<Vec<usize>> {
    let mut by_time = Vec::from_iter(0..files.len());
    by_time.sort_by_key(|index| files[*index].1.metadata.notes.first_frame());
    let mut runs: Vec<Vec<usize>> = Vec::new();
    for index in by_time {
        let (path, facts) = files[index];
        let last = |run: &[usize]| files[run[run.len() - 1]];
        let unlikeness =
            |run: &[usize]| strsim::levenshtein(&last(run).0.to_string_lossy(), &path.to_string_lossy());
        match runs.iter_mut().filter(|run| is_continued(last(run).1, facts)).min_by_key(|run| unlikeness(run))
        {
            Some(run) => run.push(index),
            None => runs.push(vec![index]),
        }
    }
    runs.sort();
    runs
}

/// One file of a run.
pub(super) struct Piece {
    pub path: PathBuf,
    pub frames: u64,
    pub stream: Box<dyn Stream>,
}

pub(super) struct Pieces {
    pieces: Vec<Piece>,
    /// The piece that is read, and the frames of it that have been.
    current: usize,
    position: u64,
    /// Scratch: the part of a block that comes from one piece.
    part: Vec<Vec<f32>>,
}

impl Pieces {
    pub fn new(pieces: Vec<Piece>) -> Self {
        Self { pieces, current: 0, position: 0, part: Vec::new() }
    }
}

fn in_piece(piece: &Piece, Invalid(problem): Invalid) -> Invalid {
    Invalid(format!("Its piece {}: {problem}", piece.path.display()))
}

impl Stream for Pieces {
    fn read(&mut self, buffers: &mut [Vec<f32>], frames: usize) -> Result<(), Invalid> {
        let mut done = 0;
        self.part.resize(buffers.len(), Vec::new());
        while done < frames {
            if self.position == self.pieces[self.current].frames {
                self.seek(self.pieces[..=self.current].iter().map(|piece| piece.frames).sum())?;
            }
            let piece = &mut self.pieces[self.current];
            let count = (piece.frames - self.position).min((frames - done) as u64) as usize;
            self.part.iter_mut().for_each(|samples| samples.resize(count, 0.0));
            piece.stream.read(&mut self.part, count).map_err(|problem| in_piece(piece, problem))?;
            buffers
                .iter_mut()
                .zip(&self.part)
                .for_each(|(buffer, part)| buffer[done..][..count].copy_from_slice(part));
            self.position += count as u64;
            done += count;
        }
        Ok(())
    }

    fn seek(&mut self, mut frame: u64) -> Result<(), Invalid> {
        for (index, piece) in self.pieces.iter_mut().enumerate() {
            if frame < piece.frames {
                (self.current, self.position) = (index, frame);
                return piece.stream.seek(frame).map_err(|problem| in_piece(piece, problem));
            }
            frame -= piece.frames;
        }
        Err(Invalid("It ends before its pieces do. Copy them again.".to_owned()))
    }
}
