//! The sources, as both of Panner's views draw them.

use egui::{Pos2, Response, Stroke, Ui, Vec2};
use pinna::{MAX_CHANNELS, Source};

use super::{Canvas, drag_handle};
use crate::editor::{FrameState, theme, widgets};
use crate::products::panner::{MixParams, SourceParams};
use crate::products::setting_param::NumberParam;

/// In points.
const DOT_RADIUS: f32 = 11.0;
const DOT_SPACING: f32 = 2.0 * DOT_RADIUS + 2.0;
/// In radians. A spiral with this step leaves no gaps.
const GOLDEN_ANGLE: f32 = 2.4;

/// Where a source is in the picture, and where its dot is drawn.
#[derive(Clone, Copy)]
pub(super) struct SourceDot {
    place: Pos2,
    drawn: Pos2,
}

/// Moves each dot that would hide another to the nearest free spot. The selected one stays, so it can be dragged.
pub(super) fn spread(places: Vec<Pos2>, selected: usize) -> Vec<SourceDot> {
    let mut dots: Vec<SourceDot> =
        places.into_iter().map(|place| SourceDot { place, drawn: place }).collect();
    let mut taken: Vec<Pos2> = dots.get(selected).map(|dot| dot.place).into_iter().collect();
    for (_, dot) in dots.iter_mut().enumerate().filter(|(index, _)| *index != selected) {
        let spiral =
            (0..u16::MAX).map(f32::from).map(|step| 3.0 * step.sqrt() * Vec2::angled(GOLDEN_ANGLE * step));
        let is_free = |spot: &Pos2| taken.iter().all(|other| other.distance(*spot) >= DOT_SPACING);
        dot.drawn = spiral.map(|offset| dot.place + offset).find(is_free).unwrap_or(dot.place);
        taken.push(dot.drawn);
    }
    dots
}

/// Joins each dot that has been moved to its true place. Call it before the dots are drawn.
pub(super) fn draw_leaders(canvas: &Canvas, dots: &[SourceDot]) {
    for dot in dots.iter().filter(|dot| dot.drawn != dot.place) {
        canvas.painter.line_segment([dot.place, dot.drawn], Stroke::new(1.5, theme::DIM));
    }
}

/// The usual short name of a loudspeaker that stands there, such as Ls.
fn speaker_name(source: &Source) -> Option<String> {
    let [azimuth, elevation] = [source.azimuth, source.elevation].map(|angle| angle.degrees().round() as i32);
    let side = match azimuth {
        0 | 180 => "C",
        1.. => "L",
        _ => "R",
    };
    let rest = match (elevation, azimuth.abs()) {
        _ if source.is_lfe => return Some("LFE".to_owned()),
        (90, _) => return Some("Top".to_owned()),
        (0, 0 | 30) => "",
        (0, 15) => "c",
        (0, 60) => "w",
        (0, 90) => "ss",
        (0, 110 | 180) => "s",
        (0, 135) => "rs",
        (0, 150) => "cs",
        (35, 0 | 45) => "tf",
        (35, 90) => "ts",
        (35, 135 | 180) => "tr",
        (-30, 0 | 45) => "bf",
        (-30, 90) => "bs",
        (-30, 135 | 180) => "br",
        _ => return None,
    };
    Some(format!("{side}{rest}"))
}

/// Whether an ADM-OSC object has taken a source from where the parameters have it.
pub(super) fn is_moved(index: usize, frame: &FrameState<'_>) -> bool {
    frame.heard.sources[index].position() != frame.automated.sources[index].position()
}

/// The first `placed` inputs are loudspeakers.
pub(super) fn input_name(index: usize, placed: usize, frame: &FrameState<'_>) -> String {
    let speaker = speaker_name(&frame.automated.sources[index]).filter(|_| index < placed);
    format!("Input {}{}", index + 1, speaker.map(|name| format!(", {name}")).unwrap_or_default())
}

pub(super) fn sources(frame: &FrameState<'_>) -> usize {
    if frame.inputs == 0 { 2 } else { frame.inputs.min(MAX_CHANNELS) }
}

