//! Plays [`PannerFilters`], a hop at a time.

use fearless_simd::{dispatch, prelude::*};

use super::PannerFilters;
use super::delay::{self, Sincs};
use super::mixer::{TILE, mix};
use super::voice::{Table, Voice};
use crate::convolver::{Block, Filters, History, Spectrum};
use crate::renderer::{Shape, Stage};
use crate::{Controls, Direction, HOP, Kernel, MAX_CHANNELS, SampleRate};

/// Each source looks up its direction this often, in seconds. They take turns, so every hop costs the same.
const PERIOD: f64 = 0.005;
/// Sources that are mixed together, so that their delayed signals stay in the first-level cache.
const BATCH: usize = 16;

#[derive(Clone)]
pub(crate) struct PannerStage {
    shape: Shape,
    /// [`PERIOD`] in hops, and how many of them have passed.
    period: usize,
    turn: usize,
    table: Table,
    sincs: Sincs,
    voices: Vec<Voice>,
    ears: [(History, Filters<1>); 2],
    /// Scratch: the delayed sources, the inputs of one ear's filters, and both ears' spectra.
    delayed: Vec<Block>,
    bank: Vec<Block>,
    sums: [Spectrum; 2],
}

impl PannerStage {
    pub fn new(filters: &PannerFilters, rate: SampleRate, kernel: Kernel) -> Self {
        let (bank, table) = (filters.bank.resampled(rate), Table::new(filters, rate));
        let (period, mut sets) = (rate.samples(PERIOD).div_ceil(HOP), Filters::split(kernel, &bank));
        Self {
            shape: Shape {
                inputs: MAX_CHANNELS,
                outputs: 2,
                taps: bank.taps() + 2 * table.centre + 1,
                delay: bank.delay() + table.centre,
                control_lag: (2 * period - 1) * HOP,
            },
            period,
            turn: 0,
            sincs: Sincs::new(),
            voices: (0..MAX_CHANNELS).map(|_| Voice::new(&table, rate)).collect(),
            ears: [(); 2].map(|()| (History::new(kernel, bank.inputs(), bank.taps()), sets.remove(0))),
            delayed: vec![Block::SILENT; 2 * BATCH],
            bank: vec![Block::SILENT; table.filters],
            sums: Default::default(),
            table,
        }
    }

    #[inline(always)]
    fn move_voices(&mut self, controls: &Controls, inputs: &[Block]) {
        let hears = controls.pose.hearing();
        // Counts down to the next voice whose turn it is.
        let mut wait = self.turn;
        for ((voice, input), source) in self.voices.iter_mut().zip(inputs).zip(&controls.sources) {
            voice.push(input, source);
            if voice.is_awake() {
                if wait == 0 || voice.has_no_aim() {
                    voice.update(
                        &self.table,
                        hears(Direction::new(source.azimuth, source.elevation)),
                        source,
                        self.period,
                    );
                }
                voice.advance();
            }
            wait = wait.checked_sub(1).unwrap_or(self.period - 1);
        }
        self.turn = (self.turn + 1) % self.period;
    }

    /// A moving source is a fade from its delay and gains at the hop's start to those at its end.
    #[inline(always)]
    fn fill_bank<S: Simd>(&mut self, simd: S, ear: usize) {
        self.bank.fill(Block::SILENT);
        for voices in self.voices.chunks(BATCH) {
            let (mut gains, mut count): ([&[[f32; TILE]]; 2 * BATCH], _) = ([&[]; 2 * BATCH], 0);
            for voice in voices.iter().filter(|voice| voice.is_awake()) {
                let Some(pair) = self.delayed[count..].first_chunk_mut::<2>() else { break };
                let (end_gains, end_delay) = self.table.ear(&voice.end, ear);
                let (end_window, end_taps) = self.sincs.at(end_delay);
                gains[count] = end_gains;
                count += 1;
                if !voice.is_moving {
                    delay::apply(
                        simd,
                        voice.window(end_window),
                        [&end_taps],
                        std::array::from_mut(&mut pair[0]),
                    );
                    continue;
                }
                let (start_gains, start_delay) = self.table.ear(&voice.start, ear);
                let (start_window, start_taps) = self.sincs.at(start_delay);
                gains[count] = start_gains;
                count += 1;
                if start_window == end_window {
                    delay::apply(simd, voice.window(end_window), [&end_taps, &start_taps], pair);
                } else {
                    delay::apply(
                        simd,
                        voice.window(end_window),
                        [&end_taps],
                        std::array::from_mut(&mut pair[0]),
                    );
                    delay::apply(
                        simd,
                        voice.window(start_window),
                        [&start_taps],
                        std::array::from_mut(&mut pair[1]),
                    );
                }
                let [rising, falling] = pair;
                for ((rising, falling), ramp) in
                    rising.iter_mut().zip(falling.iter_mut()).zip(Block::RAMP.iter())
                {
                    (*rising, *falling) = (*rising * ramp, *falling * (1.0 - ramp));
                }
            }
            if count > 0 {
                mix(simd, &self.delayed[..count], &gains, &mut self.bank);
            }
        }
    }
}

impl Stage for PannerStage {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn reset(&mut self) {
        self.turn = 0;
        self.voices.iter_mut().for_each(Voice::reset);
        self.ears.iter_mut().for_each(|(history, _)| history.reset());
    }

    fn hop(&mut self, controls: &Controls, inputs: &[Block], outputs: &mut [Block]) {
        let level = self.ears[0].0.kernel().level;
        dispatch!(level, _ => self.move_voices(controls, inputs));
        for ear in 0..2 {
            dispatch!(level, simd => self.fill_bank(simd, ear));
            let (history, filters) = &mut self.ears[ear];
            history.push(&self.bank[..history.inputs()]);
            history.filter(filters, std::array::from_mut(&mut self.sums[ear]));
        }
        self.ears[0].0.finish(&self.sums, outputs);
    }
}
