//! Finds sound files, and puts them in order.

use std::path::{Path, PathBuf};

use crate::{Error, Result};

/// Whether the name is that of a sound file that Pinna reads.
pub fn is_sound_file(path: &Path) -> bool {
    const ENDINGS: [&str; 10] = ["wav", "wave", "bwf", "rf64", "w64", "aif", "aiff", "aifc", "caf", "flac"];
    path.extension().is_some_and(|ending| ENDINGS.iter().any(|known| ending.eq_ignore_ascii_case(known)))
}

/// The sound files in a folder, in natural order: 2 comes before 10. Hidden ones are left out.
pub fn sound_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries =
        std::fs::read_dir(Path::new(".").join(folder)).map_err(|error| Error::reading(folder, &error))?;
    let names = entries
        .filter_map(|entry| Some(entry.ok()?.file_name()))
        .filter(|name| !name.to_string_lossy().starts_with('.'));
    let mut files: Vec<PathBuf> =
        names.map(|name| folder.join(name)).filter(|path| is_sound_file(path)).collect();
    if files.is_empty() {
        return Err(Error::new(folder, "This folder holds no sound files. Name one that does, or a file."));
    }
    files.sort_by_cached_key(|path| with_numbers(path, |digits| format!("{digits:0>20}")));
    Ok(files)
}

/// Files as they were named on a command line, with each folder replaced by its sound files.
///
/// A shell lists 10 before 2. So names that differ only in their numbers, or that all start with
/// one, are put in natural order. Any others keep the order in which they were given.
pub fn in_order(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let outline = |path: &PathBuf| with_numbers(path, |_| "0".to_owned());
    let is_numbered = |path: &PathBuf| {
        path.file_name().and_then(|name| name.as_encoded_bytes().first()).is_some_and(u8::is_ascii_digit)
    };
    let mut paths = paths.to_vec();
    if paths.iter().all(is_numbered) || paths.iter().all(|path| outline(path) == outline(&paths[0])) {
        paths.sort_by_cached_key(|path| with_numbers(path, |digits| format!("{digits:0>20}")));
    }
    let expanded =
        paths.into_iter().map(|path| if path.is_dir() { sound_files(&path) } else { Ok(vec![path]) });
    Ok(expanded.collect::<Result<Vec<_>>>()?.concat())
}

/// A path in lower case, with each run of digits rewritten.
fn with_numbers(path: &Path, rewrite: impl Fn(&str) -> String) -> String {
    let text = path.to_string_lossy().to_lowercase();
    let runs = text
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
        .map(String::from_utf8_lossy);
    runs.map(
        |run| if run.starts_with(|c: char| c.is_ascii_digit()) { rewrite(&run) } else { run.into_owned() },
    )
    .collect()
}
