//! The votes of many bins and frames, by direction. Sources show as its peaks.

use glam::DVec4;

use super::finder::{CELLS, DirectionFinder, Vote};
use super::spectra::FrameSpectrum;
use crate::Position;
use crate::dsp::simd::Kernel;

/// The cells whose votes count for a peak: one, and the ring around it.
const PEAK_CELLS: usize = 7;
/// The cosine of the least angle between two peaks: 25°.
const APART: f64 = 0.906;

/// A direction for which many votes were cast.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Peak {
    /// A unit vector: the mean of those votes.
    pub direction: Position,
    /// Their share of all votes.
    pub share: f64,
}

/// A histogram of directions.
#[derive(Clone)]
pub struct SourceMap {
    finder: DirectionFinder,
    /// For each cell: the weighted sum of its votes' directions, and of their weights.
    votes: Vec<DVec4>,
    chance: f64,
}

impl SourceMap {
    /// With no votes.
    pub fn new(finder: &DirectionFinder) -> Self {
        let mut map = Self { finder: finder.clone(), votes: vec![DVec4::ZERO; CELLS], chance: 0.0 };
        for direction in finder.cells.iter().map(|cell| finder.ambiguity.likeliest(cell.direction)) {
            map.add(Vote { cell: finder.nearest(direction), direction, weight: 1.0 });
        }
        map.chance = map.all().fold(0.0, |most, peak| peak.share.max(most));
        map.fade(0.0);
        map
    }

    /// What casts its votes.
    pub fn finder(&self) -> &DirectionFinder {
        &self.finder
    }

    /// The largest share that sound from all around gives a peak, in the long run.
    pub fn chance(&self) -> f64 {
        self.chance
    }

    /// Keeps this share of the votes so far.
    #[inline(always)]
    pub fn fade(&mut self, kept: f64) {
        for cell in &mut self.votes {
            *cell = if cell.w > 1e-12 { *cell * kept } else { DVec4::ZERO };
        }
    }

    /// Takes the vote of the bin at this place among the finder's, times `weight`.
    #[inline(always)]
    pub fn listen(&mut self, kernel: Kernel, index: usize, spectra: &[FrameSpectrum], weight: f64) {
        if let Some(vote) = self.finder.vote(kernel, index, spectra) {
            self.add(Vote { weight: weight * vote.weight, ..vote });
        }
    }

    fn add(&mut self, vote: Vote) {
        self.votes[vote.cell] += vote.direction.extend(1.0) * vote.weight;
    }

    fn around(&self, cell: usize) -> DVec4 {
        self.finder.cells[cell].neighbours[..PEAK_CELLS].iter().map(|index| self.votes[*index]).sum()
    }

    /// Each cell's own direction, with the share of the votes around it.
    pub fn all(&self) -> impl Iterator<Item = Peak> {
        let total = self.votes.iter().map(|cell| cell.w).sum::<f64>() + 1e-9;
        let cells = self.finder.cells.iter().enumerate();
        cells
            .map(move |(index, cell)| Peak { direction: cell.direction, share: self.around(index).w / total })
    }

    /// Fills in the peaks that have more than the `least` share, the highest first. Returns their number.
    pub fn peaks(&self, least: f64, peaks: &mut [Peak]) -> usize {
        let mut shares = [0.0; CELLS];
        shares.iter_mut().zip(self.all()).for_each(|(share, cell)| *share = cell.share);
        for (count, peak) in peaks.iter_mut().enumerate() {
            let cells = shares.iter().copied().enumerate();
            let (best, share) = cells.fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best });
            if share <= least {
                return count;
            }
            let centre = self.finder.cells[best].direction;
            *peak = Peak { direction: self.around(best).truncate().normalize_or(centre), share };
            for (share, cell) in shares.iter_mut().zip(self.finder.cells.iter()) {
                let nearness = cell.direction.dot(centre).max(cell.direction.dot(peak.direction));
                *share = if nearness > APART { 0.0 } else { *share };
            }
        }
        peaks.len()
    }
}
