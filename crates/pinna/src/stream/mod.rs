//! Runs sound through a renderer and into a file, in constant memory.

mod blocks;
mod pipeline;

use std::path::{Path, PathBuf};

use crate::Result;
use pinna_engine::internal::{Kernel, bulk_renderer, locate};
use pinna_engine::{Controls, HOP, Pose, Renderer, SampleRate};
use pinna_formats::Depth;
use pinna_formats::internal::audio::{AudioReader, AudioWriter, Joining, SoundDescription};

pub use blocks::BlockReader;

use crate::words::{counted, named};
use crate::{Error, ErrorKind, Observer};

/// Frames in a block: enough to make few system calls, and that reading seldom pushes the filters out of the cache.
pub const BLOCK: usize = 64 * HOP;

/// Finding a still renderer's filters pays only if the file is this many times as long as the impulses that it takes.
const LEAST_LENGTH_OVER_IMPULSES: u64 = 8;

/// Opens one or more files as a recording, and passes its warnings on.
pub fn open(files: &[PathBuf], joining: Joining, observer: &Observer) -> Result<AudioReader> {
    let Some((first, others)) = files.split_first() else {
        bail!("No sound file is named. Give at least one.")
    };
    let reader = AudioReader::join(first, others, joining)?;
    if joining == Joining::ByTime && reader.pieces() > 1 {
        observer.note(format_args!(
            "{} are one take in {} pieces, as their time stamps say.",
            named(files),
            reader.pieces()
        ));
    }
    reader.warnings().for_each(|warning| observer.warn(warning));
    Ok(reader)
}

/// Hands a whole recording to `take`, a block at a time.
pub fn each_block(
    reader: &mut AudioReader,
    doing: impl std::fmt::Display,
    observer: &Observer,
    mut take: impl FnMut(&[Vec<f32>]) -> Result<()>,
) -> Result<()> {
    let frames = reader.frames();
    let activity = observer.begin(doing);
    let empty = vec![Vec::new(); reader.channels()];
    let start = |number: usize| number as u64 * BLOCK as u64;
    let read = |number: usize, block: &mut Vec<Vec<f32>>| {
        let length = (frames - start(number)).min(BLOCK as u64) as usize;
        block.iter_mut().for_each(|samples| samples.resize(length, 0.0));
        Ok(reader.read(block)?)
    };
    let work = |number: usize, block: &mut Vec<Vec<f32>>| {
        observer.check()?;
        activity.reach(start(number) as f32 / frames as f32);
        take(block)
    };
    pipeline::run(frames.div_ceil(BLOCK as u64) as usize, empty, read, work, |_, _| Ok(()))
}

/// For so many frames with controls that hold: a renderer with the same sound in less time, if there is one.
pub fn faster_when_still(
    mut renderer: Renderer,
    controls: &Controls,
    rate: SampleRate,
    frames: u64,
) -> Renderer {
    // The filters are found by rendering an impulse from each input.
    let impulses = renderer.inputs() * renderer.tail_with(controls);
    if frames < LEAST_LENGTH_OVER_IMPULSES * impulses as u64 {
        return renderer;
    }
    let matrix = renderer.matrix(controls, renderer.inputs(), rate);
    matrix.map_or(renderer, |matrix| bulk_renderer(Kernel::best(), &matrix))
}

#[derive(Clone)]
struct RenderBlock {
    inputs: Vec<Vec<f32>>,
    outputs: Vec<Vec<f32>>,
}

/// One file to render.
pub struct RenderJob<'a> {
    pub renderer: Renderer,
    /// It takes the same input on another core, and its output is added. Its latency is the same.
    pub second_renderer: Option<Renderer>,
    pub rate: SampleRate,
    /// The input's frame with which reading starts, and that with which the output does. Between them the filters fill.
    pub first_read: u64,
    pub first_kept: u64,
    /// The input's frame before which the output ends.
    pub frames: u64,
    /// Whether to go on until the filters have rung out.
    pub tail: bool,
    pub gain_db: f32,
    pub output: &'a Path,
    /// If there is one, the sound goes to this file in the output's place, to be finished later.
    pub draft: Option<&'a Path>,
    /// If there is one, the sound is added to it frame by frame, and no file is written.
    pub memory: Option<&'a mut Vec<f32>>,
    pub depth: Depth,
    pub description: SoundDescription,
}

impl<'a> RenderJob<'a> {
    pub fn new(renderer: Renderer, rate: SampleRate, frames: u64, output: &'a Path) -> Self {
        Self {
            renderer,
            second_renderer: None,
            rate,
            first_read: 0,
            first_kept: 0,
            frames,
            draft: None,
            memory: None,
            tail: false,
            gain_db: 0.0,
            output,
            depth: Depth::Float,
            description: SoundDescription::default(),
        }
    }

