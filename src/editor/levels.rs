//! A meter for every channel, and what is wrong with them in words.

use egui::{Align2, FontId, Rect, Sense, Stroke, StrokeKind, Ui, pos2, vec2};
use pinna::{Kind, LoadedPreset, MAX_CHANNELS};

use super::theme;
use super::widgets::note;
use crate::host::Host;
use crate::meters::{Peaks, SILENCE};
use crate::products::common::CommonParams;

/// The bottom of a meter in dBFS, and how fast it falls in decibels a second.
const FLOOR: f32 = -66.0;
const FALL: f32 = 30.0;
/// A microphone is silent if the others have had sound for this many seconds and it has had none.
const SILENT_AFTER: f32 = 2.0;
/// In points: of a bar, and of the channel number under it.
const HEIGHT: f32 = 40.0;
const LABEL_HEIGHT: f32 = 13.0;

/// In dBFS: the levels that have a line and a number. In points: the room for those numbers.
const MARKS: [f32; 3] = [0.0, -24.0, -48.0];
const SCALE_WIDTH: f32 = 34.0;

pub struct Levels {
    /// In dBFS, for the inputs and for the outputs.
    shown: [[f32; MAX_CHANNELS]; 2],
    /// The seconds of sound on other inputs since each had any.
    quiet: [f32; MAX_CHANNELS],
    /// The highest output peak over full scale, until the user dismisses it.
    clipped: Option<f32>,
}

impl Default for Levels {
    fn default() -> Self {
        Self { shown: [[FLOOR; MAX_CHANNELS]; 2], quiet: [0.0; MAX_CHANNELS], clipped: None }
    }
}

impl Levels {
    pub fn show(&mut self, ui: &mut Ui, common: &CommonParams, preset: &LoadedPreset) {
        let product = preset.product();
        let sides = [&common.meters.inputs, &common.meters.outputs];
        let given = [common.inputs(), common.connection.outputs()];
        let needed = [
            if product.kind() == Kind::Panner { given[0].clamp(1, MAX_CHANNELS) } else { product.inputs() },
            product.outputs(),
        ];
        self.measure(ui, sides);
        ui.horizontal(|ui| {
            ui.set_height(HEIGHT + LABEL_HEIGHT);
            let width =
                ((ui.available_width() - 100.0 - SCALE_WIDTH) / (needed[0] + needed[1]) as f32).min(22.0);
            for (side, name) in ["In", "Out"].into_iter().enumerate() {
                note(ui, theme::DIM, name);
                self.bars(
                    ui,
                    side,
                    needed[side],
                    if given[side] == 0 { MAX_CHANNELS } else { given[side] },
                    width,
                );
                ui.add_space(8.0);
            }
            scale(ui);
        });

        let other_order = self.other_order(preset, given[0]);
        other_order.as_ref().inspect(|text| drop(note(ui, theme::WARNING, *text)));
        for (side, direction) in ["input", "output"].into_iter().enumerate() {
            // A take has told of its own channels.
            let is_told = side == 0 && common.preset.take.is_chosen();
            if !is_told && (1..needed[side]).contains(&given[side]) && (side > 0 || other_order.is_none()) {
                let text = shortage(common.connection.host(), direction, given[side], needed[side]);
                note(ui, theme::WARNING, text);
            }
        }
        // An Ambisonic channel is silent for any source in its null.
        if product.kind() == Kind::Head && preset.ambisonic_input().is_none() {
            self.warn_of_silent_microphones(ui, preset, needed[0].min(given[0]));
        }
        self.warn_of_clipping(ui);
    }

    /// What to say if the sound is Ambisonics of another order than the preset's.
    fn other_order(&self, preset: &LoadedPreset, connected: usize) -> Option<String> {
        let order = preset.ambisonic_input()?;
        // Until the meters have run for a while, every channel counts as in use.
        let has_sound = |channel: &usize| self.quiet[*channel] <= SILENT_AFTER;
        let highest = (0..connected.min(MAX_CHANNELS)).rfind(has_sound)?;
        let own = Some(highest.isqrt()).filter(|own| *own > 0 && (own + 1).pow(2) <= connected)?;
        let name = format!("ambix-{own}");
        if own < order {
            Some(format!(
                "The sound is of order {own}, and is dull through a preset of order {order}. Choose {name}."
            ))
        } else {
            let is_sounding = self.shown[0][highest] > FLOOR;
            (own > order && is_sounding).then(|| format!("The sound is of order {own}, and this preset plays order {order} of it. {name} is sharper."))
        }
    }

    fn warn_of_silent_microphones(&self, ui: &mut Ui, preset: &LoadedPreset, connected: usize) {
        let is_silent = |channel: &usize| self.quiet[*channel] > SILENT_AFTER;
        let is_used = |channel: &usize| preset.uses_input(*channel);
        let silent = (0..connected).filter(is_silent).filter(is_used);
        let numbers: Vec<String> = silent.map(|channel| (channel + 1).to_string()).collect();
        let subject = match &numbers[..] {
            [] => return,
            [one] => format!("Microphone {one} is"),
            _ => format!("Microphones {} are", numbers.join(", ")),
        };
        let remedy = "Check the routing; for a dead one, design with `exclude`.";
        note(ui, theme::WARNING, format!("{subject} silent. {remedy}"));
    }

    fn warn_of_clipping(&mut self, ui: &mut Ui) {
        let Some(peak) = self.clipped else { return };
        let remedy = "Turn Gain down, and click here to dismiss this.";
        let warning =
            note(ui, theme::BAD, format!("The output clips: it peaked at +{peak:.1} dBFS. {remedy}"));
        if warning.interact(Sense::click()).clicked() {
            self.clipped = None;
        }
    }

