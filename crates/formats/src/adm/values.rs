//! Numbers, switches, gains and times, as ADM writes them.

use std::ops::RangeInclusive;

use pinna_engine::Invalid;
use pinna_engine::internal::Trajectory;

use super::elements::Element;
use crate::error::excerpt;

/// 60 dB.
pub(super) const LARGEST_GAIN: f64 = 1000.0;
/// Writers round, so a value may pass its limit by this much.
const ROUNDING: f64 = 1e-3;

impl Element {
    /// `text` is one of this element's values, which a message calls `name`.
    pub fn number_in(&self, name: &str, text: &str, range: RangeInclusive<f64>) -> Result<f64, Invalid> {
        let (least, most) = range.into_inner();
        let value =
            text.parse::<f64>().ok().filter(|value| (least - ROUNDING..=most + ROUNDING).contains(value));
        value.map(|value| value.clamp(least, most)).ok_or_else(|| {
            self.broken(format_args!(
                "has `{}` for {name}, which must be from {least} to {most}",
                excerpt(text)
            ))
        })
    }

    /// The number in a child, or 0 if there is none.
    pub fn number(&self, name: &str, range: RangeInclusive<f64>) -> Result<f64, Invalid> {
        self.child(name).map_or(Ok(0.0), |child| self.number_in(name, child.text(), range))
    }

    pub fn is_set(&self, name: &str) -> Result<bool, Invalid> {
        match self.child(name).map(Self::text) {
            None | Some("0" | "false") => Ok(false),
            Some("1" | "true") => Ok(true),
            Some(other) => {
                Err(self.broken(format_args!("has `{}` for {name}, which must be 0 or 1", excerpt(other))))
            }
        }
    }

    /// Its gain as a factor.
    pub fn gain(&self) -> Result<f32, Invalid> {
        let Some(gain) = self.child("gain") else { return Ok(1.0) };
        let factor = match gain.attribute("gainUnit").map(str::to_lowercase).as_deref() {
            Some("db") => {
                let range = f64::NEG_INFINITY..=20.0 * LARGEST_GAIN.log10();
                10f64.powf(self.number_in("gain", gain.text(), range)? / 20.0)
            }
            None | Some("linear") => self.number_in("gain", gain.text(), -LARGEST_GAIN..=LARGEST_GAIN)?,
            Some(unit) => {
                return Err(self.broken(format_args!("has a gain in the unknown unit `{}`", excerpt(unit))));
            }
        };
        Ok(factor as f32)
    }

    /// The seconds in one of its attributes.
    pub fn time(&self, name: &str) -> Result<Option<f64>, Invalid> {
        self.attribute(name).map(|text| self.time_in(name, text)).transpose()
    }

    pub fn time_in(&self, name: &str, text: &str) -> Result<f64, Invalid> {
        seconds(text).filter(|seconds| (0.0..Trajectory::LATEST).contains(seconds)).ok_or_else(|| {
            self.broken(format_args!(
                "has `{}` for {name}, which must be a time such as 00:01:02.50000",
                excerpt(text)
            ))
        })
    }
}

/// `hh:mm:ss.zzzzz`, or with a count of samples and their rate in place of the decimals, as in `00:00:01.24000S48000`.
/// The hours, the minutes and the whole seconds may be missing.
fn seconds(text: &str) -> Option<f64> {
    let (clock, fraction) = match text.split_once('S') {
        Some((time, rate)) => {
            let (clock, samples) = time.rsplit_once('.').unwrap_or(("0", time));
            (clock, samples.parse::<u64>().ok()? as f64 / rate.parse::<u64>().ok()? as f64)
        }
        None => (text, 0.0),
    };
    let whole =
        clock.splitn(3, ':').try_fold(0.0, |sum, part| Some(60.0 * sum + part.parse::<f64>().ok()?))?;
    Some(whole + fraction)
}

#[cfg(test)]
mod tests {
    use super::seconds;

    #[test]
    fn every_form_of_time_in_bs_2076_is_read_and_a_timecode_is_not() {
        let texts = ["01:02:03.50000", "00:00:01.24000S48000", "12000S48000", "0.25", "00:00:01:12", ""];
        assert_eq!(texts.map(seconds), [Some(3723.5), Some(1.5), Some(0.25), Some(0.25), None, None]);
    }
}
