//! The virtual artificial head: filters(pose) = Σ gainₖ(pose) · basisₖ.

mod ambisonic_stages;
pub(crate) mod focus;
mod focus_data;
mod functions;
mod knots;
mod pose_stage;
mod poses;
mod rotator;
mod stage;
pub(crate) mod trims;
pub(crate) mod xyz_gains;
mod yaws;

use std::sync::Arc;

pub(crate) use ambisonic_stages::{ConversionStage, DecoderStage, RotationStage};
pub use focus_data::{EarLevels, FocusData, focus_bands};
pub(crate) use functions::SpatialFunctions;
pub(crate) use knots::knots;
pub(crate) use pose_stage::PoseStage;
pub use poses::PoseGrid;
pub(crate) use stage::HeadStage;
pub use yaws::YawFunctions;

use crate::acoustics::ambisonics::{AmbisonicOrder, HarmonicRotation};
use crate::acoustics::steering::{ArrayModel, Pickup};
use crate::error::{PresetError, check_count, check_size};
use crate::parts::Parts;
use crate::{Angle, Controls, FirMatrix, Invalid, MAX_CHANNELS, MicrophoneArray, Pose};

/// How Head's filters follow the pose.
#[derive(Debug, Clone, PartialEq)]
pub enum Turning {
    /// By gains that follow yaw alone.
    Yaw(YawFunctions),
    /// By gains that follow all three axes.
    Poses(PoseGrid),
    /// The input is Ambisonics, which is turned before one set of filters.
    InputHarmonics(AmbisonicOrder),
    /// One set of filters gives Ambisonics, which is then turned.
    OutputHarmonics(AmbisonicOrder),
}

impl Turning {
    /// The number of sets of filters.
    pub fn sets(&self) -> usize {
        match self {
            Self::Yaw(functions) => functions.sets(),
            Self::Poses(grid) => grid.sets(),
            Self::InputHarmonics(_) | Self::OutputHarmonics(_) => 1,
        }
    }

    /// Whether pitch and roll are ignored.
    pub fn is_yaw_alone(&self) -> bool {
        matches!(self, Self::Yaw(_))
    }

    /// The order of the Ambisonics that goes in or comes out, if any does.
    pub fn ambisonics(&self) -> Option<AmbisonicOrder> {
        match self {
            Self::InputHarmonics(order) | Self::OutputHarmonics(order) => Some(*order),
            Self::Yaw(_) | Self::Poses(_) => None,
        }
    }

    /// The gains of an upright head.
    fn upright(&self) -> YawFunctions {
        match self {
            Self::Yaw(functions) => functions.clone(),
            Self::Poses(grid) => {
                let steps = grid.lines().rings().iter().fold(1, |most, (_, count)| most.max(*count));
                let gains = |step: usize| gains_at(grid, &Pose::from_yaw(Angle::around(step, steps)));
                YawFunctions::trusted(grid.sets(), (0..steps).flat_map(gains).collect())
            }
            Self::InputHarmonics(_) | Self::OutputHarmonics(_) => YawFunctions::trusted(1, vec![1.0]),
        }
    }
}

fn gains_at(functions: &impl SpatialFunctions, pose: &Pose) -> Vec<f32> {
    let mut gains = vec![0.0; functions.sets()];
    functions.add_gains(functions.place(&Controls::from(*pose)), 1.0, &mut gains);
    gains
}

/// What [`HeadFilters`] are made of.
#[derive(Debug, Clone, PartialEq)]
pub struct HeadParts {
    /// The geometry that the filters were designed for, if there was one.
    pub array: Option<MicrophoneArray>,
    /// How they follow the pose.
    pub turning: Turning,
    /// Its outputs are ordered by set and ear.
    pub basis: FirMatrix,
}

impl HeadParts {
    /// The outputs of each set.
    pub fn outputs(&self) -> usize {
        self.basis.outputs() / self.turning.sets()
    }

    /// The filters at one pose, ordered by output, input and tap. Ambisonics is in ambiX.
    pub fn at(&self, pose: &Pose) -> Vec<f32> {
        match &self.turning {
            Turning::Yaw(functions) => self.mixed(&gains_at(functions, pose)),
            Turning::Poses(grid) => self.mixed(&gains_at(grid, pose)),
            Turning::InputHarmonics(order) => {
                // An input reaches an ear through each channel that it is turned into: the transposed
                // matrix, which is that of the opposite turn.
                let ears = self.basis.samples().chunks(self.basis.inputs() * self.basis.taps());
                ears.flat_map(|filters| turned(*order, pose.rotation(), filters)).collect()
            }
            Turning::OutputHarmonics(order) => {
                turned(*order, pose.rotation().inverse(), self.basis.samples())
            }
        }
    }

    fn mixed(&self, gains: &[f32]) -> Vec<f32> {
        let mut mixed = vec![0.0; self.basis.samples().len() / gains.len()];
        for (set, gain) in self.basis.samples().chunks(mixed.len()).zip(gains) {
            if *gain != 0.0 {
                mixed.iter_mut().zip(set).for_each(|(sum, tap)| *sum += gain * tap);
            }
        }
        mixed
    }
}

