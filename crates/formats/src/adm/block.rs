//! What one `audioBlockFormat` says.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use pinna_engine::Invalid;
use pinna_engine::internal::{ObjectPlace, ObjectTarget, acn, extent_at_distance, extent_of_box};

use super::channel::{ChannelKind, normalisation};
use super::common::labelled_place;
use super::elements::Element;

/// Renderers keep a place within the box, so one that lies outside is no fault.
const COORDINATES: RangeInclusive<f64> = -100.0..=100.0;
const HIGHEST_ORDER: f64 = 64.0;
/// Switches that ask for what Pinna does not do.
const UNSUPPORTED_SWITCHES: [&str; 2] = ["channelLock", "screenRef"];

/// Bounds say how far a loudspeaker may be from its place, and are no place themselves.
fn coordinate(block: &Element, name: &str, range: RangeInclusive<f64>) -> Result<Option<f64>, Invalid> {
    let is_wanted = |position: &&Element| {
        position.attribute("bound").is_none()
            && position.attribute("coordinate").is_some_and(|own| own.eq_ignore_ascii_case(name))
    };
    block
        .children("position")
        .find(is_wanted)
        .map(|position| block.number_in(name, position.text(), range))
        .transpose()
}

/// The coordinates decide between polar and Cartesian, since some writers leave the switch out.
fn place(block: &Element) -> Result<Option<ObjectPlace>, Invalid> {
    if let Some(azimuth) = coordinate(block, "azimuth", -360.0..=360.0)? {
        let elevation = coordinate(block, "elevation", -90.0..=90.0)?.unwrap_or(0.0);
        return Ok(Some(ObjectPlace::Polar(azimuth, elevation, None)));
    }
    let [x, y, z] = ["X", "Y", "Z"].map(|axis| coordinate(block, axis, COORDINATES));
    let (Some(x), Some(y)) = (x?, y?) else { return Ok(None) };
    Ok(Some(ObjectPlace::InBox([x, y, z?.unwrap_or(0.0)].map(|coordinate| coordinate.clamp(-1.0, 1.0)))))
}

fn plain_target(block: &Element, place: Option<ObjectPlace>) -> Result<ObjectTarget, Invalid> {
    let place = place.ok_or_else(|| block.broken("has no position: neither an azimuth, nor X and Y"))?;
    Ok(ObjectTarget { gain: block.gain()?, is_head_locked: block.is_set("headLocked")?, ..place.into() })
}

pub(super) fn object_target(block: &Element) -> Result<ObjectTarget, Invalid> {
    let target = plain_target(block, place(block)?)?;
    let [width, height] = [block.number("width", 0.0..=360.0)?, block.number("height", 0.0..=360.0)?];
    let extent = match target.place {
        ObjectPlace::Polar(..) => {
            let distance = coordinate(block, "distance", 0.0..=f64::MAX)?.unwrap_or(1.0);
            [width, height].map(|degrees| extent_at_distance(degrees, distance))
        }
        ObjectPlace::InBox(_) if width + height == 0.0 => [0.0; 2],
        ObjectPlace::InBox(place) => {
            extent_of_box(place, [width, block.number("depth", 0.0..=f64::MAX)?, height])
        }
    };
    Ok(ObjectTarget { extent, diffuse: block.number("diffuse", 0.0..=1.0)?, ..target })
}

/// A loudspeaker with angles stands there. One in the box stands where its label says, if that is known.
pub(super) fn loudspeaker_target(block: &Element) -> Result<ObjectTarget, Invalid> {
    let stated = place(block)?;
    let labelled = block.children("speakerLabel").find_map(|label| labelled_place(label.text()));
    let front = is_labelled_lfe(block).then_some(ObjectPlace::Polar(0.0, 0.0, None));
    let has_angles = matches!(stated, Some(ObjectPlace::Polar(..)));
    plain_target(block, if has_angles { stated } else { labelled.or(front).or(stated) })
}

pub(super) fn is_labelled_lfe(block: &Element) -> bool {
    block.children("speakerLabel").any(|label| label.text().to_ascii_uppercase().contains("LFE"))
}

pub(super) fn harmonic(block: &Element) -> Result<ChannelKind, Invalid> {
    if block.child("order").is_none() || block.child("degree").is_none() {
        return Err(block.broken("lacks its order or its degree"));
    }
    let order = block.number("order", 0.0..=HIGHEST_ORDER)?.round();
    let degree = block.number("degree", -order..=order)?.round();
    Ok(ChannelKind::Harmonic {
        acn: acn(order as usize, degree as isize),
        normalisation: normalisation(block)?,
        gain: block.gain()?,
    })
}

/// Notes what a block or a pack asks for and does not get, by its name in ADM.
pub(super) fn note_left_out(element: &Element, left_out: &mut BTreeSet<&'static str>) {
    let is_positive = |name: &str| {
        element.child(name).is_some_and(|child| child.text().parse().is_ok_and(|value: f64| value > 0.0))
    };
    let is_polar =
        || element.children("position").any(|position| position.attribute("coordinate") == Some("azimuth"));
    let found = [
        ("objectDivergence", is_positive("objectDivergence")),
        ("nfcRefDist", is_positive("nfcRefDist")),
        ("depth", is_positive("depth") && is_polar()),
        ("zoneExclusion", element.child("zoneExclusion").is_some_and(|zones| zones.child("zone").is_some())),
        (
            "screenEdgeLock",
            element.children("position").any(|position| position.attribute("screenEdgeLock").is_some()),
        ),
        ("headphoneVirtualise", element.child("headphoneVirtualise").is_some_and(asks_for_virtualising)),
    ];
    left_out.extend(found.into_iter().filter(|(_, is_asked)| *is_asked).map(|(name, _)| name));
    left_out.extend(UNSUPPORTED_SWITCHES.into_iter().filter(|name| element.is_set(name) == Ok(true)));
}

/// Whether it differs from the default, which is a plain rendering with no reverberation of its own.
fn asks_for_virtualising(wish: &Element) -> bool {
    /// In decibels: the direct sound over the reverberation.
    const DRY: f64 = 130.0;

    let ratio = wish.attribute("DRR").and_then(|text| text.parse::<f64>().ok());
    matches!(wish.attribute("bypass"), Some("1" | "true")) || ratio.is_some_and(|decibels| decibels < DRY)
}
