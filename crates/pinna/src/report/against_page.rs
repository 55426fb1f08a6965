//! The part of a report that scores its presets against a listener.

use html_escape::encode_safe as escape;
use pinna_design::internal::EarScore;
use pinna_engine::internal::Measure;

use super::against::{ListenerScore, SHOWN, figure};
use crate::page::plot::{self, COLOURS, Curve, PlotAxis, css};
use crate::page::section;
use crate::{LoadedPreset, Result};

const DUMMY_COLOUR: plotters::style::RGBColor = plotters::style::RGBColor(130, 130, 130);

/// There is a score for each preset.
pub(super) fn write(presets: &[&LoadedPreset], scores: &[ListenerScore]) -> Result<String> {
    let mut html = String::from("<h2>For the listener</h2>\n");
    let mut columns: Vec<(String, _, &EarScore)> = Vec::new();
    for ((preset, score), colour) in presets.iter().zip(scores).zip(COLOURS) {
        let name = &preset.about().name;
        html += &format!(
            "<div class=\"verdict\" style=\"border-left: 6px solid {}\"><b>{}</b><p>{}</p></div>\n",
            css(colour),
            escape(name),
            escape(&score.verdict())
        );
        columns.push((name.clone(), colour, &score.preset));
    }
    for score in scores {
        let Some((name, dummy)) = &score.dummy else { continue };
        let title = format!("dummy head {name}, for {}", score.listener);
        if columns.iter().all(|(known, ..)| *known != title) {
            columns.push((title, DUMMY_COLOUR, dummy));
        }
    }
    let heads: String = columns.iter().map(|(name, ..)| format!("<th>{}</th>", escape(name))).collect();
    html += &format!("<table>\n<tr><th></th>{heads}</tr>\n");
    let own_ears = (Measure::OwnQuadrantErrors, "With the listener's own ears, %", 0, 0.0);
    for (measure, label, decimals, _) in SHOWN.into_iter().chain([own_ears]) {
        let values: Vec<Option<f64>> = columns.iter().map(|(.., score)| figure(score, measure)).collect();
        if values.iter().any(Option::is_some) {
            let cell = |value: &Option<f64>| {
                format!("<td>{}</td>", value.map_or(String::new(), |value| format!("{value:.decimals$}")))
            };
            html += &format!("<tr><th>{label}</th>{}</tr>\n", values.iter().map(cell).collect::<String>());
        }
    }
    html += "</table>\n";

    let has_levels = |(.., score): &&(String, _, &EarScore)| figure(score, Measure::LevelError).is_some();
    let curves: Vec<Curve> = columns
        .iter()
        .filter(has_levels)
        .map(|(name, colour, score)| Curve::new(name, *colour, score.by_band.iter().copied()))
        .collect();
    if !curves.is_empty() {
        let note = "On the horizon, against the listener's own ears. The dummy head always faces as the listener does.";
        let plot = plot::lines(
            "Level error by frequency",
            note,
            &PlotAxis::hertz(),
            &PlotAxis::around("dB", &curves, 0.0..4.0),
            &curves,
        )?;
        html += &section("Beside a dummy head", &[plot]);
    }
    Ok(html + "<h2>For the ears of each design</h2>\n")
}
