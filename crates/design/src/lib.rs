//! Pinna's offline half: from a measured head and an array to the filters of a preset.
//!
//! This crate does no I/O, and nothing in it is fit for an audio thread. To design a preset, give a
//! `Recipe` to `pinna::design`: recipes keep their meaning from release to
//! release, while what carries them out here changes with the methods.
//!
//! ```
//! use pinna_engine::{Direction, MicrophoneArray, Position, SampleRate};
//!
//! // What two microphones, 24 samples of travel apart, record of a source on the left.
//! let pair = MicrophoneArray::new(vec![0.08575 * Position::Y, -0.08575 * Position::Y], None)?;
//! let filters = pinna_design::recording_filters(&pair, &[Direction::from_degrees(90.0, 0.0)], SampleRate::DEFAULT)?;
//! assert!(filters.filter(0, 0)[filters.delay() - 12] > 0.9);
//! assert!(filters.filter(1, 0)[filters.delay() + 12] > 0.9);
//! # Ok::<(), pinna_engine::Invalid>(())
//! ```

mod achieved;
mod array;
mod bands;
mod bursts;
mod clipping;
mod decomposition;
mod directions;
mod equaliser;
mod error;
mod given_equaliser;
mod head;
mod hearing;
mod hrtf;
mod inspect;
mod interpolator;
mod linear_algebra;
mod measures;
mod panner;
mod progress;
mod quality;
mod room;
mod score;
mod simulate;
mod spec;
mod spectrum;
mod sweep;
mod transaural;

pub use head::layout::{ArrayShape, KeepOut, LayoutFigures};
pub use inspect::{Fault, Imbalance, Inspection, Limitation};
pub use progress::Progress;
pub use simulate::recording_filters;

/// The interface for Pinna's own crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    // What was measured.
    pub use crate::array::{ArrayResponses, Microphones};
    pub use crate::equaliser::Headphones;
    pub use crate::given_equaliser::{Biquad, BiquadShape, EarCurve, GivenEqualiser};
    pub use crate::hrtf::{Equalisation, HeadFit, Hrir, HrirSet, Hrtf, HrtfDefect};
    pub use crate::interpolator::{LONGEST_RESPONSE, Measurement};
    pub use crate::room::{MeasuredLoudspeaker, RoomSpec, sideways};
    pub use crate::transaural::MEASURED_RESPONSE;

    // What to design, and designing it.
    pub use crate::decomposition::Decomposition;
    pub use crate::error::{DesignError, Shortfall};
    pub use crate::head::layout::{LayoutGoal, LayoutSearch, LayoutSpace, SearchEffort, SearchWatcher};
    pub use crate::head::{Axes, Constraint, HeadSpec, PaperFit, WngFloor, YawBasis, yaw_triangles};
    pub use crate::panner::PannerSpec;
    pub use crate::spec::{DesignSpec, Task, design, design_with_draft};
    pub use crate::transaural::{Beamformer, Correction, TransauralSpec};

    // Acoustics and hearing, for any use.
    pub use crate::achieved::AchievedHead;
    pub use crate::array::{Steering, SteeringVectors};
    pub use crate::bands::Band;
    pub use crate::bursts::pink_burst;
    pub use crate::directions::{circle, lattice};
    pub use crate::hearing::{
        ClickTiming, SagittalCues, band_powers, coherences, pink_loudness_db, sagittal_directions,
    };
    pub use crate::measures::{CueErrors, Ears, time_difference};
    pub use crate::room::{array_in_room, loudspeakers_in_room};
    pub use crate::score::{EarScore, score_ears};
    pub use crate::simulate::{encoding_gains, measured_recording_filters};
    pub use crate::spectrum::{Bins, Spectrum, widen};
    pub use crate::transaural::{Listening, Reverberation, mistracked_pose, playable_range};
    pub use pinna_engine::internal::{acn, spherical_harmonic};

    // Measuring and inspecting.
    pub use crate::clipping::ClipDetector;
    pub use crate::inspect::{Inspector, RunningInspector};
    pub use crate::progress::watched_progress;
    pub use crate::sweep::{
        Deconvolved, FoundSweep, Sweep, SweepFinder, SweepSequence, TimingFault, exponential_sweep,
    };
    pub use crate::transaural::{
        Arrival, FoundLoudspeaker, at_the_ears, find_faults, room_separation_by_band,
    };

    // The papers' comparisons.
    pub use crate::head::RegularisationMeasures;
    pub use crate::panner::DecompositionMeasures;
    pub use crate::transaural::BeamMeasures;
}
