//! A transport, for a program that has no host's timeline to follow.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

/// Where a [`RecordingStream`](crate::RecordingStream) plays. It starts paused at the first frame. All of it is
/// fit for any thread.
#[derive(Debug, Default)]
pub struct Playhead {
    frame: AtomicU64,
    is_rolling: AtomicBool,
    is_looping: AtomicBool,
}

impl Playhead {
    /// The next frame to play, at the stream's rate.
    pub fn frame(&self) -> u64 {
        self.frame.load(Relaxed)
    }

    /// Goes to a frame.
    pub fn locate(&self, frame: u64) {
        self.frame.store(frame, Relaxed);
    }

    /// Whether it plays. It stops by itself at the end, unless it loops.
    pub fn is_rolling(&self) -> bool {
        self.is_rolling.load(Relaxed)
    }

    /// Plays or pauses.
    pub fn set_rolling(&self, is_rolling: bool) {
        self.is_rolling.store(is_rolling, Relaxed);
    }

    /// Whether the end leads back to the start.
    pub fn is_looping(&self) -> bool {
        self.is_looping.load(Relaxed)
    }

    /// Switches that.
    pub fn set_looping(&self, is_looping: bool) {
        self.is_looping.store(is_looping, Relaxed);
    }

    /// Moves on, unless another thread has located it since it was at `from`.
    pub(super) fn advance(&self, from: u64, to: u64) {
        let _ = self.frame.compare_exchange(from, to, Relaxed, Relaxed);
    }
}
