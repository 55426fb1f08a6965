//! Plays a preset in an audio callback, with gain, bypass and changes of preset.

mod audition;
mod fade;
mod mailbox;
mod playing;
mod remote;
mod tour;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub use audition::Audition;
pub use remote::PlayerRemote;

use crate::settings::{GAIN, factor};
use crate::{Controls, HOP, LoadedPreset, MAX_CHANNELS, MAX_SCENE_CHANNELS, Result, SampleRate};
use fade::Fade;
use mailbox::Mailbox;
use playing::PlayingPreset;

/// The most frames that are worked on at once, so that the buffers stay in the cache and do not depend
/// on the caller's block size.
const CHUNK: usize = 128;
/// A new preset is heard after at most this many frames, even if a room's filters are not yet full.
const LONGEST_FILLING: usize = 24_000;

/// Plays blocks of any size. Making and dropping one allocates and frees. Its other methods never
/// allocate, free, lock or wait, so they are fit for an audio thread.
pub struct Player {
    playing: Box<PlayingPreset>,
    /// The preset that fades out, or that has yet to be handed back.
    previous: Option<Box<PlayingPreset>>,
    mailbox: Arc<Mailbox>,
    /// The frames that have been played. The remote reads it too.
    clock: Arc<AtomicU64>,
    /// Nothing has played since the last reset, so every setting holds at once.
    is_fresh: bool,
    /// The frames that the renderer has taken since its last hop.
    frames_into_hop: usize,
    /// The frame of the recording that comes next, for a scene.
    frame: i64,
    wanted_gain: f32,
    is_bypassed: bool,
    is_offline: bool,
    gain: Fade,
    /// The shares of the input, and of the previous preset, in the output.
    dry_share: Fade,
    previous_share: Fade,
    /// A buffer for each channel. Each has room for a chunk, so changing its length does not allocate.
    scratch: Vec<Vec<f32>>,
}

impl Player {
    /// Prepares a preset for a rate. To change the preset while it plays, start it from a [`PlayerRemote`].
    pub fn new(preset: &LoadedPreset, rate: SampleRate) -> Result<Self> {
        PlayerRemote::default().start(preset, rate)
    }

    fn assemble(
        playing: Box<PlayingPreset>,
        mailbox: Arc<Mailbox>,
        clock: Arc<AtomicU64>,
        rate: SampleRate,
    ) -> Self {
        Self {
            playing,
            previous: None,
            mailbox,
            clock,
            is_fresh: true,
            frames_into_hop: 0,
            frame: 0,
            wanted_gain: 1.0,
            is_bypassed: false,
            is_offline: false,
            gain: Fade::new(rate, 1.0),
            dry_share: Fade::new(rate, 0.0),
            previous_share: Fade::new(rate, 0.0),
            scratch: vec![vec![0.0; CHUNK]; MAX_CHANNELS],
        }
    }

    /// The samples by which the output is late, with these controls.
    pub fn latency(&self, controls: &Controls) -> usize {
        self.playing.timing.latency(controls)
    }

    /// The samples for which the output may go on after the input has ended, latency included.
    pub fn tail(&self, controls: &Controls) -> usize {
        self.playing.timing.tail(controls)
    }

    /// Whether it plays a measured room, in which a source's distance counts for nothing.
    pub fn plays_measured_room(&self) -> bool {
        self.playing.is_measured_room
    }

    /// The factor by which [`Controls::ceiling`] turns the loudspeakers down now. That ceiling holds after the gain.
    pub fn ceiling_gain(&self) -> f32 {
        self.playing.ceiling_gain()
    }

    /// The frames up to the one at which the controls are next read, that one included.
    pub fn frames_to_next_hop(&self) -> usize {
        HOP - self.frames_into_hop
    }

    /// Fades the output to this gain. One outside the limits of [`GAIN`] counts as the nearest within.
    pub fn set_gain_db(&mut self, decibels: f32) {
        self.wanted_gain = factor(GAIN.limited(decibels.into()) as f32);
    }

    /// Fades to the inputs, or back. Each input then passes to the same output, with the same latency.
    pub fn set_bypass(&mut self, is_bypassed: bool) {
        self.is_bypassed = is_bypassed;
    }

    /// While this is set, the preset plays whatever the [`Audition`] is, so that none gets into a bounce.
    pub fn set_offline(&mut self, is_offline: bool) {
        self.is_offline = is_offline;
    }

    /// Says which frame of its recording the next input is, for a [`Scene`](crate::Scene). Without this, the player
    /// counts from its start or its last reset.
    pub fn locate(&mut self, frame: i64) {
        self.frame = frame;
    }

    /// Forgets all input. The next controls, gain and bypass hold at once.
    pub fn reset(&mut self) {
        self.playing.reset();
        self.previous_share.hold(0.0, 0);
        self.is_fresh = true;
        self.frame = 0;
        self.frames_into_hop = 0;
    }

