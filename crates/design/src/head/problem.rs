//! What every step of a design for two ears works from.

use num_complex::Complex32;
use pinna_engine::Direction;
use pinna_engine::internal::{LANES, Turning, hearing};

use super::field::BinSteering;
use super::poses::FittedPoses;
use super::sources::SourceSet;
use super::targets::Targets;
use super::{HeadSpec, WngFloor, tilted};
use crate::array::{Steering, SteeringVectors};
use crate::directions::even_grid;
use crate::error::DesignError;
use crate::hrtf::Hrtf;
use crate::measures::measuring_bins;
use crate::spectrum::Bins;

/// A tilted head's targets are the nearest of a table with this spacing, in degrees.
const TARGET_SPACING: f64 = 2.5;

pub(super) struct Problem {
    pub array_model: Steering,
    /// Those that take part.
    pub microphones: usize,
    /// Whether the array was measured on the horizon alone, so that nothing is known of other sources.
    pub is_horizontal: bool,
    pub taps: usize,
    /// Twice as fine as the filters need, so that what the window cuts off does not wrap round.
    pub bins: Bins,
    pub targets: Targets,
    /// Each pose is fitted to one of these.
    pub sources: Vec<SourceSet>,
    /// For each of those.
    steering: Vec<SteeringVectors>,
    pub poses: FittedPoses,
    pub floor: WngFloor,
}

impl Problem {
    pub fn new(spec: &HeadSpec, hrtf: &Hrtf, turning: &Turning) -> Result<Self, DesignError> {
        let array_model = Steering::new(&spec.microphones, &spec.excluded, hrtf.rate())?;
        let microphones = array_model.active.len();
        let bins = Bins::new(hrtf.rate(), 2 * spec.taps);
        // The papers fit the horizon alone.
        let horizon_share = if spec.paper.is_some() { 1.0 } else { spec.horizon_share };
        let (poses, sources, heard) = match turning {
            Turning::Yaw(functions) => {
                let poses = FittedPoses::upright(functions, microphones, spec.paper.is_some());
                (
                    poses,
                    vec![SourceSet::near_horizon(horizon_share, spec.is_perceptual)],
                    SourceSet::heard_upright(horizon_share),
                )
            }
            Turning::Poses(grid) => {
                let mut sources =
                    vec![SourceSet::near_horizon_of_tilted_head(horizon_share, spec.is_perceptual); 2];
                if !spec.microphones.is_horizontal() {
                    sources[tilted::ON_ITS_SIDE] = SourceSet::all_around();
                }
                (tilted::first_poses(grid, microphones), sources, even_grid(TARGET_SPACING))
            }
            Turning::InputHarmonics(_) | Turning::OutputHarmonics(_) => {
                let (sources, heard) = SourceSet::around_head(spec.is_perceptual);
                (FittedPoses::still(microphones), vec![sources], heard)
            }
        };
        let sets = array_model.sets();
        Ok(Self {
            microphones,
            is_horizontal: spec.microphones.is_horizontal(),
            taps: spec.taps,
            targets: Targets::new(hrtf, &bins, heard),
            steering: sources.iter().map(|set| array_model.vectors(&set.directions, &bins, sets)).collect(),
            sources: sources.iter().map(|set| set.repeated(sets)).collect(),
            array_model,
            bins,
            poses,
            floor: spec.min_wng_db.clone(),
        })
    }

    /// Of one set of sources: source by microphone.
    pub fn steering(&self, set: usize, bin: usize) -> Vec<Complex32> {
        self.steering[set].at(bin)
    }

    /// For each set of sources.
    pub fn fields(&self, bin: usize) -> Vec<BinSteering> {
        self.thinned_fields(bin, 1)
    }

    /// The same of every `stride`th source.
    pub fn thinned_fields(&self, bin: usize, stride: usize) -> Vec<BinSteering> {
        let field = |(steering, sources): (&SteeringVectors, &SourceSet)| {
            BinSteering::new(&steering.at(bin), self.microphones, sources.for_noise.clone(), stride)
        };
        self.steering.iter().zip(&self.sources).map(field).collect()
    }

    /// For each source and each problem of a group: its place among the targets.
    pub fn target_places(&self, poses: &FittedPoses, group: usize) -> Vec<[u32; LANES]> {
        self.places_of(poses, group, &self.sources[poses.sources(group)].directions)
    }

    /// The same for any sources.
    pub fn places_of(&self, poses: &FittedPoses, group: usize, sources: &[Direction]) -> Vec<[u32; LANES]> {
        let ears: [_; LANES] = std::array::from_fn(|lane| {
            let (ear, fitted) = poses.problem(group, lane);
            (ear, hearing(&fitted.pose))
        });
        let places = |direction: &Direction| {
            ears.each_ref().map(|(ear, hears)| self.targets.index(hears(*direction), *ear) as u32)
        };
        sources.iter().map(places).collect()
    }

    pub fn measuring_bins(&self) -> Bins {
        measuring_bins(self.bins.rate(), self.taps)
    }
}
