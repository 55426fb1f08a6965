//! What a listener sets once: ears, and a headphone correction. A project keeps it, and so does the file of defaults.

use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use pinna_design::internal::GivenEqualiser;
use pinna_engine::{FirMatrix, Invalid, SampleRate};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::atomic::write_file;
use crate::ears::FittedEars;
use crate::equaliser::read_equaliser;
use crate::error::{InFile, require};
use crate::folders::{make_folder, settings_folder};
use crate::{Error, Result, text};

const VERSION: u64 = 1;
/// A correction is kept at this rate.
const RATE: SampleRate = SampleRate::DEFAULT;
/// The limit of the file of defaults. The longest correction takes a fifth of it.
const MEGABYTES: u64 = 1;

/// A listener's ears and headphones. They stay when the preset changes.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct ListenerProfile {
    /// Without any, each preset keeps its own.
    pub ears: Option<FittedEars>,
    /// It takes the place of a preset's own equaliser. A preset that is not for headphones plays without it.
    pub correction: Option<HeadphoneCorrection>,
}

/// A headphone correction's filters. It no longer needs the file that it was read from.
#[derive(Debug, Clone, PartialEq)]
pub struct HeadphoneCorrection {
    name: String,
    filters: FirMatrix,
}

impl HeadphoneCorrection {
    /// The name of its file, without the folder.
    pub fn name(&self) -> &str {
        &self.name
    }
}

/// Reads a correction in any of AutoEq's forms.
pub fn read_correction(path: &Path, warnings: &mut Vec<String>) -> Result<HeadphoneCorrection> {
    let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    Ok(HeadphoneCorrection { name, filters: read_equaliser(path, RATE, warnings)? })
}

/// A correction's filters at a preset's rate.
pub fn correction_filters(
    correction: &HeadphoneCorrection,
    rate: SampleRate,
) -> std::result::Result<FirMatrix, Invalid> {
    let ears = [0, 1].map(|ear| correction.filters.filter(ear, 0).to_vec());
    Ok(GivenEqualiser::Responses(ears, RATE).filters(rate)?.0)
}

#[derive(Serialize, Deserialize)]
struct StoredProfile {
    ears: Option<FittedEars>,
    correction: Option<StoredCorrection>,
}

#[derive(Serialize, Deserialize)]
struct StoredCorrection {
    name: String,
    /// The left ear's and then the right ear's, as little-endian floats in Base64.
    taps: String,
}

/// As JSON. A SOFA file gets its whole path, since the next program may start in another folder.
pub fn encode_profile(profile: &ListenerProfile) -> Value {
    let with_whole_path = |mut ears: FittedEars| {
        let whole = std::path::absolute(&ears.name).ok().filter(|_| ears.is_file());
        ears.name = whole.unwrap_or(ears.name).to_string_lossy().into_owned().into();
        ears
    };
    let stored = |correction: &HeadphoneCorrection| {
        let bytes: Vec<u8> = correction.filters.samples().iter().flat_map(|tap| tap.to_le_bytes()).collect();
        StoredCorrection { name: correction.name.clone(), taps: BASE64.encode(bytes) }
    };
    json!({
        "version": VERSION,
        "ears": profile.ears.clone().map(with_whole_path),
        "correction": profile.correction.as_ref().map(stored),
    })
}

/// The profile in such JSON.
pub fn decode_profile(stored: &Value) -> std::result::Result<ListenerProfile, Invalid> {
    let version = stored["version"].as_u64().unwrap_or(0);
    require!(
        version <= VERSION,
        "Its ears were saved by a newer Pinna, in version {version}, and this one reads up to {VERSION}. Update Pinna."
    );
    let StoredProfile { ears, correction } = serde_json::from_value(stored.clone()).map_err(damaged)?;
    ears.iter().try_for_each(FittedEars::check)?;
    let restored = |StoredCorrection { name, taps }: StoredCorrection| -> std::result::Result<_, Invalid> {
        let bytes = BASE64.decode(taps).map_err(damaged)?;
        let samples = bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
        Ok(HeadphoneCorrection { name, filters: FirMatrix::new(RATE, 1, 2, 0, samples)? })
    };
    Ok(ListenerProfile { ears, correction: correction.map(restored).transpose()? })
}

fn damaged(cause: impl std::fmt::Display) -> Invalid {
    Invalid(format!("Its ears are damaged ({cause}). Set them again."))
}

fn default_file() -> Option<PathBuf> {
    Some(settings_folder()?.join("listener.json"))
}

/// The user's default. It is empty until one is saved.
pub fn read_default_profile() -> Result<ListenerProfile> {
    let Some(file) = default_file().filter(|file| file.exists()) else {
        return Ok(ListenerProfile::default());
    };
    let stored = serde_json::from_str(&text::read(&file, MEGABYTES)?).map_err(damaged);
    stored.and_then(|stored| decode_profile(&stored)).in_file(&file)
}

/// Replaces the user's default.
pub fn write_default_profile(profile: &ListenerProfile) -> Result<()> {
    let file = default_file().ok_or_else(|| {
        Error::new("PINNA_HOME", "This user has no folder for settings. Set this variable to one.")
    })?;
    file.parent().map_or(Ok(()), make_folder)?;
    write_file(&file, format!("{:#}\n", encode_profile(profile)).as_bytes())
}
