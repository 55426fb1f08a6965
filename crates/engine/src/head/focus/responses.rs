//! What the fixed filters do at the head's present pose, at the bins of short-time spectra.

use glam::DQuat;

use crate::head::{HeadParts, SpatialFunctions, Turning};
use crate::sensing::{FrameSpectrum, FrameTransform, ShortTime};
use crate::{Controls, FirMatrix};

/// In radians: how far the head turns before the spectra are worked out anew.
const STALE: f64 = 0.02;
/// The spectra serve at least so many frames, which last 21 ms. Their errors, which focus corrects, change slowly with the pose.
const LEAST_FRAMES: usize = 4;

#[derive(Clone)]
pub(super) struct FilterResponses {
    turning: Turning,
    basis: FirMatrix,
    /// At the filters' own rate, with the bins of the frames.
    transform: FrameTransform,
    /// From the head's axes to the array's, as the spectra have it.
    pose: Option<DQuat>,
    /// Each set's gain at that pose, and whether the spectra have yet to follow.
    gains: Vec<f32>,
    is_stale: bool,
    /// The frames that they have served.
    frames: usize,
    /// By ear and input.
    pub spectra: [Vec<FrameSpectrum>; 2],
}

impl FilterResponses {
    pub fn new(head: &HeadParts, frames: &ShortTime) -> Self {
        let spectra = vec![FrameSpectrum::default(); head.basis.inputs()];
        Self {
            turning: head.turning.clone(),
            basis: head.basis.clone(),
            transform: FrameTransform::new(
                2 * (head.basis.rate().hertz() / frames.spacing() / 2.0).round() as usize,
            ),
            pose: None,
            gains: vec![1.0; head.turning.sets()],
            is_stale: true,
            frames: 0,
            spectra: [spectra.clone(), spectra],
        }
    }

    pub fn reset(&mut self) {
        self.pose = None;
    }

    /// From the array's axes to the head's.
    pub fn to_head(&self) -> DQuat {
        self.pose.unwrap_or_default().inverse()
    }

    /// Takes the pose for this frame. [`Self::update`] must follow for each input.
    pub fn follow(&mut self, controls: &Controls) {
        let pose = match self.turning {
            Turning::Yaw(_) => {
                DQuat::from_rotation_z((controls.pose.heading() - controls.mounting.yaw).radians())
            }
            _ => controls.head_on_array(),
        };
        self.is_stale = self.pose.is_none();
        self.frames = self.frames.saturating_add(1);
        if !pose.is_finite() || self.pose.is_some_and(|last| last.angle_between(pose) < STALE) {
            return;
        }
        // Ambisonics is turned before filters that never change.
        let has_sets = matches!(self.turning, Turning::Yaw(_) | Turning::Poses(_));
        if has_sets && self.pose.is_some() && self.frames < LEAST_FRAMES {
            return;
        }
        self.frames = 0;
        self.pose = Some(pose);
        match &self.turning {
            Turning::Yaw(functions) => set_gains(functions, controls, &mut self.gains),
            Turning::Poses(grid) => set_gains(grid, controls, &mut self.gains),
            Turning::InputHarmonics(_) | Turning::OutputHarmonics(_) => return,
        }
        self.is_stale = true;
    }

    /// `calibration` is the gain that the analysis gives this input, and so must not count twice.
    #[inline(always)]
    pub fn update(&mut self, input: usize, calibration: f32) {
        if !self.is_stale || calibration == 0.0 {
            return;
        }
        for (ear, spectra) in self.spectra.iter_mut().enumerate() {
            let samples = &mut self.transform.samples;
            samples.fill(0.0);
            for (set, gain) in self.gains.iter().enumerate().filter(|(_, gain)| **gain != 0.0) {
                let gain = gain / calibration;
                // Folding a longer filter keeps its response at the bins exact.
                for part in self.basis.filter(2 * set + ear, input).chunks(samples.len()) {
                    samples.iter_mut().zip(part).for_each(|(sum, tap)| *sum += gain * tap);
                }
            }
            self.transform.finish(&mut spectra[input]);
        }
    }
}

fn set_gains(functions: &impl SpatialFunctions, controls: &Controls, gains: &mut [f32]) {
    gains.fill(0.0);
    functions.add_gains(functions.place(controls), 1.0, gains);
}
