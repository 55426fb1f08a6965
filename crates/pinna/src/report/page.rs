//! The report's HTML. Every text from a preset passes through [`escape`] here, and none enters a plot.

use crate::page::{section, start};
use crate::{LoadedPreset, Result};
use html_escape::encode_safe as escape;
use pinna_engine::Product;

use super::against::ListenerScore;
use super::against_page;
use super::{ears, loudspeakers};
use crate::page::plot::{COLOURS, css};
use crate::preset::in_room::RoomSeparation;

pub fn write(
    presets: &[&LoadedPreset],
    rooms: &[Option<RoomSeparation>],
    scores: &[ListenerScore],
) -> Result<String> {
    let names: Vec<_> = presets.iter().map(|preset| escape(&preset.about().name)).collect();
    let mut page = start(&names.join(", "), "Pinna report");
    page += "<p class=\"note\">Everything here is simulated on the finished filters, in the free field unless it names a room.</p>\n";
    if !scores.is_empty() {
        page += &against_page::write(presets, scores)?;
    }
    for (((preset, name), colour), room) in presets.iter().zip(&names).zip(COLOURS).zip(rooms) {
        let kind = preset.product().kind();
        let headline = preset.headline();
        let verdict = preset.verdict_in(room.as_ref());
        page += &format!(
            "<div class=\"verdict\" style=\"border-left: 6px solid {}\"><b>{name}</b> \
             <span class=\"note\">{kind}: {headline}</span><p>{verdict}</p></div>\n",
            css(colour)
        );
    }
    page += &facts(presets, rooms);
    if presets.len() > 1 {
        page +=
            &section("Side by side", &[ears::compared(presets)?, loudspeakers::compared(presets)?].concat());
    }
    for ((preset, name), room) in presets.iter().zip(&names).zip(rooms) {
        let plots = match preset.product() {
            Product::Transaural(filters) => loudspeakers::plots(filters, room.as_ref())?,
            _ => ears::plots(preset)?,
        };
        page += &section(name, &plots);
        let credit = escape(&preset.about().credit);
        let recipe = escape(&preset.about().recipe);
        page += &format!(
            "<details><summary>Ears and recipe</summary><p>{credit}</p><pre>{recipe}</pre></details>\n"
        );
    }
    Ok(page + "</main>\n</html>\n")
}

fn facts(presets: &[&LoadedPreset], rooms: &[Option<RoomSeparation>]) -> String {
    let all: Vec<_> =
        presets.iter().zip(rooms).map(|(preset, room)| preset.facts_in(room.as_ref())).collect();
    let mut labels: Vec<&str> = Vec::new();
    for (label, _) in all.iter().flatten() {
        if !labels.contains(label) {
            labels.push(label);
        }
    }
    let header: String =
        presets.iter().map(|preset| format!("<th>{}</th>", escape(&preset.about().name))).collect();
    let row = |label: &&str| {
        let cell = |facts: &Vec<(&str, String)>| {
            format!("<td>{}</td>", facts.iter().find(|fact| fact.0 == *label).map_or("", |fact| &fact.1))
        };
        format!("<tr><th>{label}</th>{}</tr>\n", all.iter().map(cell).collect::<String>())
    };
    format!("<table>\n<tr><th></th>{header}</tr>\n{}</table>\n", labels.iter().map(row).collect::<String>())
}
