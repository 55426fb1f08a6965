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

mod ambisonics;
mod array;
mod controls;
mod convolver;
mod delay_line;
mod error;
mod fft;
mod fir;
mod fixed;
mod focus;
mod grid;
mod head;
mod headphones;
mod limits;
mod long;
mod long_stages;
mod measure;
mod measured_room;
mod mounting;
mod panner;
mod parts;
mod pose;
mod preset;
mod real_time;
mod renderer;
mod resample;
mod room;
mod sensing;
mod simd;
mod smoothing;
mod source;
mod sphere;
mod stage;
mod transaural;
mod trims;
mod units;

pub use ambisonics::AmbisonicConvention;
pub use array::{LoudspeakerArray, MicrophoneArray};
pub use controls::Controls;
pub use error::Invalid;
pub use fir::FirMatrix;
pub use head::{HeadFilters, YawFunctions};
pub use limits::{HOP, MAX_CHANNELS};
pub use panner::{Layout, PannerFilters};
pub use pose::{Direction, Pose, Position};
pub use preset::{About, Figure, Kind, Preset, Product, Table};
pub use renderer::Renderer;
pub use room::Room;
pub use source::Source;
pub use transaural::TransauralFilters;
pub use units::{Angle, SampleRate};

/// The interface for Pinna's own crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    // What presets are made of, and why one is refused.
    pub use crate::ambisonics::AmbisonicOrder;
    pub use crate::array::{ArrayError, microphone_array};
    pub use crate::error::PresetError;
    pub use crate::fir::check_memory;
    pub use crate::grid::Grid;
    pub use crate::head::{HeadParts, PoseGrid, Turning};
    pub use crate::long::{LongFilters, LongTaps, check_long_filters};
    pub use crate::measure::{FRAGILE_WNG_DB, Measure, Series, USABLE_ORDER_ERROR_DB};
    pub use crate::measured_room::{MeasuredRoom, MeasuredRoomParts, YawKnots};
    pub use crate::panner::{PannerParts, with_measured_room};
    pub use crate::parts::Parts;
    pub use crate::preset::measured_room;
    pub use crate::transaural::{BeamTable, Canceller, EarTable, TransauralParts, Tuning};

    // Playing.
    pub use crate::mounting::Mounting;
    pub use crate::panner::room_tail;
    pub use crate::panner::{Side, Speaker};
    pub use crate::pose::{heading, hearing, is_tilted, pose_of, rotation_of};
    pub use crate::real_time::without_heap;
    pub use crate::renderer::{
        bulk_renderer, listening_in_room, long_renderer, renderer_on, renderer_without_focus, stages,
    };
    pub use crate::room::{NamedRoom, Shoebox};
    pub use crate::smoothing::{Smoother, fade_in};
    pub use crate::source::SOURCE_DISTANCES;
    pub use crate::stage::Shape;

    // Finding where sound comes from.
    pub use crate::focus::{focus_latency, has_focus};
    pub use crate::head::{EarLevels, FocusData, array_model, focus_bands, focus_data, with_focus_data};
    pub use crate::sensing::{
        ArrayModel, DirectionFinder, FRAME_BINS, FrameSpectrum, MeasuredPickup, Peak, Pickup, ShortTime,
        SourceMap, Steerer,
    };

    // Arithmetic that designing shares with playing.
    pub use crate::ambisonics::{acn, spherical_harmonic};
    pub use crate::grid::lattice;
    pub use crate::resample::Resampler;
    pub use crate::simd::{
        Kernel, LANES, Lanes, Reals, decode_24_bits, deinterleave, multiply, per_lane, vectorised,
    };
    pub use crate::sphere::on_rigid_sphere;
}

/// In metres a second.
pub const SPEED_OF_SOUND: f64 = 343.0;
