//! The plugin's window, as a VST3 view. A host calls all of this on its UI thread.
//!
//! On Linux the window draws on a thread of its own. A timer in the host's run loop then brings
//! its edits and its changes of size over to the UI thread.

use std::cell::{Cell, RefCell};
use std::error::Error;
use std::ffi::{CStr, c_void};
use std::num::NonZeroIsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::NonNull;
use std::rc::{Rc, Weak};
use std::sync::Arc;

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{NativeSize, Size};
use nice_plug::editor::{
    Editor, EditorHandle, HostCallbacks, HostMainThreadCaller, HostMethods, ParentWindowHandle, SpawnedEditor,
};
use nice_plug::prelude::nice_error;
use nice_plug::wrapper::vst3::vst3::Steinberg::Linux::*;
use nice_plug::wrapper::vst3::vst3::Steinberg::*;
use nice_plug::wrapper::vst3::vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::controller::Controller;
use super::outcome;
use crate::editor::{Handle, ProductView, Window};

const TIMER_MILLISECONDS: TimerInterval = 15;

/// The kind of parent window that this system has.
const PLATFORM: FIDString = if cfg!(windows) {
    kPlatformTypeHWND
} else if cfg!(target_os = "macos") {
    kPlatformTypeNSView
} else {
    kPlatformTypeX11EmbedWindowID
};

pub struct PlugView<P: ProductView>(Rc<ViewState<P>>);

/// What the view shares with its timer and with the window's requests.
struct ViewState<P: ProductView> {
    window: Arc<Window<P>>,
    controller: Arc<Controller>,
    /// The view as the host knows it.
    view: Cell<*mut IPlugView>,
    frame: RefCell<Option<ComPtr<IPlugFrame>>>,
    scale: Cell<Option<f64>>,
    open: RefCell<Option<Rc<SpawnedEditor<Handle<P>>>>>,
    timer: RefCell<Option<(ComPtr<IRunLoop>, ComPtr<ITimerHandler>)>>,
}

impl<P: ProductView> PlugView<P> {
    /// A new reference to a view, which the host releases.
    pub fn create(window: Arc<Window<P>>, controller: Arc<Controller>) -> *mut IPlugView {
        let shared = Rc::new(ViewState {
            window,
            controller,
            view: Cell::new(std::ptr::null_mut()),
            frame: None.into(),
            scale: None.into(),
            open: None.into(),
            timer: None.into(),
        });
        let view = ComWrapper::new(Self(shared.clone())).to_com_ptr::<IPlugView>();
        shared.view.set(view.map_or(std::ptr::null_mut(), ComPtr::into_raw));
        shared.view.get()
    }
}

impl<P: ProductView> ViewState<P> {
    /// The host may call back into the view, so the cell is not left borrowed.
    fn open_window(&self) -> Option<Rc<SpawnedEditor<Handle<P>>>> {
        self.open.borrow().clone()
    }

    fn size(&self) -> NativeSize<u32> {
        match self.open_window().map(|open| open.window.size()) {
            Some(size) => NativeSize::from_size(size.physical.into(), size.scale_factor),
            None => self.window.size_at(self.scale.get()),
        }
    }

    /// Some hosts refuse and then resize all the same, so their answer is not passed on.
    fn ask_for_size(&self, size: NativeSize<u32>) -> Result<(), Box<dyn Error>> {
        let frame = self.frame.borrow().clone().ok_or("the host gave the view no frame")?;
        // SAFETY: we hold a reference to the frame, and the view lives as long as its window.
        unsafe { frame.resizeView(self.view.get(), &mut rectangle_at(0, 0, size)) };
        Ok(())
    }

    fn attach(self: &Rc<Self>, parent: ParentWindowHandle) -> Result<(), Box<dyn Error>> {
        self.start_timer();
        let host = HostMethods {
            callbacks: Box::new(Callbacks(Rc::downgrade(self))),
            main_thread_caller: Box::new(LeftToTimer),
        };
        let promised = self.size();
        let context = GuiContext::new(self.controller.clone());
        let open = Rc::new(self.window.spawn(Some(parent), false, self.scale.get(), context, Some(host))?);
        self.open.replace(Some(open.clone()));
        open.handle.show(&open.window)?;
        // A scale of the system's own comes before the host's.
        if self.size() != promised {
            let _ = self.ask_for_size(self.size());
        }
        Ok(())
    }

    fn detach(&self) {
        let open = self.open.take();
        // A panic of the window's thread comes out here, and must not reach the host.
        let _ = catch_unwind(AssertUnwindSafe(|| drop(open)));
        if let Some((run_loop, timer)) = self.timer.take() {
            // SAFETY: we hold a reference to both.
            unsafe { run_loop.unregisterTimer(timer.as_ptr()) };
            self.controller.stop_holding_back();
        }
    }

    /// Only hosts on Linux have a run loop.
    fn start_timer(self: &Rc<Self>) {
        let run_loop = self.frame.borrow().as_ref().and_then(ComPtr::cast::<IRunLoop>);
        let timer = ComWrapper::new(Callbacks(Rc::downgrade(self))).to_com_ptr::<ITimerHandler>();
        let Some((run_loop, timer)) = run_loop.zip(timer).filter(|_| self.timer.borrow().is_none()) else {
            return;
        };
        // SAFETY: we hold a reference to both until the timer is unregistered.
        if unsafe { run_loop.registerTimer(timer.as_ptr(), TIMER_MILLISECONDS) } == kResultOk {
            self.timer.replace(Some((run_loop, timer)));
            self.controller.hold_back();
        }
    }
}

impl<P: ProductView> Drop for PlugView<P> {
    fn drop(&mut self) {
        self.0.detach();
    }
}

