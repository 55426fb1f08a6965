//! One source: its recent samples, and its gains and delays on their way to where the controls point.

use std::f64::consts::{PI, SQRT_2};
use std::sync::Arc;

use super::delay::{LEAST, Window};
use super::mixer::TILE;
use super::{PannerFilters, Source};
use crate::convolver::Block;
use crate::lanes::{LANES, Reals, each};
use crate::{Direction, Grid, HOP, SampleRate};

/// A source heads for the mean of this many of its last targets, which hides the steps of automation.
const TARGETS: usize = 3;
/// Of a low-frequency effects channel: the cut-off in hertz, and 10 dB as a factor.
const LFE: (f64, f32) = (120.0, 3.162_277_7);

/// For each direction a row: the left ear's gains, the right ear's, and the time difference in samples.
#[derive(Clone)]
pub(super) struct Table {
    grid: Grid,
    rows: Arc<[Reals]>,
    /// The gains for one ear, with padding.
    pub filters: usize,
    /// Each ear's delay when there is no difference, in samples.
    pub centre: usize,
}

impl Table {
    pub fn new(panner: &PannerFilters, rate: SampleRate) -> Self {
        let (count, hertz) = (panner.bank.inputs(), rate.hertz() as f32);
        let largest = panner.differences.iter().fold(0.0f32, |most, seconds| most.max(seconds.abs()));
        let (filters, centre) = (count.next_multiple_of(TILE), LEAST + 1 + (0.5 * largest * hertz) as usize);
        let mut table = Self { grid: panner.grid.clone(), rows: Arc::new([]), filters, centre };
        let mut rows = Vec::new();
        for (gains, seconds) in panner.gains.chunks(2 * count).zip(&panner.differences) {
            let mut row = vec![[0.0; LANES]; table.width()];
            let values = row.as_flattened_mut();
            values[..count].copy_from_slice(&gains[..count]);
            values[filters..][..count].copy_from_slice(&gains[count..]);
            values[2 * filters] = seconds * hertz;
            rows.extend(row);
        }
        table.rows = rows.into();
        table
    }

    fn width(&self) -> usize {
        (2 * self.filters + 1).div_ceil(LANES)
    }

    #[inline(always)]
    fn read(&self, direction: Direction, gain: f32, row: &mut [Reals]) {
        let (width, mut difference) = (self.width(), 0.0);
        row.fill([0.0; LANES]);
        for (at, share) in self.grid.neighbours(direction) {
            let known = &self.rows[at * width..][..width];
            difference += share * known.as_flattened()[2 * self.filters];
            for (sum, values) in row.iter_mut().zip(known) {
                *sum = each(|l| sum[l] + gain * share * values[l]);
            }
        }
        row.as_flattened_mut()[2 * self.filters] = difference;
    }

    /// One ear's gains in a row, and its delay in samples.
    #[inline(always)]
    pub fn ear<'a>(&self, row: &'a [Reals], ear: usize) -> (&'a [[f32; TILE]], f32) {
        let (values, centre) = (row.as_flattened(), self.centre as f32);
        let delay =
            (centre + [0.5, -0.5][ear] * values[2 * self.filters]).max(LEAST as f32).min(2.0 * centre);
        (values[ear * self.filters..][..self.filters].as_chunks().0, delay)
    }
}

#[derive(Clone)]
pub(super) struct Voice {
    /// The past, this hop, and a silent hop for windows to end in.
    line: Vec<Block>,
    /// Hops since the last sound. A voice whose line is silent sleeps, and wakes at its place.
    quiet: usize,
    low_pass: LowPass,
    /// The direction and the gain of the newest target, and for how many updates they have held.
    aim: Option<(Direction, f32)>,
    held: usize,
    targets: [Vec<Reals>; TARGETS],
    goal: Vec<Reals>,
    hops_left: usize,
    /// Rows of the table at the start of this hop and at its end. The first counts only while moving.
    pub start: Vec<Reals>,
    pub end: Vec<Reals>,
    pub is_moving: bool,
}

impl Voice {
    pub fn new(table: &Table, rate: SampleRate) -> Self {
        let (row, line) =
            (vec![[0.0; LANES]; table.width()], (2 * table.centre + LANES / 2).div_ceil(HOP) + 2);
        Self {
            line: vec![Block::SILENT; line],
            quiet: line,
            low_pass: LowPass::new(rate),
            aim: None,
            held: 0,
            targets: std::array::from_fn(|_| row.clone()),
            goal: row.clone(),
            hops_left: 0,
            start: row.clone(),
            end: row,
            is_moving: false,
        }
    }

