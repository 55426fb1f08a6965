//! An `audioChannelFormat`, built from its blocks as they stream past.

use std::collections::BTreeSet;
use std::sync::Arc;

use pinna_engine::internal::{ObjectTarget, Trajectory};
use pinna_engine::{AmbisonicConvention, Invalid, Side};

use super::elements::Element;
use crate::error::excerpt;

/// In seconds. Writers round their times, so blocks that are this far apart or overlap by this much still touch.
pub(super) const ROUNDING: f64 = 0.002;

#[derive(Debug, Clone)]
pub(super) enum ChannelKind {
    /// A loudspeaker's channel, or an object.
    Placed {
        trajectory: Arc<Trajectory>,
        is_lfe: bool,
    },
    /// Without a normalisation of its own, it has that of its pack.
    Harmonic {
        acn: usize,
        normalisation: Option<AmbisonicConvention>,
        gain: f32,
    },
    Ear(Side),
    /// It is not played. `left_out` says why.
    Unplayable,
}

#[derive(Debug, Clone)]
pub(super) struct ChannelFormat {
    pub kind: ChannelKind,
    /// What it asks for and does not get.
    pub left_out: BTreeSet<&'static str>,
}

/// Joins blocks into a trajectory, as ITU-R BS.2127 does: a block glides from the last one only if they touch, and
/// nothing sounds outside the blocks.
pub(super) struct BlockJoiner {
    trajectory: Trajectory,
    /// The last block's target, its start, and its end if it has one.
    last: ObjectTarget,
    start: f64,
    end: Option<f64>,
}

impl BlockJoiner {
    pub fn new(block: &Element, target: ObjectTarget) -> Result<Self, Invalid> {
        let start = block.time("rtime")?.unwrap_or(0.0);
        let mut trajectory = Trajectory::new(if start > ROUNDING { silent(target) } else { target });
        trajectory.push(start, 0.0, target);
        let end = block.time("duration")?.map(|duration| start + duration);
        Ok(Self { trajectory, last: target, start, end })
    }

    /// A loudspeaker's blocks never glide.
    pub fn push(&mut self, block: &Element, target: ObjectTarget, may_glide: bool) -> Result<(), Invalid> {
        let start = block.time("rtime")?.or(self.end).unwrap_or(self.start);
        if start < self.start - ROUNDING {
            return Err(
                block.broken(format_args!("starts at {start:.3} s, before the block that it follows"))
            );
        }
        let duration = block.time("duration")?;
        let silence_from = self.end.filter(|end| start > end + ROUNDING);
        if let Some(end) = silence_from {
            self.trajectory.push(end, 0.0, silent(self.last));
        }
        let glide = if may_glide && silence_from.is_none() {
            glide_seconds(block, duration.unwrap_or(0.0))?
        } else {
            0.0
        };
        self.trajectory.push(start, glide, target);
        self.last = target;
        self.start = start;
        self.end = duration.map(|duration| start + duration);
        Ok(())
    }

    pub fn states(&self) -> usize {
        self.trajectory.states()
    }

    pub fn finish(mut self) -> Trajectory {
        if let Some(end) = self.end {
            self.trajectory.push(end + ROUNDING, 0.0, silent(self.last));
        }
        self.trajectory.finish()
    }
}

fn silent(target: ObjectTarget) -> ObjectTarget {
    ObjectTarget { gain: 0.0, ..target }
}

/// Dolby's profile gives every block the same length of interpolation, even a block that is shorter than that.
fn glide_seconds(block: &Element, duration: f64) -> Result<f64, Invalid> {
    const LENGTH: &str = "interpolationLength";

    if !block.is_set("jumpPosition")? {
        return Ok(duration);
    }
    let stated = block.child("jumpPosition").and_then(|jump| jump.attribute(LENGTH));
    Ok(stated.map_or(Ok(0.0), |text| block.time_in(LENGTH, text))?.min(duration))
}

/// That of a block or a pack, if it states one.
pub(super) fn normalisation(element: &Element) -> Result<Option<AmbisonicConvention>, Invalid> {
    let known = |name: &Element| match name.text().to_lowercase().as_str() {
        "sn3d" => Ok(AmbisonicConvention::Ambix),
        "n3d" => Ok(AmbisonicConvention::N3d),
        "fuma" => Ok(AmbisonicConvention::Fuma),
        _ => Err(element.broken(format_args!("has the unknown normalization `{}`", excerpt(name.text())))),
    };
    element.child("normalization").map(known).transpose()
}
