//! The separation that loudspeakers really reach, from a take at the ears.

use std::path::{Path, PathBuf};

use pinna_design::internal::{Listening, room_separation_by_band};

use super::in_turn::SweepsInTurn;
use crate::preset::grades::{SEPARATION_GRADES_DB, grade};
use crate::words::named;
use crate::{Observer, Result};

/// In seconds: the filters ring for about this long before their peak.
const RINGING_BEFORE: f64 = 0.03;
/// In decibels: under this, the ears are more likely swapped than badly served.
const SWAPPED_DB: f64 = -1.0;

/// What [`measure_separation`] has found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct MeasuredSeparation {
    /// Each input's level at its own ear over that at the other, from 300 to 2500 Hz and with all reflections.
    pub mean_db: f64,
    /// That in a word or two, such as "good".
    pub grade: &'static str,
    /// Each auditory band's centre in hertz, and its separation in decibels.
    pub by_band: Vec<(f64, f64)>,
}

/// `sweep` has two channels that sweep in turn, and was played into Transaural. `take` is the recording of that with a
/// microphone in each ear. `channels` picks the left and the right one, counted from 0.
pub fn measure_separation(
    take: &[PathBuf],
    sweep: &Path,
    channels: Option<&[usize]>,
    observer: &Observer,
) -> Result<MeasuredSeparation> {
    let played = SweepsInTurn::read(sweep, observer)?;
    ensure!(
        played.channels == 2,
        "{} has {} channels. Give --sweep the file of two that went into Transaural, from `pinna sweep --loudspeakers 2`.",
        sweep.display(),
        played.channels
    );
    let name = named(take);
    let mut responses = Vec::new();
    for (side, heard) in ["left", "right"].into_iter().zip(played.hear(take, channels, "input", observer)?) {
        let Some(heard) = heard else {
            bail!("{name} lacks the sweep of the {side} input. Check that both reach Transaural.")
        };
        let ears =
            heard.responses.around_arrival(played.rate().samples(RINGING_BEFORE), heard.responses.decay().0);
        ensure!(
            ears.len() == 2,
            "{name} does not have two channels, one for each ear. Pick those with --channels."
        );
        responses.push(ears);
    }
    let by_band = room_separation_by_band([&responses[0], &responses[1]], played.rate());
    let mean_db = Listening::mean_db(&by_band);
    if mean_db < SWAPPED_DB {
        observer.warn(format_args!("In {name}, each input is louder at the other ear. If the right microphone comes first, add --channels 2,1. Otherwise check the order of the loudspeakers."));
    }
    Ok(MeasuredSeparation { mean_db, grade: grade(mean_db, SEPARATION_GRADES_DB), by_band })
}
