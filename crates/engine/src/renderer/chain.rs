//! Stages, one after the other.

use super::timing::Timing;
use crate::Controls;
use crate::dsp::block::Block;
use crate::stage::{OptionalTime, Shape, Stage};

/// A stage that can be cloned through a box.
trait CloneStage: Stage {
    fn clone_boxed(&self) -> Box<dyn CloneStage>;
}

impl<S: Stage + Clone + 'static> CloneStage for S {
    fn clone_boxed(&self) -> Box<dyn CloneStage> {
        Box::new(self.clone())
    }
}

pub(super) struct Chain {
    stages: Vec<Box<dyn CloneStage>>,
    /// Of all the stages together.
    shape: Shape,
}

impl Clone for Chain {
    fn clone(&self) -> Self {
        Self { stages: self.stages.iter().map(|stage| stage.clone_boxed()).collect(), shape: self.shape }
    }
}

impl Chain {
    pub fn new(first: impl Stage + Clone + 'static) -> Self {
        Self { shape: first.shape(), stages: vec![Box::new(first)] }
    }

    /// Adds a stage that works on the inputs in place, and takes no time.
    pub fn after(mut self, stage: impl Stage + Clone + 'static) -> Self {
        debug_assert_eq!(stage.shape(), Shape::in_place(stage.shape().name, self.shape.inputs));
        self.stages.insert(0, Box::new(stage));
        self
    }

    /// Adds a stage that works on the outputs in place.
    pub fn then(mut self, stage: impl Stage + Clone + 'static) -> Self {
        let added = stage.shape();
        debug_assert_eq!([added.inputs, added.outputs], [self.shape.outputs; 2], "{}", added.name);
        self.shape.latency += added.latency;
        self.shape.tail += added.tail;
        self.shape.pose_lag = self.shape.pose_lag.map(|lag| lag + added.latency).or(added.pose_lag);
        self.stages.push(Box::new(stage));
        self
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    pub fn shapes(&self) -> impl Iterator<Item = Shape> {
        self.stages.iter().map(|stage| stage.shape())
    }

    /// The first stage that is no matrix of filters while these controls hold.
    pub fn nonlinear_stage(&self, controls: &Controls) -> Option<Shape> {
        self.stages.iter().find(|stage| !stage.is_linear(controls)).map(|stage| stage.shape())
    }

    pub fn timing(&self) -> Timing {
        Timing::new(&self.shape, self.optional_times())
    }

    pub fn optional_times(&self) -> impl Iterator<Item = OptionalTime> {
        self.stages.iter().filter_map(|stage| stage.optional_time())
    }

    pub fn limiting_gain(&self) -> f32 {
        self.stages.iter().map(|stage| stage.limiting_gain()).product()
    }

    pub fn locate(&mut self, frame: i64) {
        self.stages.iter_mut().for_each(|stage| stage.locate(frame));
    }

    pub fn allocate_history(&mut self) {
        self.stages.iter_mut().for_each(|stage| stage.allocate_history());
    }

    pub fn reset(&mut self) {
        self.stages.iter_mut().for_each(|stage| stage.reset());
    }

    pub fn hop(&mut self, controls: &Controls, inputs: &mut [Block], outputs: &mut [Block]) {
        for stage in &mut self.stages {
            stage.hop(controls, inputs, outputs);
        }
    }
}
