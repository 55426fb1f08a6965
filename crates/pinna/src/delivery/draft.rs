//! A rendering that waits on the disk for its rate, its loudness and its ceiling, so that memory stays bounded.

use std::path::{Path, PathBuf};

use pinna_formats::internal::audio::{AudioReader, AudioWriter, SoundDescription};
use tempfile::TempDir;

use super::limiter::TruePeakLimiter;
use crate::stream::{self, BlockReader};
use crate::{Depth, Observer, Result, SampleRate};

/// Dropping it removes its files.
pub(crate) struct Draft {
    /// It lies beside the output, whose disk has room for sound.
    folder: TempDir,
    pub output: PathBuf,
    pub description: SoundDescription,
    pub channels: usize,
    pub rate: SampleRate,
}

/// What is done to a draft on its way out.
#[derive(Debug, Clone, Copy)]
pub(super) struct Levelling {
    pub gain_db: f64,
    pub ceiling_db: Option<f64>,
}

impl Draft {
    /// Fails as writing the output would, so that the long work need not come first.
    pub fn new(
        output: &Path,
        description: SoundDescription,
        channels: usize,
        rate: SampleRate,
    ) -> Result<Self> {
        drop(AudioWriter::create_as(output, rate, channels, Depth::Float, &description)?);
        let beside =
            output.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let folder = tempfile::Builder::new().prefix(".pinna-").tempdir_in(beside).map_err(|error| {
            pinna_formats::Error::new(
                output,
                format!("No draft can be kept beside it ({error}). Choose another place."),
            )
        })?;
        Ok(Self { folder, output: output.to_owned(), description, channels, rate })
    }

    /// Where its sound is to be, in floating point.
    pub fn file(&self) -> PathBuf {
        self.folder.path().join("draft.wav")
    }

    pub fn resample(&mut self, rate: SampleRate, observer: &Observer) -> Result<()> {
        let mut reader = BlockReader::new(AudioReader::open(&self.file())?, rate);
        let mut writer = AudioWriter::create(&self.file(), rate, self.channels)?;
        let mut block = vec![vec![0.0; reader.block_frames]; self.channels];
        let activity = observer.begin(format_args!("Resampling {}", self.output.display()));
        let frames = reader.frames();
        for (number, start) in (0..).zip((0..frames).step_by(reader.block_frames)) {
            observer.check()?;
            activity.reach(start as f32 / frames as f32);
            reader.read(number, &mut block)?;
            writer.write(&block, 0..(frames - start).min(reader.block_frames as u64) as usize)?;
        }
        // Windows does not replace a file that is open.
        drop(reader);
        self.rate = rate;
        Ok(writer.finish()?)
    }

    /// Hands the levelled sound to `take`, a block at a time. Returns the limiter, which knows what it has done.
    pub(super) fn play(
        &self,
        levelling: Levelling,
        doing: &str,
        observer: &Observer,
        mut take: impl FnMut(&[Vec<f32>]) -> Result<()>,
    ) -> Result<Option<TruePeakLimiter>> {
        let mut limiter =
            levelling.ceiling_db.map(|ceiling| TruePeakLimiter::new(ceiling, self.rate, self.channels));
        let latency = limiter.as_ref().map_or(0, TruePeakLimiter::latency);
        let gain = 10f64.powf(levelling.gain_db / 20.0) as f32;
        let mut early_frames = latency;
        let mut level = |block: &[Vec<f32>]| {
            let mut block: Vec<Vec<f32>> =
                block.iter().map(|samples| samples.iter().map(|sample| sample * gain).collect()).collect();
            limiter.iter_mut().for_each(|limiter| limiter.apply(&mut block));
            let dropped = early_frames.min(block[0].len());
            early_frames -= dropped;
            block.iter_mut().for_each(|samples| drop(samples.drain(..dropped)));
            take(&block)
        };
        let doing = format_args!("{doing} {}", self.output.display());
        stream::each_block(&mut AudioReader::open(&self.file())?, doing, observer, &mut level)?;
        level(&vec![vec![0.0; latency]; self.channels])?;
        Ok(limiter)
    }
}
