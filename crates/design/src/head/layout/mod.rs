//! Searches for the places of an array's microphones. `docs/building.md` has the method.

mod aims;
mod climbing_fit;
mod space;
mod walk;

use std::sync::Arc;

use pinna_engine::internal::{HeadParts, Measure};
use pinna_engine::{About, MicrophoneArray, Position, SampleRate};

pub use space::{ArrayShape, KeepOut, LayoutSpace};

use super::{HeadSpec, MeasuredFilters, measured_filters, quality};
use crate::array::{Microphones, Steering};
use crate::error::DesignError;
use crate::hrtf::{Equalisation, HrirSet, Hrtf};
use crate::measures::{gaussian, mean};
use crate::progress::{Progress, watched_progress};
use aims::SearchAims;
use space::{PACKING_ROUNDS, RESOLUTION};
use walk::LayoutWalk;

const RATE: SampleRate = SampleRate::DEFAULT;
/// In metres: the root of the mean square of the distance by which a builder misses each place.
pub const BUILDING_ERROR: f64 = 0.001;

/// What a layout is to be good at.
#[derive(Debug, Clone, Copy)]
pub struct LayoutGoal {
    /// The floor on the white noise gain.
    pub min_wng_db: f64,
    /// The horizon's share of the sources' weight.
    pub horizon_share: f64,
    /// Whether sources below the horizon count for nothing.
    pub is_upper_half: bool,
}

/// What a design by magnitudes reaches with an array. Errors are in decibels, and are means over the heads.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct LayoutFigures {
    /// The error of the level at an ear, for sources on the horizon.
    pub level_db: f64,
    /// The same above 5 kHz.
    pub treble_level_db: f64,
    /// The error of the difference between the ears' levels.
    pub ild_db: f64,
    /// The level error for sources 8° to 30° above and below the horizon.
    pub off_horizon_level_db: f64,
    /// The level error on the horizon when the microphones miss their places by a millimetre.
    pub misplaced_level_db: f64,
    /// The points that the array adds to the share of sounds which a model hears in the wrong quadrant.
    pub added_quadrant_percent: f64,
    /// The white noise gain in the worst band, for the worst head.
    pub least_wng_db: f64,
}

/// How hard to search.
#[derive(Debug, Clone, Copy)]
pub struct SearchEffort {
    starts: usize,
    /// The best of them, which walk on and are then designed for.
    finalists: usize,
}

impl SearchEffort {
    /// For a layout to build.
    pub const THOROUGH: Self = Self { starts: 8, finalists: 2 };
    /// For a first idea.
    pub const QUICK: Self = Self { starts: 2, finalists: 1 };
}

/// A stretch of a walk.
struct WalkStage {
    steps: usize,
    /// The length of the first step and of the last.
    millimetres: [f64; 2],
}

/// Every start takes the first stage. The last goes on from the weights of a whole design.
const FIRST_STAGE: WalkStage = WalkStage { steps: 120, millimetres: [3.0, 1.0] };
const SECOND_STAGE: WalkStage = WalkStage { steps: 300, millimetres: [1.5, 0.05] };
const LAST_STAGE: WalkStage = WalkStage { steps: 20, millimetres: [0.3, 0.1] };
/// In metres. A smaller array takes shorter steps.
const FULL_STEP_RADIUS: f64 = 0.1;
/// The starts have more microphones near the centre than an even spread, since the treble needs them there.
const CROWDINGS: [f64; 4] = [2.0, 4.0, 3.0, 5.0];

/// Is told the share of some work that is done, on any thread. It returns whether to go on.
pub type SearchWatcher = Arc<dyn Fn(f64) -> bool + Send + Sync>;

/// Shares a watcher's way out among pieces of work, whose costs are known beforehand.
struct SearchProgress {
    watcher: SearchWatcher,
    done: f64,
    total: f64,
}

impl SearchProgress {
    fn advance(&mut self, cost: f64) -> Result<(), DesignError> {
        self.done += cost;
        if (self.watcher)(self.done / self.total) { Ok(()) } else { Err(DesignError::Cancelled) }
    }

