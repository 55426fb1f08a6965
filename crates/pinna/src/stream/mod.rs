//! Runs sound through a renderer and into a file, in constant memory.

mod blocks;
mod job;
mod pieces;
mod pipeline;

use std::path::{Path, PathBuf};

use crate::Result;
use pinna_engine::internal::{Kernel, bulk_renderer};
use pinna_engine::{Controls, HOP, Renderer, SampleRate};
use pinna_formats::internal::audio::{AudioReader, AudioWriter, Joining};

pub use blocks::BlockReader;
pub use job::{Destination, RenderJob};

use crate::Observer;
use crate::words::{counted, named};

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

/// Adds some frames of each channel to samples that lie frame by frame.
pub fn interleave(channels: &[Vec<f32>], frames: std::ops::Range<usize>, samples: &mut Vec<f32>) {
    let start = samples.len();
    samples.resize(start + channels.len() * frames.len(), 0.0);
    for (index, channel) in channels.iter().enumerate() {
        let slots = samples[start..].chunks_exact_mut(channels.len());
        slots.zip(&channel[frames.clone()]).for_each(|(frame, sample)| frame[index] = *sample);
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
