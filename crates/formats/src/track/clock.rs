//! A track's times, as seconds or as a clock shows them.

use pinna_engine::Invalid;

use crate::error::excerpt;
use crate::table::{Quantity, TextTable, number};

const HOUR: f64 = 3600.0;
const DAY: f64 = 24.0 * HOUR;
/// Seconds since 1970, from 2001 to 2096.
const UNIX_TIMES: std::ops::Range<f64> = 1e9..4e9;

/// Seconds from the start of the sound. A time of day or a date says nothing about that, so the sound
/// then starts with the first row.
pub(crate) fn seconds(
    table: &TextTable,
    name: &str,
    warnings: &mut Vec<String>,
) -> Result<Vec<f64>, Invalid> {
    let cells = table.words(name).unwrap_or_default();
    let first = cells.first().copied().unwrap_or_default();
    let (mut times, is_absolute) = if first.contains(':') {
        let times = clock_times(table, &cells)?;
        let is_absolute = times[0] >= HOUR || clock_part(first) != first;
        (times, is_absolute)
    } else {
        let times = table.column(name, Quantity::Time)?;
        // Loggers count from 1970 in any of these, and seldom say which.
        let units = if !table.unit(name).is_empty() { &[1.0][..] } else { &[1.0, 1e-3, 1e-6, 1e-9] };
        match units.iter().find(|unit| UNIX_TIMES.contains(&(times[0] * *unit))) {
            Some(unit) => (times.iter().map(|time| (time - times[0]) * unit).collect(), true),
            None => (times, false),
        }
    };
    if is_absolute {
        let start = times[0];
        times.iter_mut().for_each(|time| *time -= start);
        warnings.push(format!(
            "Its times are those of a clock, so its first row, at {}, is taken as the start of the sound. If it is not, give seconds from that start.",
            excerpt(first)
        ));
    }
    Ok(times)
}

fn clock_times(table: &TextTable, cells: &[&str]) -> Result<Vec<f64>, Invalid> {
    let mut times: Vec<f64> = Vec::with_capacity(cells.len());
    let mut days = 0.0;
    for (row, cell) in cells.iter().enumerate() {
        let time = clock_time(clock_part(cell)).ok_or_else(|| {
            Invalid(format!(
                "Line {} has the time `{}`. Write hours, minutes and seconds, as in 00:01:02.5, with no frames.",
                table.line(row),
                excerpt(cell)
            ))
        })?;
        // Midnight has passed.
        if times.last().is_some_and(|last| days * DAY + time < last - DAY / 2.0) {
            days += 1.0;
        }
        times.push(days * DAY + time);
    }
    Ok(times)
}

/// Without a date before it and a zone after it.
fn clock_part(cell: &str) -> &str {
    let time = cell.split([' ', 'T']).find(|part| part.contains(':')).unwrap_or(cell);
    time.split(['Z', '+', '-']).next().unwrap_or(time)
}

/// `1:02:03.5` or `02:03.5`.
fn clock_time(text: &str) -> Option<f64> {
    let whole = |text: &str| text.parse::<u16>().ok().map(f64::from);
    let (minutes, seconds) = match text.split(':').collect::<Vec<_>>()[..] {
        [minutes, seconds] => (whole(minutes)?, seconds),
        [hours, minutes, seconds] => {
            (60.0 * whole(hours)? + whole(minutes).filter(|minutes| *minutes < 60.0)?, seconds)
        }
        _ => return None,
    };
    Some(60.0 * minutes + number(seconds).filter(|seconds| (0.0..61.0).contains(seconds))?)
}
