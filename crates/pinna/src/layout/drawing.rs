//! An array as a builder sees it, in millimetres. The SVG and the DXF file are both made from this.

use std::f64::consts::TAU;

use pinna_design::ArrayShape;
use pinna_design::internal::LayoutSpace;

use crate::Position;

/// The places around a hole that are tried for its number.
const LABEL_PLACES: usize = 16;
/// In millimetres: the height of a number beside its hole.
pub(super) const LABEL_HEIGHT: f64 = 1.6;

/// A point of a view: to the right, and up the page.
pub(super) type PagePoint = [f64; 2];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum View {
    /// The front is up the page, so the array's left is on the left.
    FromAbove,
    /// The front is on the right.
    FromTheRight,
}

impl View {
    pub fn project(self, place: Position) -> PagePoint {
        match self {
            Self::FromAbove => [-place.y, place.x],
            Self::FromTheRight => [place.x, place.z],
        }
    }
}

pub(super) struct ArrayDrawing {
    pub shape: ArrayShape,
    /// In channel order.
    pub microphones: Vec<Position>,
    pub hole_radius: f64,
    /// The edge of the plate, the ball or the sphere.
    pub outline_radius: f64,
    /// That of the head that wears the array.
    pub head_radius: Option<f64>,
    /// Each one's ends and its radius.
    pub keep_outs: Vec<([Position; 2], f64)>,
}

impl ArrayDrawing {
    /// From lengths in metres.
    pub fn new(space: &LayoutSpace, positions: &[Position], hole_diameter: f64) -> Self {
        // A plate needs a rim around its outermost holes.
        let rim = if space.shape == ArrayShape::Plate { hole_diameter } else { 0.0 };
        Self {
            shape: space.shape,
            microphones: positions.iter().map(|place| 1e3 * *place).collect(),
            hole_radius: 1e3 * hole_diameter / 2.0,
            outline_radius: 1e3 * (space.radius + rim),
            head_radius: space
                .sphere_radius()
                .filter(|_| space.shape != ArrayShape::Sphere)
                .map(|radius| 1e3 * radius),
            keep_outs: space
                .keep_outs
                .iter()
                .map(|region| (region.ends.map(|end| 1e3 * end), 1e3 * region.radius))
                .collect(),
        }
    }

    /// For each hole, seen from above: the place beside it that is farthest from other holes, numbers and the edge.
    pub fn label_places(&self) -> Vec<PagePoint> {
        let holes: Vec<Position> = self.microphones.iter().map(|place| place.with_z(0.0)).collect();
        let reach = self.hole_radius + LABEL_HEIGHT;
        let mut labels: Vec<Position> = Vec::new();
        for (index, hole) in holes.iter().enumerate() {
            let clearance = |place: &Position| {
                let other_holes = holes.iter().enumerate().filter(|(other, _)| *other != index);
                let from_holes = other_holes.map(|(_, other)| place.distance(*other) - self.hole_radius);
                let from_labels = labels.iter().map(|other| place.distance(*other) - LABEL_HEIGHT);
                from_holes.chain(from_labels).fold(self.outline_radius - place.length(), f64::min)
            };
            let around = (0..LABEL_PLACES).map(|step| (TAU * step as f64 / LABEL_PLACES as f64).sin_cos());
            let places = around.map(|(left, front)| *hole + reach * Position::new(front, left, 0.0));
            labels.push(places.max_by(|a, b| clearance(a).total_cmp(&clearance(b))).unwrap_or(*hole));
        }
        labels.into_iter().map(|place| View::FromAbove.project(place)).collect()
    }
}
