//! The addresses of ADM-OSC 1.0, and what they set.

use pinna_engine::internal::MAX_SCENE_CHANNELS;

use crate::pattern;

pub(crate) const OBJECTS: &str = "/adm/obj/";
/// No pattern for the numbers of 128 objects needs more letters. The limit bounds the time of matching.
const LONGEST_PATTERN: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Property {
    Azimuth,
    Elevation,
    /// ADM's x, y or z: to the right, to the front and up.
    Coordinate(usize),
    /// As a share of the reach.
    Distance,
    /// The metres that a distance of one stands for.
    Reach,
    /// The share of the reach within which the level does not depend on the distance.
    Reference,
    Gain,
    Mute,
}

/// The sources, counted from 0, that an address in lower case is about, and the name of what it sets.
pub(crate) fn objects_and_name(address: &str) -> Option<(Vec<usize>, &str)> {
    let (pattern, name) = address.strip_prefix(OBJECTS)?.split_once('/')?;
    if let Ok(number) = pattern.parse::<usize>() {
        return Some((
            Vec::from_iter(Some(number.checked_sub(1)?).filter(|source| *source < MAX_SCENE_CHANNELS)),
            name,
        ));
    }
    let is_pattern = pattern.len() <= LONGEST_PATTERN && pattern.contains(['*', '?', '[', '{']);
    let matches = |source: &usize| pattern::fits(pattern, &(source + 1).to_string());
    is_pattern.then(|| ((0..MAX_SCENE_CHANNELS).filter(matches).collect(), name))
}

/// What each argument of an object's address is. Pinna has no width and no names.
pub(crate) fn properties(name: &str, arguments: usize) -> Option<&'static [Property]> {
    use Property::*;
    Some(match name {
        "azim" => &[Azimuth],
        "elev" => &[Elevation],
        "aed" if arguments == 2 => &[Azimuth, Elevation],
        "aed" => &[Azimuth, Elevation, Distance],
        "dist" => &[Distance],
        "dmax" => &[Reach],
        "dref" => &[Reference],
        "x" => &[Coordinate(0)],
        "y" => &[Coordinate(1)],
        "z" => &[Coordinate(2)],
        "xy" => &[Coordinate(0), Coordinate(1)],
        "xyz" => &[Coordinate(0), Coordinate(1), Coordinate(2)],
        "gain" => &[Gain],
        "mute" => &[Mute],
        "w" | "name" => &[],
        _ => return None,
    })
}