/// `channels` holds a run of samples for each harmonic.
fn turned(order: AmbisonicOrder, turn: glam::DQuat, channels: &[f32]) -> Vec<f32> {
    let length = channels.len() / order.channels();
    let mut rotation = HarmonicRotation::new(order);
    let blocks = rotation.blocks();
    let matrix = rotation.matrix(turn);
    let mut sums = vec![0.0; channels.len()];
    for (harmonics, entries) in blocks {
        for (index, gain) in matrix[entries].iter().enumerate() {
            let row = harmonics.start + index / harmonics.len();
            let column = harmonics.start + index % harmonics.len();
            let pairs = sums[row * length..][..length].iter_mut().zip(&channels[column * length..]);
            pairs.for_each(|(sum, sample)| *sum += *gain as f32 * sample);
        }
    }
    sums
}

/// The filters that turn a microphone array or Ambisonics into two ears, at any pose.
#[derive(Debug, Clone, PartialEq)]
pub struct HeadFilters {
    parts: HeadParts,
    upright: YawFunctions,
    focus: Option<Arc<FocusData>>,
    pub(crate) headphones: Option<FirMatrix>,
}

/// What focus and inspecting need, if the preset has it.
pub fn focus_data(head: &HeadFilters) -> Option<&Arc<FocusData>> {
    head.focus.as_ref()
}

/// Returns these filters with the array's gains and the table of ear levels that focus needs.
pub fn with_focus_data(head: HeadFilters, data: FocusData) -> Result<HeadFilters, PresetError> {
    data.check(head.basis().inputs(), head.outputs())?;
    Ok(HeadFilters { focus: Some(data.into()), ..head })
}

/// How the inputs pick up sound, if that is known.
pub fn array_model(head: &HeadFilters) -> Option<ArrayModel> {
    let inputs = head.basis().inputs();
    if let Turning::InputHarmonics(order) = head.parts.turning {
        let gains = (0..inputs).map(|channel| ((2 * channel.isqrt() + 1) as f32).sqrt()).collect();
        return Some(ArrayModel { pickup: Pickup::Harmonics(order), gains });
    }
    let measured = head.focus.as_ref().and_then(|data| data.measured.clone()).map(Pickup::Measured);
    let pickup = measured.or_else(|| head.array().cloned().map(Pickup::Geometry))?;
    Some(ArrayModel {
        pickup,
        gains: head.focus.as_ref().map_or(vec![1.0; inputs], |data| data.gains.clone()),
    })
}

impl Parts for HeadFilters {
    type Parts = HeadParts;

    fn from_parts(parts: HeadParts) -> Result<Self, PresetError> {
        let HeadParts { array, turning, basis } = &parts;
        let outputs = parts.outputs();
        check_count("basis outputs", basis.outputs(), outputs * turning.sets())?;
        check_size("number of outputs", outputs, 1..=MAX_CHANNELS)?;
        if let Some(array) = array {
            check_count("microphones", array.positions().len(), basis.inputs())?;
        }
        match turning {
            Turning::Yaw(_) if array.is_none() => {}
            Turning::Yaw(_) | Turning::Poses(_) => check_count("ears", outputs, 2)?,
            Turning::InputHarmonics(order) => {
                check_count("ears", outputs, 2)?;
                check_count("Ambisonic channels", basis.inputs(), order.channels())?;
            }
            Turning::OutputHarmonics(order) => check_count("Ambisonic channels", outputs, order.channels())?,
        }
        Ok(Self { upright: turning.upright(), parts, focus: None, headphones: None })
    }

    fn parts(&self) -> &HeadParts {
        &self.parts
    }
}

impl HeadFilters {
    /// Filters that follow yaw. `basis` has an input for each microphone, and a left and a right
    /// output for each function. Filters that were made elsewhere, and so have no array, may have any
    /// number in place of two.
    pub fn new(
        array: Option<MicrophoneArray>,
        functions: YawFunctions,
        basis: FirMatrix,
    ) -> Result<Self, Invalid> {
        Ok(Self::from_parts(HeadParts { array, turning: Turning::Yaw(functions), basis })?)
    }

    /// The array that the filters were designed for, if it was given as a geometry.
    pub fn array(&self) -> Option<&MicrophoneArray> {
        self.parts.array.as_ref()
    }

    /// The number of outputs: two ears, unless the filters were imported or give Ambisonics.
    pub fn outputs(&self) -> usize {
        self.parts.outputs()
    }

    /// The gain of each set of basis filters, by the yaw of an upright head. For Ambisonics there is
    /// one set, whose gain is one: the signal is turned instead.
    pub fn functions(&self) -> &YawFunctions {
        &self.upright
    }

    /// The basis filters. Their outputs are ordered by function and ear.
    pub fn basis(&self) -> &FirMatrix {
        &self.parts.basis
    }

    /// The filters at one yaw, ordered by ear, microphone and tap.
    pub fn at(&self, yaw: Angle) -> Vec<f32> {
        self.parts.at(&Pose::from_yaw(yaw))
    }
}
