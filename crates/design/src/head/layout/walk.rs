//! One layout on its way down the slope of the error.

use pinna_engine::Position;
use pinna_engine::internal::HeadParts;
use rayon::prelude::*;

use super::aims::{FITS, SearchAims};
use super::climbing_fit::{ClimbingFit, FitSlope};
use super::space::LayoutSpace;
use crate::error::DesignError;
use crate::spectrum::Bins;

/// What is left after a step of the mean slope and of its mean square, as in Kingma and Ba, "Adam: A Method for
/// Stochastic Optimization".
const SLOPE_MEMORY: f64 = 0.8;
const SQUARE_MEMORY: f64 = 0.98;
/// The rounds of pushing after a step. A step that they cannot bring within the limits is not taken.
const SETTLING_ROUNDS: usize = 100;

#[derive(Clone)]
pub(super) struct LayoutWalk {
    /// Always within the limits.
    pub positions: Vec<Position>,
    /// The mean over the last steps, which together have fitted every frequency twice.
    pub error: f64,
    fits: Vec<ClimbingFit>,
    mean_slopes: Vec<Position>,
    mean_squares: Vec<f64>,
    steps: i32,
}

impl LayoutWalk {
    /// Spreads the fits evenly over the frequencies.
    pub fn new(
        aims: &SearchAims,
        space: &LayoutSpace,
        positions: Vec<Position>,
    ) -> Result<Self, DesignError> {
        let count = positions.len();
        let array = space.array(positions.clone())?;
        let climbed = |index: usize| {
            let mut fit = ClimbingFit::new(index, count);
            (0..index * aims.rungs.len() / FITS).for_each(|_| drop(fit.step(aims, &array)));
            fit
        };
        let fits = (0..FITS).into_par_iter().with_max_len(1).map(climbed).collect();
        Ok(Self {
            positions,
            error: 0.0,
            fits,
            mean_slopes: vec![Position::ZERO; count],
            mean_squares: vec![0.0; count],
            steps: 0,
        })
    }

    /// Takes so many steps, whose length in metres falls from the first to the last. `on_step` may cancel.
    pub fn walk(
        &mut self,
        aims: &SearchAims,
        space: &LayoutSpace,
        steps: usize,
        [first_length, last_length]: [f64; 2],
        mut on_step: impl FnMut() -> Result<(), DesignError>,
    ) -> Result<(), DesignError> {
        let judged_steps = 2 * aims.rungs.len() / FITS;
        self.error = 0.0;
        for step in 0..steps {
            on_step()?;
            let array = space.array(self.positions.clone())?;
            let found: Vec<FitSlope> = self.fits.par_iter_mut().map(|fit| fit.step(aims, &array)).collect();
            if step + judged_steps >= steps {
                self.error += found.iter().map(|one| one.error).sum::<f64>() / judged_steps as f64;
            }
            let share_done = step as f64 / steps as f64;
            self.step(space, &found, first_length + (last_length - first_length) * share_done);
        }
        Ok(())
    }

    fn step(&mut self, space: &LayoutSpace, found: &[FitSlope], length: f64) {
        self.steps += 1;
        let slope_of = |index: usize| found.iter().map(|one| one.slopes[index]).sum::<Position>();
        // In the free field the virtual head stands amid the microphones, so moving them all changes nothing.
        let count = self.positions.len();
        let common = if space.sphere_radius().is_none() {
            (0..count).map(slope_of).sum::<Position>() / count as f64
        } else {
            Position::ZERO
        };
        let mut moved = self.positions.clone();
        for (index, place) in moved.iter_mut().enumerate().skip(space.kept.len()) {
            let slope = space.along_shape(slope_of(index) - common);
            self.mean_slopes[index] = slope.lerp(self.mean_slopes[index], SLOPE_MEMORY);
            self.mean_squares[index] =
                SQUARE_MEMORY * self.mean_squares[index] + (1.0 - SQUARE_MEMORY) * slope.length_squared();
            let usual_size = (self.mean_squares[index] / (1.0 - SQUARE_MEMORY.powi(self.steps))).sqrt();
            *place -= length * self.mean_slopes[index] / (usual_size + f64::MIN_POSITIVE);
        }
        space.recentre(&mut moved);
        if moved.iter().all(|place| place.is_finite()) && space.settle(&mut moved, SETTLING_ROUNDS) {
            self.positions = moved;
        }
    }

    /// Lets each fit go on from the weights of finished filters, which are for these positions.
    pub fn take_weights(&mut self, aims: &SearchAims, filters: &HeadParts) {
        let taps = filters.basis.taps();
        let bins = Bins::new(filters.basis.rate(), 2 * taps);
        for (fit, aim) in self.fits.iter_mut().zip(&aims.fits) {
            let bin = bins.nearest(aims.rungs[fit.rung].hertz);
            let count = fit.weights.len();
            let all = aim.poses.iter().flat_map(|pose| filters.at(pose)).collect::<Vec<f32>>();
            for (index, filter) in all.chunks(taps).enumerate() {
                fit.weights[index % count].set(index / count, bins.spectrum(filter)[bin]);
            }
        }
    }
}
