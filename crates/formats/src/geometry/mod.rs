//! The positions of an array's microphones or loudspeakers.

mod acoular;
mod iem;
pub(crate) mod table;

use std::path::Path;

use pinna_engine::internal::AmbisonicOrder;
use pinna_engine::{Invalid, Kind, LoudspeakerArray, MicrophoneArray, Position};
use pinna_presets::{Geometry, LOUDSPEAKER_ARRAYS, MICROPHONE_ARRAYS};

use crate::error::{InFile, about_file, suggest};
use crate::{Error, text};

/// What the names of Ambisonic geometries and factory presets begin with.
pub(crate) const AMBIX: &str = "ambix";

/// The remedies for an array that is given to the wrong product.
pub(crate) const FOR_LOUDSPEAKERS: &str =
    "For loudspeakers, use --kind transaural, or kind = \"transaural\" in a recipe.";
pub(crate) const FOR_MICROPHONES: &str = "For microphones, use --kind head, or kind = \"head\" in a recipe.";

/// The name of an order's geometry, and of its factory preset.
pub fn ambisonic_name(order: AmbisonicOrder) -> String {
    format!("{AMBIX}-{order}")
}

/// The order that has this name.
pub fn ambisonic_order(name: &str) -> Option<AmbisonicOrder> {
    AmbisonicOrder::all().find(|order| ambisonic_name(*order).eq_ignore_ascii_case(name))
}

/// The loudspeakers of a built-in geometry or of a table.
pub fn loudspeakers(name: &Path, warnings: &mut Vec<String>) -> crate::Result<LoudspeakerArray> {
    LoudspeakerArray::new(find(name, name, LOUDSPEAKER_ARRAYS, warnings)?.0).in_file(name)
}

/// The microphones of a built-in geometry, or of a table in the free field.
pub fn microphones(name: &Path, warnings: &mut Vec<String>) -> crate::Result<MicrophoneArray> {
    let (positions, known) = find(name, name, MICROPHONE_ARRAYS, warnings)?;
    let array = MicrophoneArray::new(positions, known.and_then(|known| known.sphere_radius));
    array.and_then(|array| array.with_directivity(known.map_or(0.0, |known| known.directivity))).in_file(name)
}

/// The positions of a built-in array of microphones, or of a table. It may have only one row.
pub fn positions(name: &Path, warnings: &mut Vec<String>) -> crate::Result<Vec<Position>> {
    Ok(find(name, name, MICROPHONE_ARRAYS, warnings)?.0)
}

/// Whether the built-in preset of an array follows all axes.
pub fn has_all_axes(name: &str) -> bool {
    MICROPHONE_ARRAYS.iter().any(|array| array.name == name && array.has_all_axes)
}

/// The names of the built-in geometries that a product can use.
pub fn names(kind: Kind) -> impl Iterator<Item = &'static str> {
    let built_in = match kind {
        Kind::Head => MICROPHONE_ARRAYS,
        Kind::Transaural => LOUDSPEAKER_ARRAYS,
        Kind::Panner => &[],
    };
    built_in.iter().map(|known| known.name)
}

/// The positions of the built-in geometry `name`, or else those in `file`.
pub(crate) fn find(
    name: &Path,
    file: &Path,
    built_in: &'static [Geometry],
    warnings: &mut Vec<String>,
) -> crate::Result<(Vec<Position>, Option<&'static Geometry>)> {
    let known = built_in.iter().find(|known| name.as_os_str().eq_ignore_ascii_case(known.name));
    let text = match known {
        Some(known) => known.table.to_owned(),
        None if !file.exists() && file.extension().is_none() => {
            for (kind, things, remedy) in [
                (Kind::Head, "microphones", FOR_MICROPHONES),
                (Kind::Transaural, "loudspeakers", FOR_LOUDSPEAKERS),
            ] {
                if names(kind).any(|other| name.as_os_str().eq_ignore_ascii_case(other)) {
                    return Err(Error::new(name, format!("This is an array of {things}. {remedy}")));
                }
            }
            let hint = suggest(&name.to_string_lossy(), built_in.iter().map(|known| known.name));
            return Err(Error::new(name, format!("This is neither a file nor a built-in array. {hint}")));
        }
        None if text::is_sofa(file) => {
            return Err(Error::new(
                file,
                "This is a SOFA file, and no table of positions. If it holds ears, give it with --hrtf. If it holds a measured array, name it as measured under [array] in a recipe.",
            ));
        }
        None => text::read(file, 1)?,
    };
    Ok((about_file(file, warnings, |warnings| parse(&text, warnings)).in_file(file)?, known))
}

/// Positions in metres, in the order of their channels. Goes by the content, not by the name.
fn parse(text: &str, warnings: &mut Vec<String>) -> Result<Vec<Position>, Invalid> {
    match text.trim_start().chars().next() {
        Some('{') => iem::parse(text, warnings),
        Some('<') => acoular::parse(text.trim_start()),
        _ => table::parse(text, warnings),
    }
}
