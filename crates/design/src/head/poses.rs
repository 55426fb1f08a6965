//! The poses that are fitted together, and the spatial functions that tie them.

use nalgebra::DMatrix;
use num_complex::Complex32;
use pinna_engine::internal::{LANES, Lanes, vectorised};
use pinna_engine::{Angle, Pose, YawFunctions};
use rayon::prelude::*;

use super::sources::STEPS;

/// Keeps the normal equations solvable, should two functions be alike at all fitted poses.
const LOADING: f64 = 1e-9;
/// A pass of a descent takes at least so many yaws. They move on by this share of their spacing from pass to pass.
const FEWEST_YAWS: usize = 32;
const GOLDEN_SHARE: f64 = 0.618_034;
/// See [`FittedPoses::new`].
const YAW_SMOOTHING: f64 = 0.3;

/// Each ear at each fitted pose is one problem. Problems come in groups of [`LANES`], and a group's
/// weights hold a value for each microphone.
pub(super) type GroupWeights = Vec<Vec<Lanes>>;

/// The weights of the basis filters at one bin, ordered by function, ear and microphone.
pub(super) type BasisBin = Vec<Complex32>;

/// A pose of the head, in the array's axes.
#[derive(Clone)]
pub(super) struct FittedPose {
    pub pose: Pose,
    /// The functions that are not zero there, each with its value.
    pub gains: Vec<(usize, f32)>,
    /// Which of the problem's sets of sources it is fitted to. The poses of one group share it.
    pub sources: usize,
}

impl FittedPose {
    fn upright(functions: &YawFunctions, yaw: Angle) -> Self {
        let gains = functions.gains(yaw).into_iter().enumerate().filter(|(_, gain)| *gain != 0.0);
        Self { pose: Pose::from_yaw(yaw), gains: gains.collect(), sources: 0 }
    }
}

pub(super) struct FittedPoses {
    microphones: usize,
    poses: Vec<FittedPose>,
    projection: Projection,
    /// Whether both ears of a pose lie side by side. If not, all left ears come first.
    is_paired: bool,
}

/// How the sums of the poses' weights become a basis.
enum Projection {
    /// Times (GᵀG)⁻¹, where G has a row of gains for each pose.
    LeastSquares(DMatrix<f32>),
    /// Each function's times one over the sum of its gains.
    Mean(Vec<f32>),
}

impl FittedPoses {
    /// The ears of `poses` must fill whole groups. `smoothing`, from 0 to 1, pulls triangles that sound
    /// together towards each other, which stands in for the poses between them that are not fitted.
    pub fn new(poses: Vec<FittedPose>, functions: usize, microphones: usize, smoothing: f64) -> Self {
        debug_assert!((2 * poses.len()).is_multiple_of(LANES));
        let mut normal = DMatrix::<f64>::zeros(functions, functions);
        for FittedPose { gains, .. } in &poses {
            for (row, gain) in gains {
                normal[(*row, *row)] += smoothing * f64::from(*gain);
                for (column, other) in gains {
                    normal[(*row, *column)] += (1.0 - smoothing) * f64::from(*gain) * f64::from(*other);
                }
            }
        }
        let loading = LOADING * (1.0 + normal.trace());
        normal += DMatrix::from_diagonal_element(functions, functions, loading);
        let inverse = normal.cholesky().expect("a loaded Gram matrix is positive").inverse();
        // Far entries die away, and would make products denormal.
        let inverse_normal = inverse.map(|entry| if entry.abs() < 1e-12 { 0.0 } else { entry as f32 });
        Self { microphones, poses, projection: Projection::LeastSquares(inverse_normal), is_paired: false }
    }

    /// Each function gets the mean of the poses at which it sounds. That is far quicker for many functions,
    /// and will do for a step of a descent. No gain may be negative.
    pub fn averaged(poses: Vec<FittedPose>, functions: usize, microphones: usize) -> Self {
        let mut sums = vec![0.0f32; functions];
        poses.iter().flat_map(|fitted| &fitted.gains).for_each(|(function, gain)| sums[*function] += gain);
        // A function that hardly sounds at any pose learns little from them.
        let factors = sums.into_iter().map(|sum| sum.max(1.0).recip()).collect();
        Self { microphones, poses, projection: Projection::Mean(factors), is_paired: false }
    }

    /// The same poses, with each one's left ear in an even lane and its right ear in the next.
    pub fn paired(self) -> Self {
        Self { is_paired: true, ..self }
    }

    /// At least two yaws for each function, so that the fit sees what happens between them. `at_knots`
    /// moves each yaw to the nearest step of the functions' table, so that a constraint holds exactly there.
    pub fn upright(functions: &YawFunctions, microphones: usize, at_knots: bool) -> Self {
        let count = if 4 * functions.count() <= STEPS { STEPS / 2 } else { STEPS };
        let steps = if at_knots { count.min(functions.table().len() / functions.count()) } else { count };
        let fitted =
            |index: usize| FittedPose::upright(functions, Angle::around(index * steps / count, steps));
        Self::new((0..count).map(fitted).collect(), functions.count(), microphones, 0.0)
    }

