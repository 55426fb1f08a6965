//! An editor with a host that takes notes.
#![allow(unsafe_code, reason = "nice-plug hands a host its parameters as pointers")]

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use egui::accesskit::Role;
use egui::{Event, Key, Modifiers, PointerButton, Pos2, Vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use hdf5_pure::FileBuilder;
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::*;
use pinna_plugins::internal::{Editor, ProductView};

/// Only ends a test that hangs. On a slow machine, a design on all axes takes over a minute.
const PATIENCE: Duration = Duration::from_secs(600);

#[derive(Default)]
struct Notes(Mutex<Vec<String>>);

impl Notes {
    fn take(&self, verb: &str, param: ParamPtr) {
        // SAFETY: the desk keeps the parameters alive for as long as the editor.
        self.0.lock().unwrap().push(format!("{verb} {}", unsafe { param.name() }));
    }
}

impl GuiContextInner for Notes {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Clap
    }
    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        self.take("begin", param);
    }
    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        self.take("set", param);
        // SAFETY: as above.
        unsafe { param._internal_set_normalized_value(normalized) };
    }
    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        self.take("end", param);
    }
    fn get_state(&self) -> PluginState {
        panic!("the editor has no business with the state")
    }
    fn set_state(&self, _: PluginState) {
        panic!("the editor has no business with the state")
    }
    fn request_restart(&self) {}
}

pub struct Desk<P> {
    pub harness: Harness<'static>,
    pub params: Arc<P>,
    notes: Arc<Notes>,
    folder: tempfile::TempDir,
}

impl<P: ProductView> Desk<P> {
    pub fn new() -> Self {
        std::sync::LazyLock::force(&crate::home::HOME);
        let params = Arc::<P>::default();
        let notes = Arc::<Notes>::default();
        let folder = tempfile::tempdir().unwrap();
        let mut editor = Editor::new(params.clone(), Some(folder.path().join("recent.json")));
        let host = GuiContext::new(notes.clone());
        let mut is_open = false;
        let harness =
            Harness::builder().with_size([1080.0, 720.0]).with_step_dt(0.03).with_max_steps(1000).build_ui(
                move |ui| {
                    if !std::mem::replace(&mut is_open, true) {
                        editor.open(ui.ctx());
                    }
                    editor.show(ui, &host);
                },
            );
        Self { harness, params, notes, folder }
    }

    pub fn write(&self, name: &str, bytes: &[u8]) -> String {
        std::fs::write(self.folder.path().join(name), bytes).unwrap();
        self.folder.path().join(name).display().to_string()
    }

    pub fn value(&self, id: &str) -> f32 {
        let param = self.params.param_map().into_iter().find(|(known, ..)| known == id).unwrap().1;
        // SAFETY: the parameters are alive.
        unsafe { param.unmodulated_plain_value() }
    }

    /// What the host was told, without repeats.
    pub fn gestures(&self) -> Vec<String> {
        let mut lines = std::mem::take(&mut *self.notes.0.lock().unwrap());
        lines.dedup();
        lines
    }

    fn find_control<'a>(&'a self, label: &'a str) -> Option<egui_kittest::Node<'a>> {
        self.harness.query_all_by_label(label).find(|node| node.accesskit_node().role() != Role::Label)
    }

    pub fn control<'a>(&'a self, label: &'a str) -> egui_kittest::Node<'a> {
        self.find_control(label).unwrap_or_else(|| panic!("no control {label}"))
    }

    /// Work on another thread may bring a control, or enable it, a frame after that work's message.
    #[track_caller]
    fn wait_for_control(&mut self, label: &str) {
        self.wait_until(|desk| {
            desk.find_control(label).is_some_and(|node| !node.accesskit_node().is_disabled())
        });
    }

    /// Such work may also move the control in any frame. So the whole click comes in one frame, and egui aims it
    /// at the controls of the frame before, from which its place was read.
    #[track_caller]
    pub fn click(&mut self, label: &str) {
        self.wait_for_control(label);
        self.control(label).scroll_to_me();
        self.harness.run_steps(20);
        let pos = self.control(label).rect().center();
        let click = [Event::PointerMoved(pos), button_event(pos, true), button_event(pos, false)];
        self.harness.input_mut().events.extend(click);
        self.harness.run_steps(4);
    }

    #[track_caller]
    pub fn enter(&mut self, label: &str, text: &str) {
        self.wait_for_control(label);
        self.control(label).focus();
        self.harness.run_steps(2);
        self.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
        self.harness.event(Event::Text(text.to_owned()));
        self.harness.key_press(Key::Enter);
        self.harness.run_steps(2);
    }

    fn press(&mut self, pos: Pos2, pressed: bool) {
        self.harness.hover_at(pos);
        self.harness.event(button_event(pos, pressed));
        self.harness.step();
    }

    pub fn drag(&mut self, label: &str, by: Vec2) {
        let from = self.control(label).rect().center();
        self.press(from, true);
        for share in [0.5, 1.0] {
            self.harness.hover_at(from + share * by);
            self.harness.run_steps(2);
        }
        self.press(from + by, false);
        self.harness.run_steps(2);
    }

    pub fn double_click(&mut self, at: Pos2) {
        self.harness.run_steps(30);
        [true, false, true, false].into_iter().for_each(|pressed| self.press(at, pressed));
        self.harness.run_steps(2);
    }

    pub fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    #[track_caller]
    pub fn wait_until(&mut self, holds: impl Fn(&Self) -> bool) {
        let start = Instant::now();
        while !holds(self) {
            assert!(start.elapsed() < PATIENCE, "The window still shows {:?}", self.texts());
            // Drawing ever less often leaves the cores to whatever is being waited for.
            std::thread::sleep(Duration::from_millis(5) + start.elapsed() / 20);
            self.harness.step();
        }
        // egui draws a flame over controls that it cannot tell apart.
        for text in self.texts() {
            assert!(!text.contains('🔥'), "{text}");
        }
    }

    /// All that the last frame has written.
    fn texts(&self) -> Vec<&str> {
        let shapes = self.harness.output().shapes.iter();
        shapes
            .filter_map(|drawn| match &drawn.shape {
                egui::Shape::Text(text) => Some(text.galley.text()),
                _ => None,
            })
            .collect()
    }

    #[track_caller]
    pub fn wait_for(&mut self, text: &str) {
        self.wait_until(|desk| desk.shows(text));
    }
}

fn button_event(pos: Pos2, pressed: bool) -> Event {
    Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers: Modifiers::NONE }
}

/// A head on a ring of twelve directions, whose ears differ in level alone.
pub fn sofa() -> Vec<u8> {
    let azimuths = || (0..12).map(|step| 30.0 * f64::from(step));
    let taps: Vec<f64> = azimuths()
        .map(|azimuth| 0.5 * azimuth.to_radians().sin())
        .flat_map(|side| [0.0, 1.0 + side, 0.0, 1.0 - side])
        .collect();
    let (places, mut file): (Vec<f64>, _) =
        (azimuths().flat_map(|azimuth| [azimuth, 0.0, 1.0]).collect(), FileBuilder::new());
    file.create_dataset("Data.IR").with_f64_data(&taps).with_shape(&[12, 2, 2]);
    file.create_dataset("Data.SamplingRate").with_f64_data(&[48_000.0]);
    file.create_dataset("SourcePosition").with_f64_data(&places).with_shape(&[12, 3]);
    file.finish().unwrap()
}
