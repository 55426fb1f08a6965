//! Panner's room: its controls, and its floor plan with the sources in it.

use egui::{Rect, Stroke, StrokeKind, Ui, vec2};
use pinna::Room;

use super::panner_sources::{draw_leaders, drawing_order, source_handle, sources, spread};
use super::{Canvas, azimuth_of, drag_handle, dragged_to, follow, turn};
use crate::editor::widgets::{self, note};
use crate::editor::{FrameState, theme};
use crate::products::ProductParams;
use crate::products::panner::PannerParams;
use crate::products::room::RoomParams;

/// In points: the head's radius, and the space around the walls for their lengths.
const HEAD: f32 = 13.0;
const MARGIN: f32 = 26.0;

pub fn controls(ui: &mut Ui, params: &RoomParams, frame: &mut FrameState<'_>) {
    widgets::heading(ui, "Room");
    if frame.loaded.is_measured_room() {
        note(
            ui,
            theme::DIM,
            "The preset is a measured room. Each source plays from its nearest loudspeaker.",
        );
        widgets::parameter(ui, &mut frame.edits, &params.level);
        if frame.heard.pose.is_tilted() {
            note(ui, theme::DIM, "A measured room follows yaw alone.");
        }
        return;
    }
    widgets::choice(ui, &mut frame.edits, &params.choice, usize::MAX);
    for param in params.custom() {
        widgets::parameter(ui, &mut frame.edits, param);
    }
    if frame.automated.room.is_some() {
        widgets::parameter(ui, &mut frame.edits, &params.level);
    }
}

pub fn floor_plan(
    ui: &mut Ui,
    params: &PannerParams,
    room: &Room,
    selected: &mut usize,
    frame: &mut FrameState<'_>,
) {
    let help = "Drag a source to set its azimuth and its distance. One beyond a wall is drawn at the wall.";
    let mut canvas = Canvas::new(ui, help);

    let Room { size, reverb, .. } = *room;
    let [low, high] = room.corners();
    let space = canvas.painter.clip_rect();
    let free = vec2(space.width(), 2.0 * (canvas.centre.y - space.top())) - vec2(2.0, 2.0) * MARGIN;
    let points_per_metre = (free / vec2(size.y as f32, size.x as f32)).min_elem().max(1.0);
    let reach = f64::from(canvas.radius / points_per_metre);
    // The room is in the middle, and so the listener is not.
    canvas.centre = canvas.place(-(low + high) / 2.0, reach);

    let walls = Rect::from_two_pos(canvas.place(low, reach), canvas.place(high, reach));
    canvas.painter.rect(
        walls,
        2,
        theme::LINE.gamma_multiply(0.18),
        Stroke::new(2.0, theme::DIM),
        StrokeKind::Outside,
    );
    rings(&canvas, walls, points_per_metre);
    let words = format!("{:.1} × {:.1} × {:.1} m, {reverb:.2} s", size.x, size.y, size.z);
    canvas.label(walls.center_bottom() + vec2(0.0, 14.0), words, 12.0, theme::TEXT);
    canvas.label(walls.center_top() - vec2(0.0, 13.0), "front", 11.0, theme::DIM);

    let response = drag_handle(ui, "Head", canvas.centre, 1.5 * HEAD);
    canvas.head(canvas.centre, HEAD, frame.heard.pose.heading(), true, response.hovered());
    turn(frame, &params.common().yaw, &response, canvas.centre);

    let in_room = |source: &pinna::Source| {
        if source.is_lfe {
            canvas.centre + vec2(0.0, 3.0 * HEAD)
        } else {
            canvas.place(room.kept_inside(source.position()), reach)
        }
    };
    let dots = spread(frame.heard.sources[..sources(frame)].iter().map(in_room).collect(), *selected);
    draw_leaders(&canvas, &dots);
    for index in drawing_order(*selected, frame) {
        let source = frame.heard.sources[index];
        if source.is_lfe {
            continue;
        }

        let is_free = index >= params.placed_sources().count();
        let response = source_handle(ui, &canvas, (index, dots[index]), is_free, (selected, frame));
        let offset = dragged_to(&response).map(|to| to - canvas.centre);
        // The plan shows only the level part of a raised source's distance.
        let level_share = source.elevation.radians().cos().max(0.1);
        let metres = offset.map(|offset| f64::from(offset.length() / points_per_metre) / level_share);
        follow(frame, &params.distances[index], &response, metres);
        if is_free {
            follow(
                frame,
                &params.sources[index].azimuth,
                &response,
                offset.map(|offset| azimuth_of(offset).degrees()),
            );
        }
    }
}

/// Rings around the listener at round distances, within the walls.
fn rings(canvas: &Canvas, walls: Rect, points_per_metre: f32) {
    let painter = canvas.painter.with_clip_rect(walls);
    let step = [1.0, 2.0, 5.0].into_iter().find(|step| step * points_per_metre > 45.0).unwrap_or(10.0);
    for metres in (1..12u8).map(|ring| f32::from(ring) * step) {
        let radius = metres * points_per_metre;
        painter.circle_stroke(canvas.centre, radius, Stroke::new(1.0, theme::LINE));
        let label = canvas.centre + vec2(0.0, radius - 8.0);
        if walls.shrink(8.0).contains(label) {
            canvas.label(label, format!("{metres} m"), 10.0, theme::DIM);
        }
    }
}