    /// For a descent: about one yaw for each triangle, and others in each pass. With no pass, they are those that
    /// the yaws of all passes lie around. Other functions cannot be smoothed, and get all yaws in every pass.
    pub fn some_upright(functions: &YawFunctions, microphones: usize, pass: Option<usize>) -> Self {
        if functions.table().iter().any(|gain| *gain < 0.0) {
            return Self::upright(functions, microphones, false);
        }
        let count = functions.count().max(FEWEST_YAWS).next_multiple_of(LANES / 2);
        let shift = pass.map_or(0.0, |pass| (pass as f64 * GOLDEN_SHARE).fract() - 0.5);
        let fitted = |index: usize| {
            let step =
                ((index as f64 + shift) * STEPS as f64 / count as f64).round().rem_euclid(STEPS as f64);
            FittedPose::upright(functions, Angle::around(step as usize, STEPS))
        };
        Self::new((0..count).map(fitted).collect(), functions.count(), microphones, YAW_SMOOTHING)
    }

    /// One set of filters for a head that faces the front, in as many copies as fill a group.
    pub fn still(microphones: usize) -> Self {
        let front = FittedPose { pose: Pose::default(), gains: vec![(0, 1.0)], sources: 0 };
        Self::new(vec![front; LANES / 2], 1, microphones, 0.0)
    }

    pub fn groups(&self) -> usize {
        2 * self.poses.len() / LANES
    }

    /// The ear and the pose of a problem.
    pub fn problem(&self, group: usize, lane: usize) -> (usize, &FittedPose) {
        let problem = group * LANES + lane;
        if self.is_paired {
            return (problem % 2, &self.poses[problem / 2]);
        }
        (problem / self.poses.len(), &self.poses[problem % self.poses.len()])
    }

    /// The set of sources that a group is fitted to.
    pub fn sources(&self, group: usize) -> usize {
        self.problem(group, 0).1.sources
    }

    /// The ear and the yaw of each problem of each group.
    pub fn problems(&self) -> Vec<(usize, Angle)> {
        (0..2).flat_map(|ear| self.poses.iter().map(move |fitted| (ear, fitted.pose.yaw))).collect()
    }

    /// The basis whose mixtures come nearest to `weights`.
    pub fn project<'a>(&self, weights: impl Iterator<Item = &'a [Lanes]>) -> BasisBin {
        let groups: Vec<&[Lanes]> = weights.collect();
        let functions = match &self.projection {
            Projection::LeastSquares(inverse) => inverse.nrows(),
            Projection::Mean(factors) => factors.len(),
        };
        let of_ear = |ear: usize| {
            // A column for each function; a row for each microphone and part of the complex number.
            let width = 2 * self.microphones;
            let mut moments = DMatrix::<f32>::zeros(width, functions);
            let mut row = vec![0.0; width];
            vectorised(
                #[inline(always)]
                || {
                    for (index, fitted) in self.poses.iter().enumerate() {
                        let problem =
                            if self.is_paired { 2 * index + ear } else { ear * self.poses.len() + index };
                        for (parts, weight) in row.as_chunks_mut().0.iter_mut().zip(groups[problem / LANES]) {
                            *parts = [weight.re[problem % LANES], weight.im[problem % LANES]];
                        }
                        for (function, gain) in &fitted.gains {
                            add_scaled(&mut moments.as_mut_slice()[function * width..][..width], &row, *gain);
                        }
                    }
                },
            );
            match &self.projection {
                Projection::LeastSquares(inverse) => moments * inverse,
                Projection::Mean(factors) => {
                    moments.column_iter_mut().zip(factors).for_each(|(mut sums, factor)| sums *= *factor);
                    moments
                }
            }
        };
        let ears: [DMatrix<f32>; 2] = rayon::join(|| of_ear(0), || of_ear(1)).into();
        let width = 2 * self.microphones;
        let mut basis = Vec::with_capacity(functions * width);
        for output in 0..2 * functions {
            basis.extend_from_slice(bytemuck::cast_slice(
                &ears[output % 2].as_slice()[output / 2 * width..][..width],
            ));
        }
        basis
    }

    /// The weights that a basis gives for one group.
    pub fn expand_group(&self, basis: &[Complex32], group: usize) -> Vec<Lanes> {
        let mut weights = vec![Lanes::default(); self.microphones];
        let mut mixed = vec![Complex32::ZERO; self.microphones];
        vectorised(
            #[inline(always)]
            || {
                for lane in 0..LANES {
                    let (ear, fitted) = self.problem(group, lane);
                    mixed.fill(Complex32::ZERO);
                    for (function, gain) in &fitted.gains {
                        let set = &basis[(2 * function + ear) * self.microphones..][..self.microphones];
                        add_scaled(bytemuck::cast_slice_mut(&mut mixed), bytemuck::cast_slice(set), *gain);
                    }
                    weights.iter_mut().zip(&mixed).for_each(|(weight, value)| weight.set(lane, *value));
                }
            },
        );
        weights
    }

    /// The weights that a basis gives at each pose.
    pub fn expand(&self, basis: &[Complex32]) -> GroupWeights {
        (0..self.groups()).into_par_iter().map(|group| self.expand_group(basis, group)).collect()
    }
}

#[inline(always)]
fn add_scaled(sums: &mut [f32], values: &[f32], gain: f32) {
    sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += gain * value);
}
