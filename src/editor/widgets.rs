//! The controls that every panel is made of. Each has a tooltip, and a number has its unit, typed
//! entry and a double-click to reset.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use egui::{
    Align, Atom, Button, Color32, DragValue, InnerResponse, Label, Layout, PointerButton, ProgressBar,
    Response, RichText, Sense, Slider, TextEdit, Ui, UiBuilder,
};
use nice_plug::prelude::*;
use pinna::{Error, LoadedPreset, Observer, Warning};
use rfd::FileDialog;

use super::gestures::ParamEdits;
use super::job::Job;
use super::typed_path::typed_path;
use super::{native, theme};

use crate::products::setting_param::{NumberParam, SettingParam, SwitchParam, typed};

/// The parts of a row, in points.
const NAME_WIDTH: f32 = 76.0;
const FIELD_WIDTH: f32 = 66.0;
const BROWSE_WIDTH: f32 = 63.0;
const ROW_HEIGHT: f32 = 18.0;
/// Dragging a number this far takes it through its whole range.
const DRAG_LENGTH: f32 = 600.0;

pub fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(9.0);
    ui.label(
        RichText::new(text.to_uppercase()).size(12.0).extra_letter_spacing(1.5).color(theme::accent(ui)),
    );
}

pub fn note(ui: &mut Ui, colour: Color32, text: impl Into<String>) -> Response {
    ui.add(Label::new(RichText::new(text).small().color(colour)).wrap())
}

/// A button as wide as the panel, for the step that a panel leads to.
pub fn main_button<'a>(ui: &Ui, text: &'a str) -> Button<'a> {
    Button::new((Atom::grow(), text, Atom::grow()))
        .min_size([ui.available_width(), 24.0].into())
        .fill(ui.visuals().selection.bg_fill)
}

/// How far some work has come. Returns whether the user has asked to stop it.
pub fn progress(ui: &mut Ui, observer: &Observer) -> bool {
    ui.ctx().request_repaint_after_secs(0.05);
    let whole = |ui: &mut Ui| {
        let is_stopped = ui.button("Cancel").on_hover_text("Stop, and keep what you had.").clicked();
        ui.add(ProgressBar::new(observer.share()).show_percentage().corner_radius(4));
        is_stopped
    };
    ui.horizontal(whole).inner
}

/// What is heard while the preset changes.
pub fn meanwhile(has_draft: bool) -> &'static str {
    if has_draft { "A rough draft of it plays already." } else { "The sound goes on." }
}

/// The warnings of a change of preset, or why it has failed.
pub fn outcome(ui: &mut Ui, result: &Result<Vec<Warning>, Error>, playing: &LoadedPreset) {
    match result {
        Ok(warnings) => {
            warnings.iter().for_each(|warning| drop(note(ui, theme::WARNING, warning.to_string())))
        }
        Err(error) => drop(note(ui, theme::BAD, format!("{error} {} plays on.", playing.about().name))),
    }
}

/// A built-in preset or array in words. Any other name stays as it is.
pub fn title(name: &str) -> String {
    pinna::built_in_presets()
        .iter()
        .find(|preset| preset.name == name)
        .map_or(name.to_owned(), |preset| preset.title())
}

/// A name, a slider and a field, in one row.
pub struct Number<'a> {
    pub name: &'a str,
    pub unit: &'a str,
    pub tip: &'a str,
    pub range: RangeInclusive<f32>,
    pub default: f32,
    pub decimals: usize,
    pub is_logarithmic: bool,
}

