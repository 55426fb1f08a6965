//! ADM's Cartesian places and sizes as angles, by ITU-R BS.2127, section 10.
//!
//! Those places lie in a box from −1 to 1, with X to the right, Y to the front and Z up. The box is no real room:
//! its front corners are the left and the right loudspeaker at ±30°, and its rear corners are at ±110°.

use std::f64::consts::FRAC_PI_2;

use crate::{Angle, Direction, Position};

/// In degrees: the azimuths of the box's corners, and the elevation of its upper edges.
const FRONT_CORNER: f64 = 30.0;
const REAR_CORNER: f64 = 110.0;
const UPPER_EDGE: f64 = 30.0;
/// The elevation of those edges in the box's own geometry.
const UPPER_EDGE_IN_BOX: f64 = 45.0;

/// The azimuth and the elevation of a place in degrees, and its distance as a share of that of the walls.
pub fn polar_of_box([right, front, up]: [f64; 3]) -> [f64; 3] {
    let reach = right.abs().max(front.abs());
    let left = -right;
    let azimuth = if reach == 0.0 {
        0.0
    } else if front == reach {
        between(0.0, FRONT_CORNER, left.abs() / reach).copysign(left)
    } else if front == -reach {
        between(REAR_CORNER, 360.0 - REAR_CORNER, 0.5 * (1.0 - left / reach))
    } else {
        between(FRONT_CORNER, REAR_CORNER, 0.5 * (1.0 - front / reach)).copysign(left)
    };
    let in_box = up.abs().atan2(reach).to_degrees();
    let elevation = if in_box > UPPER_EDGE_IN_BOX {
        UPPER_EDGE + (90.0 - UPPER_EDGE) * (in_box - UPPER_EDGE_IN_BOX) / (90.0 - UPPER_EDGE_IN_BOX)
    } else {
        UPPER_EDGE * in_box / UPPER_EDGE_IN_BOX
    };
    [Angle::from_degrees(azimuth).wrapped().degrees(), elevation.copysign(up), reach.max(up.abs())]
}

/// The azimuth, by the tangent law, of a source that is panned a share of the way from one loudspeaker to another.
fn between(from: f64, to: f64, share: f64) -> f64 {
    let (far_gain, near_gain) = (share * FRAC_PI_2).sin_cos();
    let half_gap = 0.5 * (to - from);
    let balance = (far_gain - near_gain) / (far_gain + near_gain);
    from + half_gap + (balance * half_gap.to_radians().tan()).atan().to_degrees()
}

/// The width and the height in degrees of an object at a place, from its size along X, Y and Z.
pub fn extent_of_box(place: [f64; 3], [along_x, along_y, along_z]: [f64; 3]) -> [f64; 2] {
    let [azimuth, elevation, _] = polar_of_box(place);
    let size = Position::new(along_y, along_x, along_z);
    let seen = |azimuth: f64, elevation: f64| {
        (Direction::from_degrees(azimuth, elevation).vector() * size).length().min(1.0)
    };
    // An object that is deep reaches round the listener.
    let by_depth = 2.0 * (1.0 - 2.0 * seen(azimuth, elevation)).acos().to_degrees();
    [seen(azimuth + 90.0, 0.0), seen(azimuth, elevation + 90.0)].map(|across| {
        let degrees = 2.0 * across.asin().to_degrees();
        degrees + across * (by_depth - degrees).max(0.0)
    })
}

/// An extent in degrees, as it is heard from a share of the usual distance (BS.2127, section 7.3.8). An object that
/// comes nearer grows, until it lies all around.
pub fn extent_at_distance(degrees: f64, distance: f64) -> f64 {
    /// The size that even a point has, as a share of the usual distance.
    const LEAST_SIZE: f64 = 0.2;

    if distance == 1.0 {
        return degrees;
    }
    let size = LEAST_SIZE + (1.0 - LEAST_SIZE) * degrees / 360.0;
    let [usual, seen] = [1.0, distance].map(|distance| 4.0 * size.atan2(distance).to_degrees());
    if seen < usual {
        degrees * seen / usual
    } else {
        degrees + (360.0 - degrees) * (seen - usual) / (360.0 - usual)
    }
}
