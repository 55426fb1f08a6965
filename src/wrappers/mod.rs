//! The ways to run a product: as VST3, as CLAP, and as a program of its own.

pub mod clap;
mod live_settings;
pub mod live_start;
pub mod shell;
pub mod vst3;
