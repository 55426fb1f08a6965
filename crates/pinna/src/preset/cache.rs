//! Presets that are designed on first use, and are then kept in the user's cache.
//!
//! A file's name is the checksum of all that its design read. So a changed SOFA file gives a new design. The cache
//! only saves time, so a failure to keep it is no error.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

use pinna_formats::internal::folders::{cache_folder, make_folder};
use pinna_formats::internal::recipe::recipe_text;
use pinna_formats::internal::{PresetSource, checksum, file_checksum};

use super::{LoadedPreset, design};
use crate::{Observer, Recipe, Result, write_file};

/// The cache's limit. Past it, the presets that have not been used for the longest are removed.
pub const CACHE_MEGABYTES: u64 = 500;
const PRESET_ENDING: &str = "pinna";
/// A design's warnings are kept beside it, and are given again at each use.
const WARNINGS_ENDING: &str = "warnings";

/// The preset of a recipe: from the cache, or else designed now. It is called `name`.
pub(super) fn designed_once(recipe: &Recipe, name: &str, observer: &Observer) -> Result<Arc<LoadedPreset>> {
    let folder = cache_folder();
    let file =
        folder.as_ref().map(|folder| folder.join(env!("CARGO_PKG_VERSION")).join(file_name(recipe, name)));
    if let Some(preset) = file.as_deref().and_then(|file| read(file, observer)) {
        return Ok(preset);
    }

    if recipe.inputs().iter().all(|input| input.exists()) {
        observer.note(format_args!("Designing {name} for its first use."));
    }
    let (preset, warnings) = design::run(recipe, name, observer)?;
    let preset = LoadedPreset::of_new(&preset)?;
    if let Some((folder, file)) = folder.zip(file) {
        let _ = keep(&file, &preset, &warnings);
        trim(&folder, 1_000_000 * CACHE_MEGABYTES);
    }
    Ok(preset)
}

fn file_name(recipe: &Recipe, name: &str) -> PathBuf {
    let inputs: Vec<Option<String>> = recipe.inputs().iter().map(|input| file_checksum(input)).collect();
    let all = serde_json::json!([name, recipe_text(recipe), inputs]);
    Path::new(&checksum(all.to_string().as_bytes())).with_extension(PRESET_ENDING)
}

fn read(file: &Path, observer: &Observer) -> Option<Arc<LoadedPreset>> {
    let preset = LoadedPreset::of_source(PresetSource::find(file).ok()?, file).ok()?;
    let warnings = fs::read(file.with_extension(WARNINGS_ENDING)).ok()?;
    let warnings: Vec<String> = serde_json::from_slice(&warnings).ok()?;
    warnings.iter().for_each(|warning| observer.warn(warning));
    // The time of its last change is that of its last use.
    let _ = File::options().write(true).open(file).and_then(|file| file.set_modified(SystemTime::now()));
    Some(preset)
}

fn keep(file: &Path, preset: &LoadedPreset, warnings: &[String]) -> Result<()> {
    file.parent().map_or(Ok(()), make_folder)?;
    write_file(&file.with_extension(WARNINGS_ENDING), serde_json::json!(warnings).to_string().as_bytes())?;
    preset.save(file)
}

/// Keeps the most lately used presets of all versions, up to so many bytes.
fn trim(folder: &Path, limit: u64) {
    let entries =
        |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let with_facts = |file: PathBuf| {
        let facts = fs::metadata(&file).ok()?;
        Some((facts.modified().ok()?, facts.len(), file))
    };
    let mut presets: Vec<(SystemTime, u64, PathBuf)> = entries(folder)
        .flat_map(|version| entries(&version))
        .filter(|file| file.extension().is_some_and(|ending| ending == PRESET_ENDING))
        .filter_map(with_facts)
        .collect();
    presets.sort();

    let mut total = 0;
    for (_, bytes, file) in presets.iter().rev() {
        total += bytes;
        if total > limit {
            let _ = fs::remove_file(file);
            let _ = fs::remove_file(file.with_extension(WARNINGS_ENDING));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn past_the_limit_the_presets_of_any_version_that_were_used_longest_ago_go_and_other_files_stay() {
        let folder = tempfile::tempdir().unwrap();
        let names =
            ["0.1/a.pinna", "0.2/b.pinna", "0.1/c.pinna", "0.2/d.pinna", "0.2/d.warnings", "0.2/notes.txt"];
        for (age, name) in (0..).zip(names) {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(&path, [0; 100]).unwrap();
            let file = File::options().write(true).open(path).unwrap();
            file.set_modified(SystemTime::now() - Duration::from_secs(100 * age)).unwrap();
        }
        trim(folder.path(), 299);
        assert_eq!(
            names.map(|name| folder.path().join(name).exists()),
            [true, true, false, false, false, true]
        );
    }
}
