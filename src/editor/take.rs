//! The panel for the recording that the plugin plays itself.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;

use egui::{ComboBox, DragValue, Slider, TextEdit, Ui};
use pinna::{Playhead, RecordingStream, Scene, channel_list, clock_text, parse_channel_list, parse_seconds};
use rfd::FileDialog;

use super::theme;
use super::widgets::{FileField, file_name, note, progress, row};
use crate::state::preset_changes::{ChangeStatus, ChangingPreset};
use crate::state::take::{FARTHEST_START, TakeStatus};
use crate::state::take_choice::TakeChoice;

const TIP: &str = "A recording to play in place of the track's sound: a file, or the folder of its mono files. The project keeps its path.";
/// In seconds: how often the window looks at a take that may be playing.
const REFRESH: f32 = 0.1;

#[derive(Default)]
pub struct TakePanel {
    file: FileField,
    channels: String,
    /// The choice that the fields were last filled from.
    shown: Option<TakeChoice>,
    /// What was wrong with the last entry.
    mistake: Option<String>,
    /// The late frames that the user has dismissed.
    known_late: u64,
    is_changed: bool,
}

impl TakePanel {
    /// Whether the project has changed since the last call.
    pub fn take_change(&mut self) -> bool {
        std::mem::take(&mut self.is_changed)
    }

    pub fn show(&mut self, ui: &mut Ui, preset: &ChangingPreset, changes: &ChangeStatus) {
        let take = &preset.take;
        let status = take.status();
        self.fill_fields(&status.choice);
        let has_transport = take.follows_playhead.load(Relaxed);

        let ask = |dialog: FileDialog| dialog.add_filter("Sound", &pinna::sound_endings()).pick_file();
        if let Some(path) =
            self.file.with_folders().show(ui, "Take", "none: the track's sound plays", TIP, ask)
        {
            // A take that has moved keeps its channels.
            let kept = status.choice.as_ref().filter(|old| old.path.file_name() == path.file_name());
            self.open(preset, &path, kept.and_then(|old| old.channels.clone()));
        }
        if has_transport {
            self.list(ui, preset, &status);
        }
        if let Some(choice) = &status.choice {
            self.settings(ui, preset, choice, has_transport);
        }
        if let Some((choice, scene)) = status.choice.as_ref().zip(take.scene()) {
            programmes(ui, preset, choice, &scene);
        }
        if let Some(stream) = take.stream() {
            ui.ctx().request_repaint_after_secs(REFRESH);
            if has_transport {
                transport(ui, &take.playhead, &stream);
            }
            self.tell_of_stream(ui, &stream, has_transport);
        }
        self.tell(ui, preset, &status, changes);
    }

    fn fill_fields(&mut self, choice: &Option<TakeChoice>) {
        if self.shown != *choice {
            self.shown.clone_from(choice);
            self.file.text =
                choice.as_ref().map(|choice| choice.path.display().to_string()).unwrap_or_default();
            self.channels = choice
                .as_ref()
                .and_then(|choice| choice.channels.as_deref())
                .map(channel_list)
                .unwrap_or_default();
            self.known_late = 0;
            self.is_changed = true;
        }
    }

    fn open(&mut self, preset: &ChangingPreset, path: &Path, channels: Option<Vec<usize>>) {
        let same_name = self.shown.as_ref().filter(|old| old.path.file_name() == path.file_name());
        let programme = same_name.and_then(|old| old.programme);
        let choice = TakeChoice::new(path).map(|choice| TakeChoice { channels, programme, ..choice });
        self.mistake = match choice {
            Ok(choice) if choice.path.exists() => {
                preset.wish(|wishes| wishes.take = Some(Some(choice)));
                None
            }
            Ok(_) => Some(format!("{} does not exist. Check its name.", path.display())),
            Err(error) => Some(error.to_string()),
        };
    }

    fn list(&mut self, ui: &mut Ui, preset: &ChangingPreset, status: &TakeStatus) {
        if status.list.is_empty() {
            return;
        }
        let playing = status.choice.as_ref().map(|choice| &choice.path);
        let mut chosen: Option<PathBuf> = None;
        row(ui, "Takes", |ui, name| {
            let entries = |ui: &mut Ui| {
                for path in &status.list {
                    let entry = ui.selectable_label(playing == Some(path), file_name(path));
                    if entry.on_hover_text(path.display().to_string()).clicked() {
                        chosen = Some(path.clone());
                    }
                }
                if ui.button("Forget the others").clicked() {
                    preset.take.change_list(|list| list.retain(|path| playing == Some(path)));
                }
            };
            let place = status.list.iter().position(|path| playing == Some(path));
            let text = place.map_or(format!("{} to choose from", status.list.len()), |place| {
                format!("{} of {}", place + 1, status.list.len())
            });
            let menu = ComboBox::from_id_salt("takes").width(ui.available_width()).selected_text(text);
            menu.show_ui(ui, entries)
                .response
                .labelled_by(name.id)
                .on_hover_text("Every take that was opened here.");
        });
        chosen.inspect(|path| self.open(preset, path, None));
    }

