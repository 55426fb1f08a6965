//! Sources that move, as a table: `time,source,azimuth,elevation`, and any of `distance,gain`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use pinna_engine::internal::{MAX_SCENE_CHANNELS, ObjectPlace, ObjectTarget, SOURCE_DISTANCES, Trajectory};
use pinna_engine::{Invalid, Source};

use crate::atomic::PendingFile;
use crate::error::{InFile, about_file, require};
use crate::table::{Quantity, TextTable, no_header};
use crate::track::{TIMES, clock};
use crate::{Error, Result, text};

const USUAL_HEADER: &str = "time,source,azimuth,elevation";
const KNOWN_COLUMNS: &str = "time, source, azimuth, elevation, distance and gain";
const SOURCES: [&str; 3] = ["source", "object", "channel"];
/// In decibels. A gain at the lower limit or under it is silence.
const SILENT_GAIN: f64 = -120.0;
const LARGEST_GAIN: f64 = 40.0;

/// The trajectory of each source that has rows, by its channel from 0.
pub fn read_scene_table(path: &Path, warnings: &mut Vec<String>) -> Result<BTreeMap<usize, Trajectory>> {
    let text = text::read(path, 200)?;
    about_file(path, warnings, |warnings| parse_scene_table(&text, warnings)).in_file(path)
}

/// The same from text. A source's rows are joined by straight lines, and two with one time make a jump.
pub fn parse_scene_table(
    text: &str,
    warnings: &mut Vec<String>,
) -> std::result::Result<BTreeMap<usize, Trajectory>, Invalid> {
    let layouts = TIMES.map(|time| SOURCES.map(|source| [time, source, "azimuth"]));
    let layouts: Vec<&[&str]> = layouts.as_flattened().iter().map(|names| &names[..]).collect();
    let mut table = TextTable::parse(text, &layouts, USUAL_HEADER)?;
    match table.unnamed_columns() {
        Some(4) => table.name_columns(USUAL_HEADER),
        Some(_) => return Err(no_header(USUAL_HEADER)),
        None => {}
    }
    let times = clock::seconds(&table, table.first_of(&TIMES).unwrap_or(TIMES[0]), warnings)?;
    let numbers = table.column(table.first_of(&SOURCES).unwrap_or(SOURCES[0]), Quantity::Number)?;
    let targets = targets(&table, warnings)?;

    let mut sources: BTreeMap<usize, (f64, Trajectory)> = BTreeMap::new();
    for (row, ((time, number), target)) in times.into_iter().zip(numbers).zip(targets).enumerate() {
        let line = table.line(row);
        require!(
            number.fract() == 0.0 && (1.0..=MAX_SCENE_CHANNELS as f64).contains(&number),
            "Line {line} has the source {number}. Number the sources as their channels, from 1 to {MAX_SCENE_CHANNELS}."
        );
        require!(
            time.abs() < Trajectory::LATEST,
            "Line {line} has the time {time} s. Count seconds from the sound's start."
        );
        let (last, trajectory) =
            sources.entry(number as usize - 1).or_insert_with(|| (time, Trajectory::new(target)));
        require!(
            time >= *last,
            "Time runs backwards for source {number} on line {line}, from {last} to {time} s. Sort the rows by time."
        );
        trajectory.push(*last, time - *last, target);
        *last = time;
    }
    warnings.extend(table.warnings(KNOWN_COLUMNS));
    Ok(sources.into_iter().map(|(channel, (_, trajectory))| (channel, trajectory.finish())).collect())
}

