//! Files in, checked values out, and back.
//!
//! Every function that reads returns either a value that the other crates can trust, or an
//! [`Error`] that names the file, the cause and the remedy. Every function that writes does so
//! atomically.
//!
//! ```
//! use pinna_formats::preset;
//!
//! let factory = preset::open("stereo-pair".as_ref())?;
//! assert_eq!(preset::decode(&preset::encode(&factory))?.product.outputs(), 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod adm;
mod atomic;
mod audio;
mod checksum;
mod directions;
mod ears;
mod equaliser;
mod error;
mod folders;
mod geometry;
mod head;
mod matrix;
mod measured;
pub mod preset;
mod profile;
mod reaper;
pub mod recipe;
mod room;
mod scene_table;
mod sofa;
mod state;
mod table;
mod takes;
mod tensors;
mod text;
mod too_long;
pub mod track;
mod track_writer;
mod xml;

pub use atomic::write_file;
pub use audio::Depth;
pub use error::{Error, Result};
pub use scene_table::SceneWriter;
pub use track_writer::TrackWriter;

/// The interface for Pinna's own crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::atomic::{PendingFile, check_writable, file_identity};
    pub use crate::checksum::{checksum, file_checksum};
    pub use crate::equaliser::{parse_equaliser, read_equaliser};
    pub use crate::error::InFile;
    pub use crate::head::{MeasuredHead, encode_head};
    pub use crate::preset::source::PresetSource;

    /// Sound files, streamed.
    pub mod audio {
        pub use crate::audio::supplied::FrameSupplier;
        pub use crate::audio::{
            AdmChunks, AudioReader, AudioWriter, Depth, Joining, Role, SoundDescription, TakeNotes,
            are_numbered, b_format, in_order, is_flac_name, is_mono, sound_endings, sound_files, split_takes,
            without_safety_tracks,
        };
    }

    /// Ears by name, and what a listener sets once.
    pub mod ears {
        pub use crate::ears::people::{
            OfferedPerson, PEOPLE, PEOPLE_ADDRESS, PEOPLE_CREDIT, person_file_name,
        };
        pub use crate::ears::{
            COMMON, FittedEars, MANNEQUIN, person_name, read_fitted_ears, write_fitted_ears,
        };
        pub use crate::profile::{
            HeadphoneCorrection, ListenerProfile, correction_filters, decode_profile, encode_profile,
            read_correction, read_default_profile, write_default_profile,
        };
    }

    /// The user's own folders.
    pub mod folders {
        pub use crate::folders::{
            cache_folder, ears_folder, make_folder, settings_folder, users_ears_folder,
        };
    }

    /// Tables of positions, and the built-in arrays.
    pub mod geometry {
        pub use crate::geometry::{
            ambisonic_name, ambisonic_order, has_all_axes, loudspeakers, microphones, names, positions,
        };
    }

    /// Filters as other convolvers exchange them.
    pub mod matrix {
        pub use crate::matrix::{configurations, read, write};
    }

    /// Reaper's projects.
    pub mod reaper {
        pub use crate::reaper::{ReaperEnvelope, ReaperOutput, ReaperPlugin, ReaperProject, ReaperTake};
    }

    /// Sources that move: a master's ADM, or a table.
    pub mod scene {
        pub use crate::adm::{Master, MasterRequest, parse_master, read_master};
        pub use crate::scene_table::{parse_scene_table, read_scene_table};
    }

    /// Sweeps and takes in, and SOFA files out.
    pub mod takes {
        pub use crate::measured::array as read_measured_array;
        pub use crate::sofa::writer::write_achieved_head;
        pub use crate::sofa::writer::{MeasuredThing, write_sofa};
        pub use crate::takes::{SweepPlace, is_table, read_sweep, read_takes};
    }

    /// A recipe as a design's specification, and a design's answers in a recipe's words.
    pub mod recipe {
        pub use crate::recipe::calibrated::{CalibratedArray, calibrated_recipe};
        pub use crate::recipe::explain::{explain_error, explain_shortfall};
        pub use crate::recipe::kept::{
            KeptRecipe, ears_of_recipe, keeps_raw_ears, keys_of_preset, recipe_text,
        };
        pub use crate::recipe::microphones::mounting_of_recipe;
        pub use crate::recipe::spec::read_spec;
    }

    /// What a plugin keeps in a project.
    pub mod state {
        pub use crate::state::{
            decode, decode_tracking, encode, encode_tracking, vst3_class_id, vstpreset, whole_state,
        };
    }
}
