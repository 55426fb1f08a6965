//! Where microphones may stand, and how a layout is brought back there.

use glam::DVec2;
use pinna_engine::internal::SPHERE_TOLERANCE;
use pinna_engine::{Invalid, MicrophoneArray, Position};

use crate::measures::gaussian;

/// In metres: positions are given to this, and every limit is kept by twice as much, so that rounding breaks none.
pub(super) const RESOLUTION: f64 = 1e-5;
const MARGIN: f64 = 2.0 * RESOLUTION;
/// A pair that is too close is pushed apart by this multiple of what it lacks, which settles a crowd sooner.
const OVERSHOOT: f64 = 1.4;
/// The tries at fitting microphones in, and the rounds of pushing in each.
const PACKING_TRIES: u64 = 6;
pub(super) const PACKING_ROUNDS: usize = 600;
/// Worn microphones stand at least this many radii from the head's centre, so that they count as clear of it.
const NEAREST_WORN: f64 = 1.0 + 1.1 * SPHERE_TOLERANCE;

/// What holds an array's microphones.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum ArrayShape {
    /// A level disc, in the free field.
    Plate,
    /// An open frame within a ball, in the free field.
    Ball,
    /// The surface of a rigid sphere.
    Sphere,
    /// Glasses or a helmet, within a ball around a head. The head is a rigid sphere of this radius, in metres.
    Worn(f64),
}

/// A region with no microphones: all that is within a radius of the line between two points.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct KeepOut {
    /// The line's ends. For a ball they are one point.
    pub ends: [Position; 2],
    /// In metres.
    pub radius: f64,
}

impl KeepOut {
    /// A rod with round ends.
    pub fn new(ends: [Position; 2], radius: f64) -> Self {
        Self { ends, radius }
    }

    /// The point of its line that is nearest to a place.
    fn nearest(&self, place: Position) -> Position {
        let [start, end] = self.ends;
        let share = (place - start).dot(end - start) / (start.distance_squared(end) + f64::MIN_POSITIVE);
        start.lerp(end, share.clamp(0.0, 1.0))
    }
}

/// All the limits of a layout. Lengths are in metres.
#[derive(Debug, Clone)]
pub struct LayoutSpace {
    /// Its centre is the origin.
    pub shape: ArrayShape,
    /// No microphone is farther from the origin.
    pub radius: f64,
    /// The least distance between a microphone that is placed and any other.
    pub spacing: f64,
    /// The first microphones, which stay where they are.
    pub kept: Vec<Position>,
    /// They do not bind those that are kept.
    pub keep_outs: Vec<KeepOut>,
}

impl ArrayShape {
    /// The least and the largest distance from the origin, for a shape of this radius.
    pub fn distances(self, radius: f64) -> [f64; 2] {
        match self {
            Self::Plate | Self::Ball => [0.0, radius],
            Self::Sphere => [radius, radius],
            Self::Worn(head_radius) => [NEAREST_WORN * head_radius, radius],
        }
    }
}

impl LayoutSpace {
    /// That of the rigid sphere, if there is one.
    pub fn sphere_radius(&self) -> Option<f64> {
        match self.shape {
            ArrayShape::Plate | ArrayShape::Ball => None,
            ArrayShape::Sphere => Some(self.radius),
            ArrayShape::Worn(head_radius) => Some(head_radius),
        }
    }

    /// The array that these positions make.
    pub fn array(&self, positions: Vec<Position>) -> Result<MicrophoneArray, Invalid> {
        MicrophoneArray::new(positions, self.sphere_radius())
    }

    /// The part of a slope that the shape lets a microphone follow.
    pub(super) fn along_shape(&self, slope: Position) -> Position {
        if self.shape == ArrayShape::Plate { slope.with_z(0.0) } else { slope }
    }

