//! The editor in a host's window.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::ResizeHint;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::resizable_window::ResizableWindow;
use nice_plug_egui::{EguiEditor, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, create_egui_editor};

use super::{Editor, recent};
use crate::shell::Face;

/// In points, which follow the display's scale.
const SIZE: LogicalSize<f32> = LogicalSize::new(1080.0, 720.0);
const SMALLEST: LogicalSize<f32> = LogicalSize::new(860.0, 480.0);

pub struct Window<P: Face> {
    editor: Editor<P>,
    /// There while the window is open.
    host: Option<GuiContext>,
}

pub fn create<P: Face>(params: Arc<P>) -> Option<EguiEditor<Window<P>>> {
    let settings = EguiNiceSettings::new()
        .with_tile(P::NAME)
        .with_resize_hint(ResizeHint::RESIZABLE.with_min_logical_size(SMALLEST))
        .with_repaint_poll_interval(Duration::from_millis(33));
    let notifier = params.common().meters.notifier.clone();
    let window = Window { editor: Editor::new(params, recent::usual_file()), host: None };
    create_egui_editor(EguiEditorState::from_size(SIZE, 1.0), notifier, settings, window)
}

impl<P: Face> NiceEguiApp for Window<P> {
    fn build(&mut self, context: egui::Context, host: GuiContext, _: &mut Frame) -> Result<(), HandlerError> {
        self.editor.open(&context);
        self.host = Some(host);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut Frame) {
        let Some(host) = &self.host else {
            return drop(ui.label(
                "The editor has met a fault in Pinna. The sound goes on. Close the window and open it again.",
            ));
        };
        let window = ResizableWindow::new("window").min_size([SMALLEST.width, SMALLEST.height].into());
        // No panic is known. But on some systems this runs on the host's own thread.
        if catch_unwind(AssertUnwindSafe(|| window.show(ui, |ui| self.editor.show(ui, host)))).is_err() {
            self.editor_closed();
        }
    }

    fn editor_closed(&mut self) {
        if let Some(host) = self.host.take() {
            self.editor.close(&host);
        }
    }
}
