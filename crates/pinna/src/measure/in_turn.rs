//! A file that sweeps its channels in turn, and each channel's response in a take of it.

use std::path::{Path, PathBuf};

use pinna_design::internal::{Deconvolved, FoundSweep, SweepSequence};
use pinna_formats::internal::audio::in_order;

use super::take::Take;
use super::{MeasureOptions, Measuring};
use crate::words::named;
use crate::{MAX_CHANNELS, Observer, Result, SampleRate, stream};

/// In seconds: the longest file of sweeps.
const LONGEST_SEQUENCE: f64 = 1200.0;
/// In seconds: a sweep is where it should be within this. It allows for ways that differ by 8 m.
const ON_TIME: f64 = 0.035;
/// In decibels. A response whose peak is less far above its noise is no response.
const HEARD_DB: f64 = 22.0;
/// A sweep with less than this share of the strongest one's power, 35 dB under it, has only leaked from a cable.
const FAINTEST: f64 = 3e-4;
/// In parts per million. No two audio clocks differ by more.
const LARGEST_DRIFT: f64 = 600.0;

/// What was played.
pub(super) struct SweepsInTurn {
    /// With one start, since a take may lack any of the sweeps.
    played: SweepSequence,
    /// Each sweep's channel, and the frame at which it starts.
    turns: Vec<(usize, usize)>,
    pub channels: usize,
}

/// What came of one channel's sweep.
pub(super) struct HeardSweep {
    pub responses: Deconvolved,
    /// By how many seconds it came later in the take than in the file, by the player's clock.
    pub delay: f64,
}

impl SweepsInTurn {
    pub fn read(path: &Path, observer: &Observer) -> Result<Self> {
        let name = path.display();
        let remedy = "Give --sweep the file from `pinna sweep --loudspeakers`.";
        let mut reader = stream::open(&[path.to_owned()], Default::default(), observer)?;
        let (rate, channels) = (reader.rate(), reader.channels());
        ensure!(
            (2..=MAX_CHANNELS).contains(&channels),
            "{name} does not have 2 to {MAX_CHANNELS} channels. {remedy}"
        );
        ensure!(
            reader.frames() as f64 <= LONGEST_SEQUENCE * rate.hertz(),
            "{name} lasts longer than {LONGEST_SEQUENCE} s, which is the limit. Use shorter sweeps."
        );
        // The sum of the channels, and for each block the channel that is loudest.
        let mut sum: Vec<f32> = Vec::new();
        let mut loudest: Vec<usize> = Vec::new();
        stream::each_block(&mut reader, format_args!("Reading {name}"), observer, |block| {
            let start = sum.len();
            sum.extend(
                (0..block[0].len()).map(|frame| block.iter().map(|samples| samples[frame]).sum::<f32>()),
            );
            ensure!(
                sum[start..].iter().all(|sample| sample.abs() < 1e6),
                "{name} holds values that are no sound. {remedy}"
            );
            let size =
                |channel: &usize| block[*channel].iter().map(|sample| sample.abs()).sum::<f32>().to_bits();
            loudest.push((0..channels).max_by_key(size).unwrap_or(0));
            Ok(())
        })?;
        let mut played =
            SweepSequence::new(rate, &[sum]).ok_or_else(|| refusal!("{name} is silent. {remedy}"))?;
        let middle = (played.sweep.lead() + played.sweep.length()) / 2;
        let channel_at = |start: usize| loudest.get((start + middle) / stream::BLOCK).copied().unwrap_or(0);
        let turns: Vec<_> = played.starts.iter().map(|start| (channel_at(*start), *start)).collect();
        ensure!(
            (0..channels).all(|channel| turns.iter().any(|(swept, _)| *swept == channel))
                && played.sweep.rises(),
            "{name} does not sweep each of its channels in turn. {remedy}"
        );
        played.starts.truncate(1);
        Ok(Self { played, turns, channels })
    }

    pub fn rate(&self) -> SampleRate {
        self.played.sweep.rate()
    }

