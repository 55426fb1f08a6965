//! The plugin's preset, on the side that may allocate and lock. The audio thread never touches it.

use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use nice_plug::params::persist::PersistentField;
use nice_plug::prelude::nice_error;
use pinna_engine::{Kind, Preset, Renderer, SampleRate};
use pinna_formats::preset::Source;
use pinna_formats::{Error, InFile, state};
use serde_json::Value;

use crate::player::{Inbox, Outbox, Voice, mailbox};

pub struct PresetSlot {
    kind: Kind,
    inner: Mutex<Inner>,
    /// In samples, for the newest voice. They need no lock, since hosts ask for them on any thread.
    latency: AtomicU32,
    tail: AtomicU32,
}

struct Inner {
    /// What the host saves. A state that could not be read stays here, so that saving the project
    /// does not destroy it.
    saved: Value,
    /// The last good preset. The default is decoded only when it is needed, so that scans are quick.
    preset: Option<Preset>,
    link: Option<Link>,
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
        let saved = state::encode(&Source::default_for(kind));
        let inner = Mutex::new(Inner { saved, preset: None, link: None });
        Self { kind, inner, latency: AtomicU32::new(0), tail: AtomicU32::new(0) }
    }

    pub fn latency(&self) -> u32 {
        self.latency.load(Relaxed)
    }

    pub fn tail(&self) -> u32 {
        self.tail.load(Relaxed)
    }

    fn voice(&self, preset: &Preset, link: &Link, least_latency: u32) -> Voice {
        let voice =
            Voice::new(Renderer::new(&preset.product, link.rate), least_latency as usize, link.through);
        self.latency.store(voice.latency() as u32, Relaxed);
        self.tail.store(voice.tail() as u32, Relaxed);
        voice
    }

    fn lock(&self) -> MutexGuard<'_, Inner> {
        self.inner.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The current preset, ready to play, and the inbox at which later ones will arrive.
    pub fn connect(&self, rate: SampleRate, through: usize) -> Result<(Voice, Inbox), Error> {
        let mut inner = self.lock();
        let preset = match inner.preset.take() {
            Some(preset) => preset,
            None => Source::default_for(self.kind).load(Path::new("the default preset"))?,
        };
        let (outbox, inbox) = mailbox();
        let link = Link { rate, through, outbox };
        let voice = self.voice(&preset, &link, 0);
        (inner.preset, inner.link) = (Some(preset), Some(link));
        Ok((voice, inbox))
    }

    pub fn disconnect(&self) {
        self.lock().link = None;
    }

    fn decode(&self, saved: &Value) -> Result<Preset, Error> {
        let name = Path::new("the preset in the saved state");
        let preset = state::decode(saved).in_file(name)?.load(name)?;
        match preset.product.kind() {
            kind if kind == self.kind => Ok(preset),
            kind => Err(Error::new(name, format!("It is for {kind}. Load one for {}.", self.kind))),
        }
    }
}

impl PersistentField<'_, Value> for PresetSlot {
    /// Prepares the preset on the host's calling thread, so that it is in place when this returns.
    fn set(&self, saved: Value) {
        let mut inner = self.lock();
        if inner.saved == saved {
            return;
        }
        match self.decode(&saved) {
            Ok(preset) => {
                if let Some(link) = &mut inner.link {
                    // While the plugin runs, a shorter latency is padded, so the host need not be told.
                    let voice = self.voice(&preset, link, self.latency());
                    link.outbox.send(voice);
                }
                inner.preset = Some(preset);
            }
            Err(error) => {
                nice_error!("{} keeps playing its last good preset. {error}", self.kind);
            }
        }
        inner.saved = saved;
    }

    fn map<F: Fn(&Value) -> R, R>(&self, read: F) -> R {
        read(&self.lock().saved)
    }
}
