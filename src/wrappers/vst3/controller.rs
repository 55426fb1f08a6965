//! What the plugin tells its host: edits from the window, and a new latency.

use std::sync::Mutex;

use nice_plug::prelude::{GuiContextInner, ParamPtr, PluginApi, PluginState};
use nice_plug::wrapper::vst3::vst3::ComPtr;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::*;
use nice_plug_egui::RepaintNotifier;

use super::edits::AwaitedEdits;
use super::parameters::Parameters;
use crate::lock;

#[derive(Clone, Copy)]
pub enum Notice {
    BeginEdit(ParamID),
    Edit(ParamID, ParamValue),
    EndEdit(ParamID),
    Latency,
}

pub struct Controller {
    pub parameters: Parameters,
    pub awaited: AwaitedEdits,
    repaint: RepaintNotifier,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    /// There while the window has a thread of its own: what waits for the host's thread.
    held_back: Mutex<Option<Vec<Notice>>>,
}

impl Controller {
    pub fn new(parameters: Parameters, repaint: RepaintNotifier) -> Self {
        Self {
            parameters,
            awaited: AwaitedEdits::default(),
            repaint,
            handler: None.into(),
            held_back: None.into(),
        }
    }

    pub fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>) {
        *lock(&self.handler) = handler;
    }

    /// While blocks come, the host sends the same change with one of them, at its proper time. What
    /// cannot be automated has no such time, and may change the latency, which must be known at once.
    pub fn set_if_idle(&self, id: ParamID, value: ParamValue) {
        let Some(index) = self.parameters.index_of(id) else { return };
        self.apply_unsent_if_idle();
        if self.awaited.is_block_due() && self.parameters.is_automatable(index) {
            self.awaited.add(index, value);
        } else {
            self.repaint.request_repaint_with(self.parameters.set(index, value));
        }
    }

    /// Sets what was left to a block that has not come.
    pub fn apply_unsent(&self) {
        for (index, value) in self.awaited.take_unsent() {
            self.repaint.request_repaint_with(self.parameters.set(index, value));
        }
    }

    /// The same, once no block is expected any more.
    pub fn apply_unsent_if_idle(&self) {
        if !self.awaited.is_block_due() {
            self.apply_unsent();
        }
    }

    /// Tells the host, on this thread. The host may call back, so no lock is held meanwhile.
    pub fn tell(&self, notice: Notice) {
        let Some(handler) = lock(&self.handler).clone() else { return };
        // SAFETY: we hold a reference to the handler.
        unsafe {
            match notice {
                Notice::BeginEdit(id) => handler.beginEdit(id),
                Notice::Edit(id, value) => handler.performEdit(id, value),
                Notice::EndEdit(id) => handler.endEdit(id),
                Notice::Latency => handler.restartComponent(RestartFlags_::kLatencyChanged),
            }
        };
    }

    /// From now on the window's notices wait for [`Controller::deliver`].
    pub fn hold_back(&self) {
        lock(&self.held_back).get_or_insert_default();
    }

    /// Tells the host what has waited. Call it on the host's thread.
    pub fn deliver(&self) {
        self.apply_unsent_if_idle();
        let notices = lock(&self.held_back).as_mut().map(std::mem::take);
        notices.into_iter().flatten().for_each(|notice| self.tell(notice));
    }

    /// Delivers what has waited, and holds nothing back any more.
    pub fn stop_holding_back(&self) {
        let notices = lock(&self.held_back).take();
        notices.into_iter().flatten().for_each(|notice| self.tell(notice));
    }

    fn post(&self, notice: Notice) {
        let is_held = lock(&self.held_back).as_mut().map(|notices| notices.push(notice)).is_some();
        if !is_held {
            self.tell(notice);
        }
    }
}

impl GuiContextInner for Controller {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Vst3
    }

    unsafe fn raw_begin_set_parameter(&self, param: ParamPtr) {
        self.parameters.id_of(param).inspect(|id| self.post(Notice::BeginEdit(*id)));
    }

    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, normalized: f32) {
        if let Some(id) = self.parameters.id_of(param) {
            self.set_if_idle(id, normalized.into());
            self.post(Notice::Edit(id, normalized.into()));
        }
    }

    unsafe fn raw_end_set_parameter(&self, param: ParamPtr) {
        self.parameters.id_of(param).inspect(|id| self.post(Notice::EndEdit(*id)));
    }

    /// The editor asks for a restart only when the latency has changed.
    fn request_restart(&self) {
        self.post(Notice::Latency);
    }

    /// The state is the host's business. The editor neither reads nor sets it.
    fn get_state(&self) -> PluginState {
        PluginState { version: String::new(), params: Default::default(), fields: Default::default() }
    }

    fn set_state(&self, _: PluginState) {}
}
