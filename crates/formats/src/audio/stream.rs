//! What every kind of sound file gives.

use pinna_engine::{Invalid, SampleRate};

use super::labels::ChannelLabel;

/// A recording may have many more channels than are played.
pub(super) const MOST_CHANNELS: usize = 1024;

/// What stays true of a WAV file's metadata when its sound is filtered. Each part may be empty.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct TakeNotes {
    /// The body of a `bext` chunk.
    pub(super) bext: Vec<u8>,
    /// Elements of iXML.
    pub(super) ixml: String,
    /// The bodies of the chunk of cue marks, and of the list of their names.
    pub(super) cues: Vec<u8>,
    pub(super) cue_names: Vec<u8>,
}

/// All that a file says about its sound.
#[derive(Debug, Clone, Default)]
pub(super) struct SoundMetadata {
    /// One for each channel.
    pub labels: Vec<ChannelLabel>,
    pub notes: TakeNotes,
    /// What had to be assumed or left out.
    pub warnings: Vec<&'static str>,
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

pub(super) trait Stream: Send {
    /// Puts the next frames at the start of a buffer for each channel. The file has that many left.
    fn read(&mut self, buffers: &mut [Vec<f32>], frames: usize) -> Result<(), Invalid>;

    /// Makes this the next frame. The file has more than that many.
    fn seek(&mut self, frame: u64) -> Result<(), Invalid>;
}
