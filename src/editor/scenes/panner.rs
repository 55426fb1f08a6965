//! Panner's scene: the sources on a dome around the head.

use crate::products::setting_param::{ChoiceOf, NumberParam};
use egui::{Pos2, Rect, Stroke, StrokeKind, Ui, Vec2};
use pinna::{Angle, Direction, Position, Source, settings};

use super::panner_sources::{
    draw_leaders, drawing_order, input_name, is_moved, layout_distance, level_rows, source_handle, sources,
    spread, tell_place,
};
use super::{Canvas, ZENITH, azimuth_of, drag_handle, dragged_to, follow, panner_master, panner_room, turn};
use crate::editor::{FrameState, ProductView, theme, widgets};
use crate::products::ProductParams;
use crate::products::panner::PannerParams;

/// The share of the radius at which the head ends.
const HEAD: f32 = 0.15;

#[derive(Default)]
pub struct PannerScene {
    selected: usize,
    /// Whether the dome is shown although there is a modelled room.
    prefers_dome: bool,
}

impl ProductView for PannerParams {
    type Scene = PannerScene;

    fn pose_params(&self) -> [Option<&NumberParam>; 5] {
        [Some(&self.common().yaw), Some(&self.tilt.pitch), Some(&self.tilt.roll), None, None]
    }

    fn controls(&self, ui: &mut Ui, scene: &mut PannerScene, frame: &mut FrameState<'_>) {
        widgets::heading(ui, "Sources");
        match self.common().preset.take.scene() {
            Some(master) => panner_master::controls(ui, self, &master, &mut scene.selected, frame),
            None => source_controls(ui, self, scene, frame),
        }
        panner_room::controls(ui, &self.room, frame);
        widgets::heading(ui, "Output");
        super::headphones(ui, frame, &self.headphones);
    }

    fn scene(&self, ui: &mut Ui, scene: &mut PannerScene, frame: &mut FrameState<'_>) {
        let is_measured = frame.loaded.is_measured_room();
        let master = self.common().preset.take.scene();
        if let Some(room) = frame.heard.room.filter(|_| !is_measured && master.is_none()) {
            ui.horizontal(|ui| {
                ui.selectable_value(&mut scene.prefers_dome, false, "Floor plan")
                    .on_hover_text("Set distances here.");
                ui.selectable_value(&mut scene.prefers_dome, true, "Dome")
                    .on_hover_text("Set elevations here.");
            });
            if !scene.prefers_dome {
                return panner_room::floor_plan(ui, self, &room, &mut scene.selected, frame);
            }
        }
        let hint = if master.is_some() {
            "Drag the head. Further in is higher; a hollow source is below, and a small one is silent."
        } else {
            "Drag a source, or the head. Further in is higher; a hollow source is below. Right-click flips it."
        };
        let canvas = Canvas::new(ui, hint);
        canvas.dome();
        let response = drag_handle(ui, "Head", canvas.centre, 1.3 * HEAD * canvas.radius);
        canvas.head(
            canvas.centre,
            HEAD * canvas.radius,
            frame.heard.pose.heading(),
            true,
            response.hovered(),
        );
        turn(frame, &self.common().yaw, &response, canvas.centre);

        if let Some(master) = master {
            return panner_master::draw(ui, &canvas, self, &master, &mut scene.selected, frame);
        }
        if is_measured {
            loudspeakers(&canvas, frame);
        }

        let on_dome = |source: &Source| {
            canvas.on_dome(
                source.azimuth,
                if source.is_lfe { Angle::from_degrees(90.0) } else { source.elevation },
            )
        };
        let dots =
            spread(frame.heard.sources[..sources(frame)].iter().map(on_dome).collect(), scene.selected);
        draw_leaders(&canvas, &dots);
        for index in drawing_order(scene.selected, frame) {
            let source = frame.heard.sources[index];
            let place = &self.sources[index];
            let up = source.elevation.degrees();
            let is_free = index >= self.placed_sources().count();
            let response =
                source_handle(ui, &canvas, (index, dots[index]), is_free, (&mut scene.selected, frame));
            if is_free && !is_moved(index, frame) {
                let offset = dragged_to(&response).map(|to| to - canvas.centre);
                let height = offset.map(|offset| {
                    f64::from(
                        90.0 * ((1.0 - offset.length() / canvas.radius) / (1.0 - ZENITH)).clamp(0.0, 1.0),
                    )
                });
                let height = height
                    .map(|height| if up < 0.0 { -height.max(0.1) } else { height })
                    .or(response.secondary_clicked().then_some(-up));
                follow(frame, &place.azimuth, &response, offset.map(|offset| azimuth_of(offset).degrees()));
                follow(frame, &place.elevation, &response, height);
            }
        }
    }
}

