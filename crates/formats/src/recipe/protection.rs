//! The keys of a `transaural` recipe that spare the loudspeakers and the listeners.

use pinna_design::internal::{TransauralSpec, playable_range};
use pinna_engine::internal::{MOST_GAIN_POINTS, Protection, Subwoofer};
use serde::Deserialize;

use super::Recipe;
use crate::Result;

/// In hertz.
const USUAL_CROSSOVER: f64 = 100.0;
const GAINS_DB: std::ops::RangeInclusive<f64> = -20.0..=30.0;

#[derive(Deserialize)]
#[serde(untagged, expecting = "decibels, or a list of [hertz, decibels] such as [[150, 0], [400, 12]]")]
pub(super) enum LargestGain {
    Flat(f64),
    Curve(Vec<[f64; 2]>),
}

/// As a recipe has them. Channels count from 1.
pub(super) struct ProtectionKeys<'a> {
    pub protect: Option<bool>,
    /// Whether the recipe sets the regularisation. Its author has then tuned the filters, and they stay as tuned.
    pub is_tuned_by_hand: bool,
    pub max_gain_db: Option<&'a LargestGain>,
    pub own_ears: Option<bool>,
    pub subwoofer: Option<usize>,
    pub crossover_hz: Option<f64>,
    pub exclude: &'a [usize],
}

impl ProtectionKeys<'_> {
    /// Sets the largest gain and the protection, and keeps the band within what the loudspeakers play.
    pub fn apply(&self, recipe: &Recipe, spec: &mut TransauralSpec) -> Result<()> {
        let gain_curve = self.largest_gain(recipe, &mut spec.tuning.max_gain_db)?;
        let needing = [
            ("the list under max_gain_db", !gain_curve.is_empty()),
            ("own_ears", self.own_ears.is_some()),
            ("subwoofer", self.subwoofer.is_some()),
            ("exclude", !self.exclude.is_empty()),
            ("equalise", spec.corrections.iter().any(|one| one.response.is_some())),
        ];
        recipe.refuse_keys(
            "There is no subwoofer under [array]",
            &[("crossover_hz", self.crossover_hz.is_some() && self.subwoofer.is_none())],
        )?;
        if !self.protect.unwrap_or(!self.is_tuned_by_hand || needing.iter().any(|(_, is_given)| *is_given)) {
            return recipe.refuse_keys("protect is false", &needing);
        }
        let count = spec.corrections.len();
        let crossover =
            recipe.within("crossover_hz", self.crossover_hz.unwrap_or(USUAL_CROSSOVER), 40.0..=400.0)?;
        let subwoofer =
            self.subwoofer.map(|number| recipe.within("subwoofer", number, 1..=count)).transpose()?;
        let protection = Protection {
            gain_curve,
            holds_treble: !self.own_ears.unwrap_or(spec.measured.is_some() || recipe.ears().is_file()),
            subwoofer: subwoofer.map(|number| Subwoofer { loudspeaker: number - 1, crossover }),
            excluded: channels(recipe, "exclude", self.exclude, count)?,
        };
        let cancelling: Vec<usize> = (0..count).filter(|index| protection.cancels_with(*index)).collect();
        if cancelling.len() < 2 {
            return Err(recipe.error(
                "exclude and subwoofer leave fewer than two loudspeakers to cancel with. Name fewer.",
            ));
        }
        if subwoofer.is_some_and(|number| self.exclude.contains(&number)) {
            return Err(recipe.error("The subwoofer is under exclude too. Remove it from one of them."));
        }
        let responses = cancelling.iter().filter_map(|index| spec.corrections[*index].response.as_ref());
        let lowest =
            responses.map(|(rate, taps)| playable_range(taps, *rate)[0]).chain(subwoofer.map(|_| crossover));
        spec.tuning.band[0] = lowest.fold(spec.tuning.band[0], f64::max);
        spec.protection = Some(protection);
        Ok(())
    }

    /// Sets the largest gain at any frequency, and returns the curve if there is one.
    fn largest_gain(&self, recipe: &Recipe, most_db: &mut f64) -> Result<Vec<[f64; 2]>> {
        let points = match self.max_gain_db {
            None => return Ok(Vec::new()),
            Some(LargestGain::Flat(decibels)) => {
                *most_db = recipe.within("max_gain_db", *decibels, GAINS_DB)?;
                return Ok(Vec::new());
            }
            Some(LargestGain::Curve(points)) => points,
        };
        recipe.within("The number of points in max_gain_db", points.len(), 1..=MOST_GAIN_POINTS)?;
        for (number, [hertz, decibels]) in (1..).zip(points) {
            recipe.within(
                &format!("The frequency of point {number} in max_gain_db"),
                *hertz,
                10.0..=24_000.0,
            )?;
            recipe.within(&format!("The gain of point {number} in max_gain_db"), *decibels, GAINS_DB)?;
        }
        if !points.is_sorted_by(|a, b| a[0] < b[0]) {
            return Err(recipe
                .error("The frequencies in max_gain_db do not rise. Give each once, from the lowest up."));
        }
        *most_db = points.iter().map(|point| point[1]).fold(f64::MIN, f64::max);
        Ok(points.clone())
    }
}

/// A key's channels, counted from 0 and each once.
pub(super) fn channels(recipe: &Recipe, key: &str, numbers: &[usize], count: usize) -> Result<Vec<usize>> {
    for number in numbers {
        recipe.within(&format!("A channel under {key}"), *number, 1..=count)?;
    }
    Ok((0..count).filter(|index| numbers.contains(&(index + 1))).collect())
}
