//! Pinna's real-time half: a matrix of FIR filters that depends on a pose.
//!
//! A [`Preset`] holds filters that were designed beforehand, and a [`Renderer`] plays them. Making
//! a renderer allocates; using it does not. This crate does no I/O.
//!
//! ```
//! use pinna_engine::{Controls, FirMatrix, Renderer, SampleRate};
//!
//! let halve = FirMatrix::new(SampleRate::new(48_000)?, 1, 1, 0, vec![0.5])?;
//! let mut renderer = Renderer::fixed(&halve);
//! let mut output = [[0.0; 100]];
//! renderer.process(&Controls::default(), &[[1.0; 100]], &mut output);
//! assert!((output[0][renderer.latency()] - 0.5).abs() < 1e-6);
//! # Ok::<(), pinna_engine::Invalid>(())
//! ```

mod array;
mod butterflies;
mod controls;
mod convolver;
mod fir;
mod grid;
mod head;
#[doc(hidden)]
pub mod lanes;
mod panner;
mod pose;
mod preset;
mod renderer;
mod resample;
mod smoothing;
mod transaural;
mod units;
mod vectors;

pub use array::{LoudspeakerArray, MicrophoneArray};
pub use controls::Controls;
pub use convolver::HOP;
pub use fir::FirMatrix;
pub use head::{HeadFilters, YawFunctions};
pub use panner::{Layout, PannerFilters, Source};
pub use pose::{Direction, Pose, Position};
pub use preset::{About, Figure, Kind, Preset, Product, Table};
pub use renderer::Renderer;
pub use transaural::TransauralFilters;
pub use units::{Angle, SampleRate};
// These are for Pinna's other crates, and may change.
#[doc(hidden)]
pub use {
    convolver::Kernel,
    grid::Grid,
    resample::Resampler,
    smoothing::fade_in,
    transaural::{BeamTable, Canceller, EarTable, TransauralParts, Tuning},
};

/// The most inputs or outputs that a renderer has.
pub const MAX_CHANNELS: usize = 64;

/// In metres a second.
pub const SPEED_OF_SOUND: f64 = 343.0;

/// A value that Pinna cannot work with. The text says why and what to do, in whole sentences.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Invalid(pub String);

/// Returns [`Invalid`] with a formatted message unless a condition holds.
#[macro_export]
#[doc(hidden)]
macro_rules! require {
    ($holds:expr, $($message:tt)+) => {{
        let holds: bool = $holds;
        if !holds {
            return Err($crate::Invalid(format!($($message)+)).into());
        }
    }};
}
