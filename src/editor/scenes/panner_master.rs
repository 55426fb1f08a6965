//! Panner's window while its take is a master, whose metadata moves the sources.

use egui::{Stroke, Ui};
use pinna::{Angle, HeardObject, MAX_CHANNELS, Scene};

use super::{Canvas, drag_handle};
use crate::editor::{FrameState, theme, widgets};
use crate::products::ProductParams;
use crate::products::panner::PannerParams;

/// In points. A master may have 128 objects, and each is drawn where it is, so the dots are small.
const DOT_RADIUS: f32 = 9.0;
const RESTING_RADIUS: f32 = 3.0;
/// In seconds: how often the picture follows the objects.
const REFRESH: f32 = 0.03;

/// The take's objects where it plays now.
fn objects<'a>(params: &PannerParams, scene: &'a Scene, frame: &FrameState<'_>) -> Vec<HeardObject<'a>> {
    let stream = params.common().preset.take.stream();
    let seconds = stream.map_or(0.0, |stream| stream.position() as f64 / stream.rate().hertz());
    scene.objects_at(seconds, &frame.heard)
}

fn title(object: &HeardObject<'_>) -> String {
    let name = if object.name.is_empty() { String::new() } else { format!(", {}", object.name) };
    format!("Channel {}{name}", object.channel + 1)
}

/// In place of the rows that place a source. `selected` is a channel.
pub(super) fn controls(
    ui: &mut Ui,
    params: &PannerParams,
    scene: &Scene,
    selected: &mut usize,
    frame: &mut FrameState<'_>,
) {
    let all = objects(params, scene, frame);
    let ambisonics = if scene.has_ambisonics() { " Its Ambisonics is not drawn." } else { "" };
    widgets::note(ui, theme::DIM, format!("The take's metadata places its sources.{ambisonics}"));
    if all.is_empty() {
        return;
    }
    if !frame.loaded.is_measured_room() {
        super::panner_sources::layout_distance(
            ui,
            &params.distances[..frame.inputs.clamp(1, MAX_CHANNELS)],
            frame,
        );
    }
    let mut index = all.iter().position(|object| object.channel == *selected).unwrap_or(0);
    widgets::row(ui, "Source", |ui, name| {
        let menu = egui::ComboBox::from_id_salt("object").width(ui.available_width()).truncate();
        let menu = menu.show_index(ui, &mut index, all.len(), |index| title(&all[index]));
        menu.labelled_by(name.id)
            .on_hover_text("The source that the rows below change. A click in the scene chooses one too.");
    });
    *selected = all[index].channel;
    super::panner_sources::tell_place(ui, &all[index].source);
    match params.sources.get(*selected).zip(params.mix.get(*selected)) {
        Some((source, mix)) => super::panner_sources::level_rows(ui, source, mix, frame),
        None => drop(widgets::note(
            ui,
            theme::DIM,
            format!("Only the first {MAX_CHANNELS} channels have a gain, a mute and a solo."),
        )),
    }
}

/// Draws each object at its place. One that is silent is a small dot.
pub(super) fn draw(
    ui: &Ui,
    canvas: &Canvas,
    params: &PannerParams,
    scene: &Scene,
    selected: &mut usize,
    frame: &FrameState<'_>,
) {
    ui.ctx().request_repaint_after_secs(REFRESH);
    let mut all: Vec<_> = objects(params, scene, frame).into_iter().enumerate().collect();
    all.sort_by_key(|(_, object)| (object.channel == *selected, object.source.gain != 0.0));
    for (index, object) in &all {
        let source = object.source;
        let at = canvas.on_dome(
            source.azimuth,
            if source.is_lfe { Angle::from_degrees(90.0) } else { source.elevation },
        );
        if source.gain == 0.0 && object.channel != *selected {
            canvas.painter.circle_filled(at, RESTING_RADIUS, theme::DIM);
            continue;
        }
        let response = drag_handle(ui, &format!("Object {}", index + 1), at, DOT_RADIUS);
        if response.is_pointer_button_down_on() {
            *selected = object.channel;
        }
        let is_below = source.elevation.degrees() < 0.0 && !source.is_lfe;
        let (fill, text) =
            if is_below { (theme::STAGE, canvas.accent) } else { (canvas.accent, theme::STAGE) };
        let rim =
            if object.channel == *selected || response.hovered() { theme::BRIGHT } else { canvas.accent };
        canvas.painter.circle(at, DOT_RADIUS, fill, Stroke::new(1.5, rim));
        canvas.label(at, (object.channel + 1).to_string(), 10.0, text);
        response.on_hover_text(title(object));
    }
}
