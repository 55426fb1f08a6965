//! Filters as the convolver reads them: partitioned, transformed, and in reading order.

use fearless_simd::dispatch;

use super::transform::{HopTransform, Strides};
use super::{Block, HOP, STRIP, STRIPS, Strip};
use crate::FirMatrix;
use crate::dsp::simd::{Kernel, keep_loop_scalar};

/// Taps below this are dropped, so that no product in the convolver is ever denormal.
pub(super) const FAINTEST_TAP: f32 = 1e-15;

/// So many strips of a mix stay in the first-level cache while each part is added to them.
const MIXED_AT_ONCE: usize = 64;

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
    pub fn mix<'a>(&mut self, kernel: Kernel, parts: impl Iterator<Item = (&'a Self, f32)> + Clone) {
        for (index, sums) in self.strips.as_flattened_mut().chunks_mut(MIXED_AT_ONCE).enumerate() {
            sums.fill(Strip::default());
            for (part, gain) in parts.clone() {
                let strips = &part.strips.as_flattened()[index * MIXED_AT_ONCE..];
                dispatch!(kernel.level, _ => add_scaled(sums, strips, gain));
            }
        }
    }
}

#[inline(always)]
fn add_scaled(sums: &mut [Strip], strips: &[Strip], gain: f32) {
    for (sum, strip) in sums.iter_mut().zip(strips) {
        keep_loop_scalar();
        for bin in 0..STRIP {
            sum.re[bin] += gain * strip.re[bin];
            sum.im[bin] += gain * strip.im[bin];
        }
    }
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
