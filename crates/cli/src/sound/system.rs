//! Core Audio and WASAPI, through cpal.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Result, anyhow, ensure};
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use pinna::SampleRate;

use super::device::{SoundDevice, SoundSource};

pub struct SystemDevice {
    device: cpal::Device,
    config: cpal::StreamConfig,
    stream: Option<cpal::Stream>,
    has_failed: Arc<AtomicBool>,
}

fn name_of(device: &cpal::Device) -> String {
    device.description().map(|description| description.name().to_owned()).unwrap_or_default()
}

fn refused(error: impl std::fmt::Display) -> anyhow::Error {
    anyhow!("The sound device does not play ({error}). Give --device another, or use `pinna render`.")
}

impl SystemDevice {
    /// The device keeps the rate that the system has set, since other programs share it.
    pub fn open(name: Option<&str>, channels: usize, _: SampleRate) -> Result<Self> {
        let host = cpal::default_host();
        let all: Vec<cpal::Device> = host.output_devices().map_err(refused)?.collect();
        let names: Vec<String> = all.iter().map(name_of).collect();
        let device = match name {
            Some(name) => all.into_iter().find(|device| name_of(device) == name),
            None => host.default_output_device(),
        };
        let device = device.ok_or_else(|| {
            anyhow!("There is no such sound device. Give --device one of these: {}.", names.join(", "))
        })?;
        let config = device.default_output_config().map_err(refused)?.config();
        ensure!(
            usize::from(config.channels) >= channels,
            "{} has {} outputs, and the preset needs {channels}. Give --device another.",
            name_of(&device),
            config.channels
        );
        Ok(Self { device, config, stream: None, has_failed: Arc::default() })
    }
}

impl SoundDevice for SystemDevice {
    fn name(&self) -> String {
        name_of(&self.device)
    }

    fn rate(&self) -> Result<SampleRate> {
        Ok(SampleRate::new(self.config.sample_rate)?)
    }

    fn start(&mut self, mut source: Box<dyn SoundSource>) -> Result<()> {
        let (channels, has_failed) = (self.config.channels.into(), self.has_failed.clone());
        let fill =
            move |samples: &mut [f32], _: &cpal::OutputCallbackInfo| source.fill_frames(samples, channels);
        let note_error = move |error: cpal::Error| {
            has_failed.fetch_or(
                matches!(
                    error.kind(),
                    cpal::ErrorKind::DeviceNotAvailable | cpal::ErrorKind::StreamInvalidated
                ),
                Relaxed,
            );
        };
        let stream = self.device.build_output_stream(self.config, fill, note_error, None).map_err(refused)?;
        self.stream.insert(stream).play().map_err(refused)
    }

    fn has_failed(&self) -> bool {
        self.has_failed.load(Relaxed)
    }
}
