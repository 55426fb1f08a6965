//! Shows what was found in Head's input: the faults in words, and the sources around the head.

use egui::{Mesh, Pos2, Stroke, Ui};
use glam::DQuat;
use pinna::Peak;
use pinna::{Angle, Direction, Position};
use pinna::{Fault, Inspection, Limitation};

use super::head_watch::InputWatch;
use super::{Canvas, towards};
use crate::editor::widgets::note;
use crate::editor::{FrameState, theme};
use crate::products::head::HeadParams;

/// The map's steps around the circle, and its distance from the rim and its width in points.
const STEPS: usize = 72;
const BAND: [f32; 2] = [3.0, 11.0];
/// A direction with this share of the sound is drawn in full.
const FULL_SHARE: f64 = 0.3;
/// In points.
const LABEL_WIDTH: f32 = 70.0;
/// Any more would cover the scene.
const MOST_FAULTS: usize = 4;

pub fn tell(ui: &mut Ui, params: &HeadParams, verdict: &Inspection, frame: &mut FrameState<'_>) {
    let Inspection { faults, limitations, conventions, .. } = verdict;
    let mut sentences: Vec<String> = faults.iter().take(MOST_FAULTS).map(ToString::to_string).collect();
    if faults.len() > MOST_FAULTS {
        sentences.push(format!("`pinna inspect` lists all {} faults.", faults.len()));
    }
    if faults.iter().any(|fault| matches!(fault, Fault::Swapped(_))) {
        sentences.push("Mend a swap in the track's routing.".to_owned());
    }
    sentences.extend(
        limitations.iter().filter(|one| matches!(one, Limitation::OtherSwap(_))).map(ToString::to_string),
    );
    if !conventions.is_empty() && !conventions.contains(&frame.heard.convention) {
        sentences.extend(verdict.convention_note(frame.heard.convention));
    }
    let imbalance = verdict.imbalance(&frame.heard.xyz_db);
    sentences.extend(imbalance.iter().map(ToString::to_string));
    if sentences.is_empty() {
        match limitations.first() {
            None => note(ui, theme::GOOD, "No fault was found in the channels."),
            Some(limitation) => note(ui, theme::DIM, "This sound cannot rule out a fault in the channels.")
                .on_hover_text(limitation.to_string()),
        };
        return;
    }
    note(ui, theme::WARNING, sentences.join(" "));
    let tip = match imbalance {
        Some(_) => "Set the gains of X, Y and Z against W.",
        None => "Set Reverse and Trim for those channels.",
    };
    let has_wrong_gain = faults.iter().any(|fault| matches!(fault, Fault::Reversed(_) | Fault::Level(..)));
    if (has_wrong_gain || imbalance.is_some()) && ui.button("Correct").on_hover_text(tip).clicked() {
        faults.iter().for_each(|fault| correct(params, fault, frame));
        let gains_db = imbalance.iter().flat_map(|imbalance| imbalance.correction_db);
        for (param, decibels) in params.xyz.all().into_iter().zip(gains_db) {
            frame.edits.edit(param, "findings", Some(decibels), false);
        }
    }
}

fn correct(params: &HeadParams, fault: &Fault, frame: &mut FrameState<'_>) {
    match fault {
        Fault::Reversed(channel) => {
            let param = &params.inputs[*channel].reverse;
            frame.edits.edit(param, "findings", Some(!param.value()), false);
        }
        Fault::Level(channel, decibels) => {
            let param = &params.inputs[*channel].trim;
            frame.edits.edit(param, "findings", Some(param.value() - *decibels as f32), false);
        }
        _ => {}
    }
}

/// `to_room` turns the array's axes into the room's. On a dome, the sources stand at their elevations.
pub(super) fn draw_map(canvas: &Canvas, watch: &InputWatch, to_room: DQuat, is_dome: bool) {
    let on_horizon = |cell: &Peak| (to_room * cell.direction).with_z(0.0).normalize_or_zero();
    let cells: Vec<(Position, f64)> = watch.map.iter().map(|cell| (on_horizon(cell), cell.share)).collect();
    let mut ring = Mesh::default();
    for step in (0..=STEPS).filter(|_| !watch.map.is_empty()) {
        let azimuth = Angle::around(step, STEPS);
        let level = Direction::new(azimuth, Angle::ZERO).vector();
        // Each direction lights the azimuths near its own.
        let near = |cosine: f64| cosine.max(0.0).powi(60);
        let shares = cells.iter().map(|(direction, share)| share * near(direction.dot(level)));
        let strength = (shares.fold(0.0, f64::max) / FULL_SHARE).min(1.0) as f32;
        for offset in [BAND[0], BAND[0] + BAND[1]] {
            ring.colored_vertex(
                canvas.centre + (canvas.radius + offset) * towards(azimuth),
                theme::WARNING.gamma_multiply(strength),
            );
        }
        if let Some(first) = (2 * step as u32).checked_sub(2) {
            ring.add_triangle(first, first + 1, first + 2);
            ring.add_triangle(first + 1, first + 2, first + 3);
        }
    }
    canvas.painter.add(ring);
    let mut labelled: Vec<Pos2> = Vec::new();
    for source in watch.sources.iter().filter_map(|peak| Direction::towards(to_room * peak.direction)) {
        let way = towards(source.azimuth());
        let at = if is_dome {
            canvas.on_dome(source.azimuth(), source.elevation())
        } else {
            canvas.centre + canvas.radius * way
        };
        if is_dome {
            canvas.painter.circle_filled(at, 18.0, theme::WARNING.gamma_multiply(0.2));
            let fill = if source.elevation().degrees() <= -0.5 { theme::STAGE } else { theme::WARNING };
            canvas.painter.circle(at, 8.0, fill, Stroke::new(2.0, theme::WARNING));
        } else {
            canvas.painter.circle_filled(at, 4.5, theme::BRIGHT);
        }
        if labelled.iter().any(|other| other.distance(at) < LABEL_WIDTH) {
            continue;
        }
        labelled.push(at);
        let [azimuth, elevation] =
            [source.azimuth(), source.elevation()].map(|angle| angle.degrees().round() + 0.0);
        let is_far_out = at.distance(canvas.centre) > 0.6 * canvas.radius;
        let beside = if is_far_out { -42.0 } else { 42.0 } * way;
        canvas.label(at + beside, format!("{azimuth}°, {elevation}°"), 12.0, theme::BRIGHT);
    }
}