    fn measure(&mut self, ui: &Ui, sides: [&Peaks; 2]) {
        let seconds = ui.input(|input| input.unstable_dt).min(0.25);
        let peaks: [[f32; MAX_CHANNELS]; 2] =
            sides.map(|side| std::array::from_fn(|channel| side.take(channel).min(1e3)));
        for (shown, peak) in self.shown.as_flattened_mut().iter_mut().zip(peaks.as_flattened()) {
            *shown = (*shown - FALL * seconds).max(20.0 * peak.log10()).max(FLOOR);
        }
        if peaks[0].iter().any(|peak| *peak > 100.0 * SILENCE) {
            self.quiet
                .iter_mut()
                .zip(peaks[0])
                .for_each(|(quiet, peak)| *quiet = if peak > SILENCE { 0.0 } else { *quiet + seconds });
        }
        let loudest = 20.0 * peaks[1].into_iter().fold(0.0, f32::max).log10();
        if loudest > 0.0 {
            self.clipped = Some(loudest.max(self.clipped.unwrap_or(0.0)));
        }
        if self.shown.as_flattened().iter().any(|shown| *shown > FLOOR) {
            ui.ctx().request_repaint_after_secs(0.033);
        }
    }

    /// Channels that the track lacks are drawn as empty frames.
    fn bars(&self, ui: &mut Ui, side: usize, count: usize, given: usize, width: f32) {
        let (rect, response) =
            ui.allocate_exact_size(vec2(width * count as f32, HEIGHT + LABEL_HEIGHT), Sense::hover());
        for (channel, level) in self.shown[side].iter().enumerate().take(count) {
            let bar =
                Rect::from_min_size(rect.min + vec2(width * channel as f32, 0.0), vec2(width - 3.0, HEIGHT));
            let top = height_of(*level, bar);
            if channel < given {
                ui.painter().rect_filled(bar, 2, theme::LINE.gamma_multiply(0.6));
                ui.painter().rect_filled(
                    bar.with_min_y(top),
                    2,
                    if *level > 0.0 { theme::BAD } else { theme::accent(ui) },
                );
                for mark in MARKS {
                    ui.painter().hline(
                        bar.x_range(),
                        height_of(mark, bar),
                        Stroke::new(1.0, theme::DIM.gamma_multiply(0.45)),
                    );
                }
            } else {
                ui.painter().rect_stroke(
                    bar,
                    2,
                    Stroke::new(1.0, theme::WARNING.gamma_multiply(0.6)),
                    StrokeKind::Inside,
                );
            }
            if width >= 15.0 || channel % 4 == 0 {
                let place = pos2(bar.center().x, rect.bottom());
                ui.painter().text(
                    place,
                    Align2::CENTER_BOTTOM,
                    channel + 1,
                    FontId::proportional(10.0),
                    theme::DIM,
                );
            }
        }
        let channel =
            response.hover_pos().map_or(0, |at| ((at.x - rect.left()) / width) as usize).min(count - 1);
        let level = self.shown[side][channel];
        response.on_hover_text(format!(
            "Channel {}: {}",
            channel + 1,
            if level > FLOOR { format!("{level:.0} dBFS peak") } else { format!("under {FLOOR} dBFS") }
        ));
    }
}

/// Where a level lies on a meter that starts at the top of `bar`.
fn height_of(decibels: f32, bar: Rect) -> f32 {
    bar.top() + HEIGHT * (decibels / FLOOR).max(0.0)
}

fn scale(ui: &mut Ui) {
    let rect = ui.allocate_space(vec2(SCALE_WIDTH, HEIGHT + LABEL_HEIGHT)).1;
    let write = |height: f32, anchor: Align2, text: String| {
        ui.painter().text(
            pos2(rect.left() - 10.0, height),
            anchor,
            text,
            FontId::proportional(10.0),
            theme::DIM,
        )
    };
    for mark in MARKS {
        write(height_of(mark, rect), Align2::LEFT_CENTER, format!("{mark}").replace('-', "−"));
    }
    write(rect.bottom(), Align2::LEFT_BOTTOM, "dBFS".to_owned());
}

fn shortage(host: Host, direction: &str, given: usize, needed: usize) -> String {
    let channels = if given == 1 { "channel" } else { "channels" };
    let remedy = match (host, direction) {
        (Host::Ardour, "output") => {
            "Switch the track's Strict I/O off, or add outputs under Pin Connections."
        }
        (Host::Bitwig, "output") => "Use the CLAP plugin, and add a chain for each of its outputs.",
        (Host::Bitwig, _) => "Open the recording as the take, above the scene.",
        (_, "input") => {
            "Give the track more channels, choose another preset, or open the recording as the take."
        }
        _ => "Give the track more channels, or choose another preset.",
    };
    format!("The track has {given} {direction} {channels}, but this preset needs {needed}. {remedy}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ambisonics_of_another_order_is_told_its_preset() {
        let preset = LoadedPreset::open("ambix-2".as_ref(), &Default::default()).unwrap();
        let told = |sounding: usize, connected: usize| {
            let mut levels = Levels::default();
            levels.shown[0][..sounding].fill(-20.0);
            levels.quiet[sounding..].fill(2.0 * SILENT_AFTER);
            levels.other_order(&preset, connected).unwrap_or_default()
        };
        assert!(
            told(4, 4).contains("ambix-1")
                && told(4, 64).contains("ambix-1")
                && told(16, 24).contains("ambix-3")
        );
        assert_eq!([told(9, 9), told(9, 64), told(8, 10), told(0, 9)], [""; 4]);
    }
}
