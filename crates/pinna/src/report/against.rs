//! A preset against a listener or a measurement that its design has not seen, beside a dummy head.

use std::ops::Range;
use std::path::PathBuf;

use pinna_design::internal::{Bins, EarScore, Equalisation, Hrtf, Listening, score_ears};
use pinna_engine::internal::Measure;
use pinna_formats::internal::ears::{FittedEars, MANNEQUIN, read_fitted_ears};
use pinna_formats::internal::recipe::keeps_raw_ears;
use serde_json::{Map, Value, json};

use crate::error::contained;
use crate::{Controls, Direction, LoadedPreset, Observer, Pose, Product, Result};

/// A direction with less elevation than this lies on the horizon.
const HORIZON_DEGREES: f64 = 6.0;
/// Each figure that is shown: its label with its unit, its decimals, and the least difference that counts.
pub(super) const SHOWN: [(Measure, &str, usize, f64); 9] = [
    (Measure::LevelError, "Level error, dB", 1, 0.2),
    (Measure::TrebleLevelError, "Above 5 kHz, dB", 1, 0.2),
    (Measure::OffHorizonLevelError, "Off the horizon, dB", 1, 0.2),
    (Measure::IldError, "Interaural level error, dB", 1, 0.2),
    (Measure::ItdError, "Interaural time error, µs", 0, 10.0),
    (Measure::Smear, "A click's smear, ms", 2, 0.1),
    (Measure::CoherenceError, "Error of coherence", 2, 0.02),
    (Measure::QuadrantErrors, "In the wrong quadrant, %", 0, 2.0),
    (Measure::MistrackedSeparation, "Separation with no room, dB", 1, 0.5),
];
/// The figures that the verdict weighs, with their words.
const WEIGHED: [(Measure, &str); 4] = [
    (Measure::LevelError, "colour"),
    (Measure::IldError, "interaural level"),
    (Measure::ItdError, "interaural time"),
    (Measure::QuadrantErrors, "localisation"),
];

/// What presets are scored against. Start from the default, and set what should differ.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Against {
    /// Whose ears are right. Without any, those that each preset was designed for.
    pub listener: Option<FittedEars>,
    /// A measurement of the presets' array, in place of what each was designed from.
    pub measured: Option<PathBuf>,
    /// The dummy head to set beside them. Without one, it is the built-in mannequin.
    pub dummy: Option<FittedEars>,
}

pub(crate) struct ListenerScore {
    pub listener: String,
    pub preset: EarScore,
    /// Its name and its score. Loudspeakers have none.
    pub dummy: Option<(String, EarScore)>,
}

pub(super) fn figure(score: &EarScore, measure: Measure) -> Option<f64> {
    score.figures.iter().find(|figure| figure.key == measure.key()).map(|figure| figure.value)
}

impl ListenerScore {
    pub fn new(preset: &LoadedPreset, against: &Against, observer: &Observer) -> Result<Self> {
        let rate = preset.product().rate();
        let mannequin = FittedEars::new(MANNEQUIN);
        let ears = against.listener.clone().or_else(|| preset.named_ears()).unwrap_or(mannequin.clone());
        // With whether it was measured on the horizon alone.
        let read = |ears: &FittedEars| -> Result<(Hrtf, bool)> {
            let (set, usual) = observer.collect(|warnings| read_fitted_ears(ears, warnings))?;
            let is_raw = usual == Equalisation::DiffuseField && keeps_raw_ears(&preset.about().recipe);
            observer.check()?;
            let is_ring = set
                .measurements()
                .iter()
                .all(|one| one.direction.elevation().degrees().abs() < HORIZON_DEGREES);
            Ok((Hrtf::new(&set, rate, if is_raw { Equalisation::None } else { usual }), is_ring))
        };
        let (listener, is_listener_ring) = read(&ears).map_err(|error| match against.listener {
            None => refusal!(
                "{error} These are the ears of {}. Say where they are now, with --against.",
                preset.about().name
            ),
            Some(_) => error,
        })?;
        contained("Scoring", || {
            if let Product::Transaural(filters) = preset.product() {
                ensure!(
                    against.measured.is_none() && against.dummy.is_none(),
                    "{} is for loudspeakers. Leave out --measured and --dummy, and see `pinna separation`.",
                    preset.about().name
                );
                let by_band = Listening::new(filters, &Controls::default()).separation_for(&listener)?;
                let figures = vec![Measure::MistrackedSeparation.figure(Listening::mean_db(&by_band))];
                return Ok(Self {
                    listener: ears.title(),
                    preset: EarScore { figures, by_band },
                    dummy: None,
                });
            }
            let head = preset.achieved_head(against.measured.as_deref(), observer)?;
            let played = |seen: &[Direction], pose: &Pose, bins: &Bins| head.ears(seen, pose, bins);

            let dummy_ears = against.dummy.as_ref().unwrap_or(&mannequin);
            let (dummy, is_dummy_ring) = read(dummy_ears)?;
            // Figures that need sound from above are left out if any of the three knows nothing of that.
            let is_horizontal = head.is_horizontal() || is_listener_ring || is_dummy_ring;
            let score = score_ears(played, &listener, rate, is_horizontal)?;
            // A dummy head cannot turn after the recording, so it is given the best case: it faces as the listener does.
            let recorded = |seen: &[Direction], _: &Pose, bins: &Bins| {
                Ok(seen.iter().map(|one| dummy.at(*one, bins)).collect())
            };
            let dummy_score = score_ears(recorded, &listener, rate, is_horizontal)?;
            Ok(Self { listener: ears.title(), preset: score, dummy: Some((dummy_ears.title(), dummy_score)) })
        })
    }

    pub fn verdict(&self) -> String {
        let listener = &self.listener;
        let Some((name, dummy)) = &self.dummy else {
            let decibels = figure(&self.preset, Measure::MistrackedSeparation).unwrap_or(0.0);
            return format!(
                "For the ears of {listener}, the separation is {decibels:.0} dB with no room, when the tracker is 2 cm and 5° off."
            );
        };
        let lead = |measure: Measure| {
            let (.., least) = SHOWN.iter().find(|shown| shown.0 == measure)?;
            Some((figure(dummy, measure)? - figure(&self.preset, measure)?) / least)
        };
        let part = |(comparison, leads): (&str, Range<f64>)| {
            let topics: Vec<&str> = WEIGHED
                .iter()
                .filter(|(measure, _)| lead(*measure).is_some_and(|lead| leads.contains(&lead)))
                .map(|(_, words)| *words)
                .collect();
            match topics.split_last()? {
                (only, []) => Some(format!("{comparison} in {only}")),
                (last, others) => Some(format!("{comparison} in {} and {last}", others.join(", "))),
            }
        };
        let cases = [
            ("better", 1.0..f64::INFINITY),
            ("about as good", -1.0..1.0),
            ("worse", f64::NEG_INFINITY..-1.0),
        ];
        let parts: Vec<String> = cases.into_iter().filter_map(part).collect();
        format!("Beside the dummy head {name}, and for the ears of {listener}, it is {}.", parts.join("; "))
    }

    pub fn json(&self) -> Value {
        let figures = |score: &EarScore| -> Map<String, Value> {
            score.figures.iter().map(|figure| (figure.key.clone(), figure.value.into())).collect()
        };
        let mut object =
            json!({ "listener": self.listener, "preset": figures(&self.preset), "verdict": self.verdict() });
        if let Some((name, score)) = &self.dummy {
            object["dummy"] = name.as_str().into();
            object["dummy_head"] = figures(score).into();
        }
        object
    }
}
