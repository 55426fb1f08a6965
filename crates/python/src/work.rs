//! Runs the library's work without the interpreter's lock, and stops it on Ctrl-C.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use pinna::{ErrorKind, Observer};
use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// How often signals are looked for.
const PATIENCE: Duration = Duration::from_millis(40);

/// One call from Python, which takes its warnings afterwards, whether it has succeeded or not.
#[pyclass(frozen, name = "Call")]
#[derive(Default)]
pub struct NativeCall {
    pub observer: Observer,
}

#[pymethods]
impl NativeCall {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn take_warnings(&self) -> Vec<String> {
        self.observer.take_warnings().iter().map(ToString::to_string).collect()
    }
}

impl NativeCall {
    /// The work has a thread of its own, since only this one may look for signals.
    pub fn run<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Observer) -> anyhow::Result<T> + Send,
    ) -> PyResult<T> {
        let (sender, receiver) = channel();
        let receiver = Mutex::new(receiver);
        let wait = || {
            receiver
                .lock()
                .map_or(Err(RecvTimeoutError::Disconnected), |receiver| receiver.recv_timeout(PATIENCE))
        };
        std::thread::scope(|scope| {
            let worker = std::thread::Builder::new()
                .spawn_scoped(scope, move || drop(sender.send(on_own_cores(|| work(&self.observer)))))?;
            let outcome = loop {
                match py.detach(wait) {
                    Ok(outcome) => break outcome.map_err(exception),
                    Err(RecvTimeoutError::Disconnected) => {
                        break Err(PyRuntimeError::new_err(
                            "Pinna has met a fault of its own. Please report it.",
                        ));
                    }
                    Err(RecvTimeoutError::Timeout) => {}
                }
                if let Err(interrupt) = py.check_signals() {
                    self.observer.cancel();
                    break Err(interrupt);
                }
            };
            // A panic has been turned into an exception above.
            drop(py.detach(|| worker.join()));
            outcome
        })
    }
}

/// A process that `multiprocessing` has forked has none of its parent's threads, and would wait for them for ever.
fn on_own_cores<T: Send>(work: impl FnOnce() -> anyhow::Result<T> + Send) -> anyhow::Result<T> {
    static FIRST_PROCESS: OnceLock<u32> = OnceLock::new();
    if *FIRST_PROCESS.get_or_init(std::process::id) == std::process::id() {
        return work();
    }
    rayon::ThreadPoolBuilder::new().build()?.install(work)
}

/// The package turns these into its own exceptions.
pub fn exception(error: impl Into<anyhow::Error>) -> PyErr {
    let error = error.into();
    let message = error.to_string();
    match error.downcast_ref::<pinna::Error>().map(pinna::Error::kind) {
        Some(ErrorKind::File | ErrorKind::Network) => PyOSError::new_err(message),
        Some(ErrorKind::Resources) => PyMemoryError::new_err(message),
        Some(ErrorKind::Bug) => PyRuntimeError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}
