//! Why something cannot be done.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// An [`Error`] of the kind [`ErrorKind::Request`], with a formatted message.
macro_rules! refusal {
    ($($message:tt)+) => {
        $crate::Error::new($crate::ErrorKind::Request, format!($($message)+))
    };
}

/// Returns such an error.
macro_rules! bail {
    ($($message:tt)+) => {
        return Err(refusal!($($message)+))
    };
}

/// Returns such an error unless a condition holds.
macro_rules! ensure {
    ($holds:expr, $($message:tt)+) => {{
        let holds: bool = $holds;
        if !holds {
            bail!($($message)+);
        }
    }};
}

/// A failure. Its text names the file or the value, the cause and the remedy, in whole sentences.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// What a program can tell errors apart by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file cannot be read or written, or what it holds cannot be used.
    File,
    /// The options are out of range, or do not fit each other, the preset or the recording.
    Request,
    /// The system does not grant the memory or the threads that the work needs.
    Resources,
    /// A download has failed.
    Network,
    /// The [`Observer`](crate::Observer) cancelled the work. No unfinished file was kept.
    Cancelled,
    /// Pinna has met a fault of its own.
    Bug,
}

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    /// What kind of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The same error, with its subject named first.
    pub(crate) fn about(self, subject: impl std::fmt::Display) -> Self {
        Self { message: format!("{subject}: {}", self.message), ..self }
    }

    pub(crate) fn no_thread(cause: impl std::fmt::Display) -> Self {
        Self::new(
            ErrorKind::Resources,
            format!("The system grants no thread ({cause}). Close other programs, and try again."),
        )
    }

    /// `doing` is the work that panicked, such as "The design".
    pub(crate) fn bug(doing: &str) -> Self {
        Self::new(ErrorKind::Bug, format!("{doing} failed on a fault in Pinna. Please report it."))
    }
}

impl From<pinna_formats::Error> for Error {
    fn from(error: pinna_formats::Error) -> Self {
        Self::new(ErrorKind::File, error.to_string())
    }
}

impl From<pinna_engine::Invalid> for Error {
    fn from(error: pinna_engine::Invalid) -> Self {
        Self::new(ErrorKind::Request, error.0)
    }
}

/// Turns a panic in `work` into an error, since one that reached a plugin's host would abort it.
pub(crate) fn contained<T>(doing: &str, work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(Error::bug(doing)))
}

/// Refuses a value that is given and out of range. `quantity` starts a sentence.
pub(crate) fn check_within(
    quantity: &str,
    value: Option<f64>,
    range: std::ops::RangeInclusive<f64>,
) -> Result<()> {
    match value.filter(|value| !range.contains(value)) {
        Some(value) => {
            Err(refusal!("{quantity} is {value}. Use a number from {} to {}.", range.start(), range.end()))
        }
        None => Ok(()),
    }
}
