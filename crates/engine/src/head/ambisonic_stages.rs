//! The stages that turn Ambisonics: before the filters to the ears, after those from an array, or by itself.

use super::rotator::{Rotator, UserSide};
use crate::acoustics::ambisonics::AmbisonicOrder;
use crate::dsp::block::Block;
use crate::dsp::simd::Kernel;
use crate::stage::fixed::FixedStage;
use crate::stage::{Shape, Stage};
use crate::{AmbisonicConvention, Controls, FirMatrix, SampleRate};

/// Ambisonics in, turned, and then through filters that stand still.
#[derive(Clone)]
pub(crate) struct DecoderStage {
    rotator: Rotator,
    turned: Vec<Block>,
    decoder: FixedStage,
}

impl DecoderStage {
    /// `decoder` is at the rate at which the stage plays.
    pub fn new(order: AmbisonicOrder, decoder: &FirMatrix, kernel: Kernel) -> Self {
        Self {
            rotator: Rotator::new(order, UserSide::Input, decoder.rate(), kernel),
            turned: vec![Block::SILENT; order.channels()],
            decoder: FixedStage::new(decoder, kernel),
        }
    }
}

impl Stage for DecoderStage {
    fn shape(&self) -> Shape {
        let filters = self.decoder.shape();
        Shape { name: "Head's filters", pose_lag: Some(self.rotator.lag() + filters.latency), ..filters }
    }

    fn is_linear(&self, _: &Controls) -> bool {
        true
    }

    fn reset(&mut self) {
        self.rotator.reset();
        self.decoder.reset();
    }

    fn hop(&mut self, controls: &Controls, inputs: &mut [Block], outputs: &mut [Block]) {
        self.rotator.hop(controls, inputs, &mut self.turned);
        self.decoder.hop(controls, &mut self.turned, outputs);
    }
}

/// Turns the Ambisonics that the stage before it gives.
#[derive(Clone)]
pub(crate) struct RotationStage {
    rotator: Rotator,
    unturned: Vec<Block>,
}

impl RotationStage {
    pub fn new(order: AmbisonicOrder, rate: SampleRate, kernel: Kernel) -> Self {
        Self {
            rotator: Rotator::new(order, UserSide::Output, rate, kernel),
            unturned: vec![Block::SILENT; order.channels()],
        }
    }
}

impl Stage for RotationStage {
    fn shape(&self) -> Shape {
        Shape { pose_lag: Some(self.rotator.lag()), ..Shape::in_place("the rotation", self.unturned.len()) }
    }

    fn is_linear(&self, _: &Controls) -> bool {
        true
    }

    fn reset(&mut self) {
        self.rotator.reset();
    }

    fn hop(&mut self, controls: &Controls, _: &mut [Block], harmonics: &mut [Block]) {
        self.unturned.copy_from_slice(harmonics);
        self.rotator.hop(controls, &self.unturned, harmonics);
    }
}

/// Ambisonics in, turned, and out in a convention of its own.
#[derive(Clone)]
pub(crate) struct ConversionStage {
    to_ambix: Rotator,
    ambix: Vec<Block>,
    from_ambix: Rotator,
    /// They have the output's convention, and turn nothing.
    output_controls: Box<Controls>,
}

impl ConversionStage {
    pub fn new(order: AmbisonicOrder, to: AmbisonicConvention, rate: SampleRate, kernel: Kernel) -> Self {
        Self {
            to_ambix: Rotator::new(order, UserSide::Input, rate, kernel),
            ambix: vec![Block::SILENT; order.channels()],
            from_ambix: Rotator::new(order, UserSide::Output, rate, kernel),
            output_controls: Box::new(Controls { convention: to, ..Controls::default() }),
        }
    }
}

impl Stage for ConversionStage {
    fn shape(&self) -> Shape {
        Shape { pose_lag: Some(self.to_ambix.lag()), ..Shape::in_place("the conversion", self.ambix.len()) }
    }

    fn is_linear(&self, _: &Controls) -> bool {
        true
    }

    fn reset(&mut self) {
        self.to_ambix.reset();
        self.from_ambix.reset();
    }

    fn hop(&mut self, controls: &Controls, inputs: &mut [Block], outputs: &mut [Block]) {
        self.to_ambix.hop(controls, inputs, &mut self.ambix);
        self.from_ambix.hop(&self.output_controls, &self.ambix, outputs);
    }
}
