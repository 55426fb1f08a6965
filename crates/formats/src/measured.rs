//! Measurements of an array or of headphones, from a SOFA file or from sound files.

use std::path::{Path, PathBuf};

use pinna_design::internal::{ArrayResponses, Headphones};

use crate::audio::{is_sound_file, read_responses, sound_files};
use crate::directions::{array_responses, settled};
use crate::error::{InFile, about_file};
use crate::geometry::table::directions;
use crate::table::{TextTable, no_header};
use crate::takes::is_table;
use crate::{Error, Result, sofa, text};

/// The table of directions in a folder of impulse responses.
const DIRECTIONS: &str = "directions.csv";
const USUAL_HEADER: &str = "file,azimuth,elevation";

/// From a SOFA file, from a folder with a table of directions, or from such a table itself.
pub fn array(path: &Path, warnings: &mut Vec<String>) -> Result<ArrayResponses> {
    let (folder, listing) = match path.parent() {
        _ if path.is_dir() => (path, path.join(DIRECTIONS)),
        Some(folder) if is_table(path) => (folder, path.to_owned()),
        _ => return sofa::read_array(path, warnings),
    };
    let table =
        TextTable::parse(&text::read(&listing, 10)?, &[&["azimuth"]], USUAL_HEADER).in_file(&listing)?;
    if table.unnamed_columns().is_some() {
        return Err(no_header(USUAL_HEADER)).in_file(&listing);
    }
    let directions = directions(&table).in_file(&listing)?;
    let files: Vec<PathBuf> = match table.words("file") {
        Some(names) => names.iter().map(|name| folder.join(name.replace('\\', "/"))).collect(),
        None => sound_files(folder, warnings)?,
    };
    if files.len() != directions.len() {
        let problem =
            format!("It has {} rows for {} sound files. Add a column `file`.", directions.len(), files.len());
        return Err(Error::new(listing, problem));
    }
    about_file(&listing, warnings, |own| *own = table.warnings("file, azimuth, and elevation or colatitude"));
    let (rate, first) = read_responses(&files[0], &mut Vec::new())?;
    let mut measurements = Vec::new();
    for (direction, file) in directions.into_iter().zip(&files) {
        let (found_rate, channels) = read_responses(file, warnings)?;
        if found_rate != rate || channels.len() != first.len() {
            let problem = format!(
                "It has {} channels at {found_rate}, but the first file has {} channels at {rate}. Export all alike.",
                channels.len(),
                first.len()
            );
            return Err(Error::new(file, problem));
        }
        measurements.push((direction, channels.into_iter().map(|taps| (taps, 0.0)).collect()));
    }
    Ok(about_file(folder, warnings, |own| array_responses(rate, first.len(), settled(measurements), own)))
}

/// A sound file has one channel for both ears, or a left and a right one for each placement.
pub(crate) fn headphones(path: &Path, warnings: &mut Vec<String>) -> Result<Headphones> {
    if !is_sound_file(path) {
        return sofa::read_headphones(path, warnings);
    }
    let (rate, channels) = read_responses(path, warnings)?;
    if channels.len() > 1 && channels.len() % 2 == 1 {
        return Err(Error::new(
            path,
            format!(
                "It has {} channels, which is an odd number. Give a left and a right one for each placement.",
                channels.len()
            ),
        ));
    }
    Ok(Headphones {
        rate,
        placements: channels.chunks(2).map(|pair| [pair[0].clone(), pair[pair.len() - 1].clone()]).collect(),
    })
}
