//! An object's place, size and gain over time. A master may have millions of changes, so each is packed.

use super::room_box::{extent_at_distance, polar_of_box};
use crate::Angle;

/// With these steps, a start is exact to 0.03 ms and may be 36 hours late.
const STEPS_IN_A_SECOND: f64 = 16_384.0;
const STEPS_IN_A_DEGREE: f64 = 180.0;
const STEPS_IN_A_METRE: f64 = 500.0;
const STEPS_TO_A_WALL: f64 = 16_384.0;
const FULL_TURN: f64 = 360.0;
const FULL_BYTE: f64 = u8::MAX as f64;

/// Where an object is.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ObjectPlace {
    /// An azimuth and an elevation in degrees, and its distance in metres if it has one of its own.
    Polar(f64, f64, Option<f64>),
    /// X, Y and Z in ADM's box.
    InBox([f64; 3]),
}

/// What an object changes to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ObjectTarget {
    /// Where it is.
    pub place: ObjectPlace,
    /// As a factor.
    pub gain: f32,
    /// Its width and its height in degrees. For a place in the box, they are those that it would have on a wall.
    pub extent: [f64; 2],
    /// The share of its power that has no clear front of the wave.
    pub diffuse: f64,
    /// Whether its place counts from the head, and not from the room.
    pub is_head_locked: bool,
}

impl From<ObjectPlace> for ObjectTarget {
    /// A point at full level.
    fn from(place: ObjectPlace) -> Self {
        Self { place, gain: 1.0, extent: [0.0; 2], diffuse: 0.0, is_head_locked: false }
    }
}

/// An object at one moment, without its gain.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct ObjectState {
    pub azimuth: Angle,
    pub elevation: Angle,
    pub metres: Option<f32>,
    pub extent: [f64; 2],
    pub diffuse: f64,
    pub is_head_locked: bool,
}

impl ObjectState {
    /// A point in front.
    pub const FRONT: Self = Self {
        azimuth: Angle::ZERO,
        elevation: Angle::ZERO,
        metres: None,
        extent: [0.0; 2],
        diffuse: 0.0,
        is_head_locked: false,
    };
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct PackedTarget {
    gain: f32,
    /// X, Y and Z; or the azimuth, the elevation and the distance, which is 0 if it has none.
    place: [i16; 3],
    extent: [u8; 2],
    diffuse: u8,
    is_in_box: bool,
    is_head_locked: bool,
}

impl From<ObjectTarget> for PackedTarget {
    fn from(ObjectTarget { place, gain, extent, diffuse, is_head_locked }: ObjectTarget) -> Self {
        let steps = match place {
            ObjectPlace::InBox(coordinates) => coordinates.map(|coordinate| coordinate * STEPS_TO_A_WALL),
            ObjectPlace::Polar(azimuth, elevation, metres) => [
                Angle::from_degrees(azimuth).wrapped().degrees() * STEPS_IN_A_DEGREE,
                elevation * STEPS_IN_A_DEGREE,
                metres.unwrap_or(0.0) * STEPS_IN_A_METRE,
            ],
        };
        let byte = |share: f64| (share * FULL_BYTE).round() as u8;
        Self {
            gain,
            place: steps.map(|steps| steps.round() as i16),
            extent: extent.map(|degrees| byte(degrees / FULL_TURN)),
            diffuse: byte(diffuse),
            is_in_box: matches!(place, ObjectPlace::InBox(_)),
            is_head_locked,
        }
    }
}

impl PackedTarget {
    /// The state that lies a share of the way from here to `goal`. An azimuth takes the short way round.
    fn towards(&self, goal: &Self, share: f64) -> ObjectState {
        let is_comparable = (self.is_in_box, self.is_head_locked) == (goal.is_in_box, goal.is_head_locked);
        let start = if is_comparable { self } else { goal };
        let blend = |from: f64, to: f64| from + share * (to - from);
        let steps = [0, 1, 2].map(|axis| blend(start.place[axis].into(), goal.place[axis].into()));
        let extent = [0, 1]
            .map(|way| blend(start.extent[way].into(), goal.extent[way].into()) * FULL_TURN / FULL_BYTE);
        let diffuse = blend(start.diffuse.into(), goal.diffuse.into()) / FULL_BYTE;
        let state =
            ObjectState { extent, diffuse, is_head_locked: goal.is_head_locked, ..ObjectState::FRONT };

        if goal.is_in_box {
            let [azimuth, elevation, distance] = polar_of_box(steps.map(|steps| steps / STEPS_TO_A_WALL));
            return ObjectState {
                azimuth: Angle::from_degrees(azimuth),
                elevation: Angle::from_degrees(elevation),
                extent: extent.map(|degrees| extent_at_distance(degrees, distance)),
                ..state
            };
        }
        let [from, to] =
            [start, goal].map(|end| Angle::from_degrees(f64::from(end.place[0]) / STEPS_IN_A_DEGREE));
        ObjectState {
            azimuth: from + (to - from).wrapped() * share,
            elevation: Angle::from_degrees(steps[1] / STEPS_IN_A_DEGREE),
            metres: (start.place[2] > 0 && goal.place[2] > 0).then_some((steps[2] / STEPS_IN_A_METRE) as f32),
            ..state
        }
    }

