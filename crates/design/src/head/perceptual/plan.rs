//! How much each error counts, and how the descent steps.

use pinna_engine::internal::Turning;

/// Each weight is beside that of the level at an ear, which is one. Levels count in nepers.
#[derive(Debug, Clone, Copy)]
pub(super) struct DescentPlan {
    /// The difference between the ears' levels.
    pub ild: f32,
    /// The step in level from one band to the next, near the median plane. It tells front, back, up and down.
    pub slope: f32,
    /// The level of each single bin, which a pure tone gets.
    pub tone: f32,
    /// For each of the modulations: the energy of a click that comes before or after the head's own.
    pub stray: [f32; 2],
    /// The time at which a click arrives.
    pub arrival: f32,
    /// The share of those weights that holds in the lowest octave. Its clicks are long anyway, and turning its
    /// phases moves the time difference below it.
    pub low_timing: f32,
    /// The ears' coherence, and their level, in sound from all around.
    pub coherence: f32,
    pub diffuse: f32,
    pub passes: usize,
    /// About how many of the sources each pass takes.
    pub sources_in_a_pass: usize,
    /// The share of a full step that the first pass takes.
    pub pace: f32,
    /// The share of the steps so far that is carried into the next pass.
    pub momentum: f32,
}

impl DescentPlan {
    const UPRIGHT: Self = Self {
        ild: 0.4,
        slope: 1.0,
        tone: 0.25,
        stray: [0.85, 0.47],
        arrival: 0.35,
        low_timing: 0.25,
        coherence: 0.5,
        diffuse: 3.0,
        passes: 88,
        sources_in_a_pass: 90,
        pace: 0.11,
        momentum: 0.88,
    };

    /// One pose makes a pass cheap, so Ambisonics gets more of them.
    const AMBISONIC: Self = Self {
        slope: 0.4,
        stray: [1.1, 0.85],
        arrival: 0.27,
        low_timing: 0.0,
        diffuse: 0.3,
        passes: 300,
        sources_in_a_pass: 150,
        pace: 0.07,
        momentum: 0.8,
        ..Self::UPRIGHT
    };

    /// On all axes the sets are far apart and short, and mixing them costs level. So level counts for more.
    const ALL_AXES: Self = Self {
        slope: 0.15,
        tone: 0.1,
        stray: [0.5, 0.25],
        arrival: 0.15,
        coherence: 0.3,
        diffuse: 0.2,
        passes: 70,
        sources_in_a_pass: 80,
        pace: 0.3,
        momentum: 0.85,
        ..Self::UPRIGHT
    };

    pub fn of(turning: &Turning) -> Self {
        match turning {
            Turning::Yaw(_) => Self::UPRIGHT,
            Turning::Poses(_) => Self::ALL_AXES,
            Turning::InputHarmonics(_) | Turning::OutputHarmonics(_) => Self::AMBISONIC,
        }
    }
}
