//! Sound that a program supplies, in place of a file's.

use std::path::Path;
use std::sync::Arc;

use pinna_engine::{Invalid, SampleRate};

use super::labels::ChannelLabel;
use super::open::OpenFile;
use super::stream::{SoundFacts, Stream};

/// Puts so many frames, from this one on, at the start of a buffer for each channel.
pub type FrameSupplier = Arc<dyn Fn(u64, usize, &mut [Vec<f32>]) + Send + Sync>;

struct Supplied {
    supplier: FrameSupplier,
    position: u64,
}

impl Stream for Supplied {
    fn read(&mut self, buffers: &mut [Vec<f32>], frames: usize) -> Result<(), Invalid> {
        if frames > 0 {
            (self.supplier)(self.position, frames, buffers);
        }
        self.position += frames as u64;
        Ok(())
    }

    fn seek(&mut self, frame: u64) -> Result<(), Invalid> {
        self.position = frame;
        Ok(())
    }
}

pub(super) fn open(
    name: &Path,
    rate: SampleRate,
    channels: usize,
    frames: u64,
    supplier: FrameSupplier,
) -> OpenFile {
    let metadata = vec![ChannelLabel::default(); channels].into();
    let facts = SoundFacts { rate, channels, frames, is_finished: true, metadata, loudspeaker_order: None };
    OpenFile { path: name.to_owned(), facts, stream: Box::new(Supplied { supplier, position: 0 }), pieces: 1 }
}
