//! From the inputs to each ear's gains: the root of the power that it should get over the power that it does.

use std::sync::Arc;

use super::bands::{BandBins, PerBand, per_band};
use super::coherent::CoherenceWatch;
use super::powers::{BeamPowers, MOST_SOURCES};
use super::responses::FilterResponses;
use super::schedule::FocusTask;
use crate::dsp::block::Block;
use crate::dsp::delay_line::DelayLine;
use crate::dsp::schedule::Schedule;
use crate::dsp::simd::Kernel;
use crate::head::{EarLevels, FocusData, array_model, focus_data};
use crate::parts::Parts;
use crate::sensing::{DirectionFinder, FrameSpectrum, Peak, ShortTime, SourceMap, Steerer};
use crate::{Controls, Direction, HOP, HeadFilters, Position, SampleRate};

/// In seconds: how long the map remembers a vote, and the ears' powers a frame.
const MAP_MEMORY: f64 = 0.12;
const POWER_MEMORY: f64 = 0.008;
/// A peak starts to count at this many times the share that chance gives it, and counts in full with
/// so much more. Without that, chance peaks would colour diffuse sound.
const LEAST_SHARE: f64 = 1.4;
const FULL_SHARE: f64 = 0.05;
/// Focus turns a band down by 14 dB at most, and up by 12 dB.
const LEAST_GAIN: f32 = 0.2;
const LARGEST_GAIN: f32 = 4.0;
/// Any less is silence.
const LEAST_POWER: f32 = 1e-25;

/// For each ear.
type EarPowers = [PerBand; 2];

#[derive(Clone)]
pub(super) struct FocusAnalysis {
    data: Arc<FocusData>,
    tasks: Arc<[FocusTask]>,
    schedule: Schedule,
    frames: ShortTime,
    bands: BandBins,
    steerer: Steerer,
    responses: FilterResponses,
    /// What the ears get of a diffuse field.
    diffuse: EarPowers,
    /// The shares of the map and of the powers that are kept from frame to frame.
    kept_votes: f64,
    kept_powers: f32,
    past: Vec<DelayLine>,
    spectra: Vec<FrameSpectrum>,
    map: SourceMap,
    peaks: [Peak; MOST_SOURCES],
    count: usize,
    /// Each source's steering vector, and one more as scratch.
    steering: Vec<Vec<FrameSpectrum>>,
    beams: BeamPowers,
    coherence: CoherenceWatch,
    /// What the filters give the ears of each source, at unit power.
    achieved: [EarPowers; MOST_SOURCES],
    /// Over the last frames: what the ears should get, and what they do.
    wanted_sum: EarPowers,
    achieved_sum: EarPowers,
    gains: EarPowers,
}

impl FocusAnalysis {
    pub fn new(head: &HeadFilters, rate: SampleRate) -> Option<Self> {
        let data = focus_data(head)?;
        let ears = data.ears.as_ref()?;
        let model = array_model(head)?;
        let frames = ShortTime::new(rate);
        let steerer = Steerer::new(&model, &frames);
        let finder = DirectionFinder::new(&steerer, &frames);
        let spectra = vec![FrameSpectrum::default(); model.channels()];
        let kept = |seconds: f64| (-(frames.step() as f64) / rate.hertz() / seconds).exp();
        let tasks = FocusTask::all(model.channels(), finder.bins().len());
        let costs: Vec<f64> = tasks.iter().map(|task| task.cost(model.channels())).collect();
        let bands = BandBins::new(ears.bands, &frames);
        Some(Self {
            data: data.clone(),
            tasks: tasks.into(),
            schedule: Schedule::new(&costs, frames.step() / HOP),
            coherence: CoherenceWatch::new(&steerer, &bands, kept),
            bands,
            steerer,
            responses: FilterResponses::new(head.parts(), &frames),
            diffuse: diffuse_powers(ears),
            kept_votes: kept(MAP_MEMORY),
            kept_powers: kept(POWER_MEMORY) as f32,
            past: vec![DelayLine::new(frames.size() + frames.step()); model.channels()],
            steering: vec![spectra.clone(); MOST_SOURCES + 1],
            spectra,
            map: SourceMap::new(&finder),
            peaks: Default::default(),
            count: 0,
            beams: BeamPowers::default(),
            achieved: Default::default(),
            wanted_sum: Default::default(),
            achieved_sum: Default::default(),
            gains: [[1.0; _]; 2],
            frames,
        })
    }

