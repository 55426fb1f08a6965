//! Filters as the convolver reads them: partitioned, transformed, and in reading order.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f32x16};

use super::transform::{HopTransform, Strides};
use super::{Block, HOP, STRIPS, Strip};
use crate::FirMatrix;
use crate::dsp::simd::Kernel;

/// Taps below this are dropped, so that no product in the convolver is ever denormal.
pub(super) const FAINTEST_TAP: f32 = 1e-15;

/// A mix reads so many of its parts side by side. They come from memory, which is quicker with several reads under way.
const PARTS_AT_ONCE: usize = 16;
/// It asks for each part's strips this far ahead, since the processor does not foresee so many reads.
const STRIPS_AHEAD: usize = 6;

/// The filters from all inputs to `OUTPUTS` outputs, which share each read of the history.
#[derive(Debug, Clone)]
pub(crate) struct Filters<const OUTPUTS: usize> {
    inputs: usize,
    /// Strip, partition, input.
    pub(super) strips: Vec<[Strip; OUTPUTS]>,
}

impl<const OUTPUTS: usize> Filters<OUTPUTS> {
    pub fn silent(inputs: usize, taps: usize) -> Self {
        Self { inputs, strips: vec![[Strip::default(); OUTPUTS]; STRIPS * taps.div_ceil(HOP) * inputs] }
    }

    /// The outputs of a matrix in groups of `OUTPUTS`. The last group is filled up with silence.
    pub fn split(kernel: Kernel, matrix: &FirMatrix) -> Vec<Self> {
        Self::split_sets(kernel, matrix, matrix.outputs())
    }

    /// The same for a matrix of several sets with this many outputs. Each set starts a new group.
    pub fn split_sets(kernel: Kernel, matrix: &FirMatrix, outputs: usize) -> Vec<Self> {
        let inputs = matrix.inputs();
        let taps = matrix.taps();
        let mut loader = FilterLoader::new(kernel, inputs, taps);
        let mut group = |samples: &[f32]| {
            let mut group = Self::silent(inputs, taps);
            samples
                .chunks(inputs * taps)
                .enumerate()
                .for_each(|(output, filters)| loader.load(&mut group, output, filters));
            group
        };
        matrix
            .samples()
            .chunks(outputs * inputs * taps)
            .flat_map(|set| set.chunks(OUTPUTS * inputs * taps))
            .map(&mut group)
            .collect()
    }

    /// Becomes the weighted sum of other filters of the same shape.
    pub fn mix<'a>(&mut self, kernel: Kernel, parts: impl Iterator<Item = (&'a Self, f32)>) {
        let sums = self.strips.as_flattened_mut();
        sums.fill(Strip::default());
        let mut parts = parts.peekable();
        while parts.peek().is_some() {
            let mut group: [(&[Strip], f32); PARTS_AT_ONCE] = Default::default();
            let mut count = 0;
            for (part, gain) in parts.by_ref().take(PARTS_AT_ONCE) {
                group[count] = (part.strips.as_flattened(), gain);
                count += 1;
            }
            dispatch!(kernel.level, simd => add_scaled(simd, sums, &group[..count]));
        }
    }
}

#[inline(always)]
fn add_scaled<S: Simd>(simd: S, sums: &mut [Strip], parts: &[(&[Strip], f32)]) {
    for (index, strip) in sums.iter_mut().enumerate() {
        let [mut first, mut second] = halves(simd, strip);
        for (part, gain) in parts {
            part.get(index + STRIPS_AHEAD).inspect(|ahead| ahead.prefetch());
            let [first_part, second_part] = halves(simd, &part[index]);
            first += first_part * *gain;
            second += second_part * *gain;
        }
        first.store_slice(&mut strip.re);
        second.store_slice(&mut strip.im);
    }
}

#[inline(always)]
fn halves<S: Simd>(simd: S, strip: &Strip) -> [f32x16<S>; 2] {
    [f32x16::from_slice(simd, &strip.re), f32x16::from_slice(simd, &strip.im)]
}

/// Scratch space for turning taps into [`Filters`] without allocating.
#[derive(Debug, Clone)]
pub(super) struct FilterLoader {
    transform: HopTransform,
    /// Partition, input.
    partitions: Vec<Block>,
}

impl FilterLoader {
    pub fn new(kernel: Kernel, inputs: usize, taps: usize) -> Self {
        Self {
            transform: HopTransform::new(kernel),
            partitions: vec![Block::SILENT; taps.div_ceil(HOP) * inputs],
        }
    }

    /// Replaces the filters of one output by `taps`, which are ordered by input and tap.
    pub fn load<const OUTPUTS: usize>(
        &mut self,
        filters: &mut Filters<OUTPUTS>,
        output: usize,
        taps: &[f32],
    ) {
        let inputs = filters.inputs;
        dispatch!(self.transform.kernel.level, _ => partition_taps(taps, inputs, &mut self.partitions));
        let strides = Strides { channel: OUTPUTS, strip: OUTPUTS * self.partitions.len() };
        self.transform.forward(
            &self.partitions,
            &[],
            &mut filters.strips.as_flattened_mut()[output..],
            strides,
        );
    }
}

#[inline(always)]
fn partition_taps(taps: &[f32], inputs: usize, partitions: &mut [Block]) {
    // The inverse transform's factor is taken out here, once.
    let scale = |taps: &[f32], block: &mut Block| {
        for (scaled, tap) in block.iter_mut().zip(taps) {
            *scaled = if tap.abs() < FAINTEST_TAP { 0.0 } else { tap / HOP as f32 };
        }
    };
    for (input, filter) in taps.chunks(taps.len() / inputs).enumerate() {
        let (whole, rest) = filter.as_chunks::<HOP>();
        for (partition, taps) in whole.iter().enumerate() {
            scale(taps, &mut partitions[partition * inputs + input]);
        }
        if !rest.is_empty() {
            scale(rest, &mut partitions[whole.len() * inputs + input]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mix_is_the_weighted_sum_of_any_number_of_parts() {
        let filled = |value: usize| Filters::<2> {
            inputs: 1,
            strips: vec![[Strip::splat((value as f32).into()); 2]; STRIPS],
        };
        let parts: Vec<_> = (1..=2 * PARTS_AT_ONCE + 1).map(filled).collect();
        for kernel in Kernel::available() {
            for count in 0..=parts.len() {
                let mut mix = filled(99);
                mix.mix(kernel, parts[..count].iter().map(|part| (part, 2.0)));
                let twice_the_sum = (count * (count + 1)) as f32;
                for strip in mix.strips.as_flattened() {
                    assert_eq!((strip.re, strip.im), ([twice_the_sum; _], [0.0; _]));
                }
            }
        }
    }
}
