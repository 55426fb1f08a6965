//! Plays one sound through its renderer, with the latency taken out.

use std::path::Path;

use pinna_engine::internal::locate;
use pinna_engine::{Controls, HOP, Pose, Renderer, SampleRate};
use pinna_formats::Depth;
use pinna_formats::internal::audio::{AudioWriter, SoundDescription};

use super::pieces::Cutting;
use super::{BLOCK, finish, interleave, pipeline};
use crate::{Error, ErrorKind, Observer, Result};

/// In seconds. After a move of the head, its glide and the fades that follow have ended by then.
const LONGEST_GLIDE: f64 = 0.06;

#[derive(Clone)]
struct RenderBlock {
    inputs: Vec<Vec<f32>>,
    outputs: Vec<Vec<f32>>,
}

/// Where the sound goes.
pub enum Destination<'a> {
    /// The output itself.
    Output,
    /// A file in the output's place, to be finished later.
    Draft(&'a Path),
    /// The sound is added frame by frame, and no file is written.
    Memory(&'a mut Vec<f32>),
}

/// One file to render.
pub struct RenderJob<'a> {
    pub renderer: Renderer,
    /// It takes the same input on another core, and its output is added. Its latency is the same.
    pub second_renderer: Option<Renderer>,
    /// Whether the renderer forgets all that lies before its tail and one glide. Then the file can be cut in time.
    pub has_short_memory: bool,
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
    pub destination: Destination<'a>,
    pub depth: Depth,
    pub description: SoundDescription,
}

/// When the hops of each block are played.
#[derive(Clone, Copy)]
struct HopClock {
    rate: SampleRate,
    /// The frames that are played, latency included.
    end: u64,
    /// In frames. Controls are read ahead by as much as the sound trails them.
    lead: f64,
}

impl HopClock {
    /// The time of the controls for each hop of a block, in seconds.
    fn of_block(self, number: usize) -> impl Iterator<Item = f64> {
        let start = number as u64 * BLOCK as u64;
        let hops = (self.end - start).min(BLOCK as u64).div_ceil(HOP as u64);
        (1..=hops).map(move |hop| ((start + hop * HOP as u64) as f64 + self.lead) / self.rate.hertz())
    }
}

