//! Tables of positions.

use std::path::Path;

use pinna_engine::{Direction, Invalid, LoudspeakerArray, Position};
use pinna_presets::LOUDSPEAKER_ARRAYS;

use crate::table::{Quantity, Table};
use crate::{InFile, text};

/// The loudspeakers of a built-in geometry or of a table.
pub fn loudspeakers(name: &Path) -> crate::Result<LoudspeakerArray> {
    let text = match LOUDSPEAKER_ARRAYS.iter().find(|known| name.as_os_str().eq_ignore_ascii_case(known.name))
    {
        Some(known) => known.table.to_owned(),
        None => text::read(name, 1)?,
    };
    parse(&text).and_then(LoudspeakerArray::new).in_file(name)
}

/// Positions in metres, from columns x, y and z or from azimuth, elevation and radius. A missing
/// z or elevation is zero.
pub(crate) fn parse(text: &str) -> Result<Vec<Position>, Invalid> {
    let table = Table::parse(text, &[&["x", "y"], &["azimuth", "radius"]], "x,y,z")?;
    let length = |name| table.column(name, Quantity::Length);
    if table.has("x") && table.has("y") {
        let (x, y, z) = (length("x")?, length("y")?, length("z")?);
        return Ok((0..x.len()).map(|row| Position::new(x[row], y[row], z[row])).collect());
    }
    let angle = |name| table.column(name, Quantity::Angle);
    let (azimuth, elevation, radius) = (angle("azimuth")?, angle("elevation")?, length("radius")?);
    if let Some(row) = elevation.iter().position(|degrees| degrees.abs() > 90.001) {
        return Err(Invalid(format!(
            "Line {} has an elevation of {}°. Give it from the horizon, between -90 and 90, not from the top.",
            table.line(row),
            elevation[row]
        )));
    }
    Ok((0..radius.len())
        .map(|row| Direction::from_degrees(azimuth[row], elevation[row]).vector() * radius[row])
        .collect())
}
