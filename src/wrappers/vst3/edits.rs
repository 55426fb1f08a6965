//! Edits that a host has promised to send with a block.
//!
//! While blocks come, an edit must wait for its own, since automation runs from the value before it. But Reaper
//! may say that it processes and then send none.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use crate::lock;

/// After so long without a block, no more is expected.
const LONGEST_GAP: Duration = Duration::from_millis(250);

pub struct AwaitedEdits {
    birth: Instant,
    /// In microseconds since then: until when the next block is expected.
    due_until: AtomicU64,
    blocks: AtomicU64,
    /// By the parameter's index: its value, and the count of blocks at the edit.
    waiting: Mutex<BTreeMap<usize, (f64, u64)>>,
}

impl Default for AwaitedEdits {
    fn default() -> Self {
        Self { birth: Instant::now(), due_until: 0.into(), blocks: 0.into(), waiting: Mutex::default() }
    }
}

impl AwaitedEdits {
    /// A bounce must not depend on how fast it runs, so its next block is always expected. Fit for the audio thread.
    pub fn note_block(&self, is_offline: bool) {
        self.blocks.fetch_add(1, Relaxed);
        let until =
            if is_offline { u64::MAX } else { (self.birth.elapsed() + LONGEST_GAP).as_micros() as u64 };
        self.due_until.store(until, Relaxed);
    }

    /// Fit for the audio thread.
    pub fn expect_no_block(&self) {
        self.due_until.store(0, Relaxed);
    }

    pub fn is_block_due(&self) -> bool {
        (self.birth.elapsed().as_micros() as u64) < self.due_until.load(Relaxed)
    }

    pub fn add(&self, index: usize, value: f64) {
        lock(&self.waiting).insert(index, (value, self.blocks.load(Relaxed)));
    }

    /// Forgets all, and returns those after which no block has come.
    pub fn take_unsent(&self) -> Vec<(usize, f64)> {
        let blocks = self.blocks.load(Relaxed);
        let all = std::mem::take(&mut *lock(&self.waiting));
        all.into_iter()
            .filter(|(_, (_, then))| *then == blocks)
            .map(|(index, (value, _))| (index, value))
            .collect()
    }
}
