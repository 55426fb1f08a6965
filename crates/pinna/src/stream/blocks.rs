//! Any block of a recording, at another rate. A block is the same whatever was read before it.

use pinna_engine::internal::Resampler;
use pinna_formats::internal::audio::AudioReader;

use crate::{Result, SampleRate};

const BLOCKS_IN_A_SECOND: usize = 12;
/// The resampler draws on so many samples to each side, at the lower of the two rates.
const REACH: usize = 33;

pub struct BlockReader {
    reader: AudioReader,
    /// The length of a block at the new rate, and at the recording's own. Both last equally long.
    pub block_frames: usize,
    own_block_frames: usize,
    /// The recording's frames that a block needs beyond each of its ends.
    margin: usize,
    resampler: Resampler,
    /// The frames of the last block with its margins, and that block's number if it was read whole.
    window: Vec<Vec<f32>>,
    last: Option<u64>,
    /// Scratch: what is read.
    fresh: Vec<Vec<f32>>,
}

impl BlockReader {
    pub fn new(reader: AudioReader, rate: SampleRate) -> Self {
        let [own_hertz, new_hertz] = [reader.rate(), rate].map(|rate| rate.get() as usize);
        let periods_in_a_second = num_integer::gcd(own_hertz, new_hertz);
        let periods = periods_in_a_second.div_ceil(BLOCKS_IN_A_SECOND);
        let [own_block_frames, block_frames] =
            [own_hertz, new_hertz].map(|hertz| periods * (hertz / periods_in_a_second));
        let margin = if own_hertz == new_hertz { 0 } else { REACH * own_hertz.div_ceil(new_hertz) };
        let length = own_block_frames + 2 * margin;
        Self {
            block_frames,
            own_block_frames,
            margin,
            resampler: Resampler::new(reader.rate(), rate, length, margin),
            window: vec![vec![0.0; length]; reader.channels()],
            last: None,
            fresh: vec![Vec::new(); reader.channels()],
            reader,
        }
    }

    /// The recording's length at the new rate.
    pub fn frames(&self) -> u64 {
        (u128::from(self.reader.frames()) * self.block_frames as u128).div_ceil(self.own_block_frames as u128)
            as u64
    }

    pub fn read(&mut self, number: u64, block: &mut [Vec<f32>]) -> Result<()> {
        self.fill_window(number)?;
        // The resampler keeps a filter's gain, and a sound must keep its amplitude.
        let gain = self.block_frames as f32 / self.own_block_frames as f32;
        for (samples, window) in block.iter_mut().zip(&self.window) {
            if self.margin == 0 {
                samples.copy_from_slice(window);
            } else {
                let resampled = self.resampler.apply(window).skip(self.resampler.delay());
                samples.iter_mut().zip(resampled).for_each(|(sample, new)| *sample = gain * new);
            }
        }
        Ok(())
    }

    fn fill_window(&mut self, number: u64) -> Result<()> {
        let start = number * self.own_block_frames as u64;
        let known = if self.last.take().is_some_and(|last| last + 1 == number) {
            self.window.iter_mut().for_each(|window| window.copy_within(self.own_block_frames.., 0));
            2 * self.margin
        } else {
            self.reader.seek(start.saturating_sub(self.margin as u64))?;
            let before_the_start = (self.margin as u64).saturating_sub(start) as usize;
            self.window.iter_mut().for_each(|window| window[..before_the_start].fill(0.0));
            before_the_start
        };
        let missing = self.own_block_frames + 2 * self.margin - known;
        self.fresh.iter_mut().for_each(|samples| samples.resize(missing, 0.0));
        self.reader.read(&mut self.fresh)?;
        self.window
            .iter_mut()
            .zip(&self.fresh)
            .for_each(|(window, fresh)| window[known..].copy_from_slice(fresh));
        self.last = Some(number);
        Ok(())
    }
}
