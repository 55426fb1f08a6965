//! Focus: a gain for each ear and band that follows the signal. `docs/methods.md` has the method.
//!
//! Its nearest relative is HADES, in McCormack and others' Spatial Audio Framework. That matches the ears' whole
//! covariance, where focus leaves their coherence alone.

mod analysis;
mod bands;
mod coherent;
mod equaliser;
mod powers;
mod responses;
mod schedule;

use crate::dsp::block::Block;
use crate::dsp::simd::Kernel;
use crate::head::{array_model, focus_data};
use crate::stage::{AddedTime, OptionalTime, Shape, Stage};
use crate::{Controls, HeadFilters, SampleRate};
use analysis::FocusAnalysis;
use equaliser::EarEqualiser;

/// In seconds. Half of it is the equaliser's, and the rest lets the gains catch up with the sound.
const LATENCY: f64 = 0.005;

/// The samples by which focus makes the sound later.
fn focus_latency(rate: SampleRate) -> usize {
    rate.samples(LATENCY)
}

/// Whether these filters have the data for focus.
pub(crate) fn has_focus(head: &HeadFilters) -> bool {
    focus_data(head).is_some_and(|data| data.ears.is_some()) && array_model(head).is_some()
}

#[derive(Clone)]
pub(crate) struct FocusStage {
    kernel: Kernel,
    rate: SampleRate,
    analysis: Box<FocusAnalysis>,
    equalisers: [EarEqualiser; 2],
    /// Where in a frame's step the next hop is. None while focus is off.
    hop: Option<usize>,
}

impl FocusStage {
    /// If the preset has the data for it.
    pub fn new(head: &HeadFilters, rate: SampleRate, kernel: Kernel) -> Option<Self> {
        let analysis = Box::new(FocusAnalysis::new(head, rate)?);
        let equaliser = EarEqualiser::new(analysis.bands(), rate, focus_latency(rate));
        Some(Self { kernel, rate, analysis, equalisers: [equaliser.clone(), equaliser], hop: None })
    }
}

impl Stage for FocusStage {
    fn shape(&self) -> Shape {
        Shape::in_place("focus", 2)
    }

    fn is_linear(&self, controls: &Controls) -> bool {
        controls.focus.is_none_or(|amount| amount == 0.0)
    }

    fn optional_time(&self) -> Option<OptionalTime> {
        let added = |controls: &Controls, rate: SampleRate| {
            let latency = focus_latency(rate);
            controls.focus.map_or(AddedTime::default(), |_| AddedTime {
                latency,
                tail: latency + equaliser::reach(rate),
            })
        };
        Some(OptionalTime { added, rate: self.rate, longest_latency: focus_latency(self.rate) })
    }

    fn reset(&mut self) {
        if self.hop.take().is_some() {
            self.analysis.reset();
            self.equalisers.iter_mut().for_each(EarEqualiser::reset);
        }
    }

    fn hop(&mut self, controls: &Controls, inputs: &mut [Block], ears: &mut [Block]) {
        let Some(amount) = controls.focus else { return self.reset() };
        let hops = self.analysis.hops();
        let hop = self.hop.unwrap_or(0);
        self.hop = Some((hop + 1) % hops);
        self.kernel.run(
            #[inline(always)]
            || {
                let fade = [hop, hop + 1].map(|hop| hop as f32 / hops as f32);
                for (side, (equaliser, ear)) in self.equalisers.iter_mut().zip(ears).enumerate() {
                    if hop == 0 {
                        equaliser.aim(self.analysis.gains(side), amount);
                    }
                    equaliser.play(self.kernel, ear, fade);
                }
                self.analysis.hop(self.kernel, hop, controls, inputs);
            },
        );
    }
}
