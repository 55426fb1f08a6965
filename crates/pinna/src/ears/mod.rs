//! Ears for those who have none measured: getting other people's, and keeping what a listener has chosen.
//!
//! A [`FittedPreset`] puts them into a preset. Only [`download`] touches the network.

mod download;
mod system;

use std::path::{Path, PathBuf};

use pinna_formats::internal::ears::{self as stored, COMMON, MANNEQUIN, PEOPLE, person_name};
use pinna_formats::internal::folders::ears_folder;

pub use crate::preset::CACHE_MEGABYTES;
pub use download::{download, download_megabytes};
pub use pinna_formats::internal::ears::{
    FittedEars, HeadphoneCorrection, ListenerProfile, PEOPLE_CREDIT as CREDIT,
};

use crate::{FittedPreset, Kind, LoadedPreset, Observer, Result, protect_inputs};

/// Ears that Pinna knows by their name.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct KnownEars {
    /// As [`FittedEars::new`] takes it.
    pub name: String,
    /// Whose they are, in a few words.
    pub description: String,
    /// Whether they are on this machine.
    pub is_here: bool,
}

/// The mannequin, and then the people who can be downloaded, in the order in which to try them.
pub fn known() -> Vec<KnownEars> {
    let description = "a mannequin; built in".to_owned();
    let mannequin = KnownEars { name: MANNEQUIN.to_owned(), description, is_here: true };
    let people = PEOPLE.iter().map(|person| {
        let name = person_name(person.number);
        let who = if name == COMMON { "the person who suits the most people" } else { "a person" };
        KnownEars {
            description: format!("{who}; head {:.1} cm wide", person.width_cm),
            is_here: FittedEars::new(&name).file().is_some_and(|file| file.is_file()),
            name,
        }
    });
    [mannequin].into_iter().chain(people).collect()
}

/// Where people's ears are kept: in the folder that `PINNA_EARS` names, or else among the user's data.
pub fn folder() -> Result<PathBuf> {
    Ok(ears_folder()?)
}

/// Writes fitted ears as a SOFA file for other programs. Their spectrum is not equalised.
pub fn write_sofa(ears: &FittedEars, output: &Path, observer: &Observer) -> Result<()> {
    protect_inputs(output, ears.file())?;
    Ok(observer.collect(|warnings| stored::write_fitted_ears(output, ears, warnings))?)
}

/// Reads a headphone correction in any of AutoEq's forms.
pub fn read_correction(file: &Path, observer: &Observer) -> Result<HeadphoneCorrection> {
    Ok(observer.collect(|warnings| stored::read_correction(file, warnings))?)
}

/// The profile that the user has made the default. It is empty if there is none.
pub fn default_profile() -> Result<ListenerProfile> {
    Ok(stored::read_default_profile()?)
}

/// Makes a profile the user's default, unless its ears cannot be used. An empty profile ends the default.
///
/// It also designs the presets that the plugins start on, so that a new one does not keep its host waiting.
pub fn set_default_profile(profile: &ListenerProfile, observer: &Observer) -> Result<()> {
    let prepare =
        |kind: Kind| FittedPreset::new(LoadedPreset::default_for(kind)?, profile, observer).map(drop);
    // The quickest design shows whether the ears can be used.
    prepare(Kind::Panner)?;
    stored::write_default_profile(profile)?;
    prepare(Kind::Transaural)?;
    prepare(Kind::Head)
}
