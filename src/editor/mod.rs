//! One editor for the three plugins: the take and the scene in the middle, the controls and the tracker on the
//! left, the ears and the preset on the right, and the meters below.

mod auditions;
mod blind_test;
mod comparison;
mod designer;
mod ears;
mod gestures;
mod job;
mod levels;
mod loudspeaker_row;
mod native;
mod presets;
mod scenes;
mod sidebar;
mod take;
mod theme;
mod tracker;
mod typed_path;
mod widgets;
mod window;
mod window_thread;

use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};

use crate::products::setting_param::NumberParam;
use egui::{Align, CentralPanel, Layout, Panel, RichText, ScrollArea, Ui};
use nice_plug::context::gui::GuiContext;
use pinna::{Controls, HIGH_LOAD};

pub use window::{Handle, Window};

use crate::products::ProductParams;
use gestures::ParamEdits;
use levels::Levels;
use pinna::LoadedPreset;
use sidebar::Sidebar;
use take::TakePanel;
use tracker::TrackerPanel;

/// The most that the tracker takes of the left side's height.
const TRACKER_SHARE: f32 = 0.55;

/// What a product adds to the editor.
pub trait ProductView: ProductParams {
    /// What its scene remembers between frames.
    type Scene: Default + Send;

    /// Its parameters for yaw, pitch, roll, x and y.
    fn pose_params(&self) -> [Option<&NumberParam>; 5];
    /// Its controls, other than those for the pose.
    fn controls(&self, ui: &mut Ui, scene: &mut Self::Scene, frame: &mut FrameState<'_>);
    /// The scene from above.
    fn scene(&self, ui: &mut Ui, scene: &mut Self::Scene, frame: &mut FrameState<'_>);
}

/// What is known while one frame is drawn.
pub struct FrameState<'a> {
    edits: ParamEdits<'a>,
    loaded: &'a Arc<LoadedPreset>,
    /// As the parameters have them, and with what is tracked.
    automated: Controls,
    heard: Controls,
    inputs: usize,
}

/// The editor without its window.
pub struct Editor<P: ProductView> {
    params: Arc<P>,
    gestures: gestures::Gestures,
    scene: P::Scene,
    sidebar: Sidebar,
    take: TakePanel,
    tracker: TrackerPanel,
    levels: Levels,
    /// As a share of one core.
    load: Option<f64>,
    /// The preset and the latency that the host knows of.
    announced: Option<(Weak<LoadedPreset>, u32)>,
}

impl<P: ProductView> Editor<P> {
    /// `recent` is the file that lists the recently opened presets.
    pub fn new(params: Arc<P>, recent: Option<PathBuf>) -> Self {
        Self {
            params,
            gestures: Vec::new(),
            scene: P::Scene::default(),
            sidebar: Sidebar::new(recent),
            take: TakePanel::default(),
            tracker: TrackerPanel::default(),
            levels: Levels::default(),
            load: None,
            announced: None,
        }
    }

    /// Sets the look of a new window.
    pub fn open(&mut self, context: &egui::Context) {
        theme::install(context, P::KIND);
        self.params.common().meters.is_watched.store(true, Relaxed);
        self.levels = Levels::default();
    }

    /// Ends every gesture and any audition, for a window that closes or is hidden.
    fn leave(&mut self, host: &GuiContext) {
        self.sidebar.stop_auditions(&self.params);
        let mut edits = ParamEdits::new(host, &mut self.gestures);
        tracker::abort_recording(&*self.params, &mut edits);
        edits.end_gestures();
    }

