//! The one convolver: partitioned overlap-save with a hop of 64 samples.
//!
//! A [`History`] keeps the spectra of the recent input. Any number of [`Filters`] can be applied to
//! it, which is how the renderers fade between filters without transforming the input twice. A
//! [`LongConvolver`] plays a filter's start in that way, and the rest in partitions that grow. A
//! [`StaggeredConvolver`] does the same with two sizes, for filters that are solved while they play.
//! A [`BulkConvolver`] has only long partitions, for files.

mod block_transform;
mod bulk;
mod filters;
mod history;
mod layout;
mod level;
mod long;
mod set_fade;
mod staggered;
mod transform;

use std::ops::{Deref, DerefMut};

use crate::HOP;

pub(crate) use bulk::BulkConvolver;
use filters::FilterLoader;
pub(crate) use filters::Filters;
pub(crate) use history::{History, PartialSums};
pub(crate) use long::LongConvolver;
pub(crate) use staggered::{StaggeredConvolver, StaggeredFilters};

/// Bins in a [`Strip`]: one cache line, and one AVX-512 vector.
const STRIP: usize = crate::simd::LANES;
const STRIPS: usize = HOP / STRIP;

/// One hop of one channel.
#[derive(Debug, Clone, Copy, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Block(pub [f32; HOP]);

impl Block {
    pub const SILENT: Self = Self([0.0; HOP]);
    /// Rises to one at the hop's last sample, for gains that change within a hop.
    pub const RAMP: Self = {
        let mut ramp = [0.0; HOP];
        let mut sample = 0;
        while sample < HOP {
            ramp[sample] = (sample + 1) as f32 / HOP as f32;
            sample += 1;
        }
        Self(ramp)
    };

    /// Whether any sample is not zero.
    #[inline(always)]
    pub fn has_sound(&self) -> bool {
        // Shifting the sign out makes −0 silent too.
        self[0] != 0.0 || self.iter().fold(0, |bits, sample| bits | sample.to_bits()) << 1 != 0
    }

    /// Applies a gain that moves evenly from `from` to `to`.
    #[inline(always)]
    pub fn scale_ramped(&mut self, from: f32, to: f32) {
        let plain = std::mem::replace(self, Self::SILENT);
        self.add_ramped(&plain, from, to);
    }

    /// Adds `other` with a gain that moves evenly from `from` to `to`.
    #[inline(always)]
    pub fn add_ramped(&mut self, other: &Self, from: f32, to: f32) {
        for ((sum, sample), ramp) in self.iter_mut().zip(other.iter()).zip(Self::RAMP.iter()) {
            *sum += sample * (from + (to - from) * ramp);
        }
    }
}

impl AsMut<[f32]> for Block {
    fn as_mut(&mut self) -> &mut [f32] {
        &mut self.0
    }
}

impl Deref for Block {
    type Target = [f32; HOP];
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Block {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

/// A quarter of a spectrum. Its parts lie as `layout.rs` says, so it is not read by its fields.
pub(crate) type Strip = crate::simd::Lanes;

/// One hop of one output, before its inverse transform.
pub(crate) type HopSpectrum = [Strip; STRIPS];