    /// Moves a layout's mean towards the origin, if nothing ties the layout to its place. Drifting to an edge
    /// would leave it less room.
    pub(super) fn recentre(&self, positions: &mut [Position]) {
        /// The share of the way that one call goes. A layout that does better off the centre can resist that.
        const PULL: f64 = 0.02;
        if self.sphere_radius().is_none() && self.kept.is_empty() && self.keep_outs.is_empty() {
            let mean = positions.iter().sum::<Position>() / positions.len() as f64;
            positions.iter_mut().for_each(|place| *place -= PULL * mean);
        }
    }

    /// The nearest place within the shape.
    fn within_shape(&self, mut place: Position) -> Position {
        if self.shape == ArrayShape::Plate {
            place.z = 0.0;
        }
        let [least, most] = self.shape.distances(self.radius);
        let most = if self.shape == ArrayShape::Sphere { most } else { most - MARGIN };
        place.normalize_or(Position::X) * place.length().max(least).min(most)
    }

    /// Pushes microphones apart, out of the regions and into the shape. Returns whether all limits then hold.
    pub(super) fn settle(&self, positions: &mut [Position], rounds: usize) -> bool {
        let first_free = self.kept.len();
        let mut is_settled = false;
        for _ in 0..rounds {
            positions[first_free..].iter_mut().for_each(|place| *place = self.within_shape(*place));
            if is_settled {
                break;
            }
            is_settled = true;
            for index in first_free..positions.len() {
                let (earlier, rest) = positions.split_at_mut(index);
                let place = &mut rest[0];
                for (other_index, other) in earlier.iter_mut().enumerate() {
                    let Some(push) = push_away(*place, *other, self.spacing) else { continue };
                    let own_share = if other_index < first_free { 1.0 } else { 0.5 };
                    *place += own_share * push;
                    *other -= (1.0 - own_share) * push;
                    is_settled = false;
                }
                for region in &self.keep_outs {
                    let Some(push) = push_away(*place, region.nearest(*place), region.radius) else {
                        continue;
                    };
                    *place += push;
                    is_settled = false;
                }
            }
        }
        is_settled
    }

    /// The kept microphones and random ones, which may break the limits. With a `crowding` above one, more of them
    /// are near the centre than an even spread has.
    pub(super) fn scattered(&self, count: usize, crowding: f64, random: &mut fastrand::Rng) -> Vec<Position> {
        let [least, most] = self.shape.distances(self.radius);
        let mut draw = || {
            let [across, up] = [(); 2].map(|()| gaussian(random));
            let height = if self.shape == ArrayShape::Plate { 0.0 } else { up.re };
            let way = DVec2::new(across.re, across.im).extend(height).normalize_or(Position::X);
            way * (least + (most - least) * random.f64().powf(0.5 * crowding))
        };
        // Pushing cannot always get a microphone out of a large region, so it is drawn again.
        let is_clear = |place: &Position| {
            self.keep_outs.iter().all(|region| place.distance(region.nearest(*place)) > region.radius)
        };
        let mut draw_clear =
            || std::iter::repeat_with(&mut draw).take(PACKING_ROUNDS).find(is_clear).unwrap_or_default();
        self.kept.iter().copied().chain(std::iter::repeat_with(&mut draw_clear)).take(count).collect()
    }

    /// Some layout of so many microphones within all limits, if one is found. It is the same each time.
    pub fn packed(&self, count: usize) -> Option<Vec<Position>> {
        (0..PACKING_TRIES).find_map(|seed| {
            let mut positions = self.scattered(count, 1.0, &mut fastrand::Rng::with_seed(seed));
            self.settle(&mut positions, PACKING_ROUNDS).then_some(positions)
        })
    }
}

/// The move that takes `place` to at least a distance from `other`, unless it is there already.
fn push_away(place: Position, other: Position, distance: f64) -> Option<Position> {
    let apart = place - other;
    (apart.length_squared() < (distance + MARGIN).powi(2)).then(|| {
        apart.normalize_or(Position::Y) * (OVERSHOOT * (distance + MARGIN - apart.length()) + MARGIN)
    })
}
