//! The head tracker's panel.

mod automation;
mod figure;

use egui::{Button, CollapsingHeader, ComboBox, DragValue, TextEdit, Ui};
use pinna::tracking::{Axis, Mapping, Message, Settings, Status, Tracker, learn_head};
use pinna::tracking::{GESTURES, Sender};

pub use automation::abort_recording;

use super::gestures::ParamEdits;
use super::widgets::{Number, heading, named_line, note, row};
use super::{ProductView, theme};
use automation::{stop_recording, write};

#[derive(Default)]
pub struct TrackerPanel {
    /// While Learn is under way: what was heard at each gesture so far.
    gestures: Option<Vec<Vec<Message>>>,
    typed: String,
    error: Option<String>,
    is_changed: bool,
}

impl TrackerPanel {
    pub fn take_change(&mut self) -> bool {
        std::mem::take(&mut self.is_changed)
    }

    pub fn show(&mut self, ui: &mut Ui, params: &impl ProductView, edits: &mut ParamEdits<'_>) {
        let tracking = &params.common().tracking;
        let old = tracking.tracker.settings();
        let status = tracking.tracker.status();
        let mut settings = old.clone();
        heading(ui, "Head tracker");
        named_line(ui, "Port", |ui| {
            ui.checkbox(&mut settings.on, "Listen")
                .on_hover_text("Follow a head tracker that sends OSC, or opentrack's UDP output.");
            let name = ui.label("on port");
            let port = ui.add(
                DragValue::new(&mut settings.port).range(1..=u16::MAX).speed(0.0).update_while_editing(false),
            );
            port.labelled_by(name.id).on_hover_text(
                "The UDP port that the tracker sends to. ADM-OSC usually takes 4001. Click to type. All Pinna plugins can share one.",
            );
            if name.interact(egui::Sense::click()).double_clicked() {
                settings.port = Settings::default().port;
            }
        });
        let colour = match status {
            Status::Tracking(_) => theme::GOOD,
            Status::Off => theme::DIM,
            Status::Blocked(..) => theme::BAD,
            _ => theme::WARNING,
        };
        if !settings.on {
            note(ui, colour, status.to_string());
        } else {
            let is_moving = matches!(status, Status::Tracking(_) | Status::Ambiguous(..));
            ui.ctx().request_repaint_after_secs(if is_moving { 0.033 } else { 0.25 });
            ui.horizontal_top(|ui| {
                figure::show(ui, &tracking.tracker.feed().pose());
                ui.vertical(|ui| {
                    note(ui, colour, status.to_string());
                    show_ignored(ui, &tracking.tracker.ignored(), &status);
                });
            });
            self.details(ui, params, &mut settings);
        }
        let mut is_written = tracking.before_writing().is_some() && settings.on;
        if settings.on {
            let tip = "Moves the parameters with the head while this window is open, so that the host can record them. \
                       Switching it off ends tracking, and the automation takes over.";
            ui.checkbox(&mut is_written, "Write to automation").on_hover_text(tip);
        }
        if settings != old {
            tracking.configure(settings);
            self.is_changed = true;
        }
        if is_written { write(params, edits) } else { stop_recording(params, edits) }
    }

    fn details(&mut self, ui: &mut Ui, params: &impl ProductView, settings: &mut Settings) {
        let tracker = &params.common().tracking.tracker;
        ui.horizontal(|ui| {
            if ui.button("Recentre").on_hover_text("Look straight ahead, then click.").clicked() {
                tracker.feed().recentre();
            }
            if ui.button("Learn").on_hover_text("For a tracker that is not understood, turns the wrong way, or sits sideways.").clicked() {
                self.gestures = Some(Vec::new());
                self.error = None;
            }
            ui.checkbox(&mut settings.network, "Network").on_hover_text("Listen to other machines too, such as a phone. Anyone on the network can then turn the head.");
        });
        self.learn(ui, tracker, settings);
        CollapsingHeader::new("How it is read").show_unindented(ui, |ui| self.reading(ui, params, settings));
        self.error.iter().for_each(|error| drop(note(ui, theme::BAD, error)));
    }

