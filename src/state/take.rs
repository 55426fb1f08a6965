//! The recording that a plugin plays in place of its inputs. A project keeps its path, and not its sound.

use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, RwLock, TryLockError, Weak};

use atomic_float::AtomicF64;
use pinna::{AmbisonicConvention, LoadedPreset, Observer, Playhead, RecordingStream, SampleRate, Scene};
use serde_json::{Value, json};

use super::take_choice::{OpenTake, TakeChoice, TakePlaces};
use crate::guard::guarded;
use crate::host::time::HostTime;
use crate::lock;

const VERSION: u64 = 1;
/// In seconds, to each side of the timeline's zero.
pub const FARTHEST_START: f64 = 24.0 * 3600.0;
const UNREADABLE: &str =
    "The project's take was saved by a newer Pinna, or is damaged. Update Pinna, or choose the take again.";

/// All that the window tells of the take.
#[derive(Clone, Default)]
pub struct TakeStatus {
    pub choice: Option<TakeChoice>,
    /// The standalone program's list.
    pub list: Vec<PathBuf>,
    /// Why it is silent.
    pub problem: Option<String>,
    pub warnings: Vec<String>,
    /// Whether its files are no longer those that were chosen.
    pub has_changed: bool,
    /// A field that could not be read. It is saved again, so that saving the project does not destroy it.
    unreadable: Option<Value>,
}

#[derive(Default)]
pub struct TakeSlot {
    /// The preset and the rate that it is open for. It is held while a take is opened, and before `status`.
    opened_for: Mutex<Option<(Weak<LoadedPreset>, SampleRate)>>,
    status: Mutex<TakeStatus>,
    /// The audio thread only tries to read this, and nobody ever waits to write it.
    open: RwLock<Option<OpenTake>>,
    is_chosen: AtomicBool,
    channels: AtomicUsize,
    /// Where on the host's timeline it starts.
    pub start_seconds: AtomicF64,
    /// The standalone program follows this, since it has no host.
    pub playhead: Playhead,
    pub follows_playhead: AtomicBool,
}

impl TakeSlot {
    pub fn status(&self) -> TakeStatus {
        lock(&self.status).clone()
    }

    /// Whether there is one, even one that cannot be played. Fit for any thread.
    pub fn is_chosen(&self) -> bool {
        self.is_chosen.load(Relaxed)
    }

    /// The channels that it gives, if there is one. Fit for any thread.
    pub fn channels(&self) -> Option<usize> {
        self.is_chosen().then(|| self.channels.load(Relaxed))
    }

    fn peek<T>(&self, read: impl FnOnce(&OpenTake) -> T) -> Option<T> {
        self.is_chosen().then(|| self.open.try_read().ok()?.as_ref().map(read))?
    }

    /// Fit for any thread.
    pub fn convention(&self) -> Option<AmbisonicConvention> {
        self.peek(|open| open.convention)
    }

    /// Fit for any thread.
    pub fn places(&self) -> Option<TakePlaces> {
        self.peek(|open| open.places)?
    }

    /// Not for the audio thread, which may not be the last to hold it.
    pub fn stream(&self) -> Option<Arc<RecordingStream>> {
        self.peek(|open| open.stream.clone())
    }

    /// What its channels do over time, if it is a master. Not for the audio thread.
    pub fn scene(&self) -> Option<Scene> {
        self.peek(|open| open.scene.clone())?
    }

    /// Fills buffers of one length, which lie `offset` frames into the host's block, and returns the take's frame
    /// at their start. Fit for the audio thread, unless it may wait.
    pub fn read(&self, time: HostTime, offset: usize, may_wait: bool, buffers: &mut [Vec<f32>]) -> i64 {
        let first_frame = self.peek(|OpenTake { stream, .. }| {
            stream.set_offline(may_wait);
            if self.follows_playhead.load(Relaxed) {
                let frame = self.playhead.frame() as i64;
                stream.play(&self.playhead, buffers);
                return Some(frame);
            }
            let start = (self.start_seconds.load(Relaxed) * stream.rate().hertz()).round() as i64;
            let frame = time.frame.saturating_sub(start);
            time.loop_start.inspect(|loop_start| stream.expect_loop(loop_start.saturating_sub(start)));
            if !time.is_rolling {
                stream.expect(frame);
                return None;
            }
            let frame = frame.saturating_add(offset as i64);
            stream.read(frame, buffers);
            Some(frame)
        });
        first_frame.flatten().unwrap_or_else(|| {
            buffers.iter_mut().for_each(|buffer| buffer.fill(0.0));
            0
        })
    }

