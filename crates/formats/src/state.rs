//! What a plugin keeps in a DAW project, and the `.vstpreset` file that carries it into a host.

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use pinna_engine::{Invalid, Kind};
use pinna_tracking::Settings;
use serde_json::{Value, json};

use crate::error::require;
use crate::preset::source::PresetSource;

const VERSION: u64 = 1;

/// The VST3 class ID of a product's plugin. Projects find the plugin by it, so it never changes.
pub const fn vst3_class_id(kind: Kind) -> [u8; 16] {
    match kind {
        Kind::Head => *b"PinnaHeadVirtual",
        Kind::Transaural => *b"PinnaTransaural1",
        Kind::Panner => *b"PinnaPannerBank1",
    }
}

/// The `preset` field of a plugin's state.
pub fn encode(source: &PresetSource) -> Value {
    match source {
        PresetSource::Factory(name) => json!({ "version": VERSION, "factory": name }),
        PresetSource::File(bytes) => json!({ "version": VERSION, "file": BASE64.encode(bytes) }),
    }
}

/// The preset that a plugin's `preset` field names or holds.
pub fn decode(field: &Value) -> Result<PresetSource, Invalid> {
    check_version(field)?;
    let factory = field["factory"].as_str().map(|name| PresetSource::Factory(name.to_owned()));
    let file = || BASE64.decode(field["file"].as_str()?).ok().map(PresetSource::File);
    factory.or_else(file).ok_or_else(|| Invalid("It is damaged. Load the preset again.".to_owned()))
}

/// The `tracking` field of a plugin's state.
pub fn encode_tracking(settings: &Settings) -> Value {
    json!({ "version": VERSION, "settings": settings })
}

/// The settings in a plugin's `tracking` field.
pub fn decode_tracking(field: &Value) -> Result<Settings, Invalid> {
    check_version(field)?;
    let settings: Settings = serde_json::from_value(field["settings"].clone())
        .map_err(|error| Invalid(format!("They are damaged ({error}). Set them again.")))?;
    require!(
        (0.0..=1.0).contains(&settings.smoothing),
        "They are damaged (the smoothing is {}, and not between 0 and 1). Set them again.",
        settings.smoothing
    );
    Ok(settings)
}

fn check_version(field: &Value) -> Result<(), Invalid> {
    let version = field["version"].as_u64().unwrap_or(0);
    require!(
        version <= VERSION,
        "It was saved by a newer Pinna, in version {version}, and this one reads up to {VERSION}. Update Pinna."
    );
    Ok(())
}

/// A plugin's whole state, with these parameters and this `preset` field.
pub fn whole_state(params: &Value, preset: &Value, tracking: Option<&Settings>) -> String {
    let mut fields = json!({ "preset": preset.to_string() });
    if let Some(settings) = tracking {
        fields["tracking"] = encode_tracking(settings).to_string().into();
    }
    json!({ "version": env!("CARGO_PKG_VERSION"), "params": params, "fields": fields }).to_string()
}

/// A VST3 preset file that gives a product's plugin this `preset` field, and leaves its parameters alone.
pub fn vstpreset(kind: Kind, preset: &Value, tracking: Option<&Settings>) -> Vec<u8> {
    const HEADER: u64 = 48;
    let state = whole_state(&json!({}), preset, tracking);
    let class: String = vst3_class_id(kind).iter().map(|byte| format!("{byte:02X}")).collect();
    let size = state.len() as u64;
    let header = [b"VST3", &1u32.to_le_bytes()[..], class.as_bytes(), &(HEADER + size).to_le_bytes()];
    let chunk_list = [b"List", &1u32.to_le_bytes()[..], b"Comp", &HEADER.to_le_bytes(), &size.to_le_bytes()];
    [header.concat(), state.into_bytes(), chunk_list.concat()].concat()
}
