//! A head's movement over time.

pub(crate) mod clock;

use std::path::Path;

use glam::DQuat;
use pinna_engine::internal::pose_of;
use pinna_engine::{Angle, Invalid, Pose, Position};

use crate::error::{InFile, about_file, require};
use crate::table::{Quantity, TextTable, no_header};
use crate::{Result, text};

const USUAL_HEADER: &str = "time,yaw";
const KNOWN_COLUMNS: &str = "time; yaw, pitch and roll, or qw, qx, qy and qz; and x and y";
pub(crate) const TIMES: [&str; 3] = ["time", "timestamp", "timecode"];
/// The ways to name a quaternion's parts, with w first. The last leaves no names for a position.
const QUATERNIONS: [[&str; 4]; 3] =
    [["qw", "qx", "qy", "qz"], ["q0", "q1", "q2", "q3"], ["w", "x", "y", "z"]];

/// Poses at rising times, joined by straight lines. The first and the last hold beyond the ends.
#[derive(Debug, Clone, PartialEq)]
pub struct Track {
    times: Vec<f64>,
    poses: Vec<Pose>,
    warnings: Vec<String>,
}

impl Track {
    /// A head that does not move.
    pub fn still(pose: Pose) -> Self {
        Self { times: vec![0.0], poses: vec![pose], warnings: Vec::new() }
    }

    /// Reads a table with the columns `time` and `yaw`, and any of `pitch`, `roll`, `x` and `y`. The
    /// quaternion `qw`, `qx`, `qy`, `qz` may take the angles' place.
    pub fn read(path: &Path) -> Result<Self> {
        let track = Self::parse(&text::read(path, 200)?).in_file(path)?;
        let mut warnings = Vec::new();
        about_file(path, &mut warnings, |own| *own = track.warnings);
        Ok(Self { warnings, ..track })
    }

    /// The same from text.
    pub fn parse(text: &str) -> std::result::Result<Self, Invalid> {
        let layouts = TIMES.map(|time| ["yaw", "qw", "q0", "w"].map(|turn| [time, turn]));
        let layouts: Vec<&[&str]> = layouts.as_flattened().iter().map(|names| &names[..]).collect();
        let mut table = TextTable::parse(text, &layouts, USUAL_HEADER)?;
        match table.unnamed_columns() {
            Some(2) => table.name_columns(USUAL_HEADER),
            Some(_) => return Err(no_header(USUAL_HEADER)),
            None => {}
        }
        let mut warnings = Vec::new();
        let times = clock::seconds(&table, table.first_of(&TIMES).unwrap_or(TIMES[0]), &mut warnings)?;
        if let Some(row) = (1..times.len()).find(|row| times[*row] < times[row - 1]) {
            return Err(Invalid(format!(
                "Time runs backwards on line {}, from {} to {} s. Sort the rows by time.",
                table.line(row),
                times[row - 1],
                times[row]
            )));
        }
        let quaternion = QUATERNIONS.into_iter().find(|names| table.has(names[0]) && !table.has("yaw"));
        let angles =
            quaternion.map_or_else(|| euler_angles(&table), |names| quaternion_angles(&table, names))?;
        let length = |name: &str| match quaternion {
            Some(names) if names.contains(&name) => Ok(vec![0.0; times.len()]),
            _ => table.column(name, Quantity::Length),
        };
        let x = length("x")?;
        let y = length("y")?;
        let pose = |row: usize| {
            let [yaw, pitch, roll] = angles[row];
            Pose { yaw, pitch, roll, position: Position::new(x[row], y[row], 0.0) }
        };
        warnings.extend(table.warnings(KNOWN_COLUMNS));
        Ok(Self { poses: (0..times.len()).map(pose).collect(), times, warnings })
    }

    /// What had to be assumed or left out, in whole sentences.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The time of the first row, in seconds.
    pub fn start(&self) -> f64 {
        self.times[0]
    }

    /// The times of its rows, in seconds.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The pose at a time in seconds.
    pub fn at(&self, seconds: f64) -> Pose {
        let next = self.times.partition_point(|time| *time <= seconds);
        if next == 0 || next == self.times.len() {
            return self.poses[next.saturating_sub(1)];
        }
        let from = self.poses[next - 1];
        let to = self.poses[next];
        let share = (seconds - self.times[next - 1]) / (self.times[next] - self.times[next - 1]);
        if from == to { from } else { from.towards(&to, share) }
    }
}

/// Yaw, pitch and roll for each row.
fn euler_angles(table: &TextTable) -> std::result::Result<Vec<[Angle; 3]>, Invalid> {
    let yaw = table.column("yaw", Quantity::Angle)?;
    let pitch = table.column("pitch", Quantity::Angle)?;
    let roll = table.column("roll", Quantity::Angle)?;
    Ok((0..yaw.len()).map(|row| [yaw[row], pitch[row], roll[row]].map(Angle::from_degrees)).collect())
}

/// The same from quaternions that turn the head's axes into the room's.
fn quaternion_angles(table: &TextTable, names: [&str; 4]) -> std::result::Result<Vec<[Angle; 3]>, Invalid> {
    let mut parts = Vec::new();
    for name in names {
        require!(
            table.has(name),
            "It has {} but no {name}. Give all four parts of the quaternion.",
            names[0]
        );
        parts.push(table.column(name, Quantity::Number)?);
    }
    let angles = |row: usize| {
        let turn = DQuat::from_xyzw(parts[1][row], parts[2][row], parts[3][row], parts[0][row]);
        require!(
            (0.9..1.1).contains(&turn.length()),
            "The quaternion on line {} has the length {:.2}. Scale it to 1, or remove the line.",
            table.line(row),
            turn.length()
        );
        let Pose { yaw, pitch, roll, .. } = pose_of(turn.normalize(), Position::ZERO);
        Ok([yaw, pitch, roll])
    };
    (0..parts[0].len()).map(angles).collect()
}
