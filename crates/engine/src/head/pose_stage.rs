//! Plays a grid of poses, of whose sets eight or more sound at once.
//!
//! A convolution for each would cost too much. So the sets are mixed once in a stretch of a few hops, and the sound
//! fades evenly from the last mix to the new one. That takes two convolutions, however many sets sound.
//! A jump would sound rough in such long fades, so while it glides, the sets are mixed in every hop.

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
/// A head has jumped if less than this share of its gains stays with the same sets from one hop to the next.
const LEAST_OVERLAP: f32 = 0.75;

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
    /// The hops for which a jump will still glide.
    hops_of_jump: usize,
    /// The fade from the first mix to the second: its length in hops, and how many of them have passed.
    mixes: [(Filters<2>, PartialSums<2>); 2],
    fade: usize,
    hops_into_fade: usize,
    /// The pose of the second mix, if that is no blend of several.
    resting_place: Option<PoseGains>,
    is_moving: bool,
    /// Scratch: the filters at which a fade is cut short.
    halfway: Filters<2>,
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
            hops_of_jump: 0,
            halfway: silent.0.clone(),
            mixes: [silent.clone(), silent],
            fade: 0,
            hops_into_fade: 0,
            resting_place: None,
            is_moving: false,
            gains: vec![0.0; grid.sets()],
            sounding: vec![(0, 0.0); grid.sets()],
            sums: Default::default(),
            ears: [Block::SILENT; 2],
        }
    }

    /// Takes the pose, and tells whether a jump glides in this hop.
    fn follow(&mut self, controls: &Controls) -> bool {
        let place = self.grid.place(controls);
        if self.hops_into_stretch.is_some() && overlap(&self.place.target(), &place) < LEAST_OVERLAP {
            self.hops_of_jump = self.place.steps();
        }
        self.place.push(place);
        let is_jumping = self.hops_of_jump > 0;
        self.hops_of_jump = self.hops_of_jump.saturating_sub(1);
        is_jumping
    }

    /// Ends the fade where it stands, so that the next one starts from there.
    fn cut_fade_short(&mut self) {
        if self.is_moving && self.hops_into_fade < self.fade {
            let share = self.hops_into_fade as f32 / self.fade as f32;
            let parts = [(&self.mixes[0].0, 1.0 - share), (&self.mixes[1].0, share)];
            self.halfway.mix(self.history.kernel(), parts.into_iter());
            std::mem::swap(&mut self.halfway, &mut self.mixes[1].0);
            self.mixes[1].1.invalidate();
            self.resting_place = None;
        }
        self.hops_into_fade = self.fade;
    }

    /// Makes the mix at which the fade that starts in this hop ends.
    fn mix_ahead(&mut self) {
        let target = self.place.target();
        self.gains.fill(0.0);
        self.resting_place = Some(target);
        for (place, weight) in self.place.terms_after(self.fade - 1).filter(|(_, weight)| *weight != 0.0) {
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

/// The share of the gains that two poses have in common, from 0 to 1. A set may stand in a pose more than once.
fn overlap(first: &PoseGains, second: &PoseGains) -> f32 {
    if first == second {
        return 1.0;
    }
    let gain_in = |pose: &PoseGains, set: usize| -> f32 {
        pose.iter().filter(|part| part.0 == set).map(|part| part.1).sum()
    };
    let kept = |(set, gain): &(usize, f32)| gain * (gain_in(second, *set) / gain_in(first, *set)).min(1.0);
    first.iter().filter(|(_, gain)| *gain > 0.0).map(kept).sum()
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
        self.hops_of_jump = 0;
        self.hops_into_fade = self.fade;
    }

    fn hop(&mut self, controls: &Controls, inputs: &mut [Block], outputs: &mut [Block]) {
        self.history.push(inputs);
        let is_jumping = self.follow(controls);
        if is_jumping {
            self.cut_fade_short();
        }
        let is_first_hop = self.hops_into_stretch.is_none();
        let hop = self.hops_into_stretch.unwrap_or(0);
        self.hops_into_stretch = Some((hop + 1) % self.stretch);
        if self.hops_into_fade == self.fade {
            self.fade = if is_jumping { 1 } else { self.stretch - hop };
            self.hops_into_fade = 0;
            let is_resting = self.place.has_arrived() && self.resting_place == Some(self.place.target());
            self.is_moving = !is_first_hop && !is_resting;
            if is_first_hop || self.is_moving {
                self.mix_ahead();
            }
        }
        self.hops_into_fade += 1;

        let [(old, old_sums), (new, new_sums)] = &mut self.mixes;
        self.history.filter(new, new_sums, &mut self.sums);
        self.history.finish(&self.sums, outputs);
        if self.is_moving {
            self.history.filter(old, old_sums, &mut self.sums);
            self.history.finish(&self.sums, &mut self.ears);
            let [from, to] =
                [self.hops_into_fade - 1, self.hops_into_fade].map(|hops| hops as f32 / self.fade as f32);
            for (output, old) in outputs.iter_mut().zip(&self.ears) {
                output.scale_ramped(from, to);
                output.add_ramped(old, 1.0 - from, 1.0 - to);
            }
        }
    }
}
