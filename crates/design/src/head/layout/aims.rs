//! What the search fits: frequencies, sources and each head's targets.

use pinna_engine::internal::{LANES, hearing};
use pinna_engine::{Angle, Direction, Pose};

use super::LayoutGoal;
use crate::bands::{erb_width, power_ratio};
use crate::head::sources::{STEPS, SourceSet};
use crate::head::targets::{BinTargets, Targets};
use crate::hrtf::Hrtf;
use crate::measures::JUDGED;
use crate::spectrum::Bins;

/// The fits that run side by side. Each has yaws, sources and a frequency of its own.
pub(super) const FITS: usize = 16;
/// In hertz. Below this, any array does well.
const LOWEST: f64 = 250.0;
const TRANSFORM_SIZE: usize = 1024;
/// Weights can follow steps of this many auditory bands.
const STEP_ERBS: f64 = 1.0 / 6.0;
/// Each fit takes every so many of a design's sources.
const SOURCE_PARTS: usize = 2;

/// One of the frequencies that a fit climbs through.
pub(super) struct Rung {
    pub hertz: f64,
    /// The auditory bands that it stands for.
    pub erbs: f64,
    /// For each head.
    pub targets: Vec<BinTargets>,
}

/// What one fit is to give.
pub(super) struct FitAim {
    pub head: usize,
    /// The horizon comes first, with so many sources.
    pub sources: Vec<Direction>,
    pub on_horizon: usize,
    pub shares: Vec<f32>,
    /// Each two lanes are the ears at one of these.
    pub poses: [Pose; LANES / 2],
    /// For each source and lane: its place among the targets.
    pub places: Vec<[u32; LANES]>,
}

pub(super) struct SearchAims {
    pub rungs: Vec<Rung>,
    pub fits: Vec<FitAim>,
    /// On the white noise gain, as a ratio of powers.
    pub floor: f32,
}

impl SearchAims {
    pub fn new(heads: &[Hrtf], goal: &LayoutGoal) -> Self {
        let bins = Bins::new(heads[0].rate(), TRANSFORM_SIZE);
        let step = |bin: usize| bins.nearest(STEP_ERBS * erb_width(bins.hertz(bin))).max(1);
        let climbed = || {
            let all = std::iter::successors(Some(bins.nearest(LOWEST)), |bin| Some(bin + step(*bin)));
            all.take_while(|bin| bins.hertz(*bin) < JUDGED.end)
        };
        let rung = |bin: usize| {
            let hertz = bins.hertz(bin);
            Rung { hertz, erbs: bins.hertz(step(bin)) / erb_width(hertz), targets: Vec::new() }
        };
        let mut rungs: Vec<Rung> = climbed().map(rung).collect();

        // A head's whole table is large, so only one is held at a time.
        let mut fits = Vec::new();
        for (index, head) in heads.iter().enumerate() {
            let targets = Targets::new(head, &bins, SourceSet::heard_upright(goal.horizon_share));
            rungs.iter_mut().zip(climbed()).for_each(|(rung, bin)| rung.targets.push(targets.at(bin)));
            if index == 0 {
                fits = (0..FITS).map(|fit| FitAim::new(fit, heads.len(), goal, &targets)).collect();
            }
        }
        Self { rungs, fits, floor: power_ratio(goal.min_wng_db) as f32 }
    }
}

impl FitAim {
    fn new(index: usize, heads: usize, goal: &LayoutGoal, targets: &Targets) -> Self {
        let all = SourceSet::near_horizon(goal.horizon_share, true);
        let part = index / heads % SOURCE_PARTS;

        let (sources, mut shares): (Vec<Direction>, Vec<f32>) = (all.directions.iter().zip(&all.shares))
            .skip(part)
            .step_by(SOURCE_PARTS)
            .filter(|(source, _)| !(goal.is_upper_half && source.vector().z < 0.0))
            .map(|(source, share)| (*source, *share))
            .unzip();
        let on_horizon = STEPS / SOURCE_PARTS;
        let off_horizon: f32 = shares[on_horizon..].iter().sum();
        shares[..on_horizon].fill(goal.horizon_share as f32 / on_horizon as f32);
        shares[on_horizon..]
            .iter_mut()
            .for_each(|share| *share *= (1.0 - goal.horizon_share as f32) / off_horizon);

        // The golden angle keeps the fits' yaws apart.
        let first_yaw = 55 * index;
        let poses: [Pose; LANES / 2] = std::array::from_fn(|pose| {
            Pose::from_yaw(Angle::around((first_yaw + pose * 2 * STEPS / LANES) % STEPS, STEPS))
        });
        let hearings = poses.each_ref().map(hearing);
        let places = |source: &Direction| {
            std::array::from_fn(|lane| targets.index(hearings[lane / 2](*source), lane % 2) as u32)
        };
        Self {
            head: index % heads,
            places: sources.iter().map(places).collect(),
            sources,
            on_horizon,
            shares,
            poses,
        }
    }
}
