//! What a project keeps of a plugin: its preset, its tracker's settings, and its parameters.

pub mod preset_changes;
pub mod preset_slot;
pub mod saved;
pub mod tracking;