fn targets(table: &TextTable, warnings: &mut Vec<String>) -> std::result::Result<Vec<ObjectTarget>, Invalid> {
    let azimuths = table.column("azimuth", Quantity::Angle)?;
    let elevations = table.column("elevation", Quantity::Angle)?;
    let distances = table.column("radius", Quantity::Length)?;
    let gains = gains(table, warnings)?;
    let target = |row: usize| {
        let line = table.line(row);
        let elevation = elevations[row];
        require!(elevation.abs() <= 90.01, "Line {line} has the elevation {elevation}°. Use −90 to 90.");
        let metres = table.has("radius").then_some(distances[row]);
        let (nearest, farthest) = SOURCE_DISTANCES.into_inner();
        require!(
            metres.is_none_or(|metres| SOURCE_DISTANCES.contains(&(metres as f32))),
            "Line {line} has the distance {} m. Use {nearest} to {farthest}.",
            distances[row]
        );
        require!(
            20.0 * gains[row].abs().log10() <= LARGEST_GAIN,
            "Line {line} has a gain of over {LARGEST_GAIN} dB. Lower it."
        );
        Ok(ObjectTarget {
            gain: gains[row] as f32,
            ..ObjectPlace::Polar(azimuths[row], elevation, metres).into()
        })
    };
    (0..azimuths.len()).map(target).collect()
}

/// As factors. They are in decibels, like every gain in Pinna, unless the header says otherwise.
fn gains(table: &TextTable, warnings: &mut Vec<String>) -> std::result::Result<Vec<f64>, Invalid> {
    let values = table.column("gain", Quantity::Number)?;
    let may_be_factors =
        values.iter().all(|value| (0.0..=1.0).contains(value)) && values.iter().any(|value| *value > 0.0);
    match table.unit("gain") {
        "factor" | "linear" | "lin" => return Ok(values),
        "" if may_be_factors => warnings.push(
            "Its gains lie from 0 to 1, and are taken as decibels. If they are factors, call the column `gain (factor)`.".to_owned(),
        ),
        unit => require!(["", "db"].contains(&unit), "Column gain has the unknown unit `{unit}`. Write `gain (dB)` or `gain (factor)`."),
    }
    Ok(values
        .into_iter()
        .map(|decibels| if decibels <= SILENT_GAIN { 0.0 } else { 10f64.powf(decibels / 20.0) })
        .collect())
}

/// A table of moving sources in the making. It appears under its name only when it is finished.
#[derive(Debug)]
pub struct SceneWriter {
    path: PathBuf,
    file: PendingFile,
    /// By channel: the last row's time, and the source as it has been since.
    last: BTreeMap<usize, (f64, Source)>,
}

impl SceneWriter {
    /// In seconds. A source that has rested for longer than this stays where it is until this long before its next
    /// move. One that moves more often glides from each place to the next.
    const LONGEST_GLIDE: f64 = 0.1;

    /// Starts a file.
    pub fn create(path: &Path) -> Result<Self> {
        let mut writer =
            Self { path: path.to_owned(), file: PendingFile::create(path)?, last: BTreeMap::new() };
        writer.write("time,source,azimuth,elevation,distance,gain_db\n")?;
        Ok(writer)
    }

    /// Adds the source of a channel, counted from 0, at a later time. One that has not changed gets no row.
    pub fn push(&mut self, seconds: f64, channel: usize, source: Source) -> Result<()> {
        match self.last.get(&channel).copied() {
            Some((_, last)) if last == source => return Ok(()),
            Some((since, last)) if seconds - since > Self::LONGEST_GLIDE => {
                self.row(seconds - Self::LONGEST_GLIDE, channel, last)?
            }
            _ => {}
        }
        self.last.insert(channel, (seconds, source));
        self.row(seconds, channel, source)
    }

    /// The number of sources that have rows.
    pub fn sources(&self) -> usize {
        self.last.len()
    }

    /// Gives the file its name.
    pub fn finish(self) -> Result<()> {
        self.file.commit()
    }

    fn row(&mut self, seconds: f64, channel: usize, source: Source) -> Result<()> {
        // Adding zero turns −0 into 0.
        let [azimuth, elevation] = [source.azimuth, source.elevation].map(|angle| angle.degrees() + 0.0);
        let decibels = (20.0 * f64::from(source.gain).log10()).max(SILENT_GAIN);
        let number = channel + 1;
        self.write(&format!(
            "{seconds:.4},{number},{azimuth:.2},{elevation:.2},{:.3},{decibels:.2}\n",
            source.distance
        ))
    }

    fn write(&mut self, text: &str) -> Result<()> {
        self.file.append(text.as_bytes()).map_err(|error| Error::writing(&self.path, &error))
    }
}
