//! Waits for the thread that draws a window on X11.
//!
//! baseview 0.4 means to join that thread when the window closes, but often returns before it has ended. The
//! thread then unloads OpenGL while the host goes on, which crashes a host that is quitting.

use std::cell::Cell;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;

/// A graphics driver that hangs must not hang the host for ever.
const LONGEST_WAIT: Duration = Duration::from_secs(10);

thread_local! {
    /// Nothing is ever sent. It is dropped when its thread has done everything else.
    static RUNNING: Cell<Option<Sender<()>>> = const { Cell::new(None) };
}

/// Dropping it waits until that thread has ended.
pub struct WindowThread(Receiver<()>);

impl WindowThread {
    /// Call this on the thread that draws. On other systems that is the host's own, so there is none to wait for.
    pub fn current() -> Option<Self> {
        cfg!(target_os = "linux").then(|| {
            let (sender, receiver) = channel();
            RUNNING.set(Some(sender));
            Self(receiver)
        })
    }
}

impl Drop for WindowThread {
    fn drop(&mut self) {
        let _ = self.0.recv_timeout(LONGEST_WAIT);
    }
}
