//! Plays [`PannerFilters`], a hop at a time.

use std::sync::Arc;

use fearless_simd::dispatch;
use fearless_simd::prelude::*;

use super::delay::{LEAST_DELAY, MovingTaps, Sincs, delay};
use super::mixer::{GainSteps, mix};
use super::room::{ARRIVALS, RoomSound, room_tail};
use super::table::FunctionTable;
use super::voice::Voice;
use crate::dsp::block::Block;
use crate::dsp::convolver::{Filters, History, HopSpectrum, PartialSums};
use crate::dsp::simd::{Kernel, LANES};
use crate::panner::PannerFilters;
use crate::stage::{AddedTime, OptionalTime, Shape, Stage};
use crate::{Angle, Controls, Direction, HOP, MAX_CHANNELS, SampleRate};

/// Each source looks up its direction this often, in seconds. They take turns, so every hop costs the same.
const PERIOD: f64 = 0.005;

/// The sources, and then the directions from which a room's reflections arrive.
const VOICES: usize = MAX_CHANNELS + ARRIVALS;

/// [`PERIOD`] in hops.
pub(crate) fn look_period(rate: SampleRate) -> usize {
    rate.samples(PERIOD).div_ceil(HOP)
}

#[derive(Clone)]
pub(crate) struct PannerStage {
    shape: Shape,
    /// [`PERIOD`] in hops, and how many of them have passed.
    period: usize,
    hops_into_period: usize,
    table: FunctionTable,
    sincs: Sincs,
    voices: Vec<Voice>,
    /// How many of them are in use. The room's are not while it is off.
    voices_in_use: usize,
    room: Box<RoomSound>,
    rate: SampleRate,
    filters: Arc<[Filters<1>]>,
    ears: [(History, PartialSums<1>); 2],
    /// Scratch: the voices that one ear hears delayed, their signals, the inputs of its filters, and
    /// both ears' spectra.
    taps: Vec<(usize, MovingTaps)>,
    delayed: Vec<Block>,
    bank: Vec<Block>,
    sums: [HopSpectrum; 2],
}

impl PannerStage {
    pub fn new(filters: &PannerFilters, rate: SampleRate, kernel: Kernel) -> Self {
        let bank = filters.bank().resampled(rate);
        let table = FunctionTable::new(filters, rate);
        let period = look_period(rate);
        Self {
            shape: Shape {
                name: "Panner's filters",
                inputs: MAX_CHANNELS,
                outputs: 2,
                latency: bank.delay() + LEAST_DELAY,
                tail: bank.taps() - 1 + table.reach,
                // The mean of three targets is one period old, and takes another to reach. A pose is
                // read at the end of a hop.
                pose_lag: Some((2 * period - 1) * HOP),
            },
            period,
            hops_into_period: 0,
            sincs: Sincs::new(),
            voices: (0..VOICES).map(|_| Voice::new(&table, rate)).collect(),
            voices_in_use: MAX_CHANNELS,
            room: Box::new(RoomSound::new(filters, rate, 2 * period, kernel)),
            rate,
            filters: Filters::split(kernel, &bank).into(),
            ears: [(); 2]
                .map(|()| (History::new(kernel, bank.inputs(), bank.taps()), PartialSums::default())),
            taps: vec![Default::default(); VOICES],
            delayed: vec![Block::SILENT; VOICES],
            bank: vec![Block::SILENT; bank.inputs()],
            sums: Default::default(),
            table,
        }
    }

