//! The window's right side: the ears, the preset, a comparison of two, and the designer.

use std::path::PathBuf;
use std::sync::Arc;

use egui::Ui;
use pinna::FittedPreset;

use super::auditions::{Auditioned, Auditions};
use super::comparison::ComparisonPanel;
use super::designer::Designer;
use super::ears::{EarsPanel, wanted_profile};
use super::presets::Presets;
use super::theme;
use super::widgets::{named_part, note};
use crate::products::ProductParams;
use crate::state::preset_changes::ChangeStatus;

pub struct Sidebar {
    ears: EarsPanel,
    presets: Presets,
    comparison: ComparisonPanel,
    designer: Designer,
    auditions: Auditions,
}

impl Sidebar {
    /// `recent` is the file that lists the recently opened presets.
    pub fn new(recent: Option<PathBuf>) -> Self {
        Self {
            ears: EarsPanel::default(),
            presets: Presets::new(recent),
            comparison: ComparisonPanel::default(),
            designer: Designer::default(),
            auditions: Auditions::default(),
        }
    }

    pub fn show<P: ProductParams>(
        &mut self,
        ui: &mut Ui,
        params: &Arc<P>,
        fitted: &FittedPreset,
        status: &ChangeStatus,
    ) {
        let common = params.common();

        // Of the test sound and a comparison, the one that was asked for last is heard.
        self.ears.show(ui, &common.preset, fitted, status);
        if self.ears.plays_test_sound {
            self.comparison.stop();
            self.tell_of_audition(ui, "Preparing the test sound.");
        }
        named_part(ui, "presets", |ui| self.presets.show(ui, &common.preset, fitted, status));
        named_part(ui, "comparison", |ui| self.comparison.show(ui, fitted.playing()));
        let compared = self.comparison.heard();
        if compared.is_some() {
            self.ears.plays_test_sound = false;
            // How long a preset takes to prepare would give it away.
            self.tell_of_audition(ui, "");
        }
        named_part(ui, "designer", |ui| {
            self.designer.show(ui, common, fitted, status, self.presets.recent())
        });

        let has_headphones = params.automated().headphones;
        let test_sound = || Auditioned::Ears(wanted_profile(fitted, status), fitted.chosen().clone());
        let wanted = compared.map(|pair| Auditioned::Preset { pair, has_headphones });
        self.auditions.follow(ui, params, wanted.or_else(|| self.ears.plays_test_sound.then(test_sound)));
    }

    fn tell_of_audition(&self, ui: &mut Ui, while_preparing: &str) {
        if let Some(error) = &self.auditions.failure {
            note(ui, theme::BAD, format!("{error} You hear the preset."));
        } else if self.auditions.is_preparing() && !while_preparing.is_empty() {
            note(ui, theme::DIM, while_preparing);
        }
    }

    /// For a window that closes or is hidden. Nothing may be heard whose switch is out of sight.
    pub fn stop_auditions<P: ProductParams>(&mut self, params: &Arc<P>) {
        self.ears.plays_test_sound = false;
        self.comparison.stop();
        self.auditions.stop(params);
    }
}