    /// Names another take, or none. [`Self::follow`] then opens it.
    pub fn choose(&self, choice: Option<TakeChoice>) {
        let mut opened_for = lock(&self.opened_for);
        *opened_for = None;
        self.replace(None);
        let mut status = lock(&self.status);
        let mut list = std::mem::take(&mut status.list);
        if let Some(new) =
            choice.as_ref().filter(|new| self.follows_playhead.load(Relaxed) && !list.contains(&new.path))
        {
            list.push(new.path.clone());
        }
        self.is_chosen.store(choice.is_some(), Relaxed);
        self.playhead.locate(0);
        *status = TakeStatus { choice, list, ..TakeStatus::default() };
    }

    pub fn change_list(&self, change: impl FnOnce(&mut Vec<PathBuf>)) {
        change(&mut lock(&self.status).list);
    }

    /// Opens the take for a preset and a rate, unless it is open for them. That may take a while.
    pub fn follow(&self, preset: &Arc<LoadedPreset>, rate: SampleRate) {
        let mut opened_for = lock(&self.opened_for);
        let Some(choice) = self.status().choice else { return };
        if opened_for
            .as_ref()
            .is_some_and(|(known, known_rate)| known.ptr_eq(&Arc::downgrade(preset)) && *known_rate == rate)
        {
            return;
        }
        let observer = Observer::default();
        let outcome = guarded("Opening the take", || choice.open(preset, rate, &observer));
        // One that has failed is tried again at the next chance, since its disk may be back by then.
        *opened_for = outcome.is_ok().then(|| (Arc::downgrade(preset), rate));

        let mut status = lock(&self.status);
        status.warnings = observer.take_warnings().iter().map(in_the_windows_words).collect();
        status.problem = outcome.as_ref().err().map(|error| {
            if choice.path.exists() {
                in_the_windows_words(error)
            } else {
                format!("{} is missing. Connect its disk, or browse to its new place.", choice.path.display())
            }
        });
        if let Ok(open) = &outcome {
            let known = choice.fingerprint.unwrap_or(open.fingerprint);
            status.has_changed = known != open.fingerprint;
            status.choice = Some(TakeChoice { fingerprint: Some(known), ..choice });
        }
        drop(status);
        self.replace(outcome.ok());
    }

    /// Silences a take that is open and cannot be played.
    pub fn fail(&self, error: &pinna::Error) {
        *lock(&self.opened_for) = None;
        self.replace(None);
        lock(&self.status).problem = Some(in_the_windows_words(error));
    }

    fn replace(&self, mut take: Option<OpenTake>) {
        self.channels.store(take.as_ref().map_or(0, |take| take.stream.channels()), Relaxed);
        // A writer that waited would have to be woken by the audio thread.
        loop {
            match self.open.try_write() {
                Ok(mut open) => return std::mem::swap(&mut *open, &mut take),
                Err(TryLockError::Poisoned(_)) => self.open.clear_poison(),
                Err(TryLockError::WouldBlock) => std::thread::yield_now(),
            }
        }
    }

    /// The field `take` of a state.
    pub fn saved(&self) -> Value {
        let TakeStatus { choice, list, unreadable, .. } = self.status();
        unreadable.unwrap_or_else(|| {
            json!({
                "version": VERSION,
                "recording": choice.as_ref().map(TakeChoice::to_json),
                "start": self.start_seconds.load(Relaxed),
                "list": list.iter().map(|path| path.to_string_lossy()).collect::<Vec<_>>(),
            })
        })
    }

    /// Takes such a field. [`Self::follow`] then opens the take.
    pub fn restore(&self, saved: Value) {
        let read = || {
            (saved["version"].as_u64()? <= VERSION).then_some(())?;
            let choice = if saved["recording"].is_null() {
                None
            } else {
                Some(TakeChoice::from_json(&saved["recording"])?)
            };
            let start = saved
                .get("start")
                .map_or(Some(0.0), Value::as_f64)
                .filter(|start| start.abs() <= FARTHEST_START)?;
            let list =
                saved.get("list").map_or(Ok(Vec::new()), |list| serde_json::from_value(list.clone())).ok()?;
            Some((choice, start, list))
        };
        let Some((choice, start, list)) = read() else {
            self.choose(None);
            let mut status = lock(&self.status);
            status.problem = Some(UNREADABLE.to_owned());
            status.unreadable = Some(saved);
            return;
        };
        self.start_seconds.store(start, Relaxed);
        self.change_list(|old| *old = list);
        // A host restores a state for every undo, and the take should play on through that.
        if choice.is_none() || choice != self.status().choice {
            self.choose(choice);
        }
    }
}

/// The library names options as flags.
fn in_the_windows_words(message: &impl ToString) -> String {
    let names = [
        ("--preset ", "the preset "),
        ("--preset", "the preset"),
        ("--channels", "Channels"),
        ("--convention", "Convention"),
        ("--layout", "Layout"),
        ("--programme", "Programme"),
        ("--room", "Room"),
        ("--ears", "Ears"),
    ];
    names.into_iter().fold(message.to_string(), |text, (flag, name)| text.replace(flag, name))
}
