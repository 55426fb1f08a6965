//! Where Pinna keeps things for a user. The variable `PINNA_HOME` puts them all into one folder.

use std::path::{Path, PathBuf};

use crate::{Error, Result};

fn named_by(variable: &str) -> Option<PathBuf> {
    std::env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// The folder `part` of `PINNA_HOME`, or else `usual` in the system's folder.
fn folder(part: &str, of_system: Option<PathBuf>, usual: &str) -> Option<PathBuf> {
    named_by("PINNA_HOME").map(|home| home.join(part)).or_else(|| Some(of_system?.join(usual)))
}

/// For the default ears, the recent files and the standalone program's settings. A user may have none.
pub fn settings_folder() -> Option<PathBuf> {
    folder("settings", dirs::config_dir(), "pinna")
}

/// For presets that can be designed again.
pub fn cache_folder() -> Option<PathBuf> {
    folder("cache", dirs::cache_dir(), "pinna")
}

/// The folder of people's ears that the user has named, if there is one.
pub fn users_ears_folder() -> Option<PathBuf> {
    named_by("PINNA_EARS")
}

/// For people's ears, under their publisher's names.
pub fn ears_folder() -> Result<PathBuf> {
    let found = users_ears_folder().or_else(|| folder("ears", dirs::data_dir(), "pinna/ears"));
    found.ok_or_else(|| {
        Error::new("PINNA_EARS", "This user has no home folder. Set this variable to a folder.")
    })
}

/// Makes a folder, and those above it.
pub fn make_folder(path: &Path) -> Result<()> {
    std::fs::create_dir_all(path).map_err(|error| Error::writing(path, &error))
}
