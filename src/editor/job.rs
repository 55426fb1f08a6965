//! Work that must not hold up the window or the host: loading, designing, file dialogs.

use std::sync::mpsc::{Receiver, TryRecvError, channel};

/// At most one piece of work, on a thread of its own.
pub struct Job<T>(Option<Receiver<T>>);

impl<T> Default for Job<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Send + 'static> Job<T> {
    /// The result of any earlier work is dropped.
    pub fn start(&mut self, ui: &egui::Ui, work: impl FnOnce() -> T + Send + 'static) {
        let (sender, receiver) = channel();
        let thread = std::thread::Builder::new().name("pinna-editor".to_owned());
        self.0 = thread.spawn(move || drop(sender.send(work()))).ok().map(|_| receiver);
        ui.ctx().request_repaint();
    }

    pub fn is_running(&self) -> bool {
        self.0.is_some()
    }

    /// The result, once. Until then this keeps the window awake.
    pub fn take(&mut self, ui: &egui::Ui) -> Option<T> {
        let result = self.0.as_ref()?.try_recv();
        ui.ctx().request_repaint_after_secs(0.05);
        self.0.take_if(|_| !matches!(result, Err(TryRecvError::Empty)));
        result.ok()
    }
}

/// Runs parallel work on all cores but one, which is left to the sound. The threads end with it.
pub fn politely<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    match rayon::ThreadPoolBuilder::new().num_threads(cores.max(2) - 1).build() {
        Ok(pool) => pool.install(work),
        Err(_) => work(),
    }
}
