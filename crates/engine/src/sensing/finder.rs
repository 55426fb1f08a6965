//! Lets one bin of one frame vote for the direction of its strongest beam.
//!
//! Sources stand in the same place at all frequencies, so a few bins can find them for all the others.

use std::sync::Arc;

use fearless_simd::dispatch;
use fearless_simd::prelude::*;
use glam::DMat3;
use realfft::num_complex::Complex32;

use super::spectra::{FrameSpectrum, ShortTime};
use super::steerer::Steerer;
use crate::acoustics::grid::lattice;
use crate::acoustics::steering::ambiguity::Ambiguity;
use crate::dsp::simd::{ComplexVector, Kernel, LANES, Lanes, Reals, store};
use crate::{MAX_CHANNELS, Position};

/// The directions of the beams, about 11° apart.
pub(super) const CELLS: usize = 320;
const GROUPS: usize = CELLS / LANES;
/// Groups of beams that share each load of a channel's value.
const GROUPS_AT_ONCE: usize = 4;
const VOTING_BINS: usize = 24;
/// A cell's own beam and the nearest others, through which a peak is placed between them.
const NEIGHBOURS: usize = 8;
/// The cosine of the farthest that such a peak may lie from its cell: 12°.
const FARTHEST: f64 = 0.978;
/// The cosine of the angle within which a cell's neighbours are looked for: 32°.
const NEIGHBOURHOOD: f64 = 0.85;
/// A bin with less power casts no vote.
const SILENT_POWER: f32 = 1e-20;

pub(super) struct MapCell {
    pub direction: Position,
    /// By rising distance, from itself on.
    pub neighbours: [usize; NEIGHBOURS],
    /// Fit a beam of the form exp(c + v·direction) by least squares: v is their sum, each times the
    /// logarithm of that neighbour's power.
    weights: [Position; NEIGHBOURS],
}

/// Where a bin's sound seems to come from.
#[derive(Debug, Clone, Copy)]
pub(super) struct Vote {
    pub cell: usize,
    pub direction: Position,
    /// One for a single plane wave, and less for a mix.
    pub weight: f64,
}

/// The beams of an array at a few bins.
#[derive(Clone)]
pub struct DirectionFinder {
    pub(super) cells: Arc<[MapCell]>,
    pub(crate) ambiguity: Ambiguity,
    bins: Arc<[usize]>,
    /// Conjugate steering vectors of length one: by bin, group of cells, and channel.
    beams: Arc<[Lanes]>,
}

impl DirectionFinder {
    /// For the bins of `frames`.
    pub fn new(steerer: &Steerer, frames: &ShortTime) -> Self {
        let model = steerer.model();
        let channels = model.channels();
        let bins = frames.spread_bins(model.telling_band(), VOTING_BINS);
        let cells = cells();
        let mut beams = vec![Lanes::default(); bins.len() * GROUPS * channels];
        let mut vector = vec![FrameSpectrum::default(); channels];
        for (index, cell) in cells.iter().enumerate() {
            steerer.steer(cell.direction, &mut vector);
            for (bin, beams) in bins.iter().zip(beams.chunks_mut(GROUPS * channels)) {
                let length = vector.iter().map(|one| one.get(*bin).norm_sqr()).sum::<f32>().sqrt() + 1e-12;
                for (beam, response) in beams[index / LANES * channels..].iter_mut().zip(&vector) {
                    beam.set(index % LANES, response.get(*bin).conj() / length);
                }
            }
        }
        Self { cells: cells.into(), ambiguity: model.ambiguity(), bins: bins.into(), beams: beams.into() }
    }

    /// The bins that vote.
    pub fn bins(&self) -> &[usize] {
        &self.bins
    }

