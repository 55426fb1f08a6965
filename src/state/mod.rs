//! What a project keeps of a plugin: its preset, its take, its tracker's settings, and its parameters.

pub mod preset_changes;
pub mod preset_slot;
pub mod saved;
pub mod take;
pub mod take_choice;
pub mod tracking;