    /// For each channel: what the take holds of it, if it was heard. `noun` is what warnings call a channel.
    pub fn hear(
        &self,
        take: &[PathBuf],
        channels: Option<&[usize]>,
        noun: &str,
        observer: &Observer,
    ) -> Result<Vec<Option<HeardSweep>>> {
        let options =
            &MeasureOptions { channels: channels.map(<[usize]>::to_vec), ..MeasureOptions::default() };
        let job = &Measuring { output: Path::new(""), options, played: &self.played, observer };
        let files = observer.collect(|warnings| in_order(take, warnings))?;
        let name = named(&files);
        let mut take = Take::open(&files, job)?;
        let found: Vec<i64> =
            take.sweeps.iter().map(|one| one.start).chain(take.faint_starts.iter().copied()).collect();
        let starts = self.starts_in_take(&found);
        take.sweeps =
            starts.iter().map(|start| FoundSweep { start: *start, strength: 0.0, is_faint: false }).collect();

        let mut recorded = Vec::new();
        for (index, &(channel, start)) in self.turns.iter().enumerate() {
            if take.holds(index) {
                let recording = take.recording(index)?;
                let power: f64 = recording.powers(self.played.sweep.length()).iter().sum();
                recorded.push((
                    channel,
                    start,
                    power,
                    recording.frames(),
                    Deconvolved::new(&self.played.sweep, &recording.channels),
                ));
            } else {
                // The last sweep only shows the drift.
                ensure!(
                    index >= self.channels,
                    "{name} does not last through the sweep of {noun} {}. Record the whole file.",
                    channel + 1
                );
            }
        }
        let least_power = FAINTEST * recorded.iter().map(|(_, _, power, ..)| *power).fold(0.0, f64::max);

        let mut heard: Vec<Option<HeardSweep>> = (0..self.channels).map(|_| None).collect();
        let mut first_starts = vec![0; self.channels];
        let mut drift = 0.0;
        for (channel, start, power, frames, responses) in recorded {
            if power < least_power || responses.signal_to_noise_db().iter().all(|ratio| *ratio < HEARD_DB) {
                continue;
            }
            let delay =
                (frames.start + responses.arrival() as i64 - start as i64) as f64 / self.rate().hertz();
            if let Some(first) = &heard[channel] {
                let later = delay - first.delay + responses.lag_behind(&first.responses);
                drift = later * self.rate().hertz() / (start - first_starts[channel]) as f64;
                continue;
            }
            take.warn_of_faults(&format!("In {name}, {noun} {}", channel + 1), frames, &responses);
            first_starts[channel] = start;
            heard[channel] = Some(HeardSweep { responses, delay });
        }
        ensure!(
            1e6 * drift.abs() < LARGEST_DRIFT,
            "{name} has lost or gained samples, or the microphone was moved: the last sweep does not come as the first did. Record it again."
        );
        for (sweep, start) in heard.iter_mut().zip(first_starts) {
            sweep.iter_mut().for_each(|sweep| sweep.delay -= drift * start as f64 / self.rate().hertz());
        }
        Ok(heard)
    }

    /// Where each sweep starts in a take in which these were found. The shift counts that explains most of them.
    fn starts_in_take(&self, found: &[i64]) -> Vec<i64> {
        let reach = self.rate().samples(ON_TIME) as i64;
        // Each sweep that is found corrects the shift for the next, which follows a drifting clock.
        let follow = |mut shift: i64| {
            let (mut matches, mut error) = (0, 0);
            let start = |&(_, played): &(usize, usize)| {
                let off = found.iter().map(|start| start - played as i64 - shift).min_by_key(|off| off.abs());
                if let Some(off) = off.filter(|off| off.abs() <= reach) {
                    (matches, error, shift) = (matches + 1, error + off.abs(), shift + off / 2);
                }
                played as i64 + shift
            };
            let starts: Vec<i64> = self.turns.iter().map(start).collect();
            ((matches, -error), starts)
        };
        // A few sweeps at the start are enough to try, since one of them must be among those played.
        let tried = found.iter().take(MAX_CHANNELS / 8);
        let shifts = tried.flat_map(|start| self.turns.iter().map(move |(_, played)| start - *played as i64));
        shifts.map(follow).max_by_key(|(score, _)| *score).map(|(_, starts)| starts).unwrap_or_default()
    }
}
