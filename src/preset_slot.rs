//! The plugin's preset, on the side that may allocate and lock. The audio thread never touches it.

use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};

use nice_plug::params::persist::PersistentField;
use nice_plug::prelude::nice_error;
use pinna_engine::{Kind, SampleRate};
use pinna_formats::preset::Source;
use pinna_formats::{Error, InFile, state};
use serde_json::Value;

use crate::library::Loaded;
use crate::player::{Inbox, Outbox, Voice, mailbox};

pub struct PresetSlot {
    kind: Kind,
    inner: Mutex<Inner>,
    /// In samples, for the newest voice. They need no lock, since hosts ask for them on any thread.
    latency: AtomicU32,
    tail: AtomicU32,
}

struct Inner {
    /// The last good preset. The default is decoded only when it is needed, so that scans are quick.
    loaded: Option<Arc<Loaded>>,
    /// A state that could not be read, and why. It is saved again, so that saving the project does not destroy it.
    unreadable: Option<(Value, Error)>,
    link: Option<Link>,
    /// Why the active plugin is silent.
    refusal: Option<String>,
}

/// The way to a running player.
struct Link {
    rate: SampleRate,
    /// The channels that a bypass passes.
    through: usize,
    outbox: Outbox,
}

impl PresetSlot {
    pub fn new(kind: Kind) -> Self {
        let inner = Mutex::new(Inner { loaded: None, unreadable: None, link: None, refusal: None });
        Self { kind, inner, latency: AtomicU32::new(0), tail: AtomicU32::new(0) }
    }

    pub fn latency(&self) -> u32 {
        self.latency.load(Relaxed)
    }

    pub fn tail(&self) -> u32 {
        self.tail.load(Relaxed)
    }

    fn voice(&self, loaded: &Loaded, link: &Link, least_latency: u32) -> Voice {
        let voice = Voice::new(loaded.renderer(link.rate), least_latency as usize, link.through);
        self.latency.store(voice.latency() as u32, Relaxed);
        self.tail.store(voice.tail() as u32, Relaxed);
        voice
    }

    fn lock(&self) -> MutexGuard<'_, Inner> {
        crate::lock(&self.inner)
    }

    /// The preset that plays.
    pub fn current(&self) -> Result<Arc<Loaded>, Error> {
        self.loaded(&mut self.lock())
    }

    fn loaded(&self, inner: &mut Inner) -> Result<Arc<Loaded>, Error> {
        let default = || Loaded::get(Source::default_for(self.kind), Path::new("the default preset"));
        let loaded = inner.loaded.take().map_or_else(default, Ok)?;
        Ok(inner.loaded.insert(loaded).clone())
    }

    /// Why the project's own preset is not the one that plays.
    pub fn problem(&self) -> Option<Error> {
        self.lock().unreadable.as_ref().map(|(_, error)| error.clone())
    }

    /// The current preset, ready to play, and the inbox at which later ones will arrive.
    pub fn connect(&self, rate: SampleRate, through: usize) -> Result<(Voice, Inbox), Error> {
        let (mut inner, (outbox, inbox)) = (self.lock(), mailbox());
        let link = Link { rate, through, outbox };
        let voice = self.voice(&*self.loaded(&mut inner)?, &link, 0);
        (inner.link, inner.refusal) = (Some(link), None);
        Ok((voice, inbox))
    }

    /// Ends the way to the player, with the reason if the plugin should have played.
    pub fn disconnect(&self, refusal: Option<String>) {
        let mut inner = self.lock();
        (inner.link, inner.refusal) = (None, refusal);
    }

    pub fn refusal(&self) -> Option<String> {
        self.lock().refusal.clone()
    }

    /// Prepares a preset on the calling thread, so that it is in place when this returns. On failure
    /// the old one plays on. `name` is what an error calls it.
    pub fn load(&self, source: Source, name: &Path) -> Result<(), Error> {
        let loaded = Loaded::get(source, name)?;
        let kind = loaded.preset.product.kind();
        if kind != self.kind {
            return Err(Error::new(name, format!("It is for {kind}. Load one for {}.", self.kind)));
        }
        let inner = &mut *self.lock();
        let is_new = !inner.loaded.as_ref().is_some_and(|old| Arc::ptr_eq(old, &loaded));
        if let Some(link) = inner.link.as_mut().filter(|_| is_new) {
            // While the plugin runs, a shorter latency is padded, so the host need not be told.
            let voice = self.voice(&loaded, link, self.latency());
            link.outbox.send(voice);
        }
        (inner.loaded, inner.unreadable) = (Some(loaded), None);
        Ok(())
    }
}

impl PersistentField<'_, Value> for PresetSlot {
    fn set(&self, saved: Value) {
        let name = Path::new("the preset in the saved state");
        if let Err(error) = state::decode(&saved).in_file(name).and_then(|source| self.load(source, name)) {
            nice_error!("{} keeps playing its last good preset. {error}", self.kind);
            self.lock().unreadable = Some((saved, error));
        }
    }

    fn map<F: Fn(&Value) -> R, R>(&self, read: F) -> R {
        match &*self.lock() {
            Inner { unreadable: Some((saved, _)), .. } => read(saved),
            Inner { loaded: Some(loaded), .. } => read(&state::encode(&loaded.source)),
            _ => read(&state::encode(&Source::default_for(self.kind))),
        }
    }
}
