//! The scene from above, with the front at the top. This file has what all three draw.

mod head;
mod head_controls;
mod head_findings;
mod head_watch;
mod panner;
mod panner_master;
mod panner_room;
mod panner_sources;
mod transaural;

use egui::{
    Align2, Color32, CursorIcon, FontId, Painter, Pos2, Rect, Response, Role, Sense, Shape, Stroke, Ui, Vec2,
    WidgetInfo, vec2,
};
use nice_plug::prelude::Param;
use pinna::{Angle, Position};

use super::{FrameState, theme};
use crate::products::setting_param::{NumberParam, SwitchParam};

/// The share of a dome's radius at which straight up lies.
const ZENITH: f32 = 0.28;

/// The room on the screen.
struct Canvas {
    painter: Painter,
    centre: Pos2,
    /// In points.
    radius: f32,
    accent: Color32,
}

/// On the screen, a unit step towards an azimuth.
fn towards(azimuth: Angle) -> Vec2 {
    let (left, front) = (azimuth.radians() as f32).sin_cos();
    vec2(-left, -front)
}

fn azimuth_of(offset: Vec2) -> Angle {
    Angle::from_radians((-offset.x).atan2(-offset.y).into())
}

fn share_of_dome(elevation_degrees: f64) -> f32 {
    1.0 - (1.0 - ZENITH) * (elevation_degrees.abs() as f32 / 90.0).min(1.0)
}

impl Canvas {
    /// Takes the rest of the panel, with a line of help at its foot.
    fn new(ui: &mut Ui, help: &str) -> Self {
        let rect = ui.allocate_space(ui.available_size()).1;
        let painter = ui.painter_at(rect);
        let help = painter.layout(help.to_owned(), FontId::proportional(12.0), theme::DIM, rect.width());
        let room = rect.with_max_y(rect.bottom() - help.size().y - 6.0);
        painter.galley(rect.center_bottom() - vec2(help.size().x / 2.0, help.size().y), help, theme::DIM);
        Self {
            painter,
            centre: room.center(),
            radius: (room.size().min_elem() / 2.0 - 38.0).max(40.0),
            accent: theme::accent(ui),
        }
    }

    /// A place in the room, where the canvas's radius is `reach` metres.
    fn place(&self, point: Position, reach: f64) -> Pos2 {
        self.centre - self.radius * vec2((point.y / reach) as f32, (point.x / reach) as f32)
    }

    fn label(&self, at: Pos2, text: impl ToString, size: f32, colour: Color32) {
        self.painter.text(at, Align2::CENTER_CENTER, text, FontId::proportional(size), colour);
    }

    /// Rings at these shares of the radius, each with a label, and the azimuths around them.
    fn compass(&self, rings: impl IntoIterator<Item = (f32, String)>) {
        let line = Stroke::new(1.0, theme::LINE);
        self.painter.circle_filled(self.centre, self.radius, theme::LINE.gamma_multiply(0.18));
        for degrees in (-5..=6).map(|step| 30 * step) {
            let way = towards(Angle::from_degrees(degrees.into()));
            self.painter.line_segment(
                [self.centre, self.centre + self.radius * way],
                Stroke::new(1.0, theme::LINE.gamma_multiply(0.5)),
            );
            self.label(
                self.centre + (self.radius + 25.0) * way,
                if degrees == 0 { "front".to_owned() } else { format!("{degrees}°") },
                11.0,
                theme::DIM,
            );
        }
        for (share, text) in rings {
            self.painter.circle_stroke(self.centre, share * self.radius, line);
            self.label(
                self.centre + (share * self.radius - 8.0) * towards(Angle::from_degrees(-165.0)),
                text,
                10.0,
                theme::DIM,
            );
        }
    }

    /// The same with a ring for some elevations. What is below the horizon lies where it would above.
    fn dome(&self) {
        let label = |degrees: f64| if degrees == 0.0 { String::new() } else { format!("{degrees}°") };
        self.compass([0.0, 30.0, 60.0, 90.0].map(|degrees| (share_of_dome(degrees), label(degrees))));
    }

    fn on_dome(&self, azimuth: Angle, elevation: Angle) -> Pos2 {
        self.centre + self.radius * share_of_dome(elevation.degrees()) * towards(azimuth)
    }

    /// A head with its nose and ears. `is_solid` hides what is behind it.
    fn head(&self, at: Pos2, radius: f32, yaw: Angle, is_solid: bool, is_hovered: bool) {
        let front = towards(yaw);
        let stroke = Stroke::new(1.5, if is_hovered { theme::BRIGHT } else { theme::TEXT });
        let point = |ahead: f32, aside: f32| at + radius * (ahead * front + aside * front.rot90());
        let oval = |ahead: f32, aside: f32, long: f32, wide: f32| {
            (0..48u8)
                .map(|step| (f32::from(step) / 48.0 * std::f32::consts::TAU).sin_cos())
                .map(|(sin, cos)| point(ahead + long * cos, aside + wide * sin))
                .collect()
        };
        for side in [-0.88, 0.88] {
            self.painter.add(Shape::convex_polygon(
                oval(-0.05, side, 0.24, 0.11),
                stroke.color,
                Stroke::NONE,
            ));
        }
        self.painter.add(Shape::convex_polygon(
            vec![point(0.94, -0.2), point(1.27, 0.0), point(0.94, 0.2)],
            stroke.color,
            Stroke::NONE,
        ));
        let fill = theme::STAGE.lerp_to_gamma(theme::LINE, if is_solid { 1.0 } else { 0.4 });
        self.painter.add(Shape::convex_polygon(oval(0.0, 0.0, 1.0, 0.86), fill, stroke));
    }
}

/// A part of the scene that can be dragged.
fn drag_handle(ui: &Ui, name: &str, at: Pos2, radius: f32) -> Response {
    let response = ui.interact(
        Rect::from_center_size(at, Vec2::splat(2.0 * radius)),
        ui.scope_id().with(name),
        Sense::click_and_drag(),
    );
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
    response.on_hover_cursor(CursorIcon::Grab)
}

/// Where a grip has been dragged to.
fn dragged_to(response: &Response) -> Option<Pos2> {
    response.interact_pointer_pos().filter(|_| response.dragged())
}

/// Sets a parameter while a grip is dragged, and resets it on a double-click.
fn follow(frame: &mut FrameState<'_>, param: &NumberParam, response: &Response, value: Option<f64>) {
    let value = if response.double_clicked() {
        Some(param.default_plain_value())
    } else {
        value.map(|value| value as f32)
    };
    frame.edits.edit(param, "scene", value, response.dragged());
}

/// Turns the head at `at` towards the pointer. What a tracker adds is allowed for.
fn turn(frame: &mut FrameState<'_>, yaw: &NumberParam, response: &Response, at: Pos2) {
    let tracked = frame.heard.pose.yaw - frame.automated.pose.yaw;
    follow(
        frame,
        yaw,
        response,
        dragged_to(response).map(|to| (azimuth_of(to - at) - tracked).wrapped().degrees()),
    );
}

/// The headphone equaliser's switch, if the preset has one.
fn headphones(ui: &mut Ui, frame: &mut FrameState<'_>, param: &SwitchParam) {
    if frame.loaded.product().headphones().is_some() {
        super::widgets::switch(ui, &mut frame.edits, param);
    }
}
