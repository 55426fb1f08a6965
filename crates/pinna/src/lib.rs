//! Pinna puts a listener's own ears into a recording, and keeps them there while the head moves.
//!
//! This crate is all that the command `pinna` and the plugins are made of. It prints nothing: errors are
//! returned, and warnings and progress go to an [`Observer`].
//!
//! | to | use |
//! | --- | --- |
//! | open a preset, or design one | [`LoadedPreset`], [`design`] |
//! | get ears, and fit a preset to a listener | [`ears`], [`FittedPreset`] |
//! | render files | [`render`], [`render_batch`] |
//! | render sound that is in memory | [`render_samples`], [`BlockRenderer`] |
//! | turn Ambisonics into Ambisonics | [`convert`] |
//! | play in an audio callback | [`Player`], with a [`tracking::Tracker`] |
//! | read a recording | [`Recording`], or [`FittedRecording`] for one that fits a preset |
//! | stream one to an audio callback | [`RecordingStream`] |
//! | measure, inspect or simulate an array | [`measure`], [`inspect`], [`simulate`] |
//! | find the places for an array's microphones | [`layout`] |
//! | judge presets, or design for many heads | [`Report`], [`design_for_heads`] |
//!
//! ```
//! use pinna::{Angle, Controls, LoadedPreset, Observer, Player, Pose, SampleRate};
//!
//! let preset = LoadedPreset::open("kemar-16".as_ref(), &Observer::default())?;
//! let mut player = Player::new(&preset, SampleRate::DEFAULT)?;
//!
//! // A source in front is on the right of a head that has turned left.
//! let controls = Controls::from(Pose::from_yaw(Angle::from_degrees(60.0)));
//! let mut click = [0.0; 1000];
//! click[0] = 1.0;
//! let mut ears = [[0.0; 1000]; 2];
//! player.process(&controls, &[click], &mut ears);
//! let [left, right] = ears.map(|ear| ear.iter().map(|sample| sample * sample).sum::<f32>());
//! assert!(right > 4.0 * left);
//! # Ok::<(), pinna::Error>(())
//! ```
//!
//! A message names an option as the command line does. So `--channels` is [`Playback::channels`], and
//! `--focus` is [`settings::FOCUS`].

// From the lowest layer up. Each module uses only those that stand before it.
#[macro_use]
mod error;
mod files;
mod observer;
mod page;
mod room;
pub mod settings;
mod words;

mod preset;
mod scene;
mod stream;

mod delivery;
mod playback;
mod player;
pub mod plugin_state;

mod recording;
mod streaming;

mod convert;
pub mod ears;
mod exchange;
mod inspect;
pub mod layout;
mod measure;
mod render;
mod report;
pub mod signals;
mod simulate;
pub mod study;

mod cohort;

pub use cohort::{COHORT_TABLE, HeadResult, design_for_heads};
pub use convert::{ConvertOptions, convert};
pub use delivery::Delivery;
pub use error::{Error, ErrorKind, Result};
pub use exchange::{
    ExportedFilters, ImportOptions, export_filters, export_head, export_reaper_project, filters_at,
    import_filters, write_responses,
};
pub use files::{protect_inputs, settings_folder, sound_endings, write_file, write_sound};
pub use inspect::{Findings, LiveInspector, inspect};
pub use measure::{
    CalibratedLoudspeaker, Calibration, CalibrationOptions, LoudspeakerFaults, MeasureOptions, Measured,
    MeasuredSeparation, Subject, calibrate, measure, measure_separation,
};
pub use observer::{Notification, Observer, Warning};
pub use playback::{Playback, PresetChoice, SourcePlace};
pub use player::{Audition, Player, PlayerRemote};
pub use preset::{
    BuiltInPreset, Directivity, FittedPreset, HIGH_LOAD, LoadedPreset, built_in_array_for, built_in_arrays,
    built_in_presets, design, design_to_file, with_drafts,
};
pub use recording::{FittedRecording, Recording, SuppliedSound};
pub use render::{BatchStep, BlockRenderer, RenderOptions, Rendered, render, render_batch, render_samples};
pub use report::{Against, Report};
pub use scene::{HeardObject, Scene};
pub use simulate::{simulate, simulate_measured};
pub use streaming::{Playhead, RecordingStream};
pub use words::{channel_list, clock_text, parse_channel_list, parse_seconds};

pub use pinna_design::{Fault, Imbalance, Inspection, Limitation};
pub use pinna_engine::internal::MAX_SCENE_CHANNELS;
pub use pinna_engine::{
    About, AmbisonicConvention, Angle, Controls, Direction, Figure, FirMatrix, HOP, Invalid, Kind, Layout,
    MAX_CHANNELS, MicrophoneArray, Mounting, Peak, Pose, Position, Product, Room, SampleRate, Side, Source,
    Speaker, XYZ_OCTAVES, without_heap,
};
pub use pinna_formats::Depth;
pub use pinna_formats::recipe::{QuickRecipe, Recipe, starter as starter_recipe};

/// Following a head tracker, and a head's movement as a file.
pub mod tracking {
    pub use pinna_formats::track::Track;
    pub use pinna_formats::{SceneWriter, TrackWriter};
    pub use pinna_tracking::{
        Axis, Feed, GESTURES, Mapping, Message, Sender, Settings, Status, Tracker, learn_head,
    };
}

/// No value behind this crate's locks can be left half changed, so a panic elsewhere does not spoil it.
fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
