//! The geometry of an array, checked once.

use std::ops::RangeInclusive;

use crate::{Invalid, MAX_CHANNELS, Position};

/// Closer than this, in metres, two capsules or loudspeakers would have to overlap.
const SAME_PLACE: f64 = 0.0005;
/// Sound from the edge of a larger microphone array would not fit in filters of a usual length.
const LARGEST_RADIUS: f64 = 2.0;
/// A microphone counts as on a sphere within this share of its radius.
pub const SPHERE_TOLERANCE: f64 = 0.1;
/// Microphones that are worn stand within this many radii of the sphere's centre. More is likely a mistake of units.
pub const FARTHEST_FROM_SPHERE: f64 = 3.0;
/// From the listener to a loudspeaker, in metres: clear of the head, and within a room.
const LOUDSPEAKER_DISTANCES: RangeInclusive<f64> = 0.3..=20.0;

const IN_METRES: &str = "If the positions are in millimetres or centimetres, give them in metres.";

/// An array that cannot exist, or is past a limit. `thing` is "microphone" or "loudspeaker", and
/// numbers count from 1.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages explain them")]
pub enum ArrayError {
    #[error(
        "An array needs 2 to {MAX_CHANNELS} {thing}s, but this one has {count}. Give one position for each."
    )]
    Count { thing: &'static str, count: usize },
    #[error("The position of {thing} {number} is not a number. Give its x, y and z in metres.")]
    NotANumber { thing: &'static str, number: usize },
    #[error(
        "The {thing}s {first} and {second} are in the same place ({}, {}, {}). Move one of them, or remove it.",
        place.x, place.y, place.z
    )]
    SamePlace { thing: &'static str, first: usize, second: usize, place: Position },
    #[error(
        "A microphone is {radius:.1} m from the array's centre, and the limit is {LARGEST_RADIUS} m. {IN_METRES}"
    )]
    TooWide { radius: f64 },
    #[error(
        "Microphone {number} is {distance:.4} m from the origin, so it is not on a sphere of radius {radius} m, nor close outside it."
    )]
    OffSphere { number: usize, distance: f64, radius: f64 },
    #[error("The directivity is {0}, but must be from 0 to 1.")]
    Directivity(f64),
    #[error("The directivity is {0}, but microphones on a rigid sphere must be omnidirectional.")]
    DirectionalOnSphere(f64),
    #[error(
        "Loudspeaker {number} is {distance:.0} m from the listener, and the limit is {} m. {IN_METRES}",
        LOUDSPEAKER_DISTANCES.end()
    )]
    TooFar { number: usize, distance: f64 },
    #[error(
        "Loudspeaker {number} is only {distance:.2} m from the origin, where the listener's head is. \
         Give the positions as the listener sees them, at least {} m away.",
        LOUDSPEAKER_DISTANCES.start()
    )]
    TooNear { number: usize, distance: f64 },
}

impl From<ArrayError> for Invalid {
    fn from(error: ArrayError) -> Self {
        Self(error.to_string())
    }
}

/// Microphones in the free field, or on or beside a rigid sphere, in channel order.
#[derive(Debug, Clone, PartialEq)]
pub struct MicrophoneArray {
    positions: Vec<Position>,
    sphere_radius: Option<f64>,
    directivity: f64,
}

/// [`MicrophoneArray::new`] and [`MicrophoneArray::with_directivity`], with an error that can be matched.
pub fn microphone_array(
    positions: Vec<Position>,
    sphere_radius: Option<f64>,
    directivity: f64,
) -> Result<MicrophoneArray, ArrayError> {
    check_places(&positions, "microphone")?;
    let array = MicrophoneArray { positions, sphere_radius, directivity };
    if array.radius() > LARGEST_RADIUS {
        return Err(ArrayError::TooWide { radius: array.radius() });
    }
    if !(0.0..=1.0).contains(&directivity) {
        return Err(ArrayError::Directivity(directivity));
    }
    let Some(radius) = sphere_radius else { return Ok(array) };
    for (number, position) in (1..).zip(&array.positions) {
        let distance = position.length();
        if !(-SPHERE_TOLERANCE..=FARTHEST_FROM_SPHERE - 1.0).contains(&(distance / radius - 1.0)) {
            return Err(ArrayError::OffSphere { number, distance, radius });
        }
    }
    if directivity != 0.0 {
        return Err(ArrayError::DirectionalOnSphere(directivity));
    }
    Ok(array)
}

