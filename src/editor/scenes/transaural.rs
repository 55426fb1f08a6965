//! Transaural's scene: the loudspeakers, the listener, and the separation to expect.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};

use crate::products::setting_param::NumberParam;
use egui::{Mesh, RichText, Shape, Stroke, Ui};
use pinna::{Angle, Controls, Direction, Pose, Position};
use rayon::prelude::*;

use super::{Canvas, azimuth_of, drag_handle, dragged_to, follow, towards, turn};
use crate::editor::job::Job;
use crate::editor::{FrameState, ProductView, theme, widgets};
use crate::products::ProductParams;
use crate::products::transaural::TransauralParams;
use crate::worker::on_spare_cores;
use pinna::LoadedPreset;

/// The map's rings, from the centre to the rim, and the points on each.
const RINGS: u32 = 10;
const SPOKES: u32 = 36;
/// The separation at which the map starts to glow, and at which it is brightest.
const FAINTEST_GLOW_DB: f64 = 4.0;
const FULL_GLOW_DB: f64 = 14.0;
/// In seconds: how long the ceiling's largest reduction stays in sight.
const LIMITING_SHOWN: f64 = 1.5;
/// In decibels. Less than this is not shown.
const LEAST_LIMITING_DB: f32 = 0.05;

#[derive(Default)]
pub struct TransauralScene {
    /// The preset that the results are for.
    preset: Weak<LoadedPreset>,
    map: Vec<f64>,
    map_job: Job<Vec<f64>>,
    /// Tells the mapping that its result is no longer wanted.
    is_map_outdated: Arc<AtomicBool>,
    /// The separation at the listener, and the controls that it was or is being worked out for.
    separation_db: Option<f64>,
    separation_controls: Option<Controls>,
    separation_job: Job<Option<f64>>,
    /// The decibels by which the ceiling has lately turned the sound down, and the window's time then.
    limiting: (f32, f64),
}

/// The radius of the plan in metres: a little more than the loudspeakers and the working area take.
fn reach(preset: &LoadedPreset) -> f64 {
    const MARGIN: f64 = 1.05;
    let distances = preset.loudspeakers().iter().map(|place| place.truncate().length());
    MARGIN * distances.fold(preset.working_radius().unwrap_or(0.0), f64::max)
}

fn cell(index: u32, reach: f64) -> Position {
    let way = Direction::new(Angle::around((index % SPOKES) as usize, SPOKES as usize), Angle::ZERO);
    way.vector() * reach * f64::from(index / SPOKES) / f64::from(RINGS - 1)
}

impl Drop for TransauralScene {
    fn drop(&mut self) {
        self.is_map_outdated.store(true, Relaxed);
    }
}

impl TransauralScene {
    /// Forgets what was worked out for the last preset, and starts on this one's map.
    fn start_over(&mut self, ui: &Ui, loaded: Arc<LoadedPreset>, reach: f64) {
        self.preset = Arc::downgrade(&loaded);
        self.map.clear();
        self.separation_db = None;
        self.separation_controls = None;
        self.separation_job.ignore();
        std::mem::take(&mut self.is_map_outdated).store(true, Relaxed);

        let is_outdated = self.is_map_outdated.clone();
        let separation = move |index: u32| {
            let pose = Pose { position: cell(index, reach), ..Pose::default() };
            if is_outdated.load(Relaxed) { None } else { loaded.separation_in_usual_room_db(&pose.into()) }
        };
        let map = || {
            // The room is worked out once, and not by every thread that waits for it.
            separation(0);
            (0..RINGS * SPOKES).into_par_iter().filter_map(separation).collect()
        };
        self.map_job.start(ui, || on_spare_cores(map).unwrap_or_default());
    }

    fn update(&mut self, ui: &Ui, frame: &FrameState<'_>, reach: f64) {
        if !self.preset.ptr_eq(&Arc::downgrade(frame.loaded)) {
            self.start_over(ui, frame.loaded.clone(), reach);
        }
        if let Some(map) = self.map_job.take(ui) {
            self.map = map;
        }
        self.separation_db = self.separation_job.take(ui).unwrap_or(self.separation_db);
        let mut controls = frame.heard.clone();
        controls.stereo = None;
        controls.ceiling = None;
        if !self.separation_job.is_running()
            && self.separation_controls.replace(controls.clone()).as_ref() != Some(&controls)
        {
            let loaded = frame.loaded.clone();
            let separation = move || loaded.separation_in_usual_room_db(&controls);
            // The first one may have to work out the room, on several cores.
            let is_first = self.separation_db.is_none();
            self.separation_job.start(ui, move || {
                if is_first { on_spare_cores(separation).unwrap_or_default() } else { separation() }
            });
        }
    }

    /// `taken_db` is the most that the ceiling has taken since the last frame.
    fn show_limiting(&mut self, ui: &mut Ui, taken_db: f32) {
        let now = ui.input(|input| input.time);
        if taken_db >= self.limiting.0 || now > self.limiting.1 + LIMITING_SHOWN {
            self.limiting = (taken_db, now);
        }
        if self.limiting.0 < LEAST_LIMITING_DB {
            widgets::note(ui, theme::DIM, "The loudspeakers are under the ceiling.");
        } else {
            widgets::note(
                ui,
                theme::WARNING,
                format!("The ceiling turns all down by {:.1} dB.", self.limiting.0),
            );
            ui.ctx().request_repaint_after_secs(LIMITING_SHOWN as f32);
        }
    }