    pub fn bands(&self) -> &BandBins {
        &self.bands
    }

    /// From one frame to the next.
    pub fn hops(&self) -> usize {
        self.schedule.hops()
    }

    /// Those of the last frame that is finished.
    pub fn gains(&self, ear: usize) -> &PerBand {
        &self.gains[ear]
    }

    pub fn reset(&mut self) {
        self.past.iter_mut().for_each(DelayLine::clear);
        self.responses.reset();
        self.map.fade(0.0);
        self.coherence.reset();
        self.wanted_sum = Default::default();
        self.achieved_sum = Default::default();
        self.gains = [[1.0; _]; 2];
    }

    /// Takes a hop of input, and does that hop's part of the work on the frame that ended with hop 0.
    #[inline(always)]
    pub fn hop(&mut self, kernel: Kernel, hop: usize, controls: &Controls, inputs: &[Block]) {
        self.past.iter_mut().zip(inputs).for_each(|(line, input)| line.push(input));
        for task in self.schedule.tasks(hop) {
            match self.tasks[task] {
                FocusTask::Begin => {
                    self.responses.follow(controls);
                    self.map.fade(self.kept_votes);
                }
                FocusTask::Input(input) => self.take_input(input, hop, controls),
                FocusTask::Vote(index) => self.map.listen(kernel, index, &self.spectra, 1.0),
                FocusTask::Pattern => self.coherence.listen(&self.spectra, &self.bands),
                FocusTask::Peaks => {
                    self.count = self.map.peaks(LEAST_SHARE * self.map.chance(), &mut self.peaks);
                    self.beams.total = self.bands.powers(&self.spectra);
                }
                FocusTask::Source(source) if source < self.count => self.take_source(source),
                FocusTask::Source(_) => {}
                FocusTask::Gains => self.set_gains(),
            }
        }
    }

    #[inline(always)]
    fn take_input(&mut self, input: usize, hop: usize, controls: &Controls) {
        let model = self.steerer.model();
        let (channel, gain) = model.calibration(input, controls.convention);
        let line = &self.past[input];
        let fill = |frame: &mut [f32]| {
            for (age, part) in frame.as_chunks_mut::<HOP>().0.iter_mut().rev().enumerate() {
                *part = *line.delayed((hop + age) * HOP);
            }
        };
        self.frames.transform(fill, gain, &mut self.spectra[channel]);
        self.responses.update(input, model.gains[input]);
    }

    #[inline(always)]
    fn take_source(&mut self, source: usize) {
        let direction = self.peaks[source].direction;
        self.steerer.steer(direction, &mut self.steering[source]);
        let vector = &self.steering[source];
        self.beams.lengths[source] = self.bands.powers(vector);
        self.beams.beams[source] = self.bands.inner_powers(vector, &self.spectra);
        for other in 0..=source {
            let overlap = self.bands.inner_powers(vector, &self.steering[other]);
            self.beams.overlaps[source][other] = overlap;
            self.beams.overlaps[other][source] = overlap;
        }
        // Ambisonics is turned before its filters.
        let at_filters = if self.steerer.model().is_ambisonic() {
            self.steerer.steer(self.responses.to_head() * direction, &mut self.steering[MOST_SOURCES]);
            &self.steering[MOST_SOURCES]
        } else {
            &self.steering[source]
        };
        for (achieved, filters) in self.achieved[source].iter_mut().zip(&self.responses.spectra) {
            let mut sum = FrameSpectrum::default();
            for (filter, response) in filters.iter().zip(at_filters) {
                sum.add_product(filter, response);
            }
            *achieved = self.bands.powers(std::slice::from_ref(&sum));
        }
    }

