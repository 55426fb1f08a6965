//! Files in, checked values out, and back.
//!
//! Every function that reads returns either a value that the other crates can trust, or an
//! [`Error`] that names the file, the cause and the remedy. Every function that writes does so
//! atomically.

mod atomic;
pub mod audio;
pub mod describe;
mod error;
pub mod geometry;
pub mod head;
mod measured;
pub mod preset;
pub mod recipe;
mod sofa;
pub mod state;
pub mod survey;
mod table;
mod tensors;
mod text;
pub mod track;

pub use atomic::{PendingFile, same_file, write_file};
pub use error::{Error, InFile, Result};
