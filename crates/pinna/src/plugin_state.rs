//! What a plugin keeps in a DAW project, and the `.vstpreset` file that carries it into a host.
//!
//! The state is JSON with the fields `preset` and `tracking`. Every later release reads what these write.

use std::path::Path;

use pinna_formats::internal::{PresetSource, state};
use serde_json::Value;

use crate::tracking::Settings;
use crate::{FittedPreset, Kind, Result, write_file};

/// The VST3 class ID of a product's plugin. Projects find the plugin by it, so it never changes.
pub const fn vst3_class_id(kind: Kind) -> [u8; 16] {
    state::vst3_class_id(kind)
}

/// The field `preset`: a factory preset's name or a user's whole file, and the listener's profile. It is
/// encoded only once.
pub fn preset_field(preset: &FittedPreset) -> &Value {
    preset.saved()
}

/// That field for the preset that a product starts on, without decoding the preset.
pub fn default_preset_field(kind: Kind) -> Value {
    state::encode(&PresetSource::default_for(kind))
}

/// The preset that such a field names or holds. `name` is what an error calls it.
pub fn read_preset_field(field: &Value, name: &Path) -> Result<FittedPreset> {
    FittedPreset::restore(field, name)
}

/// The field `tracking`.
pub fn tracking_field(settings: &Settings) -> Value {
    state::encode_tracking(settings)
}

/// The settings in such a field.
pub fn read_tracking_field(field: &Value) -> Result<Settings> {
    Ok(state::decode_tracking(field)?)
}

/// Writes a file that makes the VST3 plugin load this preset, and leaves its parameters alone.
pub fn write_vstpreset(path: &Path, preset: &FittedPreset, tracking: Option<&Settings>) -> Result<()> {
    write_file(path, &state::vstpreset(preset.playing().product().kind(), preset.saved(), tracking))
}
