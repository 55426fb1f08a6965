//! What every kind of sound file gives.

use std::ops::Range;

use pinna_engine::{Invalid, SampleRate};

use super::labels::ChannelLabel;
use super::notes::TakeNotes;

/// A recording may have many more channels than are played.
pub(super) const MOST_CHANNELS: usize = 1024;

/// The chunks that make a file a master of ADM.
#[derive(Debug, Clone, Default)]
pub struct AdmChunks {
    /// The body of `chna`.
    pub tracks: Vec<u8>,
    /// Where the body of `axml` lies in the file. It may be empty.
    pub xml: Range<u64>,
    /// The body of Dolby's `dbmd`. It may be empty.
    pub dolby: Vec<u8>,
}

/// All that a file says about its sound.
#[derive(Debug, Clone, Default)]
pub(super) struct SoundMetadata {
    /// One for each channel.
    pub labels: Vec<ChannelLabel>,
    pub notes: TakeNotes,
    /// What had to be assumed or left out.
    pub warnings: Vec<String>,
    pub adm: Option<AdmChunks>,
    /// Whether its last two channels are stereo that turns with the head, after Ambisonics.
    pub has_locked_stereo: bool,
}

impl From<Vec<ChannelLabel>> for SoundMetadata {
    fn from(labels: Vec<ChannelLabel>) -> Self {
        Self { labels, ..Self::default() }
    }
}

/// What a file's header tells.
#[derive(Debug)]
pub(super) struct SoundFacts {
    pub rate: SampleRate,
    pub channels: usize,
    pub frames: u64,
    pub is_finished: bool,
    pub metadata: SoundMetadata,
    /// Where each channel of WAV's order lies, if the format has another order for loudspeakers.
    pub loudspeaker_order: Option<Vec<usize>>,
}

/// How much of a compressed file is read on opening.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Thoroughness {
    /// Only its header, so its length may be wrong.
    Glance,
    Whole,
}

pub(super) trait Stream: Send {
    /// Puts the next frames at the start of a buffer for each channel. The file has that many left.
    fn read(&mut self, buffers: &mut [Vec<f32>], frames: usize) -> Result<(), Invalid>;

    /// Makes this the next frame. The file has more than that many.
    fn seek(&mut self, frame: u64) -> Result<(), Invalid>;
}