/// The selected source is drawn last, so that it can be reached where several lie together.
pub(super) fn drawing_order(selected: usize, frame: &FrameState<'_>) -> impl Iterator<Item = usize> + use<> {
    (0..sources(frame)).rev().filter(move |index| *index != selected).chain([selected])
}

/// Draws a source, which a click selects.
pub(super) fn source_handle(
    ui: &Ui,
    canvas: &Canvas,
    (index, SourceDot { drawn: at, .. }): (usize, SourceDot),
    is_free: bool,
    (selected, frame): (&mut usize, &FrameState<'_>),
) -> Response {
    let source = frame.heard.sources[index];
    let up = source.elevation.degrees();
    let response = drag_handle(ui, &format!("Source {}", index + 1), at, DOT_RADIUS);
    if response.is_pointer_button_down_on() {
        *selected = index;
    }
    let colour = match (source.gain == 0.0, is_free) {
        (true, _) => theme::DIM.lerp_to_gamma(theme::STAGE, 0.45),
        (false, true) => canvas.accent,
        (false, false) => theme::TEXT,
    };

    let (fill, text) = if up < 0.0 { (theme::STAGE, colour) } else { (colour, theme::STAGE) };
    let rim = if index == *selected || response.hovered() { theme::BRIGHT } else { colour };
    canvas.painter.circle(at, DOT_RADIUS - 1.0, fill, Stroke::new(2.0, rim));
    let name = speaker_name(&source)
        .filter(|_| !is_free && !is_moved(index, frame))
        .unwrap_or((index + 1).to_string());
    canvas.label(at, name, 11.0, text);
    response.on_hover_text(format!(
        "Input {}: azimuth {:.0}°, elevation {up:.0}°, {:.2} m away",
        index + 1,
        source.azimuth.degrees(),
        source.distance
    ))
}

/// One row that sets the distances of all a layout's sources.
pub(super) fn layout_distance(ui: &mut Ui, distances: &[NumberParam], frame: &mut FrameState<'_>) {
    let limits = pinna::settings::DISTANCE.limits();
    let number = widgets::Number {
        name: "All at",
        unit: " m",
        tip: "Sets the Distance of every loudspeaker of the layout.",
        range: *limits.start() as f32..=*limits.end() as f32,
        default: pinna::settings::DISTANCE.default_value() as f32,
        decimals: 2,
        is_logarithmic: true,
    };
    let (metres, is_held) = number.show(ui, distances[0].value());
    distances.iter().for_each(|distance| frame.edits.edit(distance, "layout", metres, is_held));
}

/// A source's gain, mute and solo.
pub(super) fn level_rows(ui: &mut Ui, source: &SourceParams, mix: &MixParams, frame: &mut FrameState<'_>) {
    widgets::parameter(ui, &mut frame.edits, &source.gain);
    ui.horizontal(|ui| {
        widgets::switch(ui, &mut frame.edits, &mix.mute);
        widgets::switch(ui, &mut frame.edits, &mix.solo);
    });
}

/// Says where a source really is, when its parameters do not.
pub(super) fn tell_place(ui: &mut Ui, source: &Source) {
    let [azimuth, elevation] =
        [source.azimuth, source.elevation].map(|angle| angle.wrapped().degrees().round() + 0.0);
    let place = if source.is_lfe {
        "It is an LFE, which has no place.".to_owned()
    } else {
        format!("Now at azimuth {azimuth}°, elevation {elevation}°, {:.2} m away.", source.distance)
    };
    widgets::note(ui, theme::TEXT, place);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_dot_hides_another_even_if_all_sources_are_in_one_place() {
        let dots = spread(vec![Pos2::ZERO; MAX_CHANNELS], 5);
        assert_eq!(dots[5].drawn, Pos2::ZERO);
        for (index, dot) in dots.iter().enumerate() {
            assert!(dots[..index].iter().all(|other| other.drawn.distance(dot.drawn) >= 2.0 * DOT_RADIUS));
        }
    }

    #[test]
    fn the_loudspeakers_of_7_1_4_have_dolbys_names() {
        let names: Vec<String> =
            pinna::Layout::Surround714.sources().filter_map(|source| speaker_name(&source)).collect();
        assert_eq!(names.join(" "), "L R C LFE Lss Rss Lrs Rrs Ltf Rtf Ltr Rtr");
    }
}
