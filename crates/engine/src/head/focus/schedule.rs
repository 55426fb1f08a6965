//! The tasks that analysing one frame takes, and what each costs.

use super::powers::MOST_SOURCES;

// The costs are rough, and count in units of one input's transform.
const BEGIN_COST: f64 = 1.0;
/// An input's own transform, and as much again for its filters while the head turns.
const INPUT_COST: f64 = 2.0;
/// A vote searches all beams, and so many channels in those beams cost one unit more.
const VOTE_COST: f64 = 0.3;
const CHANNELS_FOR_A_UNIT_OF_VOTING: f64 = 20.0;
const PEAKS_COST: f64 = 4.0;
const GAINS_COST: f64 = 4.0;
/// A source takes a few passes over all channels' spectra, and one more for each source before it.
const SOURCE_COST: f64 = 1.0;
const PASSES_OF_A_SOURCE: usize = 5;
const PASSES_OF_THE_PATTERN: f64 = 4.0;
const CHANNEL_PASSES_IN_A_UNIT: f64 = 25.0;

/// One piece of the work on a frame.
#[derive(Debug, Clone, Copy)]
pub(super) enum FocusTask {
    Begin,
    /// For one input: its spectrum, and those of its filters.
    Input(usize),
    /// For one of the voting bins.
    Vote(usize),
    /// The pattern that the sound keeps over the channels.
    Pattern,
    Peaks,
    /// For one source: its beam, and what the filters make of it.
    Source(usize),
    Gains,
}

impl FocusTask {
    /// All of a frame's tasks, in the order in which they must be done.
    pub fn all(inputs: usize, voting_bins: usize) -> Vec<Self> {
        [Self::Begin]
            .into_iter()
            .chain((0..inputs).map(Self::Input))
            .chain((0..voting_bins).map(Self::Vote))
            .chain([Self::Pattern, Self::Peaks])
            .chain((0..MOST_SOURCES).map(Self::Source))
            .chain([Self::Gains])
            .collect()
    }

    pub fn cost(self, inputs: usize) -> f64 {
        let channels = inputs as f64;
        match self {
            Self::Begin => BEGIN_COST,
            Self::Input(_) => INPUT_COST,
            Self::Vote(_) => VOTE_COST + channels / CHANNELS_FOR_A_UNIT_OF_VOTING,
            Self::Pattern => channels * PASSES_OF_THE_PATTERN / CHANNEL_PASSES_IN_A_UNIT,
            Self::Peaks => PEAKS_COST,
            Self::Source(source) => {
                SOURCE_COST + channels * (PASSES_OF_A_SOURCE + source) as f64 / CHANNEL_PASSES_IN_A_UNIT
            }
            Self::Gains => GAINS_COST,
        }
    }
}
