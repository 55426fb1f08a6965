//! The audio thread's side of a plugin: the renderer, with gain, bypass and changes of preset.

mod delay;
mod mailbox;
mod ramp;

use pinna_engine::{Controls, Renderer, SampleRate};

use delay::Delay;
pub use mailbox::{Inbox, Outbox, mailbox};
use ramp::Ramp;

/// The most frames that the player takes at once, so that its buffers stay in the cache and do not
/// depend on what block size the host has promised.
pub const CHUNK: usize = 128;

/// The parameters' values for a stretch of audio.
#[derive(Debug, Default)]
pub struct Settings {
    pub controls: Controls,
    pub gain: f32,
    pub bypass: bool,
}

/// A renderer, held back if need be to the latency that the host was told.
pub struct Voice {
    renderer: Renderer,
    padding: Delay,
    /// Gives bypassed sound the same latency.
    dry: Delay,
}

impl Voice {
    pub fn new(renderer: Renderer, least_latency: usize, bypassed_channels: usize) -> Self {
        let latency = renderer.latency().max(least_latency);
        let padding = Delay::new(renderer.outputs(), latency - renderer.latency());
        Self { renderer, padding, dry: Delay::new(bypassed_channels, latency) }
    }

    pub fn latency(&self) -> usize {
        self.dry.length()
    }

    pub fn tail(&self) -> usize {
        self.renderer.tail() + self.padding.length()
    }

    fn process(&mut self, controls: &Controls, inputs: &[Vec<f32>], outputs: &mut [Vec<f32>]) {
        self.renderer.process(controls, inputs, outputs);
        self.padding.process(outputs);
    }
}

pub struct Player {
    voice: Voice,
    inbox: Inbox,
    /// Nothing has played since the last reset, so every setting holds at once.
    fresh: bool,
    gain: Ramp,
    /// The share of the input in the output.
    bypass: Ramp,
    /// The share of the previous preset in the output.
    previous: Ramp,
    /// Scratch. Each buffer has room for a chunk, so changing its length does not allocate.
    inputs: Vec<Vec<f32>>,
    outputs: Vec<Vec<f32>>,
    fading: Vec<Vec<f32>>,
}

impl Player {
    pub fn new(voice: Voice, inbox: Inbox, rate: SampleRate, inputs: usize, outputs: usize) -> Self {
        let buffers = |channels: usize| vec![vec![0.0; CHUNK]; channels];
        Self {
            voice,
            inbox,
            fresh: true,
            gain: Ramp::new(rate, 1.0),
            bypass: Ramp::new(rate, 0.0),
            previous: Ramp::new(rate, 0.0),
            inputs: buffers(inputs),
            outputs: buffers(outputs),
            fading: buffers(outputs),
        }
    }

    pub fn tail(&self) -> usize {
        self.voice.tail()
    }

    pub fn reset(&mut self) {
        self.voice.renderer.reset();
        self.voice.padding.reset();
        self.voice.dry.reset();
        self.previous.jump(0.0);
        self.fresh = true;
    }

    /// Plays up to [`CHUNK`] frames, and returns every output. Inputs that are too short are silent.
    pub fn process<'a>(
        &mut self,
        settings: &Settings,
        frames: usize,
        mut inputs: impl Iterator<Item = &'a [f32]>,
    ) -> &[Vec<f32>] {
        for buffer in &mut self.inputs {
            buffer.clear();
            buffer.extend_from_slice(inputs.next().unwrap_or_default());
        }
        for buffer in self.inputs.iter_mut().chain(&mut self.outputs).chain(&mut self.fading) {
            buffer.resize(frames, 0.0);
        }
        let bypass = f32::from(settings.bypass);
        if self.previous.rests_at(0.0) && self.inbox.exchange(&mut self.voice) && !self.fresh {
            // The new filters must fill with sound before they are heard, or its start would click.
            self.previous.jump(1.0);
            self.previous.aim(0.0, self.voice.tail());
            if let Some(previous) =
                self.inbox.previous().filter(|previous| previous.latency() == self.voice.latency())
            {
                std::mem::swap(&mut previous.dry, &mut self.voice.dry);
            }
        }
        if std::mem::take(&mut self.fresh) {
            self.gain.jump(settings.gain);
            self.bypass.jump(bypass);
        }

        self.voice.process(&settings.controls, &self.inputs, &mut self.outputs);
        if let Some(previous) = self.inbox.previous().filter(|_| !self.previous.rests_at(0.0)) {
            previous.process(&settings.controls, &self.inputs, &mut self.fading);
            blend(&mut self.outputs, &self.fading, &course(&mut self.previous, 0.0, frames));
        }
        if !(self.gain.rests_at(1.0) && settings.gain == 1.0) {
            let gains = course(&mut self.gain, settings.gain, frames);
            for output in &mut self.outputs {
                output.iter_mut().zip(gains).for_each(|(sample, gain)| *sample *= gain);
            }
        }
        self.voice.dry.process(&mut self.inputs);
        if settings.bypass || !self.bypass.rests_at(0.0) {
            blend(&mut self.outputs, &self.inputs, &course(&mut self.bypass, bypass, frames));
        }
        &self.outputs
    }
}

/// A ramp's next values.
fn course(ramp: &mut Ramp, towards: f32, frames: usize) -> [f32; CHUNK] {
    std::array::from_fn(|frame| if frame < frames { ramp.next(towards) } else { 0.0 })
}

/// Replaces a share of each output by the same channel of `others`, or by silence if there is none.
fn blend(outputs: &mut [Vec<f32>], others: &[Vec<f32>], shares: &[f32; CHUNK]) {
    for (channel, output) in outputs.iter_mut().enumerate() {
        let other = others.get(channel).map_or(&[0.0; CHUNK][..], Vec::as_slice);
        for ((sample, other), share) in output.iter_mut().zip(other).zip(shares) {
            *sample = *sample * (1.0 - share) + if other.is_finite() { other * share } else { 0.0 };
        }
    }
}
