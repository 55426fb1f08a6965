//! A thread for work that must not hold up the window or the host.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Sender, channel};
use std::thread::JoinHandle;

use pinna::{Error, Invalid};

type Work = Box<dyn FnOnce() + Send>;

/// Does its work in order, on one thread that starts with the first piece. Dropping it waits for
/// that thread, so that none runs on in a library which the host has unloaded.
#[derive(Default)]
pub struct Worker(Option<(Sender<Work>, JoinHandle<()>)>);

impl Worker {
    /// If the system grants no thread, the work is dropped.
    pub fn run(&mut self, work: impl FnOnce() + Send + 'static) {
        if self.0.is_none() {
            let (sender, receiver) = channel::<Work>();
            let serve = move || receiver.iter().for_each(|work| drop(catch_unwind(AssertUnwindSafe(work))));
            let thread = std::thread::Builder::new().name("pinna-worker".to_owned()).spawn(serve);
            self.0 = thread.ok().map(|thread| (sender, thread));
        }
        if let Some((sender, _)) = &self.0 {
            let _ = sender.send(Box::new(work));
        }
    }

    /// Lets the thread end by itself, for work that nothing can cut short.
    pub fn abandon(&mut self) {
        self.0 = None;
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.0.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}

/// Runs parallel work on all cores but one, which is left to the sound. The threads end with it.
pub fn on_spare_cores<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, rayon::ThreadPoolBuildError> {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    rayon::ThreadPoolBuilder::new()
        .num_threads(cores.max(2) - 1)
        .thread_name(|_| "pinna-design".to_owned())
        .build_scoped(rayon::ThreadBuilder::run, |pool| pool.install(work))
}

/// The same for work that may fail, such as a design.
pub fn try_on_spare_cores<T: Send>(work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    on_spare_cores(work)
        .map_err(|error| Invalid(format!("The system grants no thread ({error}). Try again.")))?
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_work_is_done_on_one_thread_before_the_worker_is_gone_even_after_a_panic() {
        let (sender, receiver) = channel();
        let mut worker = Worker::default();
        worker.run(|| panic!("a fault"));
        for _ in 0..50 {
            let sender = sender.clone();
            worker.run(move || sender.send(std::thread::current().id()).unwrap());
        }
        drop(worker);
        let threads: Vec<_> = receiver.try_iter().collect();
        assert_eq!(threads, [threads[0]; 50]);
        assert_ne!(threads[0], std::thread::current().id());
    }
}