    /// Plays as many frames as the shortest channel holds. Inputs that are missing count as silent, and
    /// outputs that the preset does not have are silenced.
    pub fn process(
        &mut self,
        controls: &Controls,
        inputs: &[impl AsRef<[f32]>],
        outputs: &mut [impl AsMut<[f32]>],
    ) {
        let inputs = &inputs[..inputs.len().min(MAX_SCENE_CHANNELS)];
        let (outputs, surplus) = outputs.split_at_mut(outputs.len().min(MAX_CHANNELS));
        surplus.iter_mut().for_each(|output| output.as_mut().fill(0.0));
        let input_lengths = inputs.iter().map(|input| input.as_ref().len());
        let output_lengths = outputs.iter_mut().map(|output| output.as_mut().len());
        let frames = input_lengths.chain(output_lengths).min().unwrap_or(0);

        let output_count = outputs.len();
        for start in (0..frames).step_by(CHUNK) {
            let chunk = start..frames.min(start + CHUNK);
            let mut from = inputs.iter().map(|input| &input.as_ref()[chunk.clone()]);
            let mut to = outputs.iter_mut().map(|output| &mut output.as_mut()[chunk.clone()]);
            let from: [&[f32]; MAX_SCENE_CHANNELS] = std::array::from_fn(|_| from.next().unwrap_or_default());
            let mut to: [&mut [f32]; MAX_CHANNELS] = std::array::from_fn(|_| to.next().unwrap_or_default());
            self.take_new_preset();
            self.play_chunk(controls, &from[..inputs.len()], &mut to[..output_count], chunk.len());
        }
    }

    fn take_new_preset(&mut self) {
        if !self.previous_share.rests_at(0.0) {
            return;
        }
        self.previous = self.previous.take().and_then(|previous| self.mailbox.give_back(previous));
        if self.previous.is_some() {
            return;
        }
        let Some(new) = self.mailbox.take() else { return };
        let previous = self.previous.insert(std::mem::replace(&mut self.playing, new));
        if self.is_fresh {
            return;
        }
        self.frames_into_hop = 0;
        // The new filters must fill with sound before they are heard, or its start would click.
        let timing = self.playing.timing;
        let filling = timing.tail(&Controls::default()).min(timing.least_latency() + LONGEST_FILLING);
        self.previous_share.hold(1.0, filling);
        // Bypassed sound then goes on without a gap.
        if previous.timing.longest_latency() >= timing.longest_latency() {
            std::mem::swap(&mut previous.dry_lines, &mut self.playing.dry_lines);
        }
    }

    fn play_chunk(
        &mut self,
        controls: &Controls,
        inputs: &[&[f32]],
        outputs: &mut [&mut [f32]],
        frames: usize,
    ) {
        let scratch = &mut self.scratch[..outputs.len()];
        scratch.iter_mut().for_each(|buffer| buffer.resize(frames, 0.0));
        let dry_share = f32::from(self.is_bypassed);
        if std::mem::take(&mut self.is_fresh) {
            self.gain.hold(self.wanted_gain, 0);
            self.dry_share.hold(dry_share, 0);
        }

        let ceiling = controls.ceiling.filter(|_| self.playing.takes_ears).map(|ceiling| ceiling.max(0.0));
        let before_gain;
        let controls = match ceiling {
            Some(ceiling) if self.wanted_gain != 1.0 => {
                before_gain = with_ceiling(controls, ceiling / self.wanted_gain);
                &before_gain
            }
            _ => controls,
        };
        let clock = (!self.is_offline).then(|| self.clock.fetch_add(frames as u64, Relaxed));
        self.previous.iter_mut().chain([&mut self.playing]).for_each(|preset| preset.locate(self.frame));
        self.frame = self.frame.saturating_add(frames as i64);
        self.playing.process(controls, clock, inputs, outputs);
        self.frames_into_hop = (self.frames_into_hop + frames) % HOP;
        if let Some(previous) = self.previous.as_mut().filter(|_| !self.previous_share.rests_at(0.0)) {
            previous.process(controls, clock, inputs, scratch);
            blend(outputs, scratch, &next_gains(&mut self.previous_share, 0.0, frames));
        }

        if !(self.gain.rests_at(1.0) && self.wanted_gain == 1.0) {
            let gains = next_gains(&mut self.gain, self.wanted_gain, frames);
            for output in &mut *outputs {
                output.iter_mut().zip(gains).for_each(|(sample, gain)| *sample *= gain);
            }
        }

        // While the gain or the ceiling falls, a hop that was limited for the old one is still on its way.
        if let Some(ceiling) = ceiling {
            outputs
                .iter_mut()
                .flat_map(|output| output.iter_mut())
                .for_each(|sample| *sample = sample.clamp(-ceiling, ceiling));
        }
        let latency = self.playing.timing.latency(controls);
        let dry = &mut scratch[..inputs.len().min(outputs.len())];
        for ((buffer, input), line) in dry.iter_mut().zip(inputs).zip(&mut self.playing.dry_lines) {
            buffer.copy_from_slice(input);
            line.delay_in_place(buffer, latency);
        }
        if self.is_bypassed || !self.dry_share.rests_at(0.0) {
            blend(outputs, dry, &next_gains(&mut self.dry_share, dry_share, frames));
        }
    }
}

fn with_ceiling(controls: &Controls, ceiling: f32) -> Controls {
    let mut changed = controls.clone();
    changed.ceiling = Some(ceiling);
    changed
}

/// A fade's next values.
fn next_gains(fade: &mut Fade, towards: f32, frames: usize) -> [f32; CHUNK] {
    std::array::from_fn(|frame| if frame < frames { fade.next(towards) } else { 0.0 })
}

/// Replaces a share of each output by the same channel of `others`, or by silence if there is none.
fn blend(outputs: &mut [&mut [f32]], others: &[Vec<f32>], shares: &[f32; CHUNK]) {
    for (channel, output) in outputs.iter_mut().enumerate() {
        let other = others.get(channel).map_or(&[0.0; CHUNK][..], Vec::as_slice);
        for ((sample, other), share) in output.iter_mut().zip(other).zip(shares) {
            *sample = *sample * (1.0 - share) + if other.is_finite() { other * share } else { 0.0 };
        }
    }
}
