//! Panner's scene: the sources on a dome around the head.

use crate::products::setting_param::NumberParam;
use egui::{Pos2, Rect, Stroke, StrokeKind, Ui, Vec2};
use pinna::{Angle, Direction, Position, Source};

use super::panner_sources::{draw_leaders, drawing_order, input_name, source_handle, sources, spread};
use super::{Canvas, ZENITH, azimuth_of, drag_handle, dragged_to, follow, panner_room, turn};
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
        widgets::choice(ui, &mut frame.edits, &self.layout, usize::MAX);
        if self.common().connection.speakers().is_some() || self.common().preset.take.places().is_some() {
            widgets::choice(ui, &mut frame.edits, &self.names, usize::MAX);
        }
        if self.follows_names() {
            widgets::note(
                ui,
                theme::DIM,
                "The sources stand where their names say. To move them, choose Ignore.",
            );
        }
        let placed = self.placed_sources().count();
        if placed > 1 && !frame.loaded.is_measured_room() {
            layout_distance(ui, &self.distances[..placed], frame);
        }
        scene.selected = scene.selected.min(sources(frame) - 1);
        widgets::row(ui, "Source", |ui, name| {
            let menu = egui::ComboBox::from_id_salt("source").width(ui.available_width());
            let menu = menu.show_index(ui, &mut scene.selected, sources(frame), |index| {
                input_name(index, placed, frame)
            });
            menu.labelled_by(name.id).on_hover_text(
                "The source that the rows below change. A click in the scene chooses one too.",
            );
        });
        let place = &self.sources[scene.selected];
        ui.add_enabled_ui(scene.selected >= self.placed_sources().count(), |ui| {
            widgets::parameter(ui, &mut frame.edits, &place.azimuth);
            widgets::parameter(ui, &mut frame.edits, &place.elevation);
        });
        if !frame.loaded.is_measured_room() {
            widgets::parameter(ui, &mut frame.edits, &self.distances[scene.selected]);
        }
        widgets::parameter(ui, &mut frame.edits, &place.gain);
        ui.horizontal(|ui| {
            widgets::switch(ui, &mut frame.edits, &self.mix[scene.selected].mute);
            widgets::switch(ui, &mut frame.edits, &self.mix[scene.selected].solo);
        });
        panner_room::controls(ui, &self.room, frame);
        widgets::heading(ui, "Output");
        super::headphones(ui, frame, &self.headphones);
    }

    fn scene(&self, ui: &mut Ui, scene: &mut PannerScene, frame: &mut FrameState<'_>) {
        let is_measured = frame.loaded.is_measured_room();
        if let Some(room) = frame.heard.room.filter(|_| !is_measured) {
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
        let canvas = Canvas::new(
            ui,
            "Drag a source, or the head. Further in is higher; a hollow source is below. Right-click flips it.",
        );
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
            if is_free {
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

/// One row that sets the distances of all a layout's sources.
fn layout_distance(ui: &mut Ui, distances: &[NumberParam], frame: &mut FrameState<'_>) {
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
