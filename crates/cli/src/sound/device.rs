//! What every kind of sound device offers.

use anyhow::Result;
use pinna::SampleRate;

/// The most frames that a source is asked for at once.
pub const MOST_FRAMES: usize = 256;

/// What a device plays.
pub trait SoundSource: Send {
    /// The next frames of each channel. It runs on the audio thread.
    fn next(&mut self, frames: usize) -> &[Vec<f32>];

    /// Fills frames of so many samples each. Channels that it lacks are silent.
    fn fill_frames(&mut self, samples: &mut [f32], channels: usize) {
        for part in samples.chunks_mut(MOST_FRAMES * channels) {
            let sound = self.next(part.len() / channels);
            for (index, sample) in part.iter_mut().enumerate() {
                *sample = sound.get(index % channels).map_or(0.0, |channel| channel[index / channels]);
            }
        }
    }
}

/// It plays until it is dropped.
pub trait SoundDevice {
    /// As a message names it.
    fn name(&self) -> String;

    fn rate(&self) -> Result<SampleRate>;

    fn start(&mut self, source: Box<dyn SoundSource>) -> Result<()>;

    /// Whether it has stopped by itself, as when it is unplugged.
    fn has_failed(&self) -> bool;
}