    fn settings(&mut self, ui: &mut Ui, preset: &ChangingPreset, choice: &TakeChoice, has_transport: bool) {
        row(ui, "Channels", |ui, name| {
            let field = ui.add(TextEdit::singleline(&mut self.channels).hint_text("all").desired_width(70.0));
            let is_entered = field
                .labelled_by(name.id)
                .on_hover_text("Pick and reorder its channels, such as 3-26 or 2,1.")
                .lost_focus();
            match parse_channel_list(&self.channels) {
                _ if !is_entered => {}
                None if !self.channels.trim().is_empty() => {
                    self.mistake =
                        Some("Write channels from 1 and ranges of them, such as 3-26 or 2,1.".to_owned())
                }
                channels if channels != choice.channels => self.open(preset, &choice.path, channels),
                _ => self.mistake = None,
            }
            if !has_transport {
                let name = ui.label("Starts at");
                let mut seconds = preset.take.start_seconds.load(Relaxed);
                let field = DragValue::new(&mut seconds)
                    .range(-FARTHEST_START..=FARTHEST_START)
                    .speed(0.01)
                    .suffix(" s");
                let field = field
                    .min_decimals(3)
                    .max_decimals(6)
                    .update_while_editing(false)
                    .custom_parser(parse_seconds);
                let tip = "Where on the host's timeline the take begins. Type seconds, or minutes and seconds such as 2:30.";
                if ui.add(field).labelled_by(name.id).on_hover_text(tip).changed() {
                    preset.take.start_seconds.store(seconds, Relaxed);
                    self.is_changed = true;
                }
            }
            if ui.button("Eject").on_hover_text("Play the track's sound again.").clicked() {
                preset.wish(|wishes| wishes.take = Some(None));
                self.mistake = None;
            }
        });
    }

    fn tell_of_stream(&mut self, ui: &mut Ui, stream: &RecordingStream, has_transport: bool) {
        let hertz = stream.rate().hertz();
        if !has_transport {
            let channels = if stream.channels() == 1 {
                "One channel".to_owned()
            } else {
                format!("{} channels", stream.channels())
            };
            let length = clock_text(stream.frames() as f64 / hertz);
            note(
                ui,
                theme::DIM,
                format!(
                    "{channels}, {length} long. It plays with the host's transport, in place of the track's sound."
                ),
            );
        }
        stream
            .problem()
            .inspect(|error| drop(note(ui, theme::BAD, format!("A part of the take is silent. {error}"))));
        let late = stream.late_frames().saturating_sub(self.known_late);
        if late > 0 {
            let text = format!(
                "The disk was late, and {:.2} s were silent. Use a faster one, or have the host announce its bounces. Click to dismiss this.",
                late as f64 / hertz
            );
            if note(ui, theme::WARNING, text).interact(egui::Sense::click()).clicked() {
                self.known_late = stream.late_frames();
            }
        }
    }

    fn tell(&mut self, ui: &mut Ui, preset: &ChangingPreset, status: &TakeStatus, changes: &ChangeStatus) {
        if changes.pending.take.is_some() {
            if progress(ui, &changes.observer) {
                preset.wish(|wishes| wishes.take = None);
            }
            return;
        }
        let failure = changes
            .outcome
            .as_ref()
            .filter(|ended| ended.wishes.take.is_some())
            .and_then(|ended| ended.result.as_ref().err());
        for text in self.mistake.clone().into_iter().chain(failure.map(|error| error.to_string())) {
            note(ui, theme::BAD, text);
        }
        status.warnings.iter().for_each(|warning| drop(note(ui, theme::WARNING, warning)));
        if let Some(problem) = &status.problem {
            note(ui, theme::BAD, format!("The take is silent. {problem}"));
            if status.choice.is_some() && ui.button("Try again").clicked() {
                preset.wish(|wishes| wishes.take = Some(status.choice.clone()));
            }
        }
        if let Some(choice) = status.choice.as_ref().filter(|_| status.has_changed) {
            note(
                ui,
                theme::WARNING,
                format!(
                    "{} has changed since it was chosen. If it is the wrong one, browse to the right one.",
                    file_name(&choice.path)
                ),
            );
            if ui.button("Keep this one").clicked() {
                self.open(preset, &choice.path, choice.channels.clone());
            }
        }
    }
}

/// The menu of a master's programmes, if it has several.
fn programmes(ui: &mut Ui, preset: &ChangingPreset, choice: &TakeChoice, scene: &Scene) {
    let names = scene.programmes();
    if names.len() < 2 {
        return;
    }
    row(ui, "Programme", |ui, name| {
        let mut chosen = scene.programme();
        let menu = ComboBox::from_id_salt("programme").width(ui.available_width());
        let menu =
            menu.show_index(ui, &mut chosen, names.len(), |index| format!("{}: {}", index + 1, names[index]));
        if menu.labelled_by(name.id).on_hover_text("Which of the master's mixes plays.").changed() {
            preset.wish(|wishes| {
                wishes.take = Some(Some(TakeChoice { programme: Some(chosen + 1), ..choice.clone() }))
            });
        }
    });
}

fn transport(ui: &mut Ui, playhead: &Playhead, stream: &RecordingStream) {
    ui.horizontal(|ui| {
        let is_rolling = playhead.is_rolling();
        if ui.add_sized([56.0, 18.0], egui::Button::new(if is_rolling { "Pause" } else { "Play" })).clicked()
        {
            playhead.set_rolling(!is_rolling);
        }
        let mut is_looping = playhead.is_looping();
        if ui.checkbox(&mut is_looping, "Loop").changed() {
            playhead.set_looping(is_looping);
        }
        ui.add_space(8.0);
        let mut frame = playhead.frame();
        let [now, whole] =
            [frame, stream.frames()].map(|frames| clock_text(frames as f64 / stream.rate().hertz()));
        let name = ui.label(egui::RichText::new(format!("{now} / {whole}")).monospace());
        ui.spacing_mut().slider_width = ui.available_width();
        let slider = Slider::new(&mut frame, 0..=stream.frames()).show_value(false).smart_aim(false);
        if ui.add(slider).labelled_by(name.id).on_hover_text("Go to any place in the take.").changed() {
            playhead.locate(frame);
        }
    });
}
