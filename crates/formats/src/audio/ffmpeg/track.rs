//! One sound track, as ffmpeg decodes it into a pipe.

use pinna_engine::{Invalid, SampleRate};

use super::Container;
use super::probe::ProbedTrack;
use super::program::{FfmpegInput, RunningProgram};
use crate::error::require;

const SAMPLE_BYTES: usize = size_of::<f32>();
/// The frames that are decoded at a time when none of them is wanted.
const SKIPPED_FRAMES: usize = 4096;
/// A lossy decoder needs some sound to settle, so it starts at least this many seconds early.
const RUN_UP_SECONDS: u64 = 1;
/// For a jump forward of up to this many seconds, reading on is quicker than a new start.
const LONGEST_SKIP_SECONDS: u64 = 5;
/// A header may count an encoder's padding, which is never longer than this many frames.
const LONGEST_PADDING: u64 = 4096;

pub(super) struct TrackDecoder {
    input: FfmpegInput,
    stream: String,
    /// The channels that ffmpeg gives.
    coded_channels: usize,
    rate: SampleRate,
    /// Whether the file's time stamps lead to the very frame. Otherwise each jump decodes from the start.
    can_jump: bool,
    pub frames: u64,
    /// The program, with the frame that it gives next.
    running: Option<(RunningProgram, u64)>,
    /// The frame that is wanted next.
    position: u64,
    /// Scratch: frames as they come.
    bytes: Vec<u8>,
}

impl TrackDecoder {
    pub fn new(input: FfmpegInput, track: &ProbedTrack, rate: SampleRate) -> Self {
        let has_exact_times =
            matches!(input.container, Container::Mp4 | Container::Opus | Container::WavPack);
        Self {
            can_jump: has_exact_times && input.projection.is_none() && track.delay == 0.0,
            input,
            stream: format!("0:{}", track.index),
            coded_channels: track.channels,
            rate,
            frames: 0,
            running: None,
            position: 0,
            bytes: Vec::new(),
        }
    }

    pub fn channels(&self) -> usize {
        self.input.projection.as_ref().map_or(self.coded_channels, |projection| projection.channels)
    }

    fn start(&self, second: u64) -> Result<RunningProgram, Invalid> {
        let second_text = second.to_string();
        // Without `-reinit_filter 0`, a change of layout within the track would be mixed down to the first.
        let mut before = vec!["-nostdin", "-xerror", "-guess_layout_max", "0", "-reinit_filter", "0"];
        before.extend((second > 0).then_some(["-ss", &second_text]).into_iter().flatten());
        self.input.run("ffmpeg", &before, &["-map", &self.stream, "-f", "f32le", "pipe:1"])
    }

    /// Decodes it once, to find its length.
    pub fn count_frames(&mut self) -> Result<u64, Invalid> {
        self.skip(&mut self.start(0)?, u64::MAX)
    }

    /// Decodes up to so many frames into `bytes`, and returns how many there were.
    fn decode(&mut self, program: &mut RunningProgram, frames: usize) -> Result<usize, Invalid> {
        let frame_bytes = SAMPLE_BYTES * self.coded_channels;
        self.bytes.resize(frames * frame_bytes, 0);
        let filled = program.read(&mut self.bytes)?;
        self.bytes[filled..].fill(0);
        Ok(filled / frame_bytes.max(1))
    }

    fn skip(&mut self, program: &mut RunningProgram, frames: u64) -> Result<u64, Invalid> {
        let mut done = 0;
        while done < frames {
            match self.decode(program, (frames - done).min(SKIPPED_FRAMES as u64) as usize)? {
                0 => break,
                count => done += count as u64,
            }
        }
        Ok(done)
    }

    pub fn seek(&mut self, frame: u64) {
        self.position = frame;
    }

    pub fn read(&mut self, buffers: &mut [Vec<f32>], frames: usize) -> Result<(), Invalid> {
        if frames == 0 {
            return Ok(());
        }
        let hertz = u64::from(self.rate.get());
        let longest_skip = if self.can_jump { LONGEST_SKIP_SECONDS * hertz } else { u64::MAX };
        let is_near = |(_, next): &(RunningProgram, u64)| {
            self.position.checked_sub(*next).is_some_and(|gap| gap <= longest_skip)
        };
        let (mut program, mut next) = match self.running.take().filter(is_near) {
            Some(running) => running,
            None => {
                let second =
                    if self.can_jump { (self.position / hertz).saturating_sub(RUN_UP_SECONDS) } else { 0 };
                (self.start(second)?, second * hertz)
            }
        };
        next += self.skip(&mut program, self.position - next)?;
        next += self.decode(&mut program, frames)? as u64;
        self.position += frames as u64;
        require!(
            next == self.position || next + LONGEST_PADDING >= self.frames,
            "It is cut short: it holds {:.2} s of {:.2} s. Copy or export it again.",
            next as f64 / self.rate.hertz(),
            self.frames as f64 / self.rate.hertz()
        );
        self.running = Some((program, next));
        self.spread(buffers);
        Ok(())
    }

    fn spread(&self, buffers: &mut [Vec<f32>]) {
        let frames = self.bytes.as_chunks::<SAMPLE_BYTES>().0.chunks_exact(self.coded_channels);
        for (channel, buffer) in buffers.iter_mut().enumerate() {
            for (sample, frame) in buffer.iter_mut().zip(frames.clone()) {
                *sample = match &self.input.projection {
                    Some(projection) => {
                        projection.channel(channel, frame.iter().copied().map(f32::from_le_bytes))
                    }
                    None => f32::from_le_bytes(frame[channel]),
                };
            }
        }
    }
}
