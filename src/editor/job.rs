//! Work that must not hold up the window or the host: loading, designing, file dialogs.

use std::sync::mpsc::{Receiver, TryRecvError, channel};

use crate::worker::Worker;

/// Work on another thread, and the way back for its result. Dropping it waits for that work.
pub struct Job<T> {
    worker: Worker,
    result: Option<Receiver<T>>,
}

impl<T> Default for Job<T> {
    fn default() -> Self {
        Self { worker: Worker::default(), result: None }
    }
}

impl<T: Send + 'static> Job<T> {
    /// Earlier work ends first, and its result is dropped.
    pub fn start(&mut self, ui: &egui::Ui, work: impl FnOnce() -> T + Send + 'static) {
        let (sender, receiver) = channel();
        self.worker.run(move || drop(sender.send(work())));
        self.result = Some(receiver);
        ui.ctx().request_repaint();
    }

    /// The same for work whose result nobody waits for.
    pub fn start_unseen(&mut self, work: impl FnOnce() + Send + 'static) {
        self.worker.run(work);
        self.result = None;
    }

    pub fn is_running(&self) -> bool {
        self.result.is_some()
    }

    /// The result, once. Until then this keeps the window awake.
    pub fn take(&mut self, ui: &egui::Ui) -> Option<T> {
        let result = self.result.as_ref()?.try_recv();
        ui.ctx().request_repaint_after_secs(0.05);
        self.result.take_if(|_| !matches!(result, Err(TryRecvError::Empty)));
        result.ok()
    }

    /// Drops the result of the work that is under way.
    pub fn ignore(&mut self) {
        self.result = None;
    }

    /// Will not wait for work that is still under way.
    pub fn abandon(&mut self) {
        if self.result.take().is_some_and(|result| matches!(result.try_recv(), Err(TryRecvError::Empty))) {
            self.worker.abandon();
        }
    }
}
