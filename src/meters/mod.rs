//! The peaks, the load and the sound that the audio thread leaves for the editor.

mod recorder;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use atomic_float::AtomicF32;
use nice_plug_egui::RepaintNotifier;
use pinna::{MAX_CHANNELS, SampleRate};

use recorder::Recorder;

/// Less than this is silence: −100 dBFS.
pub const SILENCE: f32 = 1e-5;

#[derive(Default)]
pub struct Meters {
    pub inputs: Peaks,
    pub outputs: Peaks,
    pub recorder: Recorder,
    pub load: Load,
    /// The most decibels by which the ceiling has turned the sound down, since the window last looked.
    pub limiting_db: AtomicF32,
    /// All that is taken only while a window shows it.
    pub is_watched: AtomicBool,
    /// Wakes the window, which sleeps while all is silent.
    pub notifier: RepaintNotifier,
}

/// The time that playing has taken, and the frames that were played in it.
#[derive(Default)]
pub struct Load {
    nanoseconds: AtomicU64,
    frames: AtomicU64,
}

impl Load {
    /// Fit for the audio thread.
    pub fn add(&self, time: Duration, frames: usize) {
        self.nanoseconds.fetch_add(time.as_nanos() as u64, Relaxed);
        self.frames.fetch_add(frames as u64, Relaxed);
    }

    /// The share of one core since the last answer, once half a second has played.
    pub fn take(&self, rate: SampleRate) -> Option<f64> {
        (self.frames.load(Relaxed) as f64 >= 0.5 * rate.hertz()).then(|| {
            let played = self.frames.swap(0, Relaxed) as f64 / rate.hertz();
            Duration::from_nanos(self.nanoseconds.swap(0, Relaxed)).as_secs_f64() / played
        })
    }
}

pub struct Peaks([AtomicF32; MAX_CHANNELS]);

impl Default for Peaks {
    fn default() -> Self {
        Self(std::array::from_fn(|_| AtomicF32::default()))
    }
}

impl Peaks {
    /// A channel's peak since the last call.
    pub fn take(&self, channel: usize) -> f32 {
        self.0[channel].swap(0.0, Relaxed)
    }
}

impl Meters {
    /// Fit for the audio thread.
    pub fn record(&self, inputs: &[Vec<f32>]) {
        if self.is_watched.load(Relaxed) {
            self.recorder.write(inputs);
        }
    }

    /// Fit for the audio thread.
    pub fn measure<'a>(&self, peaks: &Peaks, channels: impl Iterator<Item = &'a [f32]>) {
        if !self.is_watched.load(Relaxed) {
            return;
        }
        for (held, samples) in peaks.0.iter().zip(channels) {
            let peak = samples.iter().fold(held.load(Relaxed), |most, sample| most.max(sample.abs()));
            held.store(peak, Relaxed);
            self.notifier.request_repaint_with(peak > SILENCE);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_load_is_the_time_taken_over_the_time_played() {
        let load = Load::default();
        for _ in 0..2 {
            load.add(Duration::from_millis(50), 12_000);
            assert_eq!(load.take(SampleRate::DEFAULT), None);
            load.add(Duration::from_millis(200), 36_000);
            assert_eq!(load.take(SampleRate::DEFAULT), Some(0.25));
        }
    }
}
