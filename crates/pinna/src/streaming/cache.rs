//! The blocks that are in memory. One thread fills them, and the audio thread borrows one at a time without a lock.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use crossbeam_utils::atomic::AtomicCell;

/// The blocks that are kept from the place that plays, and from each place that playing may jump to.
const AHEAD: u64 = 24;
const LANDING: u64 = 6;
/// One more than can be wanted, since the audio thread may hold one.
const SLOTS: u64 = AHEAD + 3 * LANDING + 1;
const NO_BLOCK: u64 = u64::MAX;

struct CachedBlock {
    number: u64,
    channels: Vec<Vec<f32>>,
}

struct BlockSlot {
    /// A copy of the block's number, by which to look for it.
    number: AtomicU64,
    /// Whoever uses the block takes it out meanwhile.
    block: AtomicCell<Option<Box<CachedBlock>>>,
}

pub(super) struct BlockCache {
    slots: Vec<BlockSlot>,
    /// How many the recording has.
    blocks: u64,
    /// The blocks at which playing goes on, at which it last landed, and at which a loop starts.
    pub next: AtomicU64,
    pub landing: AtomicU64,
    pub loop_start: AtomicU64,
}

impl BlockCache {
    pub fn new(blocks: u64, channels: usize, block_frames: usize) -> Self {
        let slot = |_| {
            let block = CachedBlock { number: NO_BLOCK, channels: vec![vec![0.0; block_frames]; channels] };
            BlockSlot { number: NO_BLOCK.into(), block: Some(Box::new(block)).into() }
        };
        Self {
            slots: (0..SLOTS.min(blocks)).map(slot).collect(),
            blocks,
            next: 0.into(),
            landing: 0.into(),
            loop_start: 0.into(),
        }
    }

    fn slot_of(&self, number: u64) -> Option<&BlockSlot> {
        self.slots.iter().find(|slot| slot.number.load(Acquire) == number)
    }

    /// Shows `read` a block's channels, and returns whether it is there. Fit for the audio thread.
    pub fn borrow(&self, number: u64, read: impl FnOnce(&[Vec<f32>])) -> bool {
        let Some((slot, block)) = self.slot_of(number).and_then(|slot| Some((slot, slot.block.take()?)))
        else {
            return false;
        };
        let is_there = block.number == number;
        if is_there {
            read(&block.channels);
        }
        slot.block.store(Some(block));
        is_there
    }

    /// The most urgent first.
    fn wanted(&self) -> Vec<u64> {
        let [next, landing, loop_start] =
            [&self.next, &self.landing, &self.loop_start].map(|place| place.load(Relaxed));
        let stretches =
            [(next, LANDING), (loop_start, LANDING), (next, AHEAD), (landing, LANDING), (0, LANDING)];
        stretches
            .into_iter()
            .flat_map(|(first, count)| first..first.saturating_add(count).min(self.blocks))
            .collect()
    }

    /// Whether all that is wanted is there.
    pub fn is_full(&self) -> bool {
        self.wanted().iter().all(|number| self.slot_of(*number).is_some())
    }

    /// Has `fill` make the most urgent block that is missing. Returns whether there was one.
    pub fn fill_one(&self, fill: impl FnOnce(u64, &mut [Vec<f32>])) -> bool {
        let wanted = self.wanted();
        let Some(number) = wanted.iter().copied().find(|number| self.slot_of(*number).is_none()) else {
            return false;
        };
        let mut spare = self.slots.iter().filter(|slot| !wanted.contains(&slot.number.load(Relaxed)));
        let Some((slot, mut block)) = spare.find_map(|slot| Some((slot, slot.block.take()?))) else {
            return false;
        };
        slot.number.store(NO_BLOCK, Relaxed);
        fill(number, &mut block.channels);
        block.number = number;
        slot.block.store(Some(block));
        slot.number.store(number, Release);
        true
    }
}
