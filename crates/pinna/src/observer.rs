//! How work that takes time tells of itself, and is stopped.

use std::collections::BTreeSet;
use std::fmt::{self, Display};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, Mutex};

use crate::{Error, ErrorKind, Result, lock};

/// Something that had to be assumed or left out, or that was not reached. Its text has the remedy.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Warning(String);

impl Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

/// What an [`Observer`] is told.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Notification<'a> {
    /// The result may not be what the user wants.
    Warning(&'a Warning),
    /// A sentence on what was chosen, or on why there is a wait.
    Note(&'a str),
    /// An activity, such as "Rendering ears.wav", has done this share of its work. Several may run at once.
    Progress(&'a str, f32),
    /// That activity has ended, whether it succeeded or not.
    Ended(&'a str),
}

type Listener = Box<dyn Fn(Notification<'_>) + Send + Sync>;

/// Is given the rough preset with which a design starts.
pub(crate) type DraftTaker = Arc<dyn Fn(pinna_engine::Preset) + Send + Sync>;

#[derive(Default)]
struct Observed {
    listener: Option<Listener>,
    warnings: Mutex<Vec<Warning>>,
    /// The bits of the last share that any activity has reported.
    share: AtomicU32,
    is_cancelled: AtomicBool,
}

/// Takes the warnings and the progress of some work, and can cancel it. Its clones are the same observer,
/// so another thread can watch.
#[derive(Clone, Default)]
pub struct Observer {
    observed: Arc<Observed>,
    /// The warnings that one job gives only once, however many recordings it has.
    given_once: Arc<Mutex<BTreeSet<String>>>,
    pub(crate) draft_taker: Option<DraftTaker>,
}

impl Observer {
    /// An observer that also calls `listener` as things happen, on whichever thread does the work.
    pub fn new(listener: impl Fn(Notification<'_>) + Send + Sync + 'static) -> Self {
        let observed = Observed { listener: Some(Box::new(listener)), ..Observed::default() };
        Self { observed: observed.into(), ..Self::default() }
    }

    /// The warnings since the last call.
    pub fn take_warnings(&self) -> Vec<Warning> {
        std::mem::take(&mut lock(&self.observed.warnings))
    }

    /// The share of the present activity that is done, from 0 to 1.
    pub fn share(&self) -> f32 {
        f32::from_bits(self.observed.share.load(Relaxed))
    }

    /// Makes all work with this observer fail at its next step, with [`ErrorKind::Cancelled`].
    pub fn cancel(&self) {
        self.observed.is_cancelled.store(true, Relaxed);
    }

    /// Whether [`Self::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.observed.is_cancelled.load(Relaxed)
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() {
            return Err(Error::new(ErrorKind::Cancelled, "Interrupted. No unfinished file was kept."));
        }
        Ok(())
    }

    fn tell(&self, notification: Notification<'_>) {
        if let Some(listener) = &self.observed.listener {
            listener(notification);
        }
    }

    pub(crate) fn note(&self, text: impl Display) {
        self.tell(Notification::Note(&text.to_string()));
    }

    pub(crate) fn warn(&self, text: impl Display) {
        let warning = Warning(text.to_string());
        self.tell(Notification::Warning(&warning));
        lock(&self.observed.warnings).push(warning);
    }

    /// The same observer for a new job, which has given no warning yet.
    pub(crate) fn for_new_job(&self) -> Self {
        Self { given_once: Arc::default(), ..self.clone() }
    }

    /// For a warning that every recording of a batch would repeat.
    pub(crate) fn warn_once(&self, text: impl Display) {
        let is_new = lock(&self.given_once).insert(text.to_string());
        if is_new {
            self.warn(text);
        }
    }

    /// Runs `work`, and passes on the warnings that it collects.
    pub(crate) fn collect<T>(&self, work: impl FnOnce(&mut Vec<String>) -> T) -> T {
        let mut warnings = Vec::new();
        let outcome = work(&mut warnings);
        warnings.iter().for_each(|warning| self.warn(warning));
        outcome
    }

    pub(crate) fn begin(&self, doing: impl Display) -> Activity {
        let activity = Activity { observer: self.clone(), name: doing.to_string() };
        activity.reach(0.0);
        activity
    }
}

/// Work that reports its progress. It ends when this is dropped.
pub(crate) struct Activity {
    observer: Observer,
    name: String,
}

impl Activity {
    pub fn reach(&self, share: f32) {
        self.observer.observed.share.store(share.to_bits(), Relaxed);
        self.observer.tell(Notification::Progress(&self.name, share));
    }
}

impl Drop for Activity {
    fn drop(&mut self) {
        self.observer.tell(Notification::Ended(&self.name));
    }
}
