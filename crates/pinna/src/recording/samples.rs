//! Sound that is in memory.

use std::sync::Arc;

use pinna_formats::internal::audio::{AudioReader, FrameSupplier};

use crate::SampleRate;

/// What messages call it.
pub(super) const NAME: &str = "The sound";

/// A recording that a program holds, in any layout.
#[derive(Clone)]
pub struct SuppliedSound {
    rate: SampleRate,
    channels: usize,
    frames: u64,
    supplier: FrameSupplier,
}

impl SuppliedSound {
    /// `read` gets a first frame and a number of frames. It puts those at the start of a buffer for each channel.
    pub fn new(
        rate: SampleRate,
        channels: usize,
        frames: u64,
        read: impl Fn(u64, usize, &mut [Vec<f32>]) + Send + Sync + 'static,
    ) -> Self {
        Self { rate, channels, frames, supplier: Arc::new(read) }
    }

    pub(super) fn reader(&self) -> AudioReader {
        AudioReader::supplied(NAME.as_ref(), self.rate, self.channels, self.frames, self.supplier.clone())
    }
}
