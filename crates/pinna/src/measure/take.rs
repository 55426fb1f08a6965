//! Reads one take twice: to find its sweeps, and then for the responses to each.

use std::ops::Range;
use std::path::PathBuf;

use pinna_design::internal::{ClipDetector, Deconvolved, FoundSweep, SweepFinder};
use pinna_formats::internal::audio::AudioReader;

use super::{Measuring, faults};
use crate::words::{counted, named};
use crate::{Result, stream};

/// A sample beyond this is damage.
const LARGEST_SAMPLE: f32 = 1e6;
/// The frames that are read at a time on the way to a sweep.
const SKIPPED_AT_ONCE: i64 = 1 << 16;

pub struct Take<'a> {
    files: &'a [PathBuf],
    job: &'a Measuring<'a>,
    reader: AudioReader,
    /// The sweeps that are beyond doubt.
    pub sweeps: Vec<FoundSweep>,
    /// Where there may be others, too faint to use.
    pub faint_starts: Vec<i64>,
    is_clipped: bool,
    /// The frames that have been read.
    position: i64,
}

/// The stretch of a take that holds one sweep.
pub struct SweepRecording {
    /// Which of the take's sweeps it is.
    index: usize,
    /// The frame of the take at which it starts.
    start: i64,
    pub channels: Vec<Vec<f32>>,
}

/// What one sweep gave.
pub struct SweepReading {
    /// How messages call the sweep.
    pub name: String,
    pub responses: Deconvolved,
    /// In seconds: by how much it comes later in the take than in the file that was played.
    pub delay: f64,
}

/// Opens a take with the channels that are asked for, and refuses it if it cannot hold the sweep.
pub fn open_reader(files: &[PathBuf], job: &Measuring<'_>) -> Result<AudioReader> {
    let name = named(files);
    let mut reader = AudioReader::join(&files[0], &files[1..], Default::default())?;
    if let Some(list) = &job.options.channels {
        reader.pick(list).map_err(|error| refusal!("{name}: {error}"))?;
    }
    let rate = job.played.sweep.rate();
    ensure!(
        reader.rate() == rate,
        "{name} is at {}, and the sweep at {rate}. Record at the sweep's rate, or make one with `pinna sweep --sample-rate {} -o sweep.wav`.",
        reader.rate(),
        reader.rate().get()
    );
    Ok(reader)
}

impl SweepRecording {
    /// Where it lies in the take.
    pub fn frames(&self) -> Range<i64> {
        self.start..self.start + self.channels[0].len() as i64
    }

    /// Each channel's mean power over its first samples.
    pub fn powers(&self, samples: usize) -> Vec<f64> {
        let energy = |channel: &Vec<f32>| {
            channel.iter().take(samples).map(|sample| f64::from(*sample).powi(2)).sum::<f64>()
        };
        self.channels.iter().map(|channel| energy(channel) / samples as f64).collect()
    }
}

impl<'a> Take<'a> {
    pub fn open(files: &'a [PathBuf], job: &'a Measuring<'a>) -> Result<Self> {
        let Measuring { played, observer, .. } = *job;
        let name = named(files);
        let mut reader = open_reader(files, job)?;
        reader.warnings().for_each(|warning| observer.warn(warning));
        let mut finder = SweepFinder::new(&played.sweep);
        let mut clipping = vec![ClipDetector::default(); reader.channels()];
        stream::each_block(&mut reader, format_args!("Searching {name}"), observer, |block| {
            if let Some(channel) =
                block.iter().position(|samples| !samples.iter().all(|sample| sample.abs() < LARGEST_SAMPLE))
            {
                bail!("Channel {} of {name} holds values that are no sound. Export it again.", channel + 1);
            }
            clipping.iter_mut().zip(block).for_each(|(detector, samples)| detector.push(samples));
            finder.push(block);
            Ok(())
        })?;
        let clipped: Vec<usize> =
            (0..clipping.len()).filter(|channel| clipping[*channel].is_clipped()).collect();
        faults::warn_of_clipping(&name, &clipped, observer);

        let (faint, sweeps): (Vec<_>, Vec<_>) = finder.finish().into_iter().partition(|found| found.is_faint);
        ensure!(
            !sweeps.is_empty(),
            "{name} holds no recording of this sweep. Give --sweep the very file that was played."
        );
        if sweeps.len() < played.starts.len() {
            observer.warn(format_args!(
                "{name} holds {}, but the file that was played has {}. Check that all of them sounded.",
                counted(sweeps.len(), "sweep"),
                played.starts.len()
            ));
        }
        Ok(Self {
            files,
            job,
            reader: open_reader(files, job)?,
            sweeps,
            faint_starts: faint.iter().map(|found| found.start).collect(),
            is_clipped: !clipped.is_empty(),
            position: 0,
        })
    }

