//! Finds sound files, and puts them in order.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use pinna_engine::AmbisonicConvention;

use super::foreign;
use super::roles::from_names;
use crate::{Error, Result};

const ENDINGS: [&str; 10] = ["wav", "wave", "bwf", "rf64", "w64", "aif", "aiff", "aifc", "caf", "flac"];
/// Beside files of the kinds above, these are previews or conversions, and no part of the recording.
const DERIVED_ENDINGS: [&str; 15] = [
    "mp3", "ogg", "oga", "amb", "ambix", "wv", "opus", "m4a", "mp4", "mov", "360", "mka", "mkv", "webm",
    "mxf",
];
/// What recorders add to a track's name for its quieter copy.
const SAFETY_MARKS: [&str; 5] = ["_d", "_safety", "-safety", " safety", "_bu"];

fn ends_in(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|ending| endings.iter().any(|known| ending.eq_ignore_ascii_case(known)))
}

/// Whether the name is that of a sound file that Pinna reads.
pub fn is_sound_file(path: &Path) -> bool {
    ends_in(path, &ENDINGS) || ends_in(path, &DERIVED_ENDINGS)
}

/// The endings of the files that Pinna reads sound from, in lower case.
pub fn sound_endings() -> Vec<&'static str> {
    [&ENDINGS[..], &DERIVED_ENDINGS].concat()
}

/// The convention that other programs take a file for, by the ending of its name.
pub(super) fn convention_of_ending(path: &Path) -> Option<AmbisonicConvention> {
    let endings = [("amb", AmbisonicConvention::Fuma), ("ambix", AmbisonicConvention::Ambix)];
    endings.into_iter().find(|(ending, _)| ends_in(path, &[ending])).map(|(_, convention)| convention)
}

/// The sound files in a folder. Hidden ones are left out.
///
/// Stems that are named for their channels come in the order of those, and others in natural order:
/// 2 comes before 10.
pub fn sound_files(folder: &Path, warnings: &mut Vec<String>) -> Result<Vec<PathBuf>> {
    let entries =
        std::fs::read_dir(Path::new(".").join(folder)).map_err(|error| Error::reading(folder, &error))?;
    let names = entries
        .filter_map(|entry| Some(entry.ok()?.file_name()))
        .filter(|name| !name.to_string_lossy().starts_with('.'));
    let mut all: Vec<PathBuf> = names.map(|name| folder.join(name)).collect();
    all.sort_by_cached_key(|path| natural(path));
    let unreadable: Vec<PathBuf> =
        all.iter().filter(|path| ends_in(path, &foreign::ENDINGS)).cloned().collect();
    if !unreadable.is_empty() {
        warnings.push(format!(
            "{} is left out, since Pinna cannot read its format. Convert it to WAV.",
            listed(&unreadable)
        ));
    }
    all.retain(|path| is_sound_file(path));
    let (files, derived): (Vec<_>, Vec<_>) = all.into_iter().partition(|path| ends_in(path, &ENDINGS));
    let files = match (&files[..], &derived[..]) {
        ([], []) => {
            return Err(Error::new(
                folder,
                "This folder holds no sound files. Name one that does, or a file.",
            ));
        }
        ([], _) => derived,
        (_, []) => files,
        (_, left_out) => {
            warnings.push(format!(
                "{} is left out, as a preview or a conversion of the other files. To use it, name it.",
                listed(left_out)
            ));
            files
        }
    };
    let Some(roles) =
        from_names(&stems(&files)).filter(|_| !files.iter().all(|path| starts_with_number(path)))
    else {
        return Ok(files);
    };
    let mut named: Vec<_> = roles.into_iter().zip(files).collect();
    named.sort();
    Ok(named.into_iter().map(|(_, file)| file).collect())
}

/// Files as they were named on a command line, with each folder replaced by its sound files.
///
/// A shell lists 10 before 2. So names that differ only in their numbers, or that all start with
/// one, are put in natural order. Any others keep the order in which they were given.
pub fn in_order(paths: &[PathBuf], warnings: &mut Vec<String>) -> Result<Vec<PathBuf>> {
    let expanded = by_number(paths.to_vec())
        .into_iter()
        .map(|path| if path.is_dir() { sound_files(&path, warnings) } else { Ok(vec![path]) });
    Ok(expanded.collect::<Result<Vec<_>>>()?.concat())
}

/// In natural order if the names are numbered, and as they are if not.
fn by_number(mut paths: Vec<PathBuf>) -> Vec<PathBuf> {
    if are_numbered(&paths) {
        paths.sort_by_cached_key(|path| natural(path));
    }
    paths
}

/// Whether the names say in which order their files belong.
pub fn are_numbered(paths: &[PathBuf]) -> bool {
    let outline = |path: &PathBuf| with_numbers(path, |_| "0".to_owned());
    paths.iter().all(|path| starts_with_number(path))
        || paths.iter().all(|path| outline(path) == outline(&paths[0]))
}

/// Leaves out each file that is a recorder's quieter copy of another: Zoom's `Tr1_D` beside `Tr1` and
/// `BU` beside `LR`, and Tascam's `D12` beside `S12`.
pub fn without_safety_tracks(files: Vec<PathBuf>, warnings: &mut Vec<String>) -> Vec<PathBuf> {
    let name = |path: &PathBuf| path.with_extension("").to_string_lossy().to_lowercase();
    let names: HashSet<String> = files.iter().map(name).collect();
    let is_copy = |path: &PathBuf| originals(&name(path)).iter().any(|original| names.contains(original));
    let (copies, tracks): (Vec<_>, Vec<_>) = files.into_iter().partition(is_copy);
    if copies.is_empty() {
        return tracks;
    }
    warnings.push(format!(
        "{} is left out, as a safety track. To use one, name it in place of its original.",
        listed(&copies)
    ));
    // The copies' names may have hidden that the others are numbered.
    by_number(tracks)
}

/// The names of the tracks that this could be a copy of.
fn originals(name: &str) -> Vec<String> {
    let unmarked = SAFETY_MARKS.iter().filter_map(|mark| name.strip_suffix(mark)).map(str::to_owned);
    let zoom = name.strip_suffix("_bu").map(|take| format!("{take}_lr"));
    let tascam = ["12", "34"]
        .iter()
        .filter_map(|tracks| Some(format!("{}s{tracks}", name.strip_suffix(&format!("d{tracks}"))?)));
    unmarked.chain(zoom).chain(tascam).collect()
}

fn listed(files: &[PathBuf]) -> String {
    match files.len() {
        1 => files[0].display().to_string(),
        count => format!("{}, with {} more like it,", files[0].display(), count - 1),
    }
}

/// Each file's name without its folder and its ending.
fn stems<'a>(files: impl IntoIterator<Item = &'a PathBuf>) -> Vec<String> {
    files
        .into_iter()
        .map(|path| path.file_stem().unwrap_or_default().to_string_lossy().into_owned())
        .collect()
}

fn starts_with_number(path: &Path) -> bool {
    path.file_name().and_then(|name| name.as_encoded_bytes().first()).is_some_and(u8::is_ascii_digit)
}

fn natural(path: &Path) -> String {
    with_numbers(path, |digits| format!("{digits:0>20}"))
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
