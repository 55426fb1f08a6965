//! The panel in which a listener chooses ears, fits them, tries them and keeps them.

use std::path::PathBuf;

use egui::{Button, ComboBox, DragValue, Ui};
use pinna::ears::{self, FittedEars, KnownEars, ListenerProfile};
use pinna::{Angle, Error, FittedPreset, Kind, Observer};
use rfd::FileDialog;

use super::job::Job;
use super::theme;
use super::widgets::{FileField, Number, heading, main_button, meanwhile, note, outcome, progress, row};
use crate::state::preset_changes::{ChangeStatus, ChangingPreset};
use crate::worker::try_on_spare_cores;

const PRESETS_OWN: &str = "the preset's own";
const FROM_A_FILE: &str = "a SOFA file";
/// In centimetres. A listener's width starts here.
const USUAL_WIDTH: f64 = 15.2;

#[derive(Default)]
pub struct EarsPanel {
    /// Read when the window opens, with the menu, and after a download.
    known: Option<Vec<KnownEars>>,
    /// Whether a SOFA file has been asked for, and none plays yet. Its field stays after a mistake.
    wants_file: bool,
    sofa: FileField,
    equaliser: FileField,
    /// The ears while a number is dragged. They are designed when it is let go.
    draft: Option<FittedEars>,
    pub plays_test_sound: bool,
    /// Downloading, or making the default. Each ends in something to tell.
    work: Job<Result<String, Error>>,
    observer: Observer,
    told: Option<Result<String, Error>>,
}

/// The profile as the listener has set it, though the ears may not play yet.
pub fn wanted_profile(fitted: &FittedPreset, status: &ChangeStatus) -> ListenerProfile {
    let mut profile = fitted.profile().clone();
    profile.ears = status.pending.ears.clone().unwrap_or(profile.ears);
    profile
}