    /// The responses to the sweep, where there should be only one.
    pub fn strongest(&mut self) -> Result<SweepReading> {
        let count = self.sweeps.len();
        let strength = |index: &usize| self.sweeps[*index].strength;
        let index = (0..count).max_by(|a, b| strength(a).total_cmp(&strength(b))).unwrap_or(0);
        if count > 1 {
            self.job.observer.warn(format_args!(
                "{} holds {count} sweeps, of which only the strongest is used, number {}. For all of them, write a SOFA file: with --turntable, with --of headphones, or from a table with a row for each sweep.",
                named(self.files),
                index + 1
            ));
        }
        self.read(index)
    }

    /// The responses to one of the sweeps. They must be read in their order.
    pub fn read(&mut self, index: usize) -> Result<SweepReading> {
        let recording = self.recording(index)?;
        Ok(self.respond(&recording))
    }

    /// The recording of one of the sweeps. They must be read in their order.
    pub fn recording(&mut self, index: usize) -> Result<SweepRecording> {
        let sweep = &self.job.played.sweep;
        let rate = sweep.rate();
        let from = |found: &FoundSweep| found.start - rate.samples(Deconvolved::LEAD) as i64;
        let start = from(&self.sweeps[index]);
        let longest = self.sweeps[index].start + (sweep.length() + rate.samples(Deconvolved::LONGEST)) as i64;
        let next = self.sweeps.get(index + 1).map_or(self.reader.frames() as i64, from);
        let end = next.min(longest).max(start.max(self.position) + 1);
        while self.position < start {
            self.next((start - self.position).min(SKIPPED_AT_ONCE))?;
        }
        let missing = (self.position - start) as usize;
        let mut channels = self.next(end - self.position)?;
        channels.iter_mut().for_each(|channel| drop(channel.splice(..0, vec![0.0; missing])));
        Ok(SweepRecording { index, start, channels })
    }

    /// Finds the responses, and warns of what has spoilt them.
    pub fn respond(&self, recording: &SweepRecording) -> SweepReading {
        let played = self.job.played;
        let SweepRecording { index, start, ref channels } = *recording;
        let responses = Deconvolved::new(&played.sweep, channels);
        let name = match self.sweeps.len() {
            1 => named(self.files),
            _ => format!("Sweep {} of {}", index + 1, named(self.files)),
        };
        let arrival = start + responses.arrival() as i64;
        self.warn_of_faults(&name, recording.frames(), &responses);
        let is_sequence_whole = played.starts.len() == self.sweeps.len();
        let played_at = played.starts[if is_sequence_whole { index } else { 0 }] as i64;
        SweepReading { name, responses, delay: (arrival - played_at) as f64 / played.sweep.rate().hertz() }
    }

    /// `name` is how the warnings call the sweep, and `frames` are those of its recording.
    pub fn warn_of_faults(&self, name: &str, frames: Range<i64>, responses: &Deconvolved) {
        let Measuring { played, observer, .. } = *self.job;
        let arrival = frames.start + responses.arrival() as i64;
        faults::warn_of_cuts(name, arrival..frames.end, &played.sweep, observer);
        faults::warn_of_noise(name, responses, observer);
        // Clipping breaks the waveform too, and has its own warning.
        if let Some(fault) = responses.timing_fault().filter(|_| !self.is_clipped) {
            faults::warn_of_timing(name, fault, arrival, &played.sweep, observer);
        }
    }

    /// Whether the recording runs through the middle and to the end of one of the sweeps.
    pub fn holds(&self, index: usize) -> bool {
        let (start, length) = (self.sweeps[index].start, self.job.played.sweep.length() as i64);
        start + length / 4 >= 0 && start + length <= self.reader.frames() as i64
    }

    fn next(&mut self, frames: i64) -> Result<Vec<Vec<f32>>> {
        self.job.observer.check()?;
        let mut block = vec![vec![0.0; frames as usize]; self.reader.channels()];
        self.reader.read(&mut block)?;
        self.position += frames;
        Ok(block)
    }
}
