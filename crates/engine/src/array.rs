//! The geometry of an array, checked once.

use crate::{Invalid, MAX_CHANNELS, Position, require};

/// Closer than this, in metres, two capsules or loudspeakers would have to overlap.
const SAME_PLACE: f64 = 0.0005;
/// Sound from the edge of a larger microphone array would not fit in filters of a usual length.
const LARGEST_RADIUS: f64 = 2.0;

/// Microphones in the free field or on a rigid sphere, in channel order.
#[derive(Debug, Clone, PartialEq)]
pub struct MicrophoneArray {
    positions: Vec<Position>,
    sphere_radius: Option<f64>,
    directivity: f64,
}

impl MicrophoneArray {
    /// From positions in metres. A rigid sphere, if there is one, is centred on the origin.
    pub fn new(positions: Vec<Position>, sphere_radius: Option<f64>) -> Result<Self, Invalid> {
        check_places(&positions, "microphone")?;
        let array = Self { positions, sphere_radius, directivity: 0.0 };
        let radius = array.radius();
        require!(
            radius <= LARGEST_RADIUS,
            "A microphone is {radius:.1} m from the array's centre, and the limit is {LARGEST_RADIUS} m. \
             If the positions are in millimetres or centimetres, give them in metres."
        );
        if let Some(sphere) = sphere_radius {
            for (number, position) in (1..).zip(&array.positions) {
                let distance = position.length();
                require!(
                    (distance / sphere - 1.0).abs() <= 0.1,
                    "Microphone {number} is {distance:.4} m from the origin, so it is not on a sphere of \
                     radius {sphere} m. Correct sphere_radius, or remove it for an array in the free field."
                );
            }
        }
        Ok(array)
    }

    /// The same with capsules that point away from the centre: 0 is omnidirectional, 0.5 a cardioid
    /// and 1 a figure of eight.
    pub fn with_directivity(self, directivity: f64) -> Result<Self, Invalid> {
        require!(
            directivity == 0.0 || (self.sphere_radius.is_none() && (0.0..=1.0).contains(&directivity)),
            "Directional capsules need the free field and a directivity from 0 to 1. Remove sphere_radius or directivity."
        );
        Ok(Self { directivity, ..self })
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
            require!(
                distance <= 20.0,
                "Loudspeaker {number} is {distance:.0} m from the listener, and the limit is 20 m. If the \
                 positions are in millimetres or centimetres, give them in metres."
            );
            require!(
                distance >= 0.3,
                "Loudspeaker {number} is only {distance:.2} m from the origin, where the listener's head is. \
                 Give the positions as the listener sees them, at least 0.3 m away."
            );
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
fn check_places(positions: &[Position], thing: &str) -> Result<(), Invalid> {
    let count = positions.len();
    require!(
        (2..=MAX_CHANNELS).contains(&count),
        "An array needs 2 to {MAX_CHANNELS} {thing}s, but this one has {count}. Give one row for each."
    );
    for (index, position) in positions.iter().enumerate() {
        let number = index + 1;
        require!(position.is_finite(), "The position of {thing} {number} is not a number. Correct its row.");
        if let Some(twin) = positions[..index].iter().position(|other| other.distance(*position) < SAME_PLACE)
        {
            return Err(Invalid(format!(
                "The {thing}s {} and {number} are in the same place ({}, {}, {}). Correct or remove one of \
                 the two rows.",
                twin + 1,
                position.x,
                position.y,
                position.z
            )));
        }
    }
    Ok(())
}