    fn is_spread(&self) -> bool {
        let is_inside =
            self.is_in_box && self.place.iter().all(|steps| f64::from(*steps).abs() < STEPS_TO_A_WALL);
        is_inside || self.extent != [0; 2] || self.diffuse > 0
    }
}

#[derive(Debug, Clone, Copy)]
struct Glide {
    /// In steps.
    start: i32,
    seconds: f32,
    goal: PackedTarget,
}

/// Changes at rising times. The first state holds before them, and the last one after them.
#[derive(Debug, Clone)]
pub struct Trajectory {
    glides: Vec<Glide>,
    may_spread: bool,
}

impl Trajectory {
    /// In seconds: the latest time at which a change can start.
    pub const LATEST: f64 = i32::MAX as f64 / STEPS_IN_A_SECOND;

    /// One that stays as it starts.
    pub fn new(first: ObjectTarget) -> Self {
        let goal = PackedTarget::from(first);
        Self { glides: vec![Glide { start: i32::MIN, seconds: 0.0, goal }], may_spread: goal.is_spread() }
    }

    /// Adds a change that starts no earlier than the last one ends, and takes so many seconds.
    pub fn push(&mut self, start: f64, seconds: f64, target: ObjectTarget) {
        let goal = PackedTarget::from(target);
        let last = self.glides[self.glides.len() - 1];
        if goal != last.goal {
            let start = ((start * STEPS_IN_A_SECOND).round() as i32).max(last.start);
            // The way from one wall to another leads through the inside.
            self.may_spread |= goal.is_spread() || (goal.is_in_box && seconds > 0.0);
            self.glides.push(Glide { start, seconds: seconds as f32, goal });
        }
    }

    /// The number of its states.
    pub fn states(&self) -> usize {
        self.glides.len()
    }

    /// Gives back the memory that it keeps for further changes.
    pub fn finish(mut self) -> Self {
        self.glides.shrink_to_fit();
        self
    }

    /// Whether it may ever be more than a point.
    pub(crate) fn may_spread(&self) -> bool {
        self.may_spread
    }

    /// The two states that a time lies between, and the share of the way that is done.
    fn locate(&self, seconds: f64, cursor: &mut usize) -> (&PackedTarget, &PackedTarget, f64) {
        let steps = seconds * STEPS_IN_A_SECOND;
        let has_begun =
            |index: usize| self.glides.get(index).is_some_and(|glide| f64::from(glide.start) <= steps);
        *cursor += usize::from(has_begun(*cursor + 1));
        if !has_begun(*cursor) || has_begun(*cursor + 1) {
            *cursor = self.glides.partition_point(|glide| f64::from(glide.start) <= steps).saturating_sub(1);
        }
        let glide = &self.glides[*cursor];
        let passed = seconds - f64::from(glide.start) / STEPS_IN_A_SECOND;
        if *cursor == 0 || passed >= f64::from(glide.seconds) {
            return (&glide.goal, &glide.goal, 1.0);
        }
        (&self.glides[*cursor - 1].goal, &glide.goal, (passed / f64::from(glide.seconds)).clamp(0.0, 1.0))
    }

    /// `cursor` remembers where the last call ended, so that playing needs no search. Any value will do.
    pub(crate) fn state(&self, seconds: f64, cursor: &mut usize) -> ObjectState {
        let (from, to, share) = self.locate(seconds, cursor);
        from.towards(to, share)
    }

    pub(crate) fn gain(&self, seconds: f64, cursor: &mut usize) -> f32 {
        let (from, to, share) = self.locate(seconds, cursor);
        from.gain + share as f32 * (to.gain - from.gain)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_holds_glides_the_short_way_and_jumps_whatever_the_order_of_the_questions() {
        let at = |azimuth, gain| ObjectTarget { gain, ..ObjectPlace::Polar(azimuth, 0.0, None).into() };
        let mut trajectory = Trajectory::new(at(170.0, 1.0));
        trajectory.push(1.0, 2.0, at(-150.0, 0.0));
        trajectory.push(4.0, 0.0, at(0.0, 0.25));
        let mut cursor = 99;
        for (seconds, azimuth, gain) in
            [(2.0, -170.0, 0.5), (-1.0, 170.0, 1.0), (4.0, 0.0, 0.25), (3.9, -150.0, 0.0)]
        {
            assert_eq!(trajectory.state(seconds, &mut cursor).azimuth.wrapped().degrees().round(), azimuth);
            assert_eq!(trajectory.gain(seconds, &mut cursor), gain);
        }
    }

    #[test]
    fn a_change_takes_24_bytes_as_the_limit_on_metadata_assumes() {
        assert_eq!(size_of::<Glide>(), 24);
    }
}
