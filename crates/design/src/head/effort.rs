//! How closely the fit of magnitudes works: at which bins, for how many sources, and how often.

use super::Problem;

/// At each bin. They start from the previous bin's solution, so more gain next to nothing.
const ITERATIONS: usize = 4;
const ROUGH_ITERATIONS: usize = 2;
/// In hertz. A descent corrects all that lies above this, so its start can be rough there.
const ROUGH_FROM: f64 = 2500.0;
/// With fewer sources than this for each microphone, the weights would fit those sources alone.
const SOURCES_FOR_A_MICROPHONE: usize = 5;

/// What the fit is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum MagnitudeGoal {
    /// The levels in auditory bands, at any cost in timing.
    Levels,
    /// A start for the perceptual fit. Each source's phase goes on from bin to bin as the head's own does, so
    /// that its treble arrives at about the right time.
    Start,
    /// A rougher start, which plays while a listener waits.
    Draft,
}

/// The work at one bin.
#[derive(Clone, Copy)]
pub(super) struct BinEffort {
    /// The bins from this one to the next that is fitted. Those between lie on a straight line.
    pub leap: usize,
    /// Only every so-manyth source is fitted.
    pub stride: usize,
    pub iterations: usize,
}

impl BinEffort {
    pub fn at(hertz: f64, goal: MagnitudeGoal, problem: &Problem) -> Self {
        let sources = problem.sources.iter().map(|set| set.directions.len()).min().unwrap_or(0);
        let widest_stride = (sources / (SOURCES_FOR_A_MICROPHONE * problem.microphones)).max(1);
        let rough = |leap: usize, stride: usize| Self {
            leap,
            stride: stride.min(widest_stride),
            iterations: ROUGH_ITERATIONS,
        };
        let is_treble = hertz > ROUGH_FROM;
        // A single group of poses takes next to no time.
        let is_slow = problem.poses.groups() > 1;
        match goal {
            MagnitudeGoal::Start if is_treble && is_slow => rough(4, 2),
            MagnitudeGoal::Draft if is_treble => rough(8, 3),
            MagnitudeGoal::Draft => rough(2, 3),
            MagnitudeGoal::Levels | MagnitudeGoal::Start => {
                Self { leap: 1, stride: 1, iterations: ITERATIONS }
            }
        }
    }
}
