//! Finds the gain that gives drafts a programme loudness, by EBU R 128.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use ebur128::{EbuR128, Mode};

use super::draft::{Draft, Levelling};
use crate::{Error, Observer, Result};

/// In LU: the search ends this near to the target, and warns if it ends further away than EBU R 128 allows a meter.
const NEAR_ENOUGH: f64 = 0.05;
const TOLERANCE: f64 = 0.2;
/// The limiter takes loudness away, which more gain makes up for: in this many steps, and by this many decibels at most.
const MOST_STEPS: usize = 8;
const MOST_MAKE_UP_DB: f64 = 12.0;
/// A step assumes that each decibel gives at least this many LU.
const LEAST_SLOPE: f64 = 0.2;
/// The meter does not count what lies under −70 LUFS. A sound that is all under that is tried again with this gain.
const LIFT_DB: f64 = 60.0;

/// The loudness of the drafts as one programme, in LUFS. It is −∞ if they are silent, or shorter than 0.4 s.
fn measure(drafts: &[Draft], levelling: Levelling, observer: &Observer) -> Result<f64> {
    let failed = |_| Error::bug("Measuring the loudness");
    let mut meters = HashMap::new();
    for draft in drafts {
        let meter = match meters.entry((draft.rate.get(), draft.channels)) {
            Entry::Occupied(known) => known.into_mut(),
            // With a histogram, memory does not grow with the length.
            Entry::Vacant(new) => new.insert(
                EbuR128::new(draft.channels as u32, draft.rate.get(), Mode::I | Mode::HISTOGRAM)
                    .map_err(failed)?,
            ),
        };
        draft.play(levelling, "Measuring", observer, |block| {
            meter.add_frames_planar_f32(&Vec::from_iter(block.iter().map(Vec::as_slice))).map_err(failed)
        })?;
    }
    EbuR128::loudness_global_multiple(meters.values()).map_err(failed)
}

/// The gain in decibels with which they have a loudness, after the ceiling. `name` is what messages call them.
pub(super) fn gain_for(
    drafts: &[Draft],
    target: f64,
    ceiling_db: f64,
    name: &str,
    observer: &Observer,
) -> Result<f64> {
    let mut own = measure(drafts, Levelling { gain_db: 0.0, ceiling_db: None }, observer)?;
    if !own.is_finite() {
        own = measure(drafts, Levelling { gain_db: LIFT_DB, ceiling_db: None }, observer)? - LIFT_DB;
    }
    if !own.is_finite() {
        observer.warn(format_args!("{name} has no loudness to set, since it is silent or shorter than 0.4 s. Its level stays as it is."));
        return Ok(0.0);
    }

    let limited =
        |gain_db: f64| measure(drafts, Levelling { gain_db, ceiling_db: Some(ceiling_db) }, observer);
    let mut gain_db = target - own;
    let largest_gain_db = gain_db + MOST_MAKE_UP_DB;
    let mut reached = limited(gain_db)?;
    let mut slope = 1.0;
    for _ in 0..MOST_STEPS {
        let next_db = (gain_db + (target - reached) / slope).min(largest_gain_db);
        if (target - reached).abs() <= NEAR_ENOUGH || next_db == gain_db {
            break;
        }
        let next = limited(next_db)?;
        slope = ((next - reached) / (next_db - gain_db)).clamp(LEAST_SLOPE, 1.0);
        (gain_db, reached) = (next_db, next);
    }
    if (target - reached).abs() > TOLERANCE {
        observer.warn(format_args!(
            "{name} reaches only {reached:.1} LUFS under the ceiling of {ceiling_db} dBTP. Lower --loudness, or raise --ceiling."
        ));
    } else {
        observer.note(format_args!("{name}: {reached:.1} LUFS, after a gain of {gain_db:+.1} dB."));
    }
    Ok(gain_db)
}
