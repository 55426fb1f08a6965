//! Head's scene: the array, the head, what an ear hears from around it, and the sources.

use crate::products::setting_param::NumberParam;
use egui::{Mesh, Pos2, RichText, Shape, Stroke, Ui};
use pinna::{Angle, Directivity, MicrophoneArray, Pose};

use super::head_watch::InputWatch;
use super::{Canvas, drag_handle, head_findings, towards, turn};
use crate::editor::widgets::{self, Number};
use crate::editor::{FrameState, ProductView, theme};
use crate::products::ProductParams;
use crate::products::head::HeadParams;

/// The head's share of the radius. Levels run from its rim to the canvas's, over this many decibels.
const HEAD: f32 = 0.27;
const RANGE: f32 = 30.0;
/// The same among the sources.
const HEAD_IN_DOME: f32 = 0.2;
const USUAL_HERTZ: f32 = 3000.0;

pub struct HeadScene {
    shows_directivity: bool,
    hertz: f32,
    ear: usize,
    /// The input whose trim is shown.
    input: usize,
    watch: InputWatch,
}

impl Default for HeadScene {
    fn default() -> Self {
        Self { shows_directivity: false, hertz: USUAL_HERTZ, ear: 0, input: 0, watch: InputWatch::default() }
    }
}

impl ProductView for HeadParams {
    type Scene = HeadScene;

    fn pose_params(&self) -> [Option<&NumberParam>; 5] {
        [Some(&self.common().yaw), Some(&self.tilt.pitch), Some(&self.tilt.roll), None, None]
    }

    fn controls(&self, ui: &mut Ui, scene: &mut HeadScene, frame: &mut FrameState<'_>) {
        super::head_controls::array(ui, self, &mut scene.input, frame);
        widgets::heading(ui, "Output");
        super::head_controls::focus(ui, self, frame);
        super::headphones(ui, frame, &self.headphones);
    }

    fn scene(&self, ui: &mut Ui, scene: &mut HeadScene, frame: &mut FrameState<'_>) {
        let preset = frame.loaded;
        let yaw = frame.heard.pose.heading();
        let ears = preset.directivity(scene.hertz, yaw);
        if ears.is_some() {
            ui.horizontal(|ui| {
                ui.selectable_value(&mut scene.shows_directivity, false, "Sources")
                    .on_hover_text("Where the sound comes from.");
                ui.selectable_value(&mut scene.shows_directivity, true, "Directivity")
                    .on_hover_text("What an ear hears from each direction.");
            });
        }
        let ears = ears.filter(|_| scene.shows_directivity);
        if ears.is_some() {
            let tip = "The auditory band whose directivity is drawn. It does not change the sound.";
            let number = Number {
                name: "Band",
                unit: " Hz",
                tip,
                range: 100.0..=15_000.0,
                default: USUAL_HERTZ,
                decimals: 0,
                is_logarithmic: true,
            };
            scene.hertz = number.show(ui, scene.hertz).0.unwrap_or(scene.hertz);
            ui.horizontal_wrapped(|ui| {
                ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
                for (ear, name) in ["Left ear", "Right ear"].into_iter().enumerate() {
                    ui.selectable_value(&mut scene.ear, ear, name)
                        .on_hover_text("The ear whose directivity is drawn.");
                }

                ui.label(RichText::new("Wanted").color(theme::DIM))
                    .on_hover_text("The grey area: what the measured head's own ear hears from each direction.");
                ui.label(RichText::new("Achieved").color(theme::accent(ui))).on_hover_text(
                    "The line: what the filters give, for an upright head, at the nearest yaw at which they were measured.",
                );
            });
        }
        scene.watch.update(ui, self.common(), frame);
        if let Some(verdict) = &scene.watch.verdict {
            head_findings::tell(ui, self, verdict, frame);
        }
        let help = match (&ears, scene.watch.map.is_empty()) {
            (Some(_), _) => "The dots are the microphones, and the rim glows where sound comes from.",
            (None, true) => "Play something, and its sources appear here.",
            (None, false) => "Further in is higher, and a hollow source is below.",
        };
        let canvas =
            Canvas::new(ui, &format!("Drag to turn the head. Double-click to face the front. {help}"));
        if let Some(ears) = &ears {
            canvas.compass([0.0, 10.0, 20.0].map(|down: f32| (share(-down), format!("{} dB", 0.0 - down))));
            directivity(&canvas, &ears[scene.ear], yaw);
        } else {
            canvas.dome();
        }
        let head = if ears.is_some() { HEAD } else { HEAD_IN_DOME };
        let response = drag_handle(ui, "Head", canvas.centre, canvas.radius);
        canvas.head(canvas.centre, head * canvas.radius, yaw, false, response.hovered());
        let mounting = preset.played_mounting(frame.heard.mounting);
        let played = if preset.follows_tilt() { mounting } else { Pose::from_yaw(mounting.yaw) };
        preset.microphones().inspect(|array| microphones(&canvas, array, &played, head));
        head_findings::draw_map(&canvas, &scene.watch, played.rotation(), ears.is_none());
        turn(frame, &self.common().yaw, &response, canvas.centre);
    }
}

fn microphones(canvas: &Canvas, array: &MicrophoneArray, mounting: &Pose, head: f32) {
    let reach = array.radius() / f64::from(0.76 * head);
    for place in array.positions() {
        let at = canvas.place(mounting.rotation() * (place - array.centre()), reach);
        canvas.painter.circle_filled(at, 2.2, canvas.accent);
    }
}

/// The share of the radius for a level in decibels under the loudest.
fn share(decibels: f32) -> f32 {
    1.0 + (1.0 - HEAD) * (decibels / RANGE).clamp(-1.0, 0.0)
}

fn directivity(canvas: &Canvas, ear: &Directivity, yaw: Angle) {
    let Directivity { wanted_db: wanted, achieved_db: heard, .. } = ear;
    let count = wanted.len();
    let top = wanted.iter().chain(heard).fold(f64::MIN, |most, level| most.max(*level)) + 1.0;
    let outline = |levels: &[f64]| -> Vec<Pos2> {
        let point = |(step, level): (usize, &f64)| {
            canvas.centre
                + canvas.radius * share((level - top) as f32) * towards(yaw + Angle::around(step, count))
        };
        levels.iter().enumerate().map(point).collect()
    };
    let mut fan = Mesh::default();
    for point in outline(wanted).into_iter().chain([canvas.centre]) {
        fan.colored_vertex(point, theme::DIM.gamma_multiply(0.28));
    }
    (0..count as u32).for_each(|step| fan.add_triangle(count as u32, step, (step + 1) % count as u32));
    canvas.painter.add(fan);
    canvas.painter.add(Shape::closed_line(outline(wanted), Stroke::new(1.0, theme::DIM)));
    canvas.painter.add(Shape::closed_line(outline(heard), Stroke::new(2.0, canvas.accent)));
}
