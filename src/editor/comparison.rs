//! The panel that compares two presets by ear, openly or blind.

use std::sync::Arc;

use egui::{Button, CollapsingHeader, Label, Ui};
use pinna::LoadedPreset;

use super::blind_test::BlindTest;
use super::theme;
use super::widgets::note;

const OPEN_NAMES: [&str; 2] = ["A", "B"];
const BLIND_NAMES: [&str; 2] = ["X", "Y"];

#[derive(Default)]
pub struct ComparisonPanel {
    presets: [Option<Arc<LoadedPreset>>; 2],
    /// Which of the two buttons is down.
    side: Option<usize>,
    blind: Option<BlindTest>,
    /// That of the last blind test.
    verdict: Option<String>,
}

impl ComparisonPanel {
    /// The preset to hear and then the other one, while one is heard.
    pub fn heard(&self) -> Option<[Arc<LoadedPreset>; 2]> {
        let side = self.side?;
        let heard = self.blind.as_ref().map_or(side, |test| test.preset(side));
        Some([self.presets[heard].clone()?, self.presets[1 - heard].clone()?])
    }

    pub fn stop(&mut self) {
        self.side = None;
    }

    pub fn show(&mut self, ui: &mut Ui, playing: &Arc<LoadedPreset>) {
        let panel = CollapsingHeader::new("Compare two presets").show_unindented(ui, |ui| {
            self.keep(ui, playing);
            if self.presets.iter().all(Option::is_some) {
                self.switch(ui);
                self.judge(ui);
            } else {
                note(
                    ui,
                    theme::DIM,
                    "Keep what plays as A. Then choose other ears or another preset, and keep that as B.",
                );
            }
        });
        // Nothing may be heard whose switch is out of sight.
        if panel.body_returned.is_none() {
            self.stop();
        }
    }

    fn keep(&mut self, ui: &mut Ui, playing: &Arc<LoadedPreset>) {
        for (name, kept) in OPEN_NAMES.into_iter().zip(&mut self.presets) {
            ui.horizontal(|ui| {
                let button = ui.add_enabled(self.blind.is_none(), Button::new(format!("Keep as {name}")));
                if button
                    .on_hover_text("Remember the preset that plays, with its ears and its equaliser.")
                    .clicked()
                {
                    *kept = Some(playing.clone());
                    self.verdict = None;
                }
                kept.as_ref().inspect(|preset| drop(ui.add(Label::new(&preset.about().name).truncate())));
            });
        }
    }

    fn switch(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            let names = if self.blind.is_some() { BLIND_NAMES } else { OPEN_NAMES };
            for (side, name) in names.into_iter().enumerate() {
                let is_heard = self.side == Some(side);
                let tip = "Play the programme through it, as loud as through the other. Click again to stop. The project keeps the preset above.";
                if ui.add(Button::new(format!("Hear {name}")).selected(is_heard)).on_hover_text(tip).clicked() {
                    self.side = (!is_heard).then_some(side);
                }
            }
            let mut is_blind = self.blind.is_some();
            let tip = "Hide which is which, and count your choices. Switch it off to see them.";
            if ui.checkbox(&mut is_blind, "Blind").on_hover_text(tip).changed() {
                self.verdict = self.blind.take().filter(|test| test.trials() > 0).map(|test| test.verdict());
                self.blind = is_blind.then(|| BlindTest::new(fastrand::Rng::new()));
                // Going on from A to X would give X away.
                self.stop();
            }
        });
    }

    fn judge(&mut self, ui: &mut Ui) {
        if let Some(test) = &mut self.blind {
            ui.horizontal(|ui| {
                for (hidden, name) in BLIND_NAMES.into_iter().enumerate() {
                    if ui
                        .button(format!("Prefer {name}"))
                        .on_hover_text("X and Y are then drawn anew.")
                        .clicked()
                    {
                        test.vote(hidden);
                        self.side = Some(0);
                    }
                }
                note(ui, theme::DIM, format!("Trial {}", test.trials() + 1));
            });
        }
        self.verdict.as_ref().inspect(|verdict| drop(note(ui, theme::BRIGHT, *verdict)));
    }
}