impl<P: ProductView> Class for PlugView<P> {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

fn size_of(rectangle: &ViewRect) -> NativeSize<u32> {
    let width = rectangle.right.saturating_sub(rectangle.left).max(1);
    let height = rectangle.bottom.saturating_sub(rectangle.top).max(1);
    NativeSize { width: width as u32, height: height as u32 }
}

fn rectangle_at(left: i32, top: i32, size: NativeSize<u32>) -> ViewRect {
    let right = left.saturating_add_unsigned(size.width);
    ViewRect { left, top, right, bottom: top.saturating_add_unsigned(size.height) }
}

fn parent_handle(parent: NonNull<c_void>) -> Option<ParentWindowHandle> {
    if cfg!(windows) {
        NonZeroIsize::new(parent.as_ptr() as isize).map(ParentWindowHandle::Win32Hwnd)
    } else if cfg!(target_os = "macos") {
        Some(ParentWindowHandle::AppKitNsView(parent))
    } else {
        Some(ParentWindowHandle::XlibWindow(parent.as_ptr() as _))
    }
}

impl<P: ProductView> IPlugViewTrait for PlugView<P> {
    unsafe fn isPlatformTypeSupported(&self, platform: FIDString) -> tresult {
        // SAFETY: both are C strings.
        outcome(!platform.is_null() && unsafe { CStr::from_ptr(platform) == CStr::from_ptr(PLATFORM) })
    }

    unsafe fn attached(&self, parent: *mut c_void, platform: FIDString) -> tresult {
        // SAFETY: the contract is the same.
        let is_supported = unsafe { self.isPlatformTypeSupported(platform) } == kResultOk;
        let Some(parent) = NonNull::new(parent).and_then(parent_handle).filter(|_| is_supported) else {
            return kInvalidArgument;
        };
        if self.0.open_window().is_some() {
            return kResultFalse;
        }
        let attached = self.0.attach(parent).inspect_err(|error| {
            nice_error!("The window of {} does not open. {error}", P::NAME);
            self.0.detach();
        });
        outcome(attached.is_ok())
    }

    unsafe fn removed(&self) -> tresult {
        self.0.detach();
        kResultOk
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        // SAFETY: the host passes null or a live frame.
        self.0.frame.replace(unsafe { ComRef::from_raw(frame) }.map(|frame| frame.to_com_ptr()));
        if self.0.open_window().is_some() {
            self.0.start_timer();
        }
        kResultOk
    }

    unsafe fn getSize(&self, size: *mut ViewRect) -> tresult {
        // SAFETY: the host passes null or a place for the answer.
        let Some(size) = (unsafe { size.as_mut() }) else { return kInvalidArgument };
        *size = rectangle_at(0, 0, self.0.size());
        kResultOk
    }

    unsafe fn onSize(&self, size: *mut ViewRect) -> tresult {
        // SAFETY: the host passes null or a rectangle.
        let Some(size) = (unsafe { size.as_ref() }) else { return kInvalidArgument };
        outcome(
            self.0
                .open_window()
                .is_some_and(|open| open.handle.set_size(size_of(size), &open.window).is_ok()),
        )
    }

    unsafe fn canResize(&self) -> tresult {
        outcome(self.0.window.resize_hint().can_resize)
    }

    unsafe fn checkSizeConstraint(&self, size: *mut ViewRect) -> tresult {
        // SAFETY: the host passes null or a rectangle to correct.
        let Some(size) = (unsafe { size.as_mut() }) else { return kInvalidArgument };
        let nearest =
            self.0.open_window().and_then(|open| open.handle.adjust_size(size_of(size), &open.window));
        outcome(nearest.map(|nearest| *size = rectangle_at(size.left, size.top, nearest)).is_some())
    }

    // The window gets its input from the system. What the host offers here stays the host's.

    unsafe fn onWheel(&self, _: f32) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyDown(&self, _: char16, _: int16, _: int16) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyUp(&self, _: char16, _: int16, _: int16) -> tresult {
        kResultFalse
    }

    unsafe fn onFocus(&self, _: TBool) -> tresult {
        kResultFalse
    }
}

impl<P: ProductView> IPlugViewContentScaleSupportTrait for PlugView<P> {
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        if !(scale.is_finite() && scale > 0.0) {
            return kInvalidArgument;
        }
        self.0.scale.set(Some(scale.into()));
        let rescale = |open: Rc<SpawnedEditor<Handle<P>>>| {
            open.handle.set_fallback_scale_factor(scale.into(), &open.window).is_ok()
        };
        outcome(self.0.open_window().is_none_or(rescale))
    }
}

/// The way back to the view, for the host's timer and for the window.
struct Callbacks<P: ProductView>(Weak<ViewState<P>>);

impl<P: ProductView> Class for Callbacks<P> {
    type Interfaces = (ITimerHandler,);
}

impl<P: ProductView> ITimerHandlerTrait for Callbacks<P> {
    unsafe fn onTimer(&self) {
        if let Some(shared) = self.0.upgrade() {
            shared.controller.deliver();
            shared.open_window().inspect(|open| open.handle.host_main_thread_callback(&open.window));
        }
    }
}

impl<P: ProductView> HostCallbacks for Callbacks<P> {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        self.0.upgrade().ok_or("the view is gone")?.ask_for_size(NativeSize::from_size(size, scale))
    }

    /// VST3 has no way to tell the host.
    fn destroyed(&mut self) {}
}

/// The window's thread need not wake the host's, since the timer comes round anyway.
struct LeftToTimer;

impl HostMainThreadCaller for LeftToTimer {
    fn call_main_thread(&mut self) {}
}