    /// `read` fills a buffer for each input, with silence past the end. `steer` sets the
    /// controls for a time of the output, in seconds. The renderer's latency is taken out.
    pub fn run(
        mut self,
        mut read: impl FnMut(&mut [Vec<f32>]) -> Result<()> + Send,
        mut controls: Controls,
        steer: impl Fn(f64, &mut Controls),
        observer: &Observer,
    ) -> Result<()> {
        let renderer = &mut self.renderer;
        self.second_renderer
            .iter_mut()
            .chain([&mut *renderer])
            .for_each(|one| locate(one, self.first_read as i64));
        let latency = renderer.latency_with(&controls) as u64;
        let first = self.first_kept - self.first_read + latency;
        let end = self.frames - self.first_read
            + if self.tail { renderer.tail_with(&controls) as u64 } else { latency };
        // Controls are read ahead by as much as the sound trails them.
        let lead = self.first_read as f64 + renderer.control_lag_with(&controls) as f64 - latency as f64;

        let mut writer = match self.draft {
            _ if self.memory.is_some() => None,
            Some(draft) => Some(AudioWriter::create(draft, self.rate, renderer.outputs())?),
            None => Some(AudioWriter::create_as(
                self.output,
                self.rate,
                renderer.outputs(),
                self.depth,
                &self.description,
            )?),
        };
        if let Some(memory) = &mut self.memory {
            let samples =
                usize::try_from(end - first).unwrap_or(usize::MAX).saturating_mul(renderer.outputs());
            memory.try_reserve_exact(samples).map_err(|_| {
                Error::new(
                    ErrorKind::Resources,
                    "The output does not fit in memory. Render a part, or a file.",
                )
            })?;
        }
        let channels = renderer.inputs().max(self.second_renderer.as_ref().map_or(0, Renderer::inputs));
        let [inputs, outputs] = [channels, renderer.outputs()].map(|count| vec![vec![0.0; BLOCK]; count]);
        let activity = observer.begin(format_args!("Rendering {}", self.output.display()));
        let gain = crate::settings::factor(self.gain_db);
        let mut second_outputs = outputs.clone();
        let render = |number: usize, RenderBlock { inputs, outputs }: &mut RenderBlock| {
            let hops = (end - (number * BLOCK) as u64).min(BLOCK as u64).div_ceil(HOP as u64) as usize;
            let seconds = |hop: usize| ((number * BLOCK + (hop + 1) * HOP) as f64 + lead) / self.rate.hertz();
            let Some(second) = &mut self.second_renderer else {
                play_hops(renderer, hops, inputs, outputs, &mut controls, |hop, controls| {
                    steer(seconds(hop), controls)
                });
                return observer.check();
            };
            // Only the pose changes while a scene plays.
            let pose = |hop: usize| {
                steer(seconds(hop), &mut controls);
                controls.pose
            };
            let poses: Vec<Pose> = (0..hops).map(pose).collect();
            let play = |renderer: &mut Renderer, outputs: &mut [Vec<f32>]| {
                play_hops(renderer, hops, inputs, outputs, &mut controls.clone(), |hop, controls| {
                    controls.pose = poses[hop]
                });
            };
            rayon::join(|| play(renderer, outputs), || play(second, &mut second_outputs));
            outputs
                .iter_mut()
                .flatten()
                .zip(second_outputs.iter().flatten())
                .for_each(|(sum, more)| *sum += more);
            observer.check()
        };
        let write = |number: usize, block: &mut RenderBlock| {
            let start = number as u64 * BLOCK as u64;
            let [from, to] = [first, end].map(|frame| frame.saturating_sub(start).min(BLOCK as u64) as usize);
            for output in &mut block.outputs {
                output.iter_mut().for_each(|sample| *sample *= gain);
            }
            activity.reach(start as f32 / end as f32);
            if let Some(memory) = &mut self.memory {
                interleave(&block.outputs, from..to, memory);
            }
            Ok(writer.as_mut().map_or(Ok(()), |writer| writer.write(&block.outputs, from..to))?)
        };
        let count = end.div_ceil(BLOCK as u64) as usize;
        pipeline::run(
            count,
            RenderBlock { inputs, outputs },
            |_, block| read(&mut block.inputs),
            render,
            write,
        )?;
        drop(activity);
        let Some(writer) = writer else { return Ok(()) };
        if self.draft.is_some() {
            return Ok(writer.finish()?);
        }
        finish(writer, self.output, self.gain_db, observer)
    }
}

/// Adds some frames of each channel to samples that lie frame by frame.
pub fn interleave(channels: &[Vec<f32>], frames: std::ops::Range<usize>, samples: &mut Vec<f32>) {
    let start = samples.len();
    samples.resize(start + channels.len() * frames.len(), 0.0);
    for (index, channel) in channels.iter().enumerate() {
        let slots = samples[start..].chunks_exact_mut(channels.len());
        slots.zip(&channel[frames.clone()]).for_each(|(frame, sample)| frame[index] = *sample);
    }
}

/// Plays the first hops of a block. `steer` sets the controls for each, by its number.
fn play_hops(
    renderer: &mut Renderer,
    hops: usize,
    inputs: &[Vec<f32>],
    outputs: &mut [Vec<f32>],
    controls: &mut Controls,
    steer: impl Fn(usize, &mut Controls),
) {
    let mut from: Vec<_> = inputs.iter().take(renderer.inputs()).map(|input| &input[..]).collect();
    for hop in 0..hops {
        let mut to: Vec<_> = outputs.iter_mut().map(|output| &mut output[hop * HOP..][..HOP]).collect();
        steer(hop, controls);
        renderer.process(controls, &from, &mut to);
        from.iter_mut().for_each(|input| *input = &input[HOP..]);
    }
}

/// Gives a file its name, and warns if it is too loud. `gain_db` is what the user has set.
pub fn finish(writer: AudioWriter, output: &Path, gain_db: f32, observer: &Observer) -> Result<()> {
    let (overs, is_clipping) = (writer.overs(), writer.is_clipping());
    writer.finish()?;
    if let Some((count, peak)) = overs {
        let name = output.display();
        let safe = (gain_db - peak).floor();
        observer.warn(if is_clipping {
            format!("{name} is clipped in {}, by up to {peak:.1} dB. Render it with --gain={safe}, with --ceiling=-1, or as WAV with --bits 32.", counted(count as usize, "sample"))
        } else {
            format!("{name} peaks at +{peak:.1} dBFS. The file keeps that unclipped, but turn it down before playing it.")
        });
    }
    Ok(())
}
