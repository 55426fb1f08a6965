//! The sound device: JACK if it runs and otherwise ALSA on Linux, and the system's own elsewhere.

#[cfg(target_os = "linux")]
mod alsa;
mod device;
#[cfg(target_os = "linux")]
mod jack;
#[cfg(not(target_os = "linux"))]
mod system;

use anyhow::Result;
use pinna::SampleRate;

pub use device::{MOST_FRAMES, SoundDevice, SoundSource};

/// Opens the default device or a named one. It has the wanted rate if it can choose.
pub fn open(name: Option<&str>, channels: usize, wanted: SampleRate) -> Result<Box<dyn SoundDevice>> {
    #[cfg(target_os = "linux")]
    return Ok(match name.is_none().then(|| jack::JackClient::open(channels)).flatten() {
        Some(client) => Box::new(client),
        None => Box::new(alsa::AlsaDevice::open(name.unwrap_or("default"), channels, wanted)?),
    });
    #[cfg(not(target_os = "linux"))]
    return Ok(Box::new(system::SystemDevice::open(name, channels, wanted)?));
}
