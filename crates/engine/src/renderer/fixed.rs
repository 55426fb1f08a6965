//! A matrix of filters that no control changes.

use super::{Shape, Stage};
use crate::convolver::{Ahead, Block, Filters, History, Spectrum};
use crate::{Controls, FirMatrix, Kernel};

#[derive(Clone)]
pub(super) struct FixedStage {
    shape: Shape,
    history: History,
    pairs: Vec<Filters<2>>,
    ahead: Vec<Ahead<2>>,
    sums: Vec<[Spectrum; 2]>,
}

impl FixedStage {
    pub fn new(matrix: &FirMatrix, kernel: Kernel) -> Self {
        let pairs = Filters::split(kernel, matrix);
        Self {
            shape: Shape::of(matrix),
            history: History::new(kernel, matrix.inputs(), matrix.taps()),
            ahead: vec![Ahead::default(); pairs.len()],
            sums: vec![Default::default(); pairs.len()],
            pairs,
        }
    }
}

impl Stage for FixedStage {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn reset(&mut self) {
        self.history.reset();
    }

    fn hop(&mut self, _: &Controls, inputs: &[Block], outputs: &mut [Block]) {
        self.history.push(inputs);
        for ((pair, ahead), sums) in self.pairs.iter().zip(&mut self.ahead).zip(&mut self.sums) {
            self.history.filter(pair, ahead, sums);
        }
        self.history.finish(&self.sums.as_flattened()[..outputs.len()], outputs);
    }
}