    pub fn reset(&mut self) {
        self.line.fill(Block::SILENT);
        (self.quiet, self.aim, self.low_pass.state) = (self.line.len(), None, [0.0; 2]);
    }

    pub fn is_awake(&self) -> bool {
        self.quiet < self.line.len()
    }

    pub fn has_no_aim(&self) -> bool {
        self.aim.is_none()
    }

    #[inline(always)]
    pub fn push(&mut self, input: &Block, source: &Source) {
        let block = if source.is_lfe { &self.low_pass.apply(input) } else { input };
        let has_sound = block.iter().fold(0, |bits, sample| bits | sample.to_bits()) << 1 != 0;
        self.quiet = if has_sound { 0 } else { self.quiet.saturating_add(1) };
        if self.is_awake() {
            let newest = self.line.len() - 2;
            for hop in 0..newest {
                self.line[hop] = self.line[hop + 1];
            }
            self.line[newest] = *block;
        } else {
            self.aim = None;
        }
    }

    /// The samples from `before` samples ahead of this hop's first.
    #[inline(always)]
    pub fn window(&self, before: usize) -> &Window {
        let samples: &[f32] = bytemuck::cast_slice(&self.line);
        samples[samples.len() - 2 * HOP - before..].first_chunk().unwrap_or(&[0.0; HOP + LANES])
    }

    /// Takes a new target, and heads for the mean of the last ones over `hops`.
    #[inline(always)]
    pub fn update(&mut self, table: &Table, direction: Direction, source: &Source, hops: usize) {
        let gain = if source.gain.abs() < 1e3 { source.gain } else { 0.0 };
        let aim = if source.is_lfe { (Direction::FRONT, gain * LFE.1) } else { (direction, gain) };
        let last = self.aim.replace(aim);
        self.held = if last == Some(aim) { self.held.saturating_add(1) } else { 0 };
        if self.held >= TARGETS {
            return;
        }
        self.targets.rotate_right(1);
        let [newest, second, third] = &mut self.targets;
        table.read(aim.0, aim.1, newest);
        if last.is_none() {
            [second, third, &mut self.end].into_iter().for_each(|row| row.copy_from_slice(newest));
            (self.held, self.hops_left) = (TARGETS, 0);
            return;
        }
        for (((goal, a), b), c) in self.goal.iter_mut().zip(newest).zip(second).zip(third) {
            // Written so that three equal targets give exactly that target.
            *goal = each(|l| a[l] + (b[l] - a[l] + (c[l] - a[l])) * (1.0 / 3.0));
        }
        self.hops_left = hops;
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        self.is_moving = self.hops_left > 0;
        if self.is_moving {
            let remains = 1.0 - 1.0 / self.hops_left as f32;
            std::mem::swap(&mut self.start, &mut self.end);
            for ((end, start), goal) in self.end.iter_mut().zip(&self.start).zip(&self.goal) {
                *end = each(|l| goal[l] + remains * (start[l] - goal[l]));
            }
            self.hops_left -= 1;
        }
    }
}

/// A second-order Butterworth low-pass, by the bilinear transform.
#[derive(Clone)]
struct LowPass {
    gain: f64,
    feedback: [f64; 2],
    state: [f64; 2],
}

impl LowPass {
    fn new(rate: SampleRate) -> Self {
        let warped = (PI * LFE.0 / rate.hertz()).tan();
        let (square, damping) = (warped * warped, SQRT_2 * warped);
        let feedback =
            [2.0 * (square - 1.0), 1.0 - damping + square].map(|value| value / (1.0 + damping + square));
        Self { gain: square / (1.0 + damping + square), feedback, state: [0.0; 2] }
    }

    fn apply(&mut self, input: &Block) -> Block {
        if self.state.iter().all(|value| value.abs() < 1e-15) {
            self.state = [0.0; 2];
        }
        Block(input.map(|sample| {
            let fed = self.gain * f64::from(sample);
            let out = fed + self.state[0];
            self.state = [2.0 * fed - self.feedback[0] * out + self.state[1], fed - self.feedback[1] * out];
            out as f32
        }))
    }
}