impl MicrophoneArray {
    /// From positions in metres. A rigid sphere, if there is one, is centred on the origin.
    pub fn new(positions: Vec<Position>, sphere_radius: Option<f64>) -> Result<Self, Invalid> {
        Ok(microphone_array(positions, sphere_radius, 0.0)?)
    }

    /// The same with capsules that point away from the centre: 0 is omnidirectional, 0.5 a cardioid
    /// and 1 a figure of eight.
    pub fn with_directivity(self, directivity: f64) -> Result<Self, Invalid> {
        Ok(microphone_array(self.positions, self.sphere_radius, directivity)?)
    }

    /// The share of each capsule's response that follows the cosine of the angle from its axis.
    pub fn directivity(&self) -> f64 {
        self.directivity
    }

    /// The microphones, in channel order.
    pub fn positions(&self) -> &[Position] {
        &self.positions
    }

    /// The radius of the rigid sphere in metres, or `None` in the free field.
    pub fn sphere_radius(&self) -> Option<f64> {
        self.sphere_radius
    }

    /// Whether any microphone stands clear of the sphere, as on glasses. Each then counts where it is. Otherwise
    /// all count as on its surface.
    pub fn is_worn(&self) -> bool {
        let is_clear =
            |radius: f64| self.positions.iter().any(|place| place.length() / radius - 1.0 > SPHERE_TOLERANCE);
        self.sphere_radius.is_some_and(is_clear)
    }

    /// Where the virtual head stands: at the sphere's centre, or amid the microphones.
    pub fn centre(&self) -> Position {
        match self.sphere_radius {
            Some(_) => Position::ZERO,
            None => self.positions.iter().sum::<Position>() / self.positions.len() as f64,
        }
    }

    /// The distance from the centre to the farthest microphone, in metres.
    pub fn radius(&self) -> f64 {
        let centre = self.centre();
        self.positions.iter().map(|position| position.distance(centre)).fold(0.0, f64::max)
    }
}

/// Loudspeakers in channel order, seen from a listener at the origin.
#[derive(Debug, Clone, PartialEq)]
pub struct LoudspeakerArray(Vec<Position>);

impl LoudspeakerArray {
    /// From positions in metres.
    pub fn new(positions: Vec<Position>) -> Result<Self, Invalid> {
        check_places(&positions, "loudspeaker")?;
        for (number, distance) in (1..).zip(positions.iter().map(|position| position.length())) {
            if distance > *LOUDSPEAKER_DISTANCES.end() {
                return Err(ArrayError::TooFar { number, distance }.into());
            }
            if distance < *LOUDSPEAKER_DISTANCES.start() {
                return Err(ArrayError::TooNear { number, distance }.into());
            }
        }
        Ok(Self(positions))
    }

    /// The loudspeakers, in channel order.
    pub fn positions(&self) -> &[Position] {
        &self.0
    }

    /// Their mean distance from a point, in metres.
    pub fn mean_distance(&self, point: Position) -> f64 {
        self.0.iter().map(|position| position.distance(point)).sum::<f64>() / self.0.len() as f64
    }
}

/// Checks that there are 2 to 64 of a `thing`, each in a place of its own.
fn check_places(positions: &[Position], thing: &'static str) -> Result<(), ArrayError> {
    if !(2..=MAX_CHANNELS).contains(&positions.len()) {
        return Err(ArrayError::Count { thing, count: positions.len() });
    }
    for (index, place) in positions.iter().copied().enumerate() {
        if !place.is_finite() {
            return Err(ArrayError::NotANumber { thing, number: index + 1 });
        }
        if let Some(earlier) = positions[..index].iter().position(|other| other.distance(place) < SAME_PLACE)
        {
            return Err(ArrayError::SamePlace { thing, first: earlier + 1, second: index + 1, place });
        }
    }
    Ok(())
}