    /// What the ears should get of a source at unit power. If the array cannot tell on which side of it
    /// the source is, that is the mean of both.
    #[inline(always)]
    fn wanted(&self, direction: Position) -> EarPowers {
        let mut decibels = EarPowers::default();
        let Some(ears) = &self.data.ears else { return decibels };
        for side in [direction, self.map.finder().ambiguity.twin(direction)] {
            let seen = Direction::towards(self.responses.to_head() * side).unwrap_or(Direction::FRONT);
            for (index, share) in ears.grid.neighbours(seen) {
                for (sums, levels) in
                    decibels.iter_mut().zip(ears.decibels[2 * index * ears.bands..].chunks(ears.bands))
                {
                    sums.iter_mut().zip(levels).for_each(|(sum, level)| *sum += 0.5 * share * level);
                }
            }
        }
        decibels.map(|levels| levels.map(power_of))
    }

    /// gain² = (Σₛ pₛ·wantedₛ + rest·diffuse) / (Σₛ pₛ·achievedₛ + rest·diffuse), with each source's power pₛ. Both sums
    /// are smoothed over the last frames.
    #[inline(always)]
    fn set_gains(&mut self) {
        let channels = self.steerer.model().gains.iter().filter(|gain| **gain != 0.0).count().max(1) as f32;
        let powers = self.beams.solve(self.count, channels);
        if self.count > 0 {
            self.coherence.compare(&self.beams.total, &self.beams.along_best_source(self.count));
        }
        let trust = self.coherence.trust();
        for sums in self.wanted_sum.iter_mut().chain(&mut self.achieved_sum) {
            *sums = per_band(|band| self.kept_powers * sums[band] + LEAST_POWER);
        }
        let mut rest = self.beams.total;
        for (source, power) in powers[..self.count].iter().enumerate() {
            let Peak { direction, share } = self.peaks[source];
            let certainty = ((share - LEAST_SHARE * self.map.chance()) / FULL_SHARE).min(1.0) as f32;
            let power = per_band(|band| trust * certainty * power[band]);
            rest = per_band(|band| rest[band] - power[band] * self.beams.lengths[source][band]);
            let wanted = self.wanted(direction);
            add_scaled(&mut self.wanted_sum, &wanted, &power);
            add_scaled(&mut self.achieved_sum, &self.achieved[source], &power);
        }
        // What no source explains counts as diffuse, which the fixed filters get right.
        let rest = per_band(|band| rest[band].max(0.0) / channels);
        add_scaled(&mut self.wanted_sum, &self.diffuse, &rest);
        add_scaled(&mut self.achieved_sum, &self.diffuse, &rest);
        for ear in 0..2 {
            let ratios = per_band(|band| self.wanted_sum[ear][band] / self.achieved_sum[ear][band]);
            if !ratios.iter().all(|ratio| ratio.is_finite()) {
                // Input far beyond full scale has overflowed. It must not stay in the sums.
                self.wanted_sum[ear] = PerBand::default();
                self.achieved_sum[ear] = PerBand::default();
                continue;
            }
            self.gains[ear] = per_band(|band| ratios[band].sqrt().clamp(LEAST_GAIN, LARGEST_GAIN));
        }
    }
}

#[inline(always)]
fn add_scaled(sums: &mut EarPowers, ears: &EarPowers, power: &PerBand) {
    for (sums, ear) in sums.iter_mut().zip(ears) {
        *sums = per_band(|band| sums[band] + power[band] * ear[band]);
    }
}

fn power_of(decibels: f32) -> f32 {
    (decibels * std::f32::consts::LN_10 / 10.0).exp()
}

fn diffuse_powers(ears: &EarLevels) -> EarPowers {
    let mut powers = EarPowers::default();
    for (index, levels) in ears.decibels.chunks(ears.bands).enumerate() {
        let sums = powers[index % 2].iter_mut().zip(levels);
        sums.for_each(|(sum, level)| *sum += power_of(*level) / ears.grid.count() as f32);
    }
    powers
}