impl EarsPanel {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        preset: &ChangingPreset,
        fitted: &FittedPreset,
        status: &ChangeStatus,
    ) {
        heading(ui, "Ears");
        let profile = wanted_profile(fitted, status);
        self.wants_file &= !fitted.profile().ears.as_ref().is_some_and(FittedEars::is_file);
        let chosen = self.choose(ui, profile.ears.as_ref());
        let refitted = profile.ears.as_ref().and_then(|ears| self.fit(ui, ears));
        if let Some(ears) = chosen.or(refitted.map(Some)) {
            preset.wish(|wishes| wishes.ears = Some(ears));
        }
        self.offer_download(ui);
        if preset.kind() != Kind::Transaural {
            self.choose_correction(ui, preset, fitted);
        }
        ui.horizontal(|ui| {
            self.offer_default(ui, &profile, status);
            let tip = "Play noise from the front, over your head, to the back, in place of the programme. It is equally loud with all ears. Keep those with which it takes that path.";
            let has_ears = fitted.playing().ambisonic_output().is_none();
            self.plays_test_sound &= has_ears;
            let button = Button::new("Test sound").selected(self.plays_test_sound);
            self.plays_test_sound ^= ui.add_enabled(has_ears, button).on_hover_text(tip).clicked();
            if self.plays_test_sound {
                note(ui, theme::BRIGHT, place_in_words(preset.test_sound_angle()));
                ui.ctx().request_repaint_after_secs(0.05);
            }
        });
        self.tell_of_work(ui);
        tell_of_fitting(ui, preset, fitted, status);
    }

    /// The new choice, if there is one. The fit stays as it is.
    fn choose(&mut self, ui: &mut Ui, present: Option<&FittedEars>) -> Option<Option<FittedEars>> {
        let is_file = self.wants_file || present.is_some_and(FittedEars::is_file);
        let shown = match present {
            _ if is_file => FROM_A_FILE.to_owned(),
            Some(ears) => FittedEars::new(&ears.name).title(),
            None => PRESETS_OWN.to_owned(),
        };
        let mut name: Option<Option<PathBuf>> = None;
        row(ui, "Ears", |ui, label| {
            let list = |ui: &mut Ui| {
                if ui.selectable_label(shown == PRESETS_OWN, PRESETS_OWN).clicked() {
                    name = Some(None);
                }
                for one in self.known.insert(ears::known()).iter() {
                    let entry = ui.add_enabled(one.is_here, Button::selectable(shown == one.name, &one.name));
                    if entry
                        .on_hover_text(&one.description)
                        .on_disabled_hover_text("Click Get ears first.")
                        .clicked()
                    {
                        name = Some(Some(one.name.as_str().into()));
                    }
                }
                self.wants_file |= ui.selectable_label(is_file, FROM_A_FILE).clicked();
            };
            let menu = ComboBox::from_id_salt("ears").width(ui.available_width()).height(400.0);
            menu.selected_text(&shown).show_ui(ui, list).response.labelled_by(label.id).on_hover_text(
                "Whose ears you hear through. They stay when the preset changes. Another person's are fitted to you, and are not your own.",
            );
        });
        let mut is_file_named = false;
        if is_file {
            if let Some(ears) =
                present.filter(|ears| ears.is_file() && self.sofa.text.is_empty() && !self.wants_file)
            {
                self.sofa.text = ears.name.display().to_string();
            }
            let ask = |dialog: FileDialog| dialog.add_filter("SOFA file", &["sofa"]).pick_file();
            let file =
                self.sofa.show(ui, "SOFA file", "me.sofa", "Your own head-related transfer functions.", ask);
            is_file_named = file.is_some();
            name = name.or(file.map(Some));
        }

        let name = name?;
        self.wants_file = is_file_named;
        Some(name.map(|name| {
            let mut ears = present.cloned().unwrap_or_else(|| FittedEars::new(""));
            ears.name = name;
            ears
        }))
    }

    /// The new fit, once its number has been let go.
    fn fit(&mut self, ui: &mut Ui, present: &FittedEars) -> Option<FittedEars> {
        let mut ears = self.draft.take().unwrap_or_else(|| present.clone());
        let percent = |scale: f64| (100.0 * (scale - 1.0)).round() as f32;
        let number = Number {
            name: "Scale",
            unit: " %",
            tip: "Moves the ears' peaks and notches up in frequency, as smaller ears have them, or down.",
            range: percent(*FittedEars::SCALES.start())..=percent(*FittedEars::SCALES.end()),
            default: 0.0,
            decimals: 0,
            is_logarithmic: false,
        };
        let (scale, mut is_held) = number.show(ui, percent(ears.scale));
        ears.scale = scale.map_or(ears.scale, |percent| (100.0 + f64::from(percent.round())) / 100.0);

        row(ui, "Head width", |ui, label| {
            let tip = "The width of your head above the ears. It scales the time between them.";
            let mut is_known = ears.head_width_cm.is_some();
            let mut width = ears.head_width_cm.unwrap_or(USUAL_WIDTH);
            ui.checkbox(&mut is_known, "I know mine").on_hover_text(tip);
            if is_known {
                let field =
                    DragValue::new(&mut width).range(FittedEars::WIDTHS_CM).speed(0.02).fixed_decimals(1);
                let field = ui.add(field.suffix(" cm").update_while_editing(false));
                is_held |= field.labelled_by(label.id).on_hover_text(tip).dragged();
            }
            ears.head_width_cm = is_known.then_some(width);
        });

        if is_held {
            self.draft = Some(ears);
            return None;
        }
        (ears != *present).then_some(ears)
    }

    fn offer_download(&mut self, ui: &mut Ui) {
        let is_missing = self.known.get_or_insert_with(ears::known).iter().any(|one| !one.is_here);
        if !is_missing || self.work.is_running() {
            return;
        }
        let tip = format!("Download eight people's ears from their publisher. {}", ears::CREDIT);
        if ui
            .add(main_button(ui, &format!("Get ears ({} MB)", ears::download_megabytes())))
            .on_hover_text(tip)
            .clicked()
        {
            self.start(ui, |observer| {
                ears::download(observer)?;
                Ok(format!("The ears are here. Try common first. {}", ears::CREDIT))
            });
        }
        note(
            ui,
            theme::DIM,
            "A model predicts that a person's ears suit you better than the built-in mannequin's.",
        );
    }

    fn choose_correction(&mut self, ui: &mut Ui, preset: &ChangingPreset, fitted: &FittedPreset) {
        if let Some(correction) = &fitted.profile().correction {
            row(ui, "Equaliser", |ui, _| {
                if ui.button("Remove").on_hover_text("Play without this headphone correction.").clicked() {
                    preset.wish(|wishes| wishes.correction = Some(None));
                }
                ui.add(egui::Label::new(correction.name()).truncate());
            });
            self.equaliser.text.clear();
            return;
        }
        let ask = |dialog: FileDialog| dialog.add_filter("Headphone correction", &["txt", "wav"]).pick_file();
        let tip = "A correction for your headphones from AutoEq: ParametricEQ.txt, GraphicEQ.txt or the WAV file. \
                   It stays when the preset changes, and the project keeps it.";
        if let Some(file) = self.equaliser.show(ui, "Equaliser", "AutoEq file", tip, ask) {
            preset.wish(|wishes| wishes.correction = Some(Some(file)));
        }
    }

    fn offer_default(&mut self, ui: &mut Ui, profile: &ListenerProfile, status: &ChangeStatus) {
        let tip = "New plugins in a DAW start with these ears and this equaliser. Saved projects and scripts stay as they are.";
        let is_ready = !self.work.is_running() && status.pending.correction.is_none();
        if ui.add_enabled(is_ready, Button::new("Make default")).on_hover_text(tip).clicked() {
            let profile = profile.clone();
            self.start(ui, move |observer| {
                try_on_spare_cores(|| ears::set_default_profile(&profile, observer))?;
                Ok("New plugins start like this.".to_owned())
            });
        }
    }

    fn start(&mut self, ui: &Ui, work: impl FnOnce(&Observer) -> Result<String, Error> + Send + 'static) {
        let observer = Observer::default();
        self.observer = observer.clone();
        self.told = None;
        self.work.start(ui, move || work(&observer));
    }

    fn tell_of_work(&mut self, ui: &mut Ui) {
        if let Some(result) = self.work.take(ui) {
            self.told = Some(result);
            self.known = None;
        }
        if self.work.is_running() && progress(ui, &self.observer) {
            self.observer.cancel();
        }
        match &self.told {
            Some(Ok(done)) => drop(note(ui, theme::GOOD, done)),
            Some(Err(error)) => drop(note(ui, theme::BAD, error.to_string())),
            None => {}
        }
    }
}

