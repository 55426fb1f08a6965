//! Plays a grid of poses, of whose sets eight or more sound at once.
//!
//! A convolution for each would cost too much. So the sets are mixed once in a stretch of a few hops, and the sound
//! fades evenly from the last mix to the new one. That takes two convolutions, however many sets sound.

use std::sync::Arc;

use super::functions::SpatialFunctions;
use super::poses::{PoseGains, PoseGrid};
use crate::dsp::block::Block;
use crate::dsp::convolver::{Filters, History, HopSpectrum, PartialSums};
use crate::dsp::simd::Kernel;
use crate::dsp::smoothing::Smoother;
use crate::stage::{Shape, Stage};
use crate::{Controls, FirMatrix};

/// A stretch is this part of the gains' glide. The glide then has all but decided where the stretch will end.
const STRETCHES_IN_A_GLIDE: usize = 3;

#[derive(Clone)]
pub(crate) struct PoseStage {
    shape: Shape,
    grid: PoseGrid,
    sets: Arc<[Filters<2>]>,
    history: History,
    place: Smoother<PoseGains>,
    /// The hops in a stretch, and how many of them have passed. None before the first hop.
    stretch: usize,
    hops_into_stretch: Option<usize>,
    /// For the start of this stretch, and for its end.
    mixes: [(Filters<2>, PartialSums<2>); 2],
    /// The pose of the later mix, if that is no blend of several.
    resting_place: Option<PoseGains>,
    is_moving: bool,
    /// Scratch: each set's gain, the sets that sound with their gains, and one mix's output.
    gains: Vec<f32>,
    sounding: Vec<(usize, f32)>,
    sums: [HopSpectrum; 2],
    ears: [Block; 2],
}

impl PoseStage {
    /// `basis` is at the rate at which the stage plays.
    pub fn new(grid: &PoseGrid, basis: &FirMatrix, kernel: Kernel) -> Self {
        let place = Smoother::for_control(basis.rate());
        let silent = (Filters::silent(basis.inputs(), basis.taps()), PartialSums::default());
        Self {
            shape: Shape {
                outputs: 2,
                pose_lag: Some(place.control_lag()),
                ..Shape::of("Head's filters", basis)
            },
            grid: grid.clone(),
            sets: Filters::split(kernel, basis).into(),
            history: History::new(kernel, basis.inputs(), basis.taps()),
            // With a power of two, the stretches fall alike wherever in a file a rendering starts.
            stretch: place.steps().div_ceil(STRETCHES_IN_A_GLIDE).next_power_of_two(),
            place,
            hops_into_stretch: None,
            mixes: [silent.clone(), silent],
            resting_place: None,
            is_moving: false,
            gains: vec![0.0; grid.sets()],
            sounding: vec![(0, 0.0); grid.sets()],
            sums: Default::default(),
            ears: [Block::SILENT; 2],
        }
    }

    /// Makes the mix at which this stretch ends.
    fn mix_ahead(&mut self) {
        let target = self.place.target();
        self.gains.fill(0.0);
        self.resting_place = Some(target);
        for (place, weight) in self.place.terms_after(self.stretch - 1).filter(|(_, weight)| *weight != 0.0) {
            self.grid.add_gains(place, weight, &mut self.gains);
            self.resting_place.take_if(|_| place != target);
        }

        let mut count = 0;
        for set in self.gains.iter().copied().enumerate().filter(|(_, gain)| *gain != 0.0) {
            self.sounding[count] = set;
            count += 1;
        }
        self.mixes.swap(0, 1);
        let (filters, partial_sums) = &mut self.mixes[1];
        let parts = self.sounding[..count].iter().map(|(set, gain)| (&self.sets[*set], *gain));
        filters.mix(self.history.kernel(), parts);
        partial_sums.invalidate();
    }
}

impl Stage for PoseStage {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn is_linear(&self, _: &Controls) -> bool {
        true
    }

    fn reset(&mut self) {
        self.history.reset();
        self.place.reset();
        self.hops_into_stretch = None;
    }

    fn hop(&mut self, controls: &Controls, inputs: &mut [Block], outputs: &mut [Block]) {
        self.history.push(inputs);
        self.place.push(self.grid.place(controls));
        let hop = self.hops_into_stretch.unwrap_or(0);
        if self.hops_into_stretch.is_none() {
            self.is_moving = false;
            self.mix_ahead();
        } else if hop == 0 {
            self.is_moving = !self.place.has_arrived() || self.resting_place != Some(self.place.target());
            if self.is_moving {
                self.mix_ahead();
            }
        }
        self.hops_into_stretch = Some((hop + 1) % self.stretch);

        let [(old, old_sums), (new, new_sums)] = &mut self.mixes;
        self.history.filter(new, new_sums, &mut self.sums);
        self.history.finish(&self.sums, outputs);
        if self.is_moving {
            self.history.filter(old, old_sums, &mut self.sums);
            self.history.finish(&self.sums, &mut self.ears);
            let [from, to] = [hop, hop + 1].map(|hop| hop as f32 / self.stretch as f32);
            for (output, old) in outputs.iter_mut().zip(&self.ears) {
                output.scale_ramped(from, to);
                output.add_ramped(old, 1.0 - from, 1.0 - to);
            }
        }
    }
}
