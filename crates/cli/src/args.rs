//! Values and checks that several commands share.

use std::path::Path;

use anyhow::{Result, ensure};
use pinna_engine::{Angle, Direction, Kind, Layout, Position};
use pinna_formats::same_file;

pub fn number(text: &str) -> Result<f64, String> {
    let value = text.trim().parse::<f64>().ok().filter(|value| value.is_finite());
    value.ok_or_else(|| "write a number, such as -12.5".to_owned())
}

pub fn angle(text: &str) -> Result<Angle, String> {
    number(text).map(Angle::from_degrees)
}

/// `AZ,EL`, or an azimuth alone.
pub fn direction(text: &str) -> Result<Direction, String> {
    let (azimuth, elevation) = text.split_once(',').unwrap_or((text, "0"));
    match (number(azimuth), number(elevation)) {
        (Ok(azimuth), Ok(elevation)) if elevation.abs() <= 90.0 => {
            Ok(Direction::from_degrees(azimuth, elevation))
        }
        _ => Err("write an azimuth and an elevation from -90 to 90, in degrees, such as 30,0".to_owned()),
    }
}

pub fn kind(text: &str) -> Result<Kind, String> {
    let found = [Kind::Head, Kind::Transaural, Kind::Panner]
        .into_iter()
        .find(|kind| kind.key().eq_ignore_ascii_case(text));
    found.ok_or_else(|| "write head, transaural or panner".to_owned())
}

pub fn layout(text: &str) -> Result<Layout, String> {
    match text.to_lowercase().as_str() {
        "stereo" => Ok(Layout::Stereo),
        "5.1" => Ok(Layout::Surround51),
        "7.1.4" => Ok(Layout::Surround714),
        "7.1.4-rear-first" => Ok(Layout::Surround714RearFirst),
        _ => Err("write stereo, 5.1, 7.1.4 or 7.1.4-rear-first".to_owned()),
    }
}

/// `X,Y` in metres.
pub fn position(text: &str) -> Result<Position, String> {
    match text.split_once(',').map(|(x, y)| (number(x), number(y))) {
        Some((Ok(x), Ok(y))) => Ok(Position::new(x, y, 0.0)),
        _ => Err("write metres to the front and to the left, such as -0.1,0.25".to_owned()),
    }
}

/// A share from 0 to 1, written in per cent.
pub fn percent(text: &str) -> Result<f32, String> {
    let value = number(text.trim_end_matches('%')).ok().filter(|value| (0.0..=100.0).contains(value));
    value.map(|value| value as f32 / 100.0).ok_or_else(|| "write a number from 0 to 100".to_owned())
}

/// Refuses an output that would replace one of the command's own inputs.
pub fn keep_inputs(output: &Path, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<()> {
    ensure!(
        !inputs.into_iter().any(|input| same_file(input.as_ref(), output)),
        "{} is also an input, and would be lost. Choose another name for the output.",
        output.display()
    );
    Ok(())
}