    /// The vote of the bin `self.bins()[index]`: the direction whose steering vector a maximises |aᴴx|², with the
    /// weight (|aᴴx|² / |x|²)². Silence has none.
    #[inline(always)]
    pub(super) fn vote(&self, kernel: Kernel, index: usize, spectra: &[FrameSpectrum]) -> Option<Vote> {
        let bin = self.bins[index];
        let mut values = [Complex32::ZERO; MAX_CHANNELS];
        values.iter_mut().zip(spectra).for_each(|(value, spectrum)| *value = spectrum.get(bin));
        let values = &values[..spectra.len().min(MAX_CHANNELS)];
        let total: f32 = values.iter().map(Complex32::norm_sqr).sum();
        if !(SILENT_POWER..f32::MAX).contains(&total) {
            return None;
        }
        let mut powers = [Reals::default(); GROUPS];
        let beams = &self.beams[index * GROUPS * values.len()..];
        dispatch!(kernel.level, simd => beam_powers(simd, beams, values, &mut powers));
        let powers = powers.as_flattened();
        // Powers are never negative, so their bits sort as they do, and that comparison vectorises.
        let most = powers.iter().fold(0, |most, power| most.max(power.to_bits()));
        let strongest = powers.iter().position(|power| power.to_bits() == most)?;
        let weight = f64::from(powers[strongest] / total).powi(2);

        let cell = &self.cells[strongest];
        let terms = cell.neighbours.iter().zip(cell.weights);
        let peak: Position =
            terms.map(|(other, weight)| weight * f64::from((powers[*other] + 1e-30).ln())).sum();
        let found =
            peak.try_normalize().filter(|peak| peak.dot(cell.direction) > FARTHEST).unwrap_or(cell.direction);
        let direction = self.ambiguity.likeliest(found);
        let cell = if direction == found { strongest } else { self.nearest(direction) };
        Some(Vote { cell, direction, weight })
    }

    pub(super) fn nearest(&self, direction: Position) -> usize {
        let cosines = self.cells.iter().map(|cell| cell.direction.dot(direction)).enumerate();
        cosines.fold((0, -1.0), |best, next| if next.1 > best.1 { next } else { best }).0
    }
}

/// |aᴴx|² for each cell. `beams` has the conjugate vectors a by group and channel, and `values` is x.
#[inline(always)]
fn beam_powers<S: Simd>(simd: S, beams: &[Lanes], values: &[Complex32], powers: &mut [Reals; GROUPS]) {
    let channels = values.len();
    let parts = beams.chunks(GROUPS_AT_ONCE * channels).zip(powers.as_chunks_mut::<GROUPS_AT_ONCE>().0);
    for (beams, powers) in parts {
        let groups: [&[Lanes]; GROUPS_AT_ONCE] =
            std::array::from_fn(|group| &beams[group * channels..][..channels]);
        for lane in (0..LANES).step_by(S::f32s::LEN) {
            let mut sums = [ComplexVector::<S, S::f32s>::zero(simd); GROUPS_AT_ONCE];
            for (channel, value) in values.iter().enumerate() {
                let value =
                    ComplexVector::new(S::f32s::splat(simd, value.re), S::f32s::splat(simd, value.im));
                for (sum, group) in sums.iter_mut().zip(groups) {
                    *sum = sum.plus_product(ComplexVector::load(simd, &group[channel], lane), value);
                }
            }
            for (powers, sum) in powers.iter_mut().zip(sums) {
                store(sum.re * sum.re + sum.im * sum.im, &mut powers[lane..]);
            }
        }
    }
}

fn cells() -> Vec<MapCell> {
    let all: Vec<Position> = lattice(CELLS).into_iter().map(|direction| direction.vector()).collect();
    let cell = |direction: &Position| {
        let near = (0..CELLS)
            .map(|index| (all[index].dot(*direction), index))
            .filter(|(cosine, _)| *cosine > NEIGHBOURHOOD);
        let mut near: Vec<(f64, usize)> = near.collect();
        near.sort_by(|a, b| b.0.total_cmp(&a.0));
        let neighbours: [usize; NEIGHBOURS] = std::array::from_fn(|rank| near[rank].1);
        let mean = neighbours.iter().map(|index| all[*index]).sum::<Position>() / NEIGHBOURS as f64;
        let offsets = neighbours.map(|index| all[index] - mean);
        let outer = |v: Position| DMat3::from_cols(v * v.x, v * v.y, v * v.z);
        let inverse = offsets.into_iter().map(outer).sum::<DMat3>().inverse();
        MapCell { direction: *direction, neighbours, weights: offsets.map(|offset| inverse * offset) }
    };
    all.iter().map(cell).collect()
}
