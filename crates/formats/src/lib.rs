//! Files in, checked values out, and back.
//!
//! Every function that reads returns either a value that the other crates can trust, or an
//! [`Error`] that names the file, the cause and the remedy. Every function that writes does so
//! atomically.
//!
//! ```
//! use pinna_formats::{preset, recipe::Recipe};
//!
//! let recipe = Recipe::parse("kind = 'transaural'\narray.geometry = 'stereo-pair'", "desk.toml".as_ref())?;
//! let (designed, _warnings) = recipe.design("desk", &Default::default())?;
//! assert_eq!(preset::decode(&preset::encode(&designed))?.product.outputs(), 2);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod atomic;
#[doc(hidden)]
pub mod audio;
#[doc(hidden)]
pub mod describe;
mod error;
#[doc(hidden)]
pub mod geometry;
#[doc(hidden)]
pub mod head;
#[doc(hidden)]
pub mod matrix;
mod measured;
pub mod preset;
pub mod recipe;
mod sofa;
#[doc(hidden)]
pub mod state;
#[doc(hidden)]
pub mod survey;
mod table;
mod tensors;
mod text;
pub mod track;

pub use error::{Error, Result};
#[doc(hidden)]
pub use {
    atomic::{PendingFile, same_file, write_file},
    error::InFile,
};
