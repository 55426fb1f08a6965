//! The panel that chooses a preset and says what it is.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use egui::{CollapsingHeader, ComboBox, Ui};
use pinna::{FittedPreset, Kind, LoadedPreset};
use rfd::FileDialog;

use super::job::Job;
use super::theme;
use super::widgets::{FileField, heading, meanwhile, note, outcome, progress, row, title};
use crate::recent;
use crate::state::preset_changes::{ChangeStatus, ChangingPreset, PresetWish};
use crate::worker::on_spare_cores;

/// Each with its label.
type Facts = Vec<(&'static str, String)>;

pub struct Presets {
    recent: Option<PathBuf>,
    /// The menu's entries while it is open.
    menu: Option<Vec<PathBuf>>,
    file: FileField,
    /// The verdict and the facts take a moment to work out, so they are kept.
    facts: (Weak<LoadedPreset>, String, Facts),
    facts_job: Job<(String, Facts)>,
}

impl Presets {
    pub fn new(recent: Option<PathBuf>) -> Self {
        Self {
            recent,
            menu: None,
            file: FileField::default(),
            facts: Default::default(),
            facts_job: Job::default(),
        }
    }

    /// The file that lists the recently opened presets.
    pub fn recent(&self) -> Option<&Path> {
        self.recent.as_deref()
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        preset: &ChangingPreset,
        fitted: &FittedPreset,
        status: &ChangeStatus,
    ) {
        heading(ui, "Preset");
        let playing = fitted.playing();
        let chosen = self.menu(ui, preset.kind(), &fitted.chosen().about().name);
        let ask = |dialog: FileDialog| dialog.add_filter("Pinna preset", &["pinna"]).pick_file();
        let tip = "A .pinna file, as `pinna design` or the panel below writes it. The project keeps a copy.";
        let named = self.file.show(ui, "Open a file", "x.pinna", tip, ask).or(chosen);
        tell_of_opening(ui, preset, fitted, status);
        if let Some(name) = named {
            let wish = PresetWish::Named { name, recent_list: self.recent.clone() };
            preset.wish(|wishes| wishes.preset = Some(wish));
        }

        if let Some(reason) = preset.refusal() {
            note(ui, theme::BAD, format!("The plugin is silent. {reason}"));
        }
        preset.problem().inspect(|error| outcome(ui, &Err(error.clone()), playing));
        if !self.facts.0.ptr_eq(&Arc::downgrade(playing)) {
            self.facts = (Arc::downgrade(playing), String::new(), Vec::new());
            let playing = playing.clone();
            self.facts_job.start(ui, move || {
                on_spare_cores(|| (playing.verdict(), playing.facts())).unwrap_or_default()
            });
        }
        if let Some(found) = self.facts_job.take(ui) {
            (self.facts.1, self.facts.2) = found;
        }
        ui.add_space(2.0);
        note(ui, theme::BRIGHT, format!("From {}.", playing.headline()));
        CollapsingHeader::new("How good it is (simulated)").show_unindented(ui, |ui| {
            note(ui, theme::TEXT, &self.facts.1);
            for (label, text) in self.facts.2.iter().chain([&("Ears", playing.about().credit.clone())]) {
                note(ui, theme::DIM, format!("{label}: {text}"));
            }
        });
    }

    fn menu(&mut self, ui: &mut Ui, kind: Kind, playing: &str) -> Option<PathBuf> {
        let mut chosen = None;
        row(ui, "Playing", |ui, name| {
            let list = |ui: &mut Ui| {
                let factory = || {
                    pinna::built_in_presets()
                        .into_iter()
                        .filter(|preset| preset.kind == kind)
                        .map(|preset| PathBuf::from(preset.name))
                };
                let entries = self.menu.get_or_insert_with(|| {
                    factory().chain(self.recent.iter().flat_map(|file| recent::read(file))).collect()
                });
                for (index, entry) in entries.iter().enumerate() {
                    if index == 0 || index == factory().count() {
                        note(ui, theme::DIM, if index == 0 { "Factory" } else { "Recent files" });
                    }
                    let name = entry.file_name().unwrap_or_default().to_string_lossy();
                    if ui
                        .selectable_label(name == playing, title(&name))
                        .on_hover_text(entry.display().to_string())
                        .clicked()
                    {
                        chosen = Some(entry.clone());
                    }
                }
            };
            let menu = ComboBox::from_id_salt("presets")
                .width(ui.available_width())
                .height(400.0)
                .truncate()
                .selected_text(title(playing))
                .show_ui(ui, list);
            self.menu.take_if(|_| menu.inner.is_none());
            menu.response
                .labelled_by(name.id)
                .on_hover_text("The factory presets, and the files that were opened lately. A change fades.");
        });
        chosen
    }
}

fn tell_of_opening(ui: &mut Ui, preset: &ChangingPreset, fitted: &FittedPreset, status: &ChangeStatus) {
    if let Some(PresetWish::Named { .. }) = status.pending.preset {
        note(ui, theme::DIM, format!("Preparing it. {}", meanwhile(preset.has_draft())));
        if progress(ui, &status.observer) {
            preset.wish(|wishes| wishes.preset = None);
        }
    }
    if let Some(ended) = &status.outcome
        && let Some(PresetWish::Named { .. }) = ended.wishes.preset
    {
        outcome(ui, &ended.result, fitted.playing());
    }
}
