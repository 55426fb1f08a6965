//! Files in, checked values out, and back.
//!
//! Every function that reads returns either a value that the other crates can trust, or an
//! [`Error`] that names the file, the cause and the remedy. Every function that writes does so
//! atomically.

mod atomic;
pub mod audio;
mod error;
pub mod geometry;
pub mod head;
pub mod preset;
pub mod recipe;
mod sofa;
pub mod state;
mod table;
mod tensors;
mod text;
pub mod track;

pub use atomic::{PendingFile, same_file, write_file};
pub use error::{Error, InFile, Result};