    fn paint_map(&self, canvas: &Canvas, reach: f64) {
        let mut mesh = Mesh::default();
        for (index, separation) in (0..).zip(&self.map) {
            let share = ((separation - FAINTEST_GLOW_DB) / (FULL_GLOW_DB - FAINTEST_GLOW_DB))
                .clamp(0.0, 1.0)
                .powi(2) as f32;
            mesh.colored_vertex(
                canvas.place(cell(index, reach), reach),
                canvas.accent.gamma_multiply(0.42 * share),
            );
            if index >= SPOKES {
                let next = index - index % SPOKES + (index + 1) % SPOKES;
                mesh.add_triangle(index, next, index - SPOKES);
                mesh.add_triangle(next, index - SPOKES, next - SPOKES);
            }
        }
        canvas.painter.add(mesh);
    }
}

impl ProductView for TransauralParams {
    type Scene = TransauralScene;

    fn pose_params(&self) -> [Option<&NumberParam>; 5] {
        [&self.common().yaw, &self.tilt.pitch, &self.tilt.roll, &self.x, &self.y].map(Some)
    }

    fn controls(&self, ui: &mut Ui, scene: &mut TransauralScene, frame: &mut FrameState<'_>) {
        widgets::heading(ui, "Loudspeakers");
        widgets::choice(ui, &mut frame.edits, &self.input, usize::MAX);
        if frame.automated.stereo.is_some() {
            widgets::parameter(ui, &mut frame.edits, &self.stereo_angle);
        }
        widgets::choice(ui, &mut frame.edits, &self.check, frame.loaded.loudspeakers().len() + 1);
        widgets::parameter(ui, &mut frame.edits, &self.strength);
        widgets::switch(ui, &mut frame.edits, &self.ceiling_on);
        let taken_db = self.common().meters.limiting_db.swap(0.0, Relaxed);
        if self.ceiling_on.value() {
            widgets::parameter(ui, &mut frame.edits, &self.ceiling);
            scene.show_limiting(ui, taken_db);
        }
    }

    fn scene(&self, ui: &mut Ui, scene: &mut TransauralScene, frame: &mut FrameState<'_>) {
        let loaded = frame.loaded;
        let reach = reach(loaded);
        let pose = frame.heard.pose;
        scene.update(ui, frame, reach);
        let text = match (frame.heard.check, scene.separation_db) {
            (Some(index), _) => format!("Checking loudspeaker {}. The programme is silent.", index + 1),
            (None, Some(decibels)) => format!("Separation to expect here, in a usual room: {decibels:.0} dB"),
            (None, None) => "Working out the separation".to_owned(),
        };
        let tip = "From 300 to 2500 Hz, with the tracker 2 cm and 5° off, in a furnished room. From about 12 dB, sources leave the loudspeakers. \"How good it is\" says what would help.";
        ui.vertical_centered(|ui| {
            ui.label(RichText::new(text).size(16.0).color(theme::BRIGHT)).on_hover_text(tip)
        });

        let canvas =
            Canvas::new(ui, "Drag the listener to move, and the dot to turn. More glow is more separation.");
        let step = if reach > 2.0 { (reach / 4.0).ceil() } else { 0.5 };
        canvas.compass(
            (1..)
                .map(|ring| step * f64::from(ring))
                .take_while(|metres| *metres < reach)
                .map(|metres| ((metres / reach) as f32, format!("{metres} m"))),
        );
        scene.paint_map(&canvas, reach);
        let places = loaded.loudspeakers();
        let at = canvas.place(pose.position.clamp_length_max(reach), reach);
        let has_room = places
            .windows(2)
            .all(|pair| canvas.place(pair[0], reach).distance(canvas.place(pair[1], reach)) > 14.0);
        for (index, place) in places.iter().enumerate() {
            let place = canvas.place(*place, reach);
            let facing = towards(azimuth_of(canvas.centre - place));
            let is_checked = frame.heard.check == Some(index);
            let corners = [(-5.0, -3.0), (4.0, -6.0), (4.0, 6.0), (-5.0, 3.0)]
                .map(|(ahead, aside)| place + ahead * facing + aside * facing.rot90());
            canvas.painter.line_segment([place, at], Stroke::new(1.0, canvas.accent.gamma_multiply(0.14)));
            canvas.painter.add(Shape::convex_polygon(
                corners.to_vec(),
                if is_checked { theme::GOOD } else { canvas.accent },
                Stroke::NONE,
            ));
            if has_room || index % 4 == 0 || is_checked {
                canvas.label(place - 14.0 * facing, index + 1, 10.0, theme::TEXT);
            }
        }

        let size = (0.11 / reach as f32 * canvas.radius).max(14.0);
        let ahead = at + 2.2 * size * towards(pose.yaw);
        let body = drag_handle(ui, "Listener", at, 1.2 * size);
        let nose = drag_handle(ui, "Gaze", ahead, 10.0);
        canvas.painter.line_segment([at, ahead], Stroke::new(1.0, theme::DIM));
        canvas.painter.circle_filled(ahead, 5.0, if nose.hovered() { theme::BRIGHT } else { theme::TEXT });
        canvas.head(at, size, pose.yaw, true, body.hovered());
        turn(frame, &self.common().yaw, &nose, at);
        let tracked = pose.position - frame.automated.pose.position;
        let to = dragged_to(&body)
            .map(|to| (canvas.centre - to) / canvas.radius)
            .map(|to| reach * Position::new(to.y.into(), to.x.into(), 0.0).clamp_length_max(1.0) - tracked);
        follow(frame, &self.x, &body, to.map(|to| to.x));
        follow(frame, &self.y, &body, to.map(|to| to.y));
    }
}
