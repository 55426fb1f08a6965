//! Sound files, streamed.
//!
//! WAV is read and written here because no crate at hand does what an array recording needs:
//! symphonia stops at 26 channels, and hound knows no RF64, which 24 channels need after 20 minutes.

mod reader;
mod wave;
mod writer;

pub use reader::AudioReader;
pub use writer::AudioWriter;
