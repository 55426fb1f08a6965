//! The editor in a host's window.
//!
//! nice-plug-egui 0.6 never tells its app that the window has closed. So its editor and its handle
//! are wrapped here, and the handle tells the editor.

use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{EditorHandle, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::{self, HandlerError};
use nice_plug_egui::resizable_window::ResizableWindow;
use nice_plug_egui::{
    EguiEditor, EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, create_egui_editor,
};

use super::Editor;
use super::native::Native;
use super::window_thread::WindowThread;
use crate::editor::ProductView;
use crate::{lock, recent};

/// In points, which follow the display's scale.
const SIZE: LogicalSize<f32> = LogicalSize::new(1080.0, 720.0);
const SMALLEST: LogicalSize<f32> = LogicalSize::new(860.0, 480.0);

const FAULT: &str =
    "The editor has met a fault in Pinna. The sound goes on. Close the window and open it again.";

/// What the thread that draws shares with the host's thread, which closes the window.
struct Contents<P: ProductView> {
    editor: Editor<P>,
    state: State,
}

enum State {
    Closed,
    Open(GuiContext),
    Failed,
}

impl<P: ProductView> Contents<P> {
    /// Ends every gesture and any audition, since no frame may follow to end them.
    fn leave(&mut self) {
        if let State::Open(host) = &self.state {
            self.editor.leave(host);
        }
    }

    fn close(&mut self, state: State) {
        self.leave();
        self.editor.params.common().meters.is_watched.store(false, Relaxed);
        self.state = state;
    }
}

/// Where a window that is being opened leaves its thread for the host's.
type NewThread = Arc<Mutex<Option<WindowThread>>>;

/// What nice-plug-egui draws.
struct App<P: ProductView> {
    contents: Arc<Mutex<Contents<P>>>,
    new_thread: NewThread,
    native: Native,
}

impl<P: ProductView> NiceEguiApp for App<P> {
    fn build(&mut self, context: egui::Context, host: GuiContext, _: &mut Frame) -> Result<(), HandlerError> {
        let mut contents = lock(&self.contents);
        contents.editor.open(&context);
        contents.state = State::Open(host);
        *lock(&self.new_thread) = WindowThread::current();
        self.native = Native::default();
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        let contents = &mut *lock(&self.contents);
        let host = match &contents.state {
            State::Open(host) => host,
            State::Failed => return drop(ui.label(FAULT)),
            State::Closed => return,
        };
        let draw = || {
            self.native.offer_as_dialog_parent(ui.ctx(), frame.baseview_window());
            let window = ResizableWindow::new("window").min_size([SMALLEST.width, SMALLEST.height].into());
            window.show(ui, |ui| contents.editor.show(ui, host));
            self.native.share_keyboard(ui.ctx(), frame.baseview_window());
        };
        // No panic is known. But on some systems this runs on the host's own thread.
        if catch_unwind(AssertUnwindSafe(draw)).is_err() {
            contents.close(State::Failed);
        }
    }
}

/// A plugin's window, which a host opens and closes as often as it likes.
pub struct Window<P: ProductView> {
    egui: EguiEditor<App<P>>,
    sizing: Arc<EguiEditorState>,
    contents: Arc<Mutex<Contents<P>>>,
    new_thread: NewThread,
}

impl<P: ProductView> Window<P> {
    pub fn new(params: Arc<P>) -> Option<Self> {
        let settings = EguiNiceSettings::new()
            .with_tile(P::NAME)
            .with_resize_hint(ResizeHint::RESIZABLE.with_min_logical_size(SMALLEST))
            .with_repaint_poll_interval(Duration::from_millis(33));
        let notifier = params.common().meters.notifier.clone();
        let editor = Editor::new(params, recent::usual_file());
        let contents = Arc::new(Mutex::new(Contents { editor, state: State::Closed }));
        let new_thread = NewThread::default();
        let app =
            App { contents: contents.clone(), new_thread: new_thread.clone(), native: Native::default() };
        let sizing = EguiEditorState::from_size(SIZE, 1.0);
        let egui = create_egui_editor(sizing.clone(), notifier, settings, app)?;
        Some(Self { egui, sizing, contents, new_thread })
    }

    /// The size that it will open with, at the scale that the host has set, if it has.
    pub fn size_at(&self, scale: Option<f64>) -> NativeSize<u32> {
        scale.map_or(nice_plug::editor::Editor::size(self), |scale| {
            NativeSize::from_size(self.sizing.logical_size().into(), scale)
        })
    }
}

impl<P: ProductView> nice_plug::editor::Editor for Window<P> {
    type Handle = Handle<P>;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Handle<P>>, Box<dyn Error>> {
        // On X11, baseview 0.4 would draw at a scale that is given here, but leave the window's size as it is.
        let spawned = self.egui.spawn(parent, wait_for_parent, None, context, host)?;
        let window = SystemWindow { baseview: spawned.window, _thread: lock(&self.new_thread).take() };
        if let Some(scale) = fallback_scale {
            spawned.handle.set_fallback_scale_factor(scale, &window.baseview)?;
        }
        let handle = Handle { egui: spawned.handle, contents: self.contents.clone() };
        Ok(SpawnedEditor { handle, window })
    }

    fn size(&self) -> NativeSize<u32> {
        self.egui.size()
    }

    fn resize_hint(&self) -> ResizeHint {
        self.egui.resize_hint()
    }
}

/// Dropping it closes the window, and then waits for its thread.
pub struct SystemWindow {
    baseview: baseview::Window,
    /// It must stand last. Fields are dropped in order, and the thread ends only once the window is closed.
    _thread: Option<WindowThread>,
}

impl SystemWindow {
    pub fn size(&self) -> baseview::WindowSize {
        self.baseview.size()
    }
}

/// An open window. Dropping it closes the editor.
pub struct Handle<P: ProductView> {
    egui: EguiEditorHandle,
    contents: Arc<Mutex<Contents<P>>>,
}

impl<P: ProductView> Drop for Handle<P> {
    fn drop(&mut self) {
        lock(&self.contents).close(State::Closed);
    }
}

impl<P: ProductView> EditorHandle for Handle<P> {
    type Window = SystemWindow;
    type Error = baseview::Error;

    fn hide(&self, window: &Self::Window) -> Result<(), Self::Error> {
        lock(&self.contents).leave();
        self.egui.hide(&window.baseview)
    }

    fn run_until_closed(window: Self::Window) -> Result<(), Self::Error> {
        EguiEditorHandle::run_until_closed(window.baseview)
    }

    fn set_parent(&self, parent: ParentWindowHandle, window: &Self::Window) -> Result<(), Self::Error> {
        self.egui.set_parent(parent, &window.baseview)
    }

    fn show(&self, window: &Self::Window) -> Result<(), Self::Error> {
        self.egui.show(&window.baseview)
    }

    fn set_size(&self, size: NativeSize<u32>, window: &Self::Window) -> Result<(), Self::Error> {
        self.egui.set_size(size, &window.baseview)
    }

    fn adjust_size(&self, size: NativeSize<u32>, window: &Self::Window) -> Option<NativeSize<u32>> {
        self.egui.adjust_size(size, &window.baseview)
    }

    fn set_fallback_scale_factor(&self, scale: f64, window: &Self::Window) -> Result<(), Self::Error> {
        self.egui.set_fallback_scale_factor(scale, &window.baseview)
    }

    fn host_main_thread_callback(&self, window: &Self::Window) {
        self.egui.host_main_thread_callback(&window.baseview);
    }

    fn state_changed(&self) {
        self.egui.state_changed();
    }

    fn param_value_changed(&self, id: &str, normalized: f32) {
        self.egui.param_value_changed(id, normalized);
    }

    fn param_modulation_changed(&self, id: &str, offset: f32) {
        self.egui.param_modulation_changed(id, offset);
    }
}