    #[inline(always)]
    fn move_voices(&mut self, controls: &Controls, inputs: &[Block]) {
        let pose = controls.pose;
        let tilted = (pose.pitch != Angle::ZERO || pose.roll != Angle::ZERO).then(|| pose.hearing());
        // Counts down to the next voice whose turn it is.
        let mut hops_to_update = self.period - 1 - self.hops_into_period;
        let (arriving, arrivals) = self.room.arrivals();
        for (index, voice) in self.voices[..self.voices_in_use].iter_mut().enumerate() {
            let (input, source) = match index.checked_sub(MAX_CHANNELS) {
                None => (&inputs[index], &controls.sources[index]),
                Some(arrival) => (&arriving[arrival], &arrivals[arrival]),
            };
            voice.push(input, source);
            if voice.is_active() {
                voice.move_gains();
                if hops_to_update == 0 || voice.has_no_target() {
                    let is_upright = tilted.is_none() && source.elevation.degrees().abs() <= 90.0;
                    let heard = if is_upright {
                        (source.azimuth - pose.yaw, source.elevation)
                    } else {
                        let direction = Direction::new(source.azimuth, source.elevation);
                        let heard =
                            tilted.as_ref().map_or_else(|| pose.hears(direction), |hears| hears(direction));
                        (heard.azimuth(), heard.elevation())
                    };
                    voice.update(&self.table, heard, source, self.period);
                }
                let hops_left = if hops_to_update == 0 { self.period } else { hops_to_update };
                voice.move_delays(hops_left);
                voice.come_near(hops_left);
            }
            hops_to_update = hops_to_update.checked_sub(1).unwrap_or(self.period - 1);
        }
        self.hops_into_period = (self.hops_into_period + 1) % self.period;
    }

    #[inline(always)]
    fn delay_voices<S: Simd>(&mut self, simd: S, ear: usize) {
        // Finding one voice's taps is a long chain of steps. In a loop of their own, many chains run at once.
        let mut count = 0;
        for (index, voice) in self.voices[..self.voices_in_use].iter().enumerate() {
            if let Some(delays) = voice.delays(ear).filter(|_| voice.is_active()) {
                self.taps[count] = (index, self.sincs.between(delays));
                count += 1;
            }
        }
        for ((index, taps), out) in self.taps[..count].iter().zip(&mut self.delayed) {
            delay(simd, self.voices[*index].window(ear, taps.before), taps, out);
        }
    }

    #[inline(always)]
    fn fill_bank<S: Simd>(&mut self, simd: S, ear: usize) {
        const NONE: &GainSteps = &GainSteps { now: [0.0; LANES], step: [0.0; LANES] };
        let mut signals = [(&Block::SILENT.0, NONE); VOICES];
        for (group, bank) in self.bank.chunks_mut(LANES).enumerate() {
            let mut count = 0;
            let mut delayed = self.delayed.iter();
            for voice in self.voices[..self.voices_in_use].iter().filter(|voice| voice.is_active()) {
                let samples = match voice.delays(ear) {
                    Some(_) => delayed.next().map(|block| &block.0),
                    None => voice.window(ear, LEAST_DELAY).first_chunk(),
                };
                let gains = &voice.gain_steps[ear * self.table.groups + group];
                signals[count] = (samples.unwrap_or(&Block::SILENT.0), gains);
                count += 1;
            }
            mix(simd, &signals[..count], bank);
        }
    }
}

impl Stage for PannerStage {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn is_linear(&self, _: &Controls) -> bool {
        true
    }

    fn optional_time(&self) -> Option<OptionalTime> {
        let added = |controls: &Controls, rate: SampleRate| AddedTime {
            latency: 0,
            tail: rate.samples(room_tail(controls)),
        };
        Some(OptionalTime { added, rate: self.rate, longest_latency: 0 })
    }

    fn reset(&mut self) {
        self.room.reset();
        self.hops_into_period = 0;
        self.voices.iter_mut().for_each(Voice::reset);
        self.ears.iter_mut().for_each(|(history, _)| history.reset());
    }

    fn hop(&mut self, controls: &Controls, inputs: &mut [Block], outputs: &mut [Block]) {
        let level = self.ears[0].0.kernel().level;
        let has_room = self.room.reflect(controls, inputs);
        if !has_room && self.voices_in_use == VOICES {
            self.voices[MAX_CHANNELS..].iter_mut().for_each(Voice::reset);
        }
        self.voices_in_use = if has_room { VOICES } else { MAX_CHANNELS };
        dispatch!(level, _ => self.move_voices(controls, inputs));
        for ear in 0..2 {
            dispatch!(level, simd => self.delay_voices(simd, ear));
            dispatch!(level, simd => self.fill_bank(simd, ear));
            let (history, partial_sums) = &mut self.ears[ear];
            history.push(&self.bank);
            history.filter(&self.filters[ear], partial_sums, std::array::from_mut(&mut self.sums[ear]));
        }
        self.ears[0].0.finish(&self.sums, outputs);
        if has_room {
            self.room.reverberate(controls, outputs);
        }
    }
}
