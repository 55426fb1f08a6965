//! Brings a recording from the disk to an audio callback, at any place and any rate, in bounded memory.

mod cache;
mod playhead;

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;

pub use playhead::Playhead;

use crate::error::contained;
use crate::stream::BlockReader;
use crate::words::named;
use crate::{Error, MAX_SCENE_CHANNELS, Recording, Result, SampleRate, lock};
use cache::BlockCache;

/// The audio thread wakes no other, so the reading thread looks for work this often.
const POLL: Duration = Duration::from_millis(4);
/// Between two looks of a thread that may wait for a block.
const WAITING_POLL: Duration = Duration::from_micros(200);
/// In seconds. So much silence after a jump to a new place is usual, and does not count as late.
const JUMP_GRACE: f64 = 0.1;

/// What the reading thread shares.
struct StreamShare {
    cache: BlockCache,
    is_ended: AtomicBool,
    problem: Mutex<Option<Error>>,
}

/// A recording that a thread reads two seconds ahead. It also keeps half a second from the start, from the last
/// place that was jumped to, and from a loop's start.
///
/// One thread at a time may read from it. Dropping it waits for its thread, so that is not for an audio thread.
pub struct RecordingStream {
    share: Arc<StreamShare>,
    thread: Option<JoinHandle<()>>,
    channels: usize,
    frames: u64,
    block_frames: u64,
    rate: SampleRate,
    may_wait: AtomicBool,
    /// The frame after the last that was read, and that at which reading last jumped in.
    expected: AtomicI64,
    landed: AtomicI64,
    late_frames: AtomicU64,
}

impl RecordingStream {
    /// Returns once the start is in memory. A recording at another rate is resampled, with no delay.
    pub fn start(recording: Recording, rate: SampleRate) -> Result<Self> {
        let channels = recording.channels();
        ensure!(
            channels <= MAX_SCENE_CHANNELS,
            "{} has {channels} channels. Pick at most {MAX_SCENE_CHANNELS} with --channels.",
            named(recording.files())
        );
        let mut reader = BlockReader::new(recording.reader, rate);
        let (frames, block_frames) = (reader.frames(), reader.block_frames as u64);
        let cache = BlockCache::new(frames.div_ceil(block_frames), channels, reader.block_frames);
        let share = Arc::new(StreamShare { cache, is_ended: false.into(), problem: None.into() });
        let own_share = share.clone();
        let thread = std::thread::Builder::new()
            .name("pinna-reader".to_owned())
            .spawn(move || own_share.serve(&mut reader));
        let stream = Self {
            share,
            thread: Some(thread.map_err(Error::no_thread)?),
            channels,
            frames,
            block_frames,
            rate,
            may_wait: false.into(),
            expected: 0.into(),
            landed: 0.into(),
            late_frames: 0.into(),
        };
        stream.wait_until_ready();
        Ok(stream)
    }

    /// The number of its channels.
    pub fn channels(&self) -> usize {
        self.channels
    }

    /// Its length, at the rate at which it plays.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// The rate at which it plays.
    pub fn rate(&self) -> SampleRate {
        self.rate
    }

    /// The frame that it expects to be asked for next. It may lie outside the recording.
    pub fn position(&self) -> i64 {
        self.expected.load(Relaxed)
    }

    /// The frames that were silent because the disk was late.
    pub fn late_frames(&self) -> u64 {
        self.late_frames.load(Relaxed)
    }

    /// Why a part of it could not be read. That part is silent.
    pub fn problem(&self) -> Option<Error> {
        lock(&self.share.problem).clone()
    }

    /// While this is set, reading waits for the disk and misses nothing, as an offline bounce needs.
    pub fn set_offline(&self, is_offline: bool) {
        self.may_wait.store(is_offline, Relaxed);
    }

    /// Waits until all that it keeps ready is in memory.
    pub fn wait_until_ready(&self) {
        while !self.share.cache.is_full() && self.wait_a_moment() {}
    }

    /// Has it keep a loop's start ready. Fit for the audio thread.
    pub fn expect_loop(&self, start: i64) {
        self.share.cache.loop_start.store(self.block_at(start), Relaxed);
    }