/// A change of preset has its own place for this.
fn tell_of_fitting(ui: &mut Ui, preset: &ChangingPreset, fitted: &FittedPreset, status: &ChangeStatus) {
    let pending = &status.pending;
    if pending.preset.is_none() && (pending.ears.is_some() || pending.correction.is_some()) {
        note(ui, theme::DIM, format!("Fitting the preset to you. {}", meanwhile(preset.has_draft())));
        if progress(ui, &status.observer) {
            preset.cancel();
        }
    } else if fitted.lacks_ears() {
        note(ui, theme::WARNING, "This preset plays with its own ears. Your choice waits for the next one.");
    } else if let Some((own, chosen)) = fitted.chosen().named_ears().zip(fitted.profile().ears.as_ref())
        && own.title() != chosen.title()
    {
        note(
            ui,
            theme::DIM,
            format!("This preset was designed for the ears {}. Yours take their place.", own.title()),
        );
    }
    if let Some(ended) = status.outcome.as_ref().filter(|ended| ended.wishes.preset.is_none()) {
        outcome(ui, &ended.result, fitted.playing());
    }
    if let Some(problem) = preset.default_problem() {
        note(ui, theme::WARNING, problem);
    }
}

fn place_in_words(polar_angle: Option<Angle>) -> &'static str {
    match polar_angle.map(Angle::degrees) {
        None => "",
        Some(..10.0) => "in front",
        Some(..80.0) => "rising",
        Some(..100.0) => "overhead",
        Some(..170.0) => "sinking",
        Some(_) => "behind",
    }
}

impl Drop for EarsPanel {
    fn drop(&mut self) {
        self.observer.cancel();
    }
}
