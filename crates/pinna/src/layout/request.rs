//! What a builder asks for, and its checks.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use pinna_design::internal::{LayoutGoal, LayoutSearch, LayoutSpace};
use pinna_design::{ArrayShape, KeepOut};
use pinna_engine::internal::{FARTHEST_FROM_SPHERE, SPHERE_TOLERANCE};
use pinna_formats::internal::geometry;

use crate::ears::FittedEars;
use crate::error::check_within;
use crate::words::counted;
use crate::{MAX_CHANNELS, Observer, Position, Result};

/// In metres: how far a microphone that is kept may lie outside the shape, for the rounding of its table.
const KEPT_TOLERANCE: f64 = 0.0005;
const MOST_KEEP_OUTS: usize = 32;

/// The array to find. Lengths are in metres, and the shape's centre is the origin.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LayoutOptions {
    /// Their number, with those that are kept.
    pub microphones: usize,
    /// What holds them.
    pub shape: ArrayShape,
    /// The diameter within which their centres lie.
    pub size: f64,
    /// The least distance between their centres.
    pub spacing: f64,
    /// The diameter of the holes in the drawings. Without one, it is three quarters of the spacing.
    pub hole: Option<f64>,
    /// A table or a built-in array, whose microphones stay where they are and come first.
    pub keep: Option<PathBuf>,
    /// The regions in which none is placed.
    pub keep_outs: Vec<KeepOut>,
    /// The heads to serve. Without any, it is the built-in one.
    pub heads: Vec<FittedEars>,
    /// The floor on the white noise gain, in decibels.
    pub min_wng_db: f64,
    /// The horizon's share of the sources' weight. Less gives a taller array, which is better for up and down.
    pub horizon_share: f64,
    /// Whether sources below the horizon count for nothing, as for an array on a table.
    pub is_upper_half: bool,
    /// Whether to search from fewer starts, in about half the time.
    pub is_quick: bool,
    /// Another seed gives another layout, of about the same quality.
    pub seed: u64,
    /// Other numbers of microphones, for each of which a quick search shows the error.
    pub other_counts: Vec<usize>,
}

impl LayoutOptions {
    /// The limits of the size.
    pub const SIZES: RangeInclusive<f64> = 0.02..=1.0;
    /// The limits of the spacing.
    pub const SPACINGS: RangeInclusive<f64> = 0.001..=0.5;
    /// The limits of the horizon's share.
    pub const HORIZON_SHARES: RangeInclusive<f64> = 0.05..=0.95;

    /// With a spacing of 8 mm, and a design's usual floor and weights.
    pub fn new(microphones: usize, shape: ArrayShape, size: f64) -> Self {
        Self {
            microphones,
            shape,
            size,
            spacing: 0.008,
            hole: None,
            keep: None,
            keep_outs: Vec::new(),
            heads: Vec::new(),
            min_wng_db: -3.0,
            horizon_share: 0.5,
            is_upper_half: false,
            is_quick: false,
            seed: 1,
            other_counts: Vec::new(),
        }
    }

    pub(super) fn goal(&self) -> LayoutGoal {
        LayoutGoal {
            min_wng_db: self.min_wng_db,
            horizon_share: self.horizon_share,
            is_upper_half: self.is_upper_half,
        }
    }

    pub(super) fn hole_diameter(&self) -> f64 {
        self.hole.unwrap_or(0.75 * self.spacing)
    }

    /// Checks every option, and reads the microphones that are kept.
    pub(super) fn space(&self, observer: &Observer) -> Result<LayoutSpace> {
        self.check_numbers()?;
        let radius = self.size / 2.0;
        if let ArrayShape::Worn(head_radius) = self.shape {
            check_within("The head's radius in metres", Some(head_radius), 0.01..=0.2)?;
            let sizes = 2.0 * self.shape.distances(radius)[0] + KEPT_TOLERANCE
                ..=2.0 * FARTHEST_FROM_SPHERE * head_radius;
            ensure!(
                sizes.contains(&self.size),
                "The size is {} m, and worn microphones stand clear of the head. Use a --size from {:.3} to {:.3}.",
                self.size,
                sizes.start() + KEPT_TOLERANCE,
                sizes.end() - KEPT_TOLERANCE
            );
        }
        let mut space = LayoutSpace {
            shape: self.shape,
            radius,
            spacing: self.spacing,
            kept: Vec::new(),
            keep_outs: self.keep_outs.clone(),
        };
        let Some(name) = &self.keep else { return Ok(space) };
        space.kept = observer.collect(|warnings| geometry::positions(name, warnings))?;
        if let Some(index) = space.kept.iter().position(|place| !may_hold(&space, *place)) {
            bail!(
                "{}: Microphone {} lies outside this shape. Give another --shape or --size, around the table's origin.",
                name.display(),
                index + 1
            );
        }
        let fewest = self.other_counts.iter().fold(self.microphones, |fewest, count| fewest.min(*count));
        ensure!(
            space.kept.len() <= fewest,
            "{} has {} to keep, which is more than {fewest}. Count them among the microphones.",
            name.display(),
            counted(space.kept.len(), "microphone")
        );
        Ok(space)
    }

    fn check_numbers(&self) -> Result<()> {
        for count in self.other_counts.iter().chain([&self.microphones]) {
            check_within("The number of microphones", Some(*count as f64), 2.0..=MAX_CHANNELS as f64)?;
        }
        check_within("The size in metres", Some(self.size), Self::SIZES)?;
        check_within("The spacing in metres", Some(self.spacing), Self::SPACINGS)?;
        check_within("The holes' diameter in metres", self.hole, 0.0002..=self.spacing)?;
        check_within("The floor on the white noise gain", Some(self.min_wng_db), -40.0..=18.0)?;
        check_within("The horizon's share", Some(self.horizon_share), Self::HORIZON_SHARES)?;
        check_within(
            "The number of heads",
            Some(self.heads.len() as f64),
            0.0..=LayoutSearch::MOST_HEADS as f64,
        )?;
        check_within(
            "The number of regions to avoid",
            Some(self.keep_outs.len() as f64),
            0.0..=MOST_KEEP_OUTS as f64,
        )?;
        for region in &self.keep_outs {
            check_within("The radius of a region to avoid, in metres,", Some(region.radius), 0.0..=10.0)?;
            for end in region.ends {
                check_within(
                    "The distance of a region to avoid, in metres,",
                    Some(end.length()),
                    0.0..=10.0,
                )?;
            }
        }
        Ok(())
    }
}

/// Whether a microphone that is kept belongs to the shape.
fn may_hold(space: &LayoutSpace, place: Position) -> bool {
    let least = space.sphere_radius().map_or(0.0, |radius| (1.0 - SPHERE_TOLERANCE) * radius);
    let is_level = space.shape != ArrayShape::Plate || place.z.abs() <= KEPT_TOLERANCE;
    is_level && (least..=space.radius + KEPT_TOLERANCE).contains(&place.length())
}

/// Some layout of so many microphones within the limits. The error has the most that there is room for.
pub(super) fn packed(space: &LayoutSpace, count: usize) -> Result<Vec<Position>> {
    space.packed(count).ok_or_else(|| {
        let fewest = space.kept.len().max(2);
        let remedy = match (fewest..count).rev().find(|fewer| space.packed(*fewer).is_some()) {
            Some(most) => format!("The most that fit is {most}. Ask for that many"),
            None => "Not even 2 fit. Leave more room".to_owned(),
        };
        refusal!(
            "There is no room for {count} microphones {} mm apart. {remedy}, or give a larger --size or a smaller --spacing.",
            (1e5 * space.spacing).round() / 100.0
        )
    })
}