impl Number<'_> {
    /// The new value if there is one, and whether the user is holding the control.
    pub fn show(&self, ui: &mut Ui, old: f32) -> (Option<f32>, bool) {
        let mut value = old;
        let tip = format!("{}\nClick the number to type. Double-click to reset.", self.tip);
        let row = named_line(ui, &[self.name, self.tip].concat(), |ui| {
            let name = |ui: &mut Ui| {
                ui.set_min_width(NAME_WIDTH);
                ui.add(Label::new(self.name).sense(Sense::click()))
            };
            let name = ui
                .allocate_ui_with_layout(
                    [NAME_WIDTH, ROW_HEIGHT].into(),
                    Layout::left_to_right(Align::Center),
                    name,
                )
                .inner;
            ui.spacing_mut().slider_width = ui.available_width() - FIELD_WIDTH - ui.spacing().item_spacing.x;
            let slider = Slider::new(&mut value, self.range.clone())
                .show_value(false)
                .logarithmic(self.is_logarithmic);
            let slider = ui.add(
                slider
                    .clamping(egui::SliderClamping::Edits)
                    .handle_shape(egui::style::HandleShape::Rect { aspect_ratio: 0.45 }),
            );
            let field = DragValue::new(&mut value)
                .range(self.range.clone())
                .clamp_existing_to_range(false)
                .update_while_editing(false);
            let field = field
                .speed((self.range.end() - self.range.start()) / DRAG_LENGTH)
                .suffix(self.unit)
                .custom_parser(|text| typed(text).map(f64::from));
            let field = ui.add_sized(
                [FIELD_WIDTH, ROW_HEIGHT],
                field.custom_formatter(|value, _| format!("{:.*}", self.decimals, value + 0.0)),
            );
            let field = field.labelled_by(name.id);
            [name, slider, field].map(|response| response.on_hover_text(&tip))
        });
        let is_reset = row.inner[..2].iter().any(Response::hovered)
            && ui.input(|input| input.pointer.button_double_clicked(PointerButton::Primary));
        let is_changed = row.inner.iter().any(Response::changed);
        (
            if is_reset { Some(self.default) } else { is_changed.then_some(value) },
            row.inner[1..].iter().any(Response::dragged),
        )
    }
}

pub fn parameter(ui: &mut Ui, edits: &mut ParamEdits<'_>, param: &NumberParam) {
    let tip = param.setting.help;
    let range = param.preview_plain(0.0)..=param.preview_plain(1.0);
    let unit = param.unit();
    let decimals =
        param.normalized_value_to_string(0.0, false).split_once('.').map_or(0, |(_, digits)| digits.len());
    let number = Number {
        name: param.name(),
        unit,
        tip,
        is_logarithmic: *range.start() > 0.0 && *range.end() > 20.0 * range.start(),
        range,
        default: param.default_plain_value(),
        decimals,
    };
    let (value, is_held) = number.show(ui, param.value());
    edits.edit(param, "row", value, is_held);
}

pub fn switch(ui: &mut Ui, edits: &mut ParamEdits<'_>, param: &SwitchParam) {
    let tip = param.setting.help;
    let mut is_on = param.value();
    let is_changed = ui.checkbox(&mut is_on, param.name()).on_hover_text(tip).changed();
    edits.edit(param, "row", is_changed.then_some(is_on), false);
}

/// A parameter with a few named values.
pub fn choice<P: Param>(ui: &mut Ui, edits: &mut ParamEdits<'_>, param: &SettingParam<P>, count: usize) {
    let tip = param.setting.help;
    let steps = param.step_count().unwrap_or(1);
    let mut chosen = None;
    let text = |share: f32| param.normalized_value_to_string(share, true);
    let list = |ui: &mut Ui| {
        for share in (0..count.min(steps + 1)).map(|step| step as f32 / steps as f32) {
            if ui.selectable_label(text(share) == param.to_string(), text(share)).clicked() {
                chosen = Some(param.preview_plain(share));
            }
        }
    };
    let name = row(ui, param.name(), |ui, name| {
        let menu = egui::ComboBox::from_id_salt(param.name())
            .width(ui.available_width())
            .selected_text(param.to_string());
        menu.show_ui(ui, list).response.labelled_by(name.id).on_hover_text(tip);
    });
    edits.edit(
        param,
        "row",
        if name.on_hover_text(tip).double_clicked() { Some(param.default_plain_value()) } else { chosen },
        false,
    );
}