/// A measured room's loudspeakers, each joined to the sources that it plays.
fn loudspeakers(canvas: &Canvas, frame: &FrameState<'_>) {
    let on_dome = |azimuth: Angle, elevation: Angle| canvas.on_dome(azimuth, elevation);
    let direction = |place: &Position| Direction::towards(*place).unwrap_or(Direction::FRONT);
    let places: Vec<Pos2> = frame
        .loaded
        .loudspeakers()
        .iter()
        .map(direction)
        .map(|one| on_dome(one.azimuth(), one.elevation()))
        .collect();
    let size = if places.len() > 24 { 12.0 } else { 28.0 };
    for source in frame.heard.sources[..sources(frame)].iter().filter(|source| !source.is_lfe) {
        let Some((loudspeaker, _)) = frame.loaded.loudspeaker_for(source) else { continue };
        let ends = [on_dome(source.azimuth, source.elevation), places[loudspeaker]];
        canvas.painter.line_segment(ends, Stroke::new(1.5, canvas.accent.gamma_multiply(0.6)));
    }
    for place in places {
        let outline = Stroke::new(1.5, theme::TEXT);
        canvas.painter.rect(
            Rect::from_center_size(place, Vec2::splat(size)),
            3,
            theme::LINE,
            outline,
            StrokeKind::Inside,
        );
    }
}

/// The rows that place the sources, and that set their levels.
fn source_controls(ui: &mut Ui, params: &PannerParams, scene: &mut PannerScene, frame: &mut FrameState<'_>) {
    layout_menu(ui, params, frame);
    if params.common().tracking.tracker.settings().on || params.first_object() > 0 {
        widgets::choice(ui, &mut frame.edits, &params.first_object, usize::MAX);
    }
    if params.common().connection.speakers().is_some() || params.common().preset.take.places().is_some() {
        widgets::choice(ui, &mut frame.edits, &params.names, usize::MAX);
    }
    if params.follows_names() {
        widgets::note(
            ui,
            theme::DIM,
            "The sources stand where their names say. To move them, choose Ignore.",
        );
    }
    let placed = params.placed_sources().count();
    if placed > 1 && !frame.loaded.is_measured_room() {
        layout_distance(ui, &params.distances[..placed], frame);
    }
    scene.selected = scene.selected.min(sources(frame) - 1);
    widgets::row(ui, "Source", |ui, name| {
        let menu = egui::ComboBox::from_id_salt("source").width(ui.available_width());
        let menu = menu
            .show_index(ui, &mut scene.selected, sources(frame), |index| input_name(index, placed, frame));
        menu.labelled_by(name.id)
            .on_hover_text("The source that the rows below change. A click in the scene chooses one too.");
    });
    let place = &params.sources[scene.selected];
    ui.add_enabled_ui(scene.selected >= params.placed_sources().count(), |ui| {
        widgets::parameter(ui, &mut frame.edits, &place.azimuth);
        widgets::parameter(ui, &mut frame.edits, &place.elevation);
    });
    if !frame.loaded.is_measured_room() {
        widgets::parameter(ui, &mut frame.edits, &params.distances[scene.selected]);
    }
    if is_moved(scene.selected, frame) {
        tell_place(ui, &frame.heard.sources[scene.selected]);
    }
    level_rows(ui, place, &params.mix[scene.selected], frame);
}

/// One menu for the two parameters that hold the layouts.
fn layout_menu(ui: &mut Ui, params: &PannerParams, frame: &mut FrameState<'_>) {
    let mut entries = vec![("free", "Free")];
    entries.extend(settings::layouts());
    let present = entries.iter().position(|(key, _)| *key == params.layout_key()).unwrap_or(0);
    let mut index = present;
    let name = widgets::row(ui, settings::LAYOUT.name, |ui, name| {
        let menu = egui::ComboBox::from_id_salt("layout").width(ui.available_width()).height(f32::INFINITY);
        let menu = menu.show_index(ui, &mut index, entries.len(), |index| entries[index].1);
        menu.labelled_by(name.id).on_hover_text(settings::LAYOUT.help);
    });
    if name.on_hover_text(settings::LAYOUT.help).double_clicked() {
        index = 0;
    }
    let chosen = (index != present).then_some(entries[index].0);
    frame.edits.edit(&params.layout, "row", chosen.map(ChoiceOf::with_key), false);
    frame.edits.edit(&params.more_layouts, "row", chosen.map(ChoiceOf::with_key), false);
}
