//! The vector layer. Data lies in [`Lanes`]: sixteen problems, bins or channels side by side.
//!
//! Formulas are written lane by lane, and the compiler vectorises them for the [`Kernel`] in use.
//! Loops that sum many products load the same data into [`ComplexVector`]s instead. Those are as wide
//! as a register, so the sums stay in registers. The benchmark case `vectors` shows what that gains.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod frames;
mod kernel;
mod lanes;
mod packed;
mod product;
mod vectors;

pub use frames::deinterleave;
pub(crate) use frames::deinterleave_with;
pub use kernel::{Kernel, vectorised};
pub(crate) use lanes::prefetch;
pub use lanes::{LANES, Lanes, Reals, per_lane};
pub use packed::decode_24_bits;
pub use product::multiply;
pub(crate) use vectors::{ComplexVector, Vector, load, store, transpose};