/// A name, and whatever follows it. Returns the name.
pub fn row(ui: &mut Ui, name: &str, rest: impl FnOnce(&mut Ui, &Response)) -> Response {
    let whole = |ui: &mut Ui| {
        let name = ui.add(Label::new(name).sense(Sense::click()));
        ui.add_space((NAME_WIDTH - name.rect.width()).max(0.0));
        rest(ui, &name);
        name
    };
    named_line(ui, name, whole).inner
}

/// Controls side by side, which egui knows by `key` and not by their place. So a field keeps the keyboard when a
/// message or a progress bar comes or goes above it. No two lines of a panel may have the same key.
pub fn named_line<T>(ui: &mut Ui, key: &str, controls: impl FnOnce(&mut Ui) -> T) -> InnerResponse<T> {
    named_part(ui, key, |ui| ui.horizontal(controls))
}

/// The same for any controls, such as a whole panel's.
pub fn named_part<T>(ui: &mut Ui, key: &str, controls: impl FnOnce(&mut Ui) -> T) -> T {
    let scope = UiBuilder::new().scope_id(ui.scope_id().with(("part", key)));
    ui.scope_builder(scope, controls).inner
}

/// A file's path, to be typed or picked. The dialog runs on a thread of its own.
#[derive(Default)]
pub struct FileField {
    pub text: String,
    dialog: Job<Option<PathBuf>>,
    offers_folders: bool,
}

/// Without its folder.
pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

impl FileField {
    /// Adds a button that picks a folder.
    pub fn with_folders(&mut self) -> &mut Self {
        self.offers_folders = true;
        self
    }

    /// Returns the path when the user has picked one or pressed Enter.
    pub fn show(
        &mut self,
        ui: &mut Ui,
        name: &str,
        hint: &str,
        tip: &str,
        ask: fn(FileDialog) -> Option<PathBuf>,
    ) -> Option<PathBuf> {
        let picked = self.dialog.take(ui).flatten().inspect(|path| self.text = path.display().to_string());
        let mut is_entered = false;
        row(ui, name, |ui, name| {
            // The end of a long path would be out of sight, so the whole is shown only while it is typed in.
            let id = ui.scope_id().with(name.id);
            let mut short = self
                .path()
                .map(|path| file_name(&path))
                .filter(|_| !ui.memory(|memory| memory.has_focus(id)));
            let whole_tip = format!("{tip}\n{}", self.text);
            let buttons = if self.offers_folders { 2.0 } else { 1.0 };
            let field = TextEdit::singleline(short.as_mut().unwrap_or(&mut self.text))
                .id(id)
                .hint_text(hint)
                .desired_width(ui.available_width() - buttons * BROWSE_WIDTH);
            let field = ui.add(field).labelled_by(name.id).on_hover_text(whole_tip.trim_end());
            is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(egui::Key::Enter));
            if ui.add_enabled(!self.dialog.is_running(), Button::new("Browse")).on_hover_text(tip).clicked() {
                let dialog = native::file_dialog(ui.ctx());
                self.dialog.start(ui, move || ask(dialog));
            }
            if self.offers_folders
                && ui
                    .add_enabled(!self.dialog.is_running(), Button::new("Folder"))
                    .on_hover_text(tip)
                    .clicked()
            {
                let dialog = native::file_dialog(ui.ctx());
                self.dialog.start(ui, move || dialog.pick_folder());
            }
        });
        picked.or(self.path().filter(|_| is_entered))
    }

    pub fn path(&self) -> Option<PathBuf> {
        typed_path(&self.text)
    }
}

impl Drop for FileField {
    /// Only the user can close a dialog, and the host must not hang until then. The dialog's thread
    /// holds nothing of the plugin.
    fn drop(&mut self) {
        self.dialog.abandon();
    }
}