    /// For a design of this cost.
    fn part(&mut self, cost: f64) -> Progress {
        let (watcher, start, total) = (self.watcher.clone(), self.done, self.total);
        self.done += cost;
        watched_progress(move |share| watcher((start + cost * f64::from(share)) / total))
    }
}

/// The time that a design takes, and the run-up of a walk, each in steps of a walk.
const DESIGN_COST: f64 = 550.0;
const RUN_UP_COST: f64 = 70.0;

/// Heads and a goal, ready for any number of searches.
pub struct LayoutSearch {
    heads: Vec<Hrtf>,
    goal: LayoutGoal,
    aims: SearchAims,
}

impl LayoutSearch {
    /// The most heads that a search serves.
    pub const MOST_HEADS: usize = 8;

    /// For one head or more.
    pub fn new(heads: &[(HrirSet, Equalisation)], goal: LayoutGoal) -> Self {
        let heads: Vec<Hrtf> =
            heads.iter().map(|(ears, equalisation)| Hrtf::new(ears, RATE, *equalisation)).collect();
        Self { aims: SearchAims::new(&heads, &goal), heads, goal }
    }

    /// The best layout that is found, from `packed`, which is any that keeps the limits.
    pub fn run(
        &self,
        space: &LayoutSpace,
        packed: &[Position],
        effort: SearchEffort,
        seed: u64,
        watcher: SearchWatcher,
    ) -> Result<(MicrophoneArray, LayoutFigures), DesignError> {
        let count = packed.len();
        if count == space.kept.len() {
            let array = space.array(packed.to_vec())?;
            return self.figures(&array, watcher).map(|figures| (array, figures));
        }
        let judging_cost = DESIGN_COST * self.heads.len() as f64;
        let start_cost = RUN_UP_COST + FIRST_STAGE.steps as f64;
        let finalist_cost = (SECOND_STAGE.steps + LAST_STAGE.steps) as f64 + 2.0 * judging_cost;
        let total = effort.starts as f64 * start_cost + effort.finalists as f64 * finalist_cost;
        let mut progress = SearchProgress { watcher, done: 0.0, total };

        let mut random = fastrand::Rng::with_seed(seed);
        let mut walks = Vec::new();
        for crowding in CROWDINGS.into_iter().cycle().take(effort.starts) {
            let mut positions = space.scattered(count, crowding, &mut random);
            if !space.settle(&mut positions, PACKING_ROUNDS) {
                positions = packed.to_vec();
            }
            progress.advance(RUN_UP_COST)?;
            let mut walk = LayoutWalk::new(&self.aims, space, positions)?;
            self.walk(&mut walk, space, &FIRST_STAGE, &mut progress)?;
            walks.push(walk);
        }
        walks.sort_by(|a, b| a.error.total_cmp(&b.error));

        let mut judged = Vec::new();
        for mut walk in walks.into_iter().take(effort.finalists) {
            self.walk(&mut walk, space, &SECOND_STAGE, &mut progress)?;
            let (figures, filters) = self.judge(&space.array(walk.positions.clone())?, &mut progress)?;
            judged.push((walk.positions.clone(), figures));
            walk.take_weights(&self.aims, &filters);
            self.walk(&mut walk, space, &LAST_STAGE, &mut progress)?;
            let (figures, _) = self.judge(&space.array(walk.positions.clone())?, &mut progress)?;
            judged.push((walk.positions, figures));
        }
        judged.sort_by(|a, b| self.score(&a.1).total_cmp(&self.score(&b.1)));
        let (positions, figures) = &judged[0];
        Ok((space.array(finished(positions, space))?, *figures))
    }

    fn walk(
        &self,
        walk: &mut LayoutWalk,
        space: &LayoutSpace,
        stage: &WalkStage,
        progress: &mut SearchProgress,
    ) -> Result<(), DesignError> {
        let metres =
            stage.millimetres.map(|length| 1e-3 * length * (space.radius / FULL_STEP_RADIUS).min(1.0));
        walk.walk(&self.aims, space, stage.steps, metres, || progress.advance(1.0))
    }

