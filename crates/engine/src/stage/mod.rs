//! One step of a renderer's chain, and the stages that belong to no one product.

pub mod fixed;
pub mod growing;
pub mod headphones;

use crate::dsp::block::Block;
use crate::{Controls, FirMatrix, SampleRate};

/// Works on whole hops. None of its methods may allocate.
pub(crate) trait Stage: Send {
    fn shape(&self) -> Shape;

    /// Whether it is a matrix of filters while these controls hold.
    fn is_linear(&self, controls: &Controls) -> bool;

    /// For a stage whose latency or tail depends on the controls.
    fn optional_time(&self) -> Option<OptionalTime> {
        None
    }

    /// Makes room for a long past of the input. Prepared filters are kept without it, and each renderer
    /// that is copied from them calls this once, before it plays. This method alone may allocate.
    fn allocate_history(&mut self) {}

    /// For a stage that follows a recording's time: the next hop starts at this frame of it.
    fn locate(&mut self, _frame: i64) {}

    /// For a stage that holds peaks down: its gain at the end of the last hop.
    fn limiting_gain(&self) -> f32 {
        1.0
    }

    /// Forgets all input. The next controls hold at once.
    fn reset(&mut self);

    /// One stage of a chain fills `outputs` from `inputs`. A stage before that one changes `inputs` in
    /// place, and a stage after it changes `outputs` in place.
    fn hop(&mut self, controls: &Controls, inputs: &mut [Block], outputs: &mut [Block]);
}

/// In samples: what some controls add to a stage's [`Shape`].
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct AddedTime {
    pub latency: usize,
    pub tail: usize,
}

/// How the controls lengthen a stage's times. It is a plain function, so that a host can ask on any
/// thread while the stage plays on another.
#[derive(Debug, Clone, Copy)]
pub(crate) struct OptionalTime {
    pub added: fn(&Controls, SampleRate) -> AddedTime,
    pub rate: SampleRate,
    /// The most that any controls add to the latency.
    pub longest_latency: usize,
}

/// A stage's channels and times. Times are in samples.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shape {
    /// What messages call the stage.
    pub name: &'static str,
    /// The channels that it takes.
    pub inputs: usize,
    /// The channels that it gives.
    pub outputs: usize,
    /// How late its output is.
    pub latency: usize,
    /// How long its output may go on after its input has ended, latency included.
    pub tail: usize,
    /// How far its output trails a steadily moving pose, if it follows the pose.
    pub pose_lag: Option<usize>,
}

impl Shape {
    /// That of a stage which changes these channels in place, and takes no time.
    pub(crate) fn in_place(name: &'static str, channels: usize) -> Self {
        Self { name, inputs: channels, outputs: channels, latency: 0, tail: 0, pose_lag: None }
    }

    /// That of a stage which plays this matrix.
    pub(crate) fn of(name: &'static str, matrix: &FirMatrix) -> Self {
        Self {
            name,
            inputs: matrix.inputs(),
            outputs: matrix.outputs(),
            latency: matrix.delay(),
            tail: matrix.taps() - 1,
            pose_lag: None,
        }
    }

    /// The length of its response to an impulse.
    pub(crate) fn taps(&self) -> usize {
        self.tail + 1
    }
}
