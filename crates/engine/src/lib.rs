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

// From the lowest layer up. Each module uses only those that stand before it.
mod error;
mod limits;
mod parts;

mod dsp;

mod acoustics;

mod controls;
mod sensing;

mod stage;

mod head;
mod panner;
mod transaural;

mod preset;
mod scene;

mod renderer;

pub use acoustics::ambisonics::AmbisonicConvention;
pub use acoustics::angle::Angle;
pub use acoustics::array::{LoudspeakerArray, MicrophoneArray};
pub use acoustics::layout::Layout;
pub use acoustics::mounting::Mounting;
pub use acoustics::pose::{Direction, Pose, Position};
pub use acoustics::shoebox::Room;
pub use acoustics::source::Source;
pub use acoustics::speaker::{Side, Speaker};
pub use controls::Controls;
pub use dsp::fir::FirMatrix;
pub use dsp::sample_rate::SampleRate;
pub use error::Invalid;
pub use head::{HeadFilters, YawFunctions};
pub use limits::{HOP, MAX_CHANNELS, XYZ_OCTAVES};
pub use panner::PannerFilters;
pub use preset::{About, Figure, Kind, Preset, Product, Table};
pub use renderer::Renderer;
pub use renderer::real_time::without_heap;
pub use sensing::Peak;
pub use transaural::TransauralFilters;

/// The interface for Pinna's own crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    // What presets are made of, and why one is refused.
    pub use crate::acoustics::ambisonics::AmbisonicOrder;
    pub use crate::acoustics::array::{ArrayError, FARTHEST_FROM_SPHERE, SPHERE_TOLERANCE, microphone_array};
    pub use crate::acoustics::grid::Grid;
    pub use crate::dsp::fir::check_memory;
    pub use crate::dsp::long_filters::{LongFilters, LongTaps, check_long_filters};
    pub use crate::error::PresetError;
    pub use crate::head::{HeadParts, PoseGrid, Turning};
    pub use crate::panner::measured::{MeasuredRoom, MeasuredRoomParts, YawKnots};
    pub use crate::panner::{PannerParts, with_measured_room};
    pub use crate::parts::Parts;
    pub use crate::preset::measure::{FRAGILE_WNG_DB, Measure, Series, USABLE_ORDER_ERROR_DB};
    pub use crate::preset::{measured_room, without_headphones};
    pub use crate::transaural::{
        BeamTable, Canceller, EarTable, MOST_GAIN_POINTS, Protection, Subwoofer, TransauralParts, Tuning,
    };

    // Playing.

    pub use crate::acoustics::pose::{hearing, pose_of};
    pub use crate::acoustics::shoebox::{NamedRoom, Shoebox};
    pub use crate::acoustics::source::SOURCE_DISTANCES;

    pub use crate::dsp::delay_line::DelayLine;
    pub use crate::dsp::smoothing::{Smoother, fade_in};

    pub use crate::renderer::prepared::{PreparedFilters, ambisonic_converter, scene_renderer};

    pub use crate::renderer::timing::Timing;
    pub use crate::renderer::{
        bulk_renderer, ceiling_gain, listening_in_room, locate, long_renderer, renderer_on, stages, timing,
    };
    pub use crate::stage::Shape;

    // Scenes.
    pub use crate::scene::room_box::{extent_at_distance, extent_of_box, polar_of_box};
    pub use crate::scene::trajectory::{ObjectPlace, ObjectTarget, Trajectory};
    pub use crate::scene::{MAX_SCENE_CHANNELS, ObjectRole, SceneObject, SceneParts};

    // Finding where sound comes from.
    pub use crate::acoustics::steering::{ArrayModel, MeasuredPickup, Pickup};

    pub use crate::head::{EarLevels, FocusData, array_model, focus_bands, focus_data, with_focus_data};
    pub use crate::sensing::{DirectionFinder, FRAME_BINS, FrameSpectrum, ShortTime, SourceMap, Steerer};

    // Arithmetic that designing shares with playing.
    pub use crate::acoustics::ambisonics::{acn, ambix_channel, spherical_harmonic};
    pub use crate::acoustics::grid::lattice;
    pub use crate::acoustics::sphere::on_rigid_sphere;
    pub use crate::acoustics::steering::plane_wave::{PlaneWaves, SteeringModel};
    pub use crate::dsp::phasor::PhasorRamp;
    pub use crate::dsp::resample::Resampler;
    pub use crate::dsp::simd::{
        Kernel, LANES, Lanes, Reals, decode_24_bits, deinterleave, multiply, per_lane, vectorised,
    };
}

/// In metres a second.
pub const SPEED_OF_SOUND: f64 = 343.0;