    /// What designs reach with any array.
    pub fn figures(
        &self,
        array: &MicrophoneArray,
        watcher: SearchWatcher,
    ) -> Result<LayoutFigures, DesignError> {
        let mut progress =
            SearchProgress { watcher, done: 0.0, total: DESIGN_COST * self.heads.len() as f64 };
        Ok(self.judge(array, &mut progress)?.0)
    }

    /// Designs for each head. It also returns the first head's filters.
    fn judge(
        &self,
        array: &MicrophoneArray,
        progress: &mut SearchProgress,
    ) -> Result<(LayoutFigures, HeadParts), DesignError> {
        let mut spec = HeadSpec::new(Microphones::Modelled(array.clone()), RATE);
        spec.min_wng_db = self.goal.min_wng_db.into();
        spec.horizon_share = self.goal.horizon_share;
        let misplaced = Microphones::Modelled(misplaced(array));
        let mut all = Vec::new();
        for head in &self.heads {
            let MeasuredFilters { active, mut problem, quality, .. } =
                measured_filters(&spec, head, &progress.part(DESIGN_COST))?;
            problem.array_model = Steering::new(&misplaced, &[], RATE)?;
            let misplaced_db = quality::horizon_level_db(&active, &problem, head);
            all.push((About { quality: quality.figures, ..About::default() }, misplaced_db, active));
        }
        let each = |measure: Measure| all.iter().filter_map(move |(about, ..)| measure.of(about));
        let figures = LayoutFigures {
            level_db: mean(each(Measure::LevelError)),
            treble_level_db: mean(each(Measure::TrebleLevelError)),
            ild_db: mean(each(Measure::IldError)),
            off_horizon_level_db: mean(each(Measure::OffHorizonLevelError)),
            misplaced_level_db: mean(all.iter().map(|(_, decibels, _)| *decibels)),
            added_quadrant_percent: mean(each(Measure::QuadrantErrors))
                - mean(each(Measure::OwnQuadrantErrors)),
            least_wng_db: each(Measure::LeastWhiteNoiseGain).fold(f64::MAX, f64::min),
        };
        Ok((figures, all.swap_remove(0).2))
    }

    /// One figure by which designs are ranked. That of sources off the horizon counts those below it too, so it
    /// has no part if they have none.
    fn score(&self, figures: &LayoutFigures) -> f64 {
        let on_horizon = mean([figures.level_db, figures.ild_db, figures.misplaced_level_db]);
        let off_horizon = if self.goal.is_upper_half { 0.0 } else { figures.off_horizon_level_db };
        self.goal.horizon_share * on_horizon + (1.0 - self.goal.horizon_share) * off_horizon
    }
}

/// Rounded, and with the microphones that were placed in the order of their azimuths, from the front to the left.
fn finished(positions: &[Position], space: &LayoutSpace) -> Vec<Position> {
    let mut positions = positions.to_vec();
    let placed = &mut positions[space.kept.len()..];
    placed.iter_mut().for_each(|place| *place = (*place / RESOLUTION).round() * RESOLUTION);
    let azimuth = |place: &Position| place.y.atan2(place.x).rem_euclid(std::f64::consts::TAU);
    placed.sort_by(|a, b| azimuth(a).total_cmp(&azimuth(b)));
    positions
}

/// The array as a builder might make it. A microphone on a sphere stays on it.
fn misplaced(array: &MicrophoneArray) -> MicrophoneArray {
    let mut random = fastrand::Rng::with_seed(1);
    let mut miss = |place: &Position| {
        let [across, up] = [(); 2].map(|()| gaussian(&mut random));
        let missed = place + Position::new(across.re, across.im, up.re) * BUILDING_ERROR / 3f64.sqrt();
        if array.sphere_radius().is_some() { missed.normalize() * place.length() } else { missed }
    };
    // A draw may put two microphones in one place, and is then made again.
    let draws = std::iter::repeat_with(|| {
        MicrophoneArray::new(array.positions().iter().map(&mut miss).collect(), array.sphere_radius())
    });
    draws.take(PACKING_ROUNDS).find_map(Result::ok).unwrap_or_else(|| array.clone())
}
