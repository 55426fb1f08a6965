//! The panel that designs a preset for another array or a room, while the sound goes on.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};

use egui::{ComboBox, TextEdit, Ui};
use pinna::{Error, FittedPreset, Kind, LoadedPreset, MAX_CHANNELS, QuickRecipe};
use rfd::FileDialog;

use super::job::Job;
use super::loudspeaker_row::{BAR, DESK_PAIR, LoudspeakerRow};
use super::theme;
use super::widgets::{
    FileField, Number, heading, main_button, meanwhile, note, outcome, progress, row, title,
};
use crate::products::common::CommonParams;
use crate::recent;
use crate::state::preset_changes::{ChangeStatus, ChangingPreset, PresetWish};

const OWN_TABLE: &str = "a table of my own";
const PLAYING_ARRAY: &str = "the one that plays";
/// The highest Ambisonic order whose channels fit a plugin.
const HIGHEST_ORDER: usize = MAX_CHANNELS.isqrt() - 1;
/// By then, a room's reflections are too dense to tell apart.
const SHARED_AFTER_MS: f64 = 80.0;

#[derive(Default)]
pub struct Designer {
    /// The preset and the track's channels that the panel has started from, and that preset's keys.
    origin: (Weak<LoadedPreset>, usize),
    origin_keys: QuickRecipe,
    /// A built-in array's name, [`PLAYING_ARRAY`], [`DESK_PAIR`], [`BAR`] or [`OWN_TABLE`].
    array: String,
    table: FileField,
    loudspeakers: LoudspeakerRow,
    room: FileField,
    room_order: String,
    shares_late_part: bool,
    sphere_mm: f32,
    has_all_axes: bool,
    /// The order of an Ambisonic output, or 0 for two ears.
    output_order: usize,
    /// Whether the last design was stopped.
    was_cancelled: bool,
    destination: FileField,
    saving: Job<Result<String, Error>>,
    saved: Option<Result<String, Error>>,
}