    /// Has it get ready to play from a frame. Fit for the audio thread.
    pub fn expect(&self, frame: i64) {
        if self.expected.swap(frame, Relaxed) != frame {
            self.landed.store(frame, Relaxed);
            self.share.cache.landing.store(self.block_at(frame), Relaxed);
        }
        self.share.cache.next.store(self.block_at(frame), Relaxed);
    }

    /// Fills buffers of one length from a frame on. What lies outside the recording, or has not been read in time,
    /// is silent. Fit for the audio thread, unless it [is offline](Self::set_offline).
    pub fn read(&self, start: i64, buffers: &mut [Vec<f32>]) {
        buffers.iter_mut().for_each(|buffer| buffer.fill(0.0));
        self.copy(start, 0..shortest(buffers), buffers);
    }

    /// The same from a playhead, which it moves on. At the end that goes back to the start.
    pub fn play(&self, playhead: &Playhead, buffers: &mut [Vec<f32>]) {
        buffers.iter_mut().for_each(|buffer| buffer.fill(0.0));
        let from = playhead.frame();
        let mut frame = from.min(self.frames);
        let mut rest = 0..shortest(buffers);
        while !rest.is_empty() && playhead.is_rolling() {
            let length = (self.frames - frame).min(rest.len() as u64) as usize;
            self.copy(frame as i64, rest.start..rest.start + length, buffers);
            rest.start += length;
            frame += length as u64;
            if frame == self.frames {
                frame = 0;
                playhead.set_rolling(playhead.is_looping() && self.frames > 0);
            }
        }
        playhead.advance(from, frame);
        self.expect(frame as i64);
    }

    fn block_at(&self, frame: i64) -> u64 {
        frame.max(0) as u64 / self.block_frames
    }

    /// Copies the frames from `start` on into a part of the buffers.
    fn copy(&self, start: i64, part: Range<usize>, buffers: &mut [Vec<f32>]) {
        self.expect(start);
        let after = start.saturating_add(part.len() as i64);
        self.expected.store(after, Relaxed);
        let mut frame = start.max(0) as u64;
        let end = (after.max(0) as u64).min(self.frames);
        while frame < end {
            let (number, within) = (frame / self.block_frames, frame % self.block_frames);
            let length = (self.block_frames - within).min(end - frame) as usize;
            let place = part.start + (frame as i64 - start) as usize;
            let mut take = |block: &[Vec<f32>]| {
                for (buffer, samples) in buffers.iter_mut().zip(block) {
                    buffer[place..][..length].copy_from_slice(&samples[within as usize..][..length]);
                }
            };
            self.share.cache.next.store(number, Relaxed);
            while !self.share.cache.borrow(number, &mut take) {
                if !(self.may_wait.load(Relaxed) && self.wait_a_moment()) {
                    self.note_late(frame, length);
                    break;
                }
            }
            frame += length as u64;
        }
    }

    fn note_late(&self, frame: u64, length: usize) {
        if (frame as i64).abs_diff(self.landed.load(Relaxed)) >= self.rate.samples(JUMP_GRACE) as u64 {
            self.late_frames.fetch_add(length as u64, Relaxed);
        }
    }

    /// Returns whether there is still a thread to wait for.
    fn wait_a_moment(&self) -> bool {
        let Some(thread) = self.thread.as_ref().filter(|thread| !thread.is_finished()) else { return false };
        thread.thread().unpark();
        std::thread::sleep(WAITING_POLL);
        true
    }
}

impl Drop for RecordingStream {
    fn drop(&mut self) {
        self.share.is_ended.store(true, Relaxed);
        if let Some(thread) = self.thread.take() {
            thread.thread().unpark();
            let _ = thread.join();
        }
    }
}

impl StreamShare {
    fn serve(&self, reader: &mut BlockReader) {
        let mut fill = |number: u64, block: &mut [Vec<f32>]| {
            if let Err(error) = contained("Reading the recording", || reader.read(number, block)) {
                block.iter_mut().for_each(|samples| samples.fill(0.0));
                *lock(&self.problem) = Some(error);
            }
        };
        while !self.is_ended.load(Relaxed) {
            if !self.cache.fill_one(&mut fill) {
                std::thread::park_timeout(POLL);
            }
        }
    }
}

fn shortest(buffers: &[Vec<f32>]) -> usize {
    buffers.iter().map(Vec::len).min().unwrap_or(0)
}
