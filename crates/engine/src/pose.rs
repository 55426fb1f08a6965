//! Places, directions and the pose of a head. x is to the front, y to the left and z up.

use glam::{DMat3, DQuat, DVec3};

use crate::Angle;

/// A point in metres: x to the front, y to the left, z up.
pub type Position = DVec3;

/// A direction, as a vector of unit length.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Direction(DVec3);

impl Direction {
    /// Straight ahead.
    pub const FRONT: Self = Self(DVec3::X);

    /// From an azimuth, which grows to the left, and an elevation.
    pub fn new(azimuth: Angle, elevation: Angle) -> Self {
        let (left, front) = azimuth.radians().sin_cos();
        let (up, level) = elevation.radians().sin_cos();
        Self(DVec3::new(front * level, left * level, up))
    }

    /// From an azimuth and an elevation in degrees.
    pub fn from_degrees(azimuth: f64, elevation: f64) -> Self {
        Self::new(Angle::from_degrees(azimuth), Angle::from_degrees(elevation))
    }

    /// From the origin towards a point, unless that is the origin itself or is not finite.
    pub fn towards(point: Position) -> Option<Self> {
        point.try_normalize().map(Self)
    }

    /// The unit vector.
    pub fn vector(self) -> DVec3 {
        self.0
    }

    /// Between −180° and 180°, growing to the left.
    pub fn azimuth(self) -> Angle {
        Angle::from_radians(self.0.y.atan2(self.0.x))
    }

    /// Between −90° and 90°, growing upward.
    pub fn elevation(self) -> Angle {
        Angle::from_radians(self.0.z.clamp(-1.0, 1.0).asin())
    }
}

/// Where a head is and how it is turned. Yaw applies first, then pitch, then roll.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Pose {
    /// Grows as the head turns left.
    pub yaw: Angle,
    /// Grows as the nose rises.
    pub pitch: Angle,
    /// Grows as the right ear drops.
    pub roll: Angle,
    /// The centre of the head.
    pub position: Position,
}

impl Pose {
    /// An upright head at the origin, turned by `yaw`.
    pub fn from_yaw(yaw: Angle) -> Self {
        Self { yaw, ..Self::default() }
    }

    /// The direction from which this head hears a direction of the room.
    pub fn hears(&self, direction: Direction) -> Direction {
        self.hearing()(direction)
    }

    /// The same for many directions.
    pub(crate) fn hearing(&self) -> impl Fn(Direction) -> Direction + use<> {
        let turn = DMat3::from_quat(self.rotation().inverse());
        move |direction| Direction(turn * direction.0)
    }

    /// From the head's axes to the room's.
    pub(crate) fn rotation(&self) -> DQuat {
        DQuat::from_rotation_z(self.yaw.radians())
            * DQuat::from_rotation_y(-self.pitch.radians())
            * DQuat::from_rotation_x(self.roll.radians())
    }

    /// Both poses' angles and positions, added one by one.
    pub fn plus(&self, other: &Self) -> Self {
        Self {
            yaw: self.yaw + other.yaw,
            pitch: self.pitch + other.pitch,
            roll: self.roll + other.roll,
            position: self.position + other.position,
        }
    }

    /// The pose `share` of the way to `other`. Angles take the short way round.
    pub fn towards(&self, other: &Self, share: f64) -> Self {
        let turn = |from: Angle, to: Angle| from + (to - from).wrapped() * share;
        Self {
            yaw: turn(self.yaw, other.yaw),
            pitch: turn(self.pitch, other.pitch),
            roll: turn(self.roll, other.roll),
            position: self.position.lerp(other.position, share),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn heard(pose: [f64; 3], source: [f64; 2]) -> [f64; 2] {
        let [yaw, pitch, roll] = pose.map(Angle::from_degrees);
        let pose = Pose { yaw, pitch, roll, ..Pose::default() };
        let heard = pose.hears(Direction::from_degrees(source[0], source[1]));
        [heard.azimuth(), heard.elevation()].map(|angle| angle.degrees().round())
    }

    #[test]
    fn a_head_turned_left_hears_the_front_on_its_right() {
        assert_eq!(heard([30.0, 0.0, 0.0], [0.0, 0.0]), [-30.0, 0.0]);
    }

    #[test]
    fn a_raised_nose_puts_the_front_below() {
        assert_eq!(heard([0.0, 20.0, 0.0], [0.0, 0.0]), [0.0, -20.0]);
    }

    #[test]
    fn a_dropped_right_ear_puts_the_right_above() {
        assert_eq!(heard([0.0, 0.0, 25.0], [-90.0, 0.0]), [-90.0, 25.0]);
    }

    #[test]
    fn yaw_applies_before_pitch_and_pitch_before_roll() {
        assert_eq!(heard([90.0, 40.0, 70.0], [90.0, 40.0]), [0.0, 0.0]);
    }

    #[test]
    fn a_turn_takes_the_short_way_round() {
        let [from, to] = [170.0, -150.0].map(|yaw| Pose::from_yaw(Angle::from_degrees(yaw)));
        assert_eq!(from.towards(&to, 0.5).yaw.wrapped().degrees().round(), -170.0);
    }
}