impl Designer {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        common: &CommonParams,
        fitted: &FittedPreset,
        status: &ChangeStatus,
        recent: Option<&Path>,
    ) {
        let kind = common.preset.kind();
        let channels = if kind == Kind::Head { common.inputs() } else { common.connection.outputs() };
        self.start_from(fitted.chosen(), channels);

        heading(ui, if kind == Kind::Panner { "A measured room" } else { "Design" });
        if kind == Kind::Panner {
            self.choose_room(ui);
        } else {
            self.choose_array(ui, kind);
        }
        let has_microphones = kind == Kind::Head && !self.array.starts_with("ambix-");
        if has_microphones {
            self.choose_output(ui);
        }
        self.offer_design(ui, &common.preset, status, has_microphones);
        if let Some(ended) = status
            .outcome
            .as_ref()
            .filter(|ended| matches!(ended.wishes.preset, Some(PresetWish::Designed(..))))
        {
            if ended.result.is_ok() {
                note(ui, theme::GOOD, "The new preset plays, and the project keeps it.");
            }
            outcome(ui, &ended.result, fitted.playing());
        }
        self.offer_saving(ui, fitted.playing(), recent);
    }

    /// Shows what plays. If that needs more channels than the track has, it shows an array that fits the track.
    fn start_from(&mut self, preset: &Arc<LoadedPreset>, channels: usize) {
        if self.origin.0.ptr_eq(&Arc::downgrade(preset)) && self.origin.1 == channels {
            return;
        }
        let product = preset.product();
        let keys = preset.design_keys();
        let needed = if product.kind() == Kind::Head { product.inputs() } else { product.outputs() };
        let fitting = pinna::built_in_array_for(product.kind(), channels).filter(|_| channels < needed);
        let named = keys.array.as_ref().map(|name| name.to_string_lossy().to_lowercase());
        let unnamed = if keys.keeps_array() { PLAYING_ARRAY } else { OWN_TABLE };
        // A row keeps its numbers in sight once it is designed, so that they can be changed.
        let is_row = named.is_none() && [DESK_PAIR, BAR].contains(&self.array.as_str());
        if !is_row {
            self.array = fitting.or(named).unwrap_or(unnamed.to_owned());
        }
        self.has_all_axes = keys.has_all_axes;
        self.output_order = keys.ambisonics.unwrap_or(0).min(HIGHEST_ORDER);
        self.room.text = keys.room.as_ref().map(|file| file.display().to_string()).unwrap_or_default();
        self.room_order = keys.room_order.clone().unwrap_or_default();
        self.shares_late_part = keys.shared_after_ms.is_some();
        self.origin = (Arc::downgrade(preset), channels);
        self.origin_keys = keys;
    }

    fn offer_design(
        &mut self,
        ui: &mut Ui,
        preset: &ChangingPreset,
        status: &ChangeStatus,
        has_microphones: bool,
    ) {
        if let Some(PresetWish::Designed(..)) = status.pending.preset {
            note(ui, theme::DIM, format!("Designing it. {}", meanwhile(preset.has_draft())));
            self.was_cancelled = progress(ui, &status.observer);
            if self.was_cancelled {
                preset.wish(|wishes| wishes.preset = None);
            }
            return;
        }
        let kind = preset.kind();
        let has_array = kind == Kind::Panner || self.array != OWN_TABLE || self.table.path().is_some();
        let button = ui.add_enabled(has_array, main_button(ui, "Design and play"));
        let tip = "With the ears chosen above. It takes a few seconds, or up to a minute on all axes. The sound goes on, and fades to the result.";
        if button.on_disabled_hover_text("Choose the table of positions first.").on_hover_text(tip).clicked()
        {
            let keys = self.keys(kind, has_microphones);
            let stem = keys.room.as_ref().or(keys.array.as_ref()).and_then(|path| path.file_stem());
            let unnamed = if kind == Kind::Panner { "sources" } else { "my array" };
            let name = stem.map_or(unnamed.into(), |stem| stem.to_string_lossy()).into_owned();
            preset.wish(|wishes| wishes.preset = Some(PresetWish::Designed(keys.into(), name)));
            self.was_cancelled = false;
        }
        if self.was_cancelled {
            note(ui, theme::DIM, "The design was cancelled.");
        }
    }

    fn offer_saving(&mut self, ui: &mut Ui, playing: &Arc<LoadedPreset>, recent: Option<&Path>) {
        if playing.is_factory() {
            return;
        }
        let ask = |dialog: FileDialog| {
            dialog.add_filter("Pinna preset", &["pinna"]).set_file_name("my-ears.pinna").save_file()
        };
        let tip = "Write the preset that plays to a file, for other projects and for `pinna render`.";
        if let Some(path) = self.destination.show(ui, "Save as", "x.pinna", tip, ask) {
            let playing = playing.clone();
            let recent = recent.map(Path::to_owned);
            self.saving.start(ui, move || save(&playing, path, recent.as_deref()));
        }
        self.saved = self.saving.take(ui).or(self.saved.take());
        match &self.saved {
            Some(Ok(done)) => drop(note(ui, theme::GOOD, done)),
            Some(Err(error)) => drop(note(ui, theme::BAD, error.to_string())),
            None => {}
        }
    }

    fn choose_array(&mut self, ui: &mut Ui, kind: Kind) {
        let playing = self.origin_keys.keeps_array().then(|| PLAYING_ARRAY.to_owned());
        let rows = [DESK_PAIR, BAR].into_iter().filter(|_| kind == Kind::Transaural).map(str::to_owned);
        let names =
            playing.into_iter().chain(rows).chain(pinna::built_in_arrays(kind)).chain([OWN_TABLE.to_owned()]);
        row(ui, "Array", |ui, label| {
            let menu = ComboBox::from_id_salt("array")
                .width(ui.available_width())
                .height(400.0)
                .selected_text(title(&self.array));
            let list = |ui: &mut Ui| {
                names.for_each(|name| drop(ui.selectable_value(&mut self.array, name.clone(), title(&name))))
            };
            menu.show_ui(ui, list).response.labelled_by(label.id).on_hover_text(
                "The microphones or the loudspeakers that you have, or the order of your Ambisonics.",
            );
        });
        if [DESK_PAIR, BAR].contains(&self.array.as_str()) {
            self.loudspeakers.show(ui, self.array == DESK_PAIR);
        }
        if self.array != OWN_TABLE {
            return;
        }
        let ask = |dialog: FileDialog| {
            dialog.add_filter("Table", &["csv", "txt", "tsv", "json", "xml"]).pick_file()
        };
        self.table.show(
            ui,
            "Positions",
            "array.csv",
            "A row for each channel under the header x,y,z, in metres: front, left and up.",
            ask,
        );
        if kind == Kind::Head {
            let tip = "The radius of the rigid sphere that holds the microphones, or 0 for the free field.";
            let number = Number {
                name: "Sphere",
                unit: " mm",
                tip,
                range: 0.0..=200.0,
                default: 0.0,
                decimals: 0,
                is_logarithmic: false,
            };
            self.sphere_mm = number.show(ui, self.sphere_mm).0.unwrap_or(self.sphere_mm);
        }
    }

    fn choose_output(&mut self, ui: &mut Ui) {
        let text = |order: usize| {
            if order == 0 { "two ears".to_owned() } else { format!("Ambisonics of order {order}") }
        };
        row(ui, "To", |ui, name| {
            let menu = ComboBox::from_id_salt("output").width(ui.available_width());
            let menu = menu.show_index(ui, &mut self.output_order, HIGHEST_ORDER + 1, text);
            menu.labelled_by(name.id)
                .on_hover_text("What comes out. Ambisonics has no ears, and feeds other plugins.");
        });
        if self.output_order == 0 {
            let tip = "Follow pitch and roll too, and allow any mounting. The preset is about three times as large.";
            ui.checkbox(&mut self.has_all_axes, "All axes").on_hover_text(tip);
        }
    }

    fn choose_room(&mut self, ui: &mut Ui) {
        let ask =
            |dialog: FileDialog| dialog.add_filter("Binaural room responses", &["sofa", "wav"]).pick_file();
        let tip = "A measured room to play through: a SOFA file, or a WAV file of HeSuVi or Impulcifer.";
        self.room.show(ui, "Room file", "none", tip, ask);
        if self.has_room_in_sound_file() {
            row(ui, "Order", |ui, name| {
                let field = TextEdit::singleline(&mut self.room_order).hint_text("told from the sound");
                ui.add(field.desired_width(ui.available_width())).labelled_by(name.id).on_hover_text(
                    "The loudspeaker in each two channels of the file, such as FL,FR,FC,LFE,SL,SR,BL,BR or 30,-30,45:35.",
                );
            });
        }
        if self.room.path().is_some() {
            let tip = format!(
                "All yaws share the reflections after {SHARED_AFTER_MS} ms. The preset is then much smaller."
            );
            ui.checkbox(&mut self.shares_late_part, "Share the late part").on_hover_text(tip);
        }
    }

    fn has_room_in_sound_file(&self) -> bool {
        let is_sofa =
            |path: &PathBuf| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("sofa"));
        self.room.path().is_some_and(|path| !is_sofa(&path))
    }

    /// What the panel shows, as a recipe's keys.
    fn keys(&self, kind: Kind, has_microphones: bool) -> QuickRecipe {
        let mut keys =
            if self.array == PLAYING_ARRAY { self.origin_keys.clone() } else { QuickRecipe::default() };
        match self.array.as_str() {
            _ if kind == Kind::Panner => {}
            PLAYING_ARRAY => {}
            DESK_PAIR | BAR => self.loudspeakers.add_to(&mut keys, self.array == DESK_PAIR),
            OWN_TABLE => {
                keys.array = self.table.path();
                keys.sphere_radius =
                    (self.sphere_mm >= 1.0).then(|| f64::from(self.sphere_mm.round()) / 1000.0);
            }
            name => keys.array = Some(name.into()),
        }
        keys.ambisonics = Some(self.output_order).filter(|order| has_microphones && *order > 0);
        keys.has_all_axes = has_microphones && self.has_all_axes && keys.ambisonics.is_none();
        keys.is_perceptual = true;
        keys.room = self.room.path();
        let order = self.room_order.trim();
        keys.room_order = (self.has_room_in_sound_file() && !order.is_empty()).then(|| order.to_owned());
        let shared_after_ms = self.origin_keys.shared_after_ms.unwrap_or(SHARED_AFTER_MS);
        keys.shared_after_ms = (self.shares_late_part && keys.room.is_some()).then_some(shared_after_ms);
        keys
    }
}

/// A typed name may be any file's, so only a preset is ever replaced.
fn save(loaded: &LoadedPreset, mut path: PathBuf, recent: Option<&Path>) -> Result<String, Error> {
    if path.extension().is_none_or(|ending| !ending.eq_ignore_ascii_case("pinna")) {
        path.add_extension("pinna");
    }
    loaded.save(&path)?;
    recent.inspect(|file| recent::add(file, &path));
    Ok(format!("Saved {}.", path.display()))
}