    fn reading(&mut self, ui: &mut Ui, params: &impl ProductView, settings: &mut Settings) {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 3.0;
            ui.label("Invert");
            let has_position = params.pose_params()[Axis::X as usize].is_some();
            for axis in
                Axis::ALL.into_iter().filter(|axis| has_position || !matches!(axis, Axis::X | Axis::Y))
            {
                let is_inverted = settings.invert.contains(&axis);
                if ui
                    .add(Button::new(axis.to_string()).selected(is_inverted))
                    .on_hover_text(format!("Turn the sign of {axis} round."))
                    .clicked()
                {
                    settings.invert.retain(|other| *other != axis);
                    settings.invert.extend((!is_inverted).then_some(axis));
                }
            }
        });
        let tip = "Calms jitter. Real turns pass at once.";
        let default = 100.0 * Settings::default().smoothing;
        let number = Number {
            name: "Smoothing",
            unit: " %",
            tip,
            range: 0.0..=100.0,
            default,
            decimals: 0,
            is_logarithmic: false,
        };
        settings.smoothing = number
            .show(ui, 100.0 * settings.smoothing)
            .0
            .map_or(settings.smoothing, |percent| percent / 100.0);
        self.choose_sender(ui, settings);
        self.mappings(ui, settings);
    }

    fn learn(&mut self, ui: &mut Ui, tracker: &Tracker, settings: &mut Settings) {
        let Some(mut gestures) = self.gestures.take() else { return };
        let step = gestures.len();
        note(
            ui,
            theme::BRIGHT,
            format!(
                "{} of {}: Look {}, hold still, and click Next.",
                step + 1,
                GESTURES.len(),
                GESTURES[step]
            ),
        );
        ui.horizontal(|ui| {
            if ui.button("Next").clicked() {
                gestures.push(tracker.heard());
            }
            match &gestures[..] {
                _ if ui.button("Stop").clicked() => {}
                [ahead, left, down] => self.adopt(learn_head(ahead, left, down), settings),
                _ => self.gestures = Some(gestures),
            }
        });
    }

    fn choose_sender(&mut self, ui: &mut Ui, settings: &mut Settings) {
        const ANY: &str = "any usual one";
        let named = settings.mappings.iter().find_map(Mapping::sender).map(|sender| sender.title);
        row(ui, "Sender", |ui, name| {
            let list = |ui: &mut Ui| {
                if ui.selectable_label(named.is_none(), ANY).clicked() {
                    settings.mappings.retain(|mapping| mapping.sender().is_none());
                }
                for sender in Sender::all() {
                    if ui.selectable_label(named == Some(sender.title), sender.title).clicked() {
                        self.adopt(format!("sender={}", sender.name).parse(), settings);
                    }
                }
            };
            let menu = ComboBox::from_id_salt("sender")
                .width(ui.available_width())
                .truncate()
                .selected_text(named.unwrap_or(ANY));
            let tip = "Only these few must be named, since they give a usual address another meaning.";
            menu.show_ui(ui, list).response.labelled_by(name.id).on_hover_text(tip);
        });
    }

    fn mappings(&mut self, ui: &mut Ui, settings: &mut Settings) {
        row(ui, "Map", |ui, name| {
            let field = ui.add(
                TextEdit::singleline(&mut self.typed)
                    .hint_text("yaw=/imu,1,deg")
                    .desired_width(ui.available_width()),
            );
            let tip = "AXIS=ADDRESS,ARGUMENT,UNIT and Enter. Units: deg, rad, m, cm or mm, with a minus to invert; or a range, such as 0..1.";
            if field.labelled_by(name.id).on_hover_text(tip).lost_focus() && !self.typed.trim().is_empty() {
                self.adopt(self.typed.parse(), settings);
            }
        });
        settings.mappings.retain(|mapping| {
            let entry = |ui: &mut Ui| {
                let is_removed = ui.small_button("Remove").on_hover_text("Forget this mapping.").clicked();
                // The numbers of a learned mounting say nothing to a reader.
                let text = mapping.to_string();
                let shown = text
                    .split_once(" ahead:")
                    .map_or(text.clone(), |(reading, _)| format!("{reading}, as worn"));
                note(ui, theme::TEXT, shown);
                !is_removed
            };
            mapping.sender().is_some() || ui.horizontal(entry).inner
        });
    }

    fn adopt(&mut self, mapping: Result<Mapping, pinna::Invalid>, settings: &mut Settings) {
        self.error = mapping.map(|mapping| settings.map(mapping)).err().map(|error| error.0);
        if self.error.is_none() {
            self.typed.clear();
        }
    }
}

fn show_ignored(ui: &mut Ui, ignored: &[String], status: &Status) {
    const MOST_SHOWN: usize = 3;
    let is_told = matches!((status, ignored), (Status::NotUnderstood(_), [_]));
    if ignored.is_empty() || is_told {
        return;
    }
    let shown = ignored[..ignored.len().min(MOST_SHOWN)].join(", ");
    let more = if ignored.len() > MOST_SHOWN {
        format!(" and {} more", ignored.len() - MOST_SHOWN)
    } else {
        String::new()
    };
    note(ui, theme::DIM, format!("Ignored: {shown}{more}."));
}