    /// Draws one frame.
    pub fn show(&mut self, ui: &mut Ui, host: &GuiContext) {
        let params = &*self.params;
        let common = self.params.common();
        let (changes, fitted) = match common.preset.status_and_preset() {
            Ok(both) => both,
            Err(error) => return drop(ui.label(error.to_string())),
        };
        let loaded = fitted.playing().clone();
        let automated = params.automated();
        let mut heard = automated.clone();
        common.tracking.apply(&mut heard, params.first_object(), loaded.is_measured_room());
        let inputs = common.inputs();
        let mut frame = FrameState {
            edits: ParamEdits::new(host, &mut self.gestures),
            loaded: &loaded,
            automated,
            heard,
            inputs,
        };

        self.load = common.preset.rate().and_then(|rate| common.meters.load.take(rate)).or(self.load);
        Panel::top("title")
            .frame(theme::bar())
            .show(ui, |ui| title_bar(ui, params, self.load, &mut frame.edits));
        Panel::bottom("meters").frame(theme::bar()).show(ui, |ui| self.levels.show(ui, common, &loaded));
        Panel::left("controls").frame(theme::side()).resizable(false).exact_size(256.0).show(ui, |ui| {
            // The tracker keeps its place at the foot, however many controls there are above it.
            let most_height = TRACKER_SHARE * ui.available_height();
            Panel::bottom("tracker").frame(egui::Frame::NONE).resizable(false).show(ui, |ui| {
                let area = ScrollArea::vertical().max_height(most_height).min_scrolled_height(most_height);
                area.show(ui, |ui| self.tracker.show(ui, params, &mut frame.edits));
                ui.add_space(6.0);
            });
            ScrollArea::vertical().show(ui, |ui| {
                widgets::heading(ui, "Listener");
                for param in params.pose_params().into_iter().flatten() {
                    widgets::parameter(ui, &mut frame.edits, param);
                }
                params.controls(ui, &mut self.scene, &mut frame);
                widgets::parameter(ui, &mut frame.edits, &common.gain);
            });
        });
        Panel::right("preset").frame(theme::side()).resizable(false).exact_size(296.0).show(ui, |ui| {
            ScrollArea::vertical().show(ui, |ui| self.sidebar.show(ui, &self.params, &fitted, &changes));
        });
        Panel::top("take")
            .frame(theme::side().inner_margin(10))
            .resizable(false)
            .show(ui, |ui| self.take.show(ui, &common.preset, &changes));
        CentralPanel::default()
            .frame(theme::stage())
            .show(ui, |ui| params.scene(ui, &mut self.scene, &mut frame));

        let latency = params.latency();
        let has_other_take = self.take.take_change();
        if let Some((known, told)) = self.announced.replace((Arc::downgrade(&loaded), latency)) {
            if !known.ptr_eq(&Arc::downgrade(&loaded)) || self.tracker.take_change() || has_other_take {
                // A host knows that the project has changed only if a parameter is touched.
                frame.edits.edit(&common.recentre, "project", Some(common.recentre.value()), false);
            }
            if latency != told && told > 0 {
                host.request_restart();
            }
        }
    }
}

impl<P: ProductView> Drop for Editor<P> {
    /// Another preset may have another latency, of which only an open window can tell a VST3 host. Other ears
    /// have the same, so their design goes on.
    fn drop(&mut self) {
        let preset = &self.params.common().preset;
        let pending = preset.status().pending;
        if pending.preset.is_some() || pending.take.is_some() {
            preset.wish(|wishes| (wishes.preset, wishes.take) = (None, None));
        }
        self.sidebar.stop_auditions(&self.params);
    }
}

fn title_bar<P: ProductParams>(ui: &mut Ui, params: &P, load: Option<f64>, edits: &mut ParamEdits<'_>) {
    ui.horizontal(|ui| {
        let product = P::NAME.trim_start_matches("Pinna ");
        ui.label(RichText::new("PINNA").size(22.0).color(theme::BRIGHT).extra_letter_spacing(3.0));
        ui.label(RichText::new(product).size(22.0).color(theme::accent(ui)));
        ui.add_space(10.0);
        ui.label(RichText::new(P::DESCRIPTION).color(theme::DIM));
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            widgets::switch(ui, edits, &params.common().bypass);
            if let Some(load) = load {
                ui.add_space(10.0);
                let colour = if load > HIGH_LOAD { theme::WARNING } else { theme::DIM };
                ui.label(RichText::new(format!("Load {:.1} %", 100.0 * load)).color(colour))
                    .on_hover_text("The share of one core that the sound takes. Near 100 % it drops out.");
            }
        });
    });
}
