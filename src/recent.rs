//! The presets that were opened lately, in any instance.

use std::path::{Path, PathBuf};

const KEPT: usize = 8;

pub fn usual_file() -> Option<PathBuf> {
    Some(pinna::settings_folder()?.join("recent.json"))
}

/// Newest first. A list that cannot be read is an empty one.
pub fn read(file: &Path) -> Vec<PathBuf> {
    std::fs::read(file).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok()).unwrap_or_default()
}

/// The list is a convenience, so a failure to keep it is not reported.
pub fn add(file: &Path, preset: &Path) {
    let preset = std::path::absolute(preset).unwrap_or_else(|_| preset.to_owned());
    let others = read(file).into_iter().filter(|other| *other != preset);
    let list: Vec<PathBuf> = [preset.clone()].into_iter().chain(others).take(KEPT).collect();
    if let Some((folder, bytes)) = file.parent().zip(serde_json::to_vec(&list).ok()) {
        let _ = std::fs::create_dir_all(folder);
        let _ = pinna::write_file(file, &bytes);
    }
}