impl<'a> RenderJob<'a> {
    pub fn new(renderer: Renderer, rate: SampleRate, frames: u64, output: &'a Path) -> Self {
        Self {
            renderer,
            second_renderer: None,
            has_short_memory: false,
            rate,
            first_read: 0,
            first_kept: 0,
            frames,
            destination: Destination::Output,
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
        steer: impl Fn(f64, &mut Controls) + Sync,
        observer: &Observer,
    ) -> Result<()> {
        for renderer in self.second_renderer.iter_mut().chain([&mut self.renderer]) {
            locate(renderer, self.first_read as i64);
        }
        let latency = self.renderer.latency_with(&controls) as u64;
        let tail = self.renderer.tail_with(&controls);
        let first = self.first_kept - self.first_read + latency;
        let end = self.frames - self.first_read + if self.tail { tail as u64 } else { latency };
        let lead = self.first_read as f64 + self.renderer.control_lag_with(&controls) as f64 - latency as f64;
        let times = HopClock { rate: self.rate, end, lead };

        let mut writer = self.open_destination(end - first)?;
        let Self { mut renderer, mut second_renderer, mut destination, .. } = self;
        let activity = observer.begin(format_args!("Rendering {}", self.output.display()));
        let gain = crate::settings::factor(self.gain_db);
        let read = |_: usize, block: &mut RenderBlock| read(&mut block.inputs);
        let write = |number: usize, block: &mut RenderBlock| {
            let start = number as u64 * BLOCK as u64;
            let [from, to] = [first, end].map(|frame| frame.saturating_sub(start).min(BLOCK as u64) as usize);
            for output in &mut block.outputs {
                output.iter_mut().for_each(|sample| *sample *= gain);
            }
            activity.reach(start as f32 / end as f32);
            if let Destination::Memory(memory) = &mut destination {
                interleave(&block.outputs, from..to, memory);
            }
            Ok(writer.as_mut().map_or(Ok(()), |writer| writer.write(&block.outputs, from..to))?)
        };

        let channels = renderer.inputs().max(second_renderer.as_ref().map_or(0, Renderer::inputs));
        let [inputs, outputs] = [channels, renderer.outputs()].map(|count| vec![vec![0.0; BLOCK]; count]);
        let mut second_outputs = outputs.clone();
        let empty = RenderBlock { inputs, outputs };
        let blocks = end.div_ceil(BLOCK as u64) as usize;
        let run_up = (tail + self.rate.samples(LONGEST_GLIDE)).div_ceil(BLOCK);
        let steer = &steer;
        if let Some(cutting) = Cutting::new(blocks, run_up).filter(|_| self.has_short_memory) {
            let play_piece = move |first: usize, piece: &mut [RenderBlock]| {
                renderer.reset();
                for (number, RenderBlock { inputs, outputs }) in (first..).zip(piece) {
                    play_hops(&mut renderer, inputs, outputs, &mut controls, times.of_block(number), steer);
                }
                observer.check()
            };
            cutting.run(empty, read, play_piece, write)?;
        } else {
            let play = |number: usize, block: &mut RenderBlock| {
                let times = times.of_block(number);
                match &mut second_renderer {
                    None => play_hops(
                        &mut renderer,
                        &block.inputs,
                        &mut block.outputs,
                        &mut controls,
                        times,
                        steer,
                    ),
                    Some(second) => {
                        // Only the pose changes while a scene plays.
                        let pose = |seconds: f64| {
                            steer(seconds, &mut controls);
                            controls.pose
                        };
                        let poses: Vec<Pose> = times.map(pose).collect();
                        play_both([&mut renderer, second], block, &mut second_outputs, &controls, &poses);
                    }
                }
                observer.check()
            };
            pipeline::run(blocks, empty, read, play, write)?;
        }
        drop(activity);
        match (writer, destination) {
            (None, _) => Ok(()),
            (Some(writer), Destination::Output) => finish(writer, self.output, self.gain_db, observer),
            (Some(writer), _) => Ok(writer.finish()?),
        }
    }

    /// Starts the file, or makes room in memory for so many frames.
    fn open_destination(&mut self, frames: u64) -> Result<Option<AudioWriter>> {
        let channels = self.renderer.outputs();
        Ok(match &mut self.destination {
            Destination::Output => {
                Some(AudioWriter::create_as(self.output, self.rate, channels, self.depth, &self.description)?)
            }
            Destination::Draft(file) => Some(AudioWriter::create(file, self.rate, channels)?),
            Destination::Memory(memory) => {
                let samples = usize::try_from(frames).unwrap_or(usize::MAX).saturating_mul(channels);
                let message = "The output does not fit in memory. Render a part, or a file.";
                memory.try_reserve_exact(samples).map_err(|_| Error::new(ErrorKind::Resources, message))?;
                None
            }
        })
    }
}

/// Plays a block through two renderers on a core each, and adds their outputs. There is a pose for each hop.
fn play_both(
    [first, second]: [&mut Renderer; 2],
    RenderBlock { inputs, outputs }: &mut RenderBlock,
    second_outputs: &mut [Vec<f32>],
    controls: &Controls,
    poses: &[Pose],
) {
    let play = |renderer: &mut Renderer, outputs: &mut [Vec<f32>]| {
        let turn = |pose: &Pose, controls: &mut Controls| controls.pose = *pose;
        play_hops(renderer, inputs, outputs, &mut controls.clone(), poses.iter(), turn);
    };
    rayon::join(|| play(first, outputs), || play(second, second_outputs));
    outputs.iter_mut().flatten().zip(second_outputs.iter().flatten()).for_each(|(sum, more)| *sum += more);
}

/// Plays the first hops of a block: one for each cue, by which `steer` sets its controls.
fn play_hops<Cue>(
    renderer: &mut Renderer,
    inputs: &[Vec<f32>],
    outputs: &mut [Vec<f32>],
    controls: &mut Controls,
    cues: impl Iterator<Item = Cue>,
    steer: impl Fn(Cue, &mut Controls),
) {
    let mut from: Vec<_> = inputs.iter().take(renderer.inputs()).map(|input| &input[..]).collect();
    for (hop, cue) in cues.enumerate() {
        let mut to: Vec<_> = outputs.iter_mut().map(|output| &mut output[hop * HOP..][..HOP]).collect();
        steer(cue, controls);
        renderer.process(controls, &from, &mut to);
        from.iter_mut().for_each(|input| *input = &input[HOP..]);
    }
}
