//! The licences of the crates that are linked into what Pinna ships.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::bundle::package_flags;
use crate::shell::{cargo, printed};

/// Leaves those of the Python module where `pyproject.toml` takes them into the next wheel.
pub fn write_for_wheel() -> Result<()> {
    Ok(fs::write("LICENSE-THIRD-PARTY", of_dependencies(&["pinna-python"])?)?)
}

/// Each crate that these packages link, with its licence and its home, and then each different licence text once.
pub fn of_dependencies(packages: &[&str]) -> Result<String> {
    let tree = printed(
        cargo(["tree", "--locked", "--edges=normal,no-proc-macro", "--prefix=none"])
            .args(package_flags(packages)),
    )?;
    let linked: BTreeSet<String> =
        tree.lines().map(|line| line.split(' ').take(2).collect::<Vec<_>>().join(" ")).collect();
    let metadata: Value = serde_json::from_str(&printed(&mut cargo([
        "metadata",
        "--locked",
        "--format-version=1",
        "--filter-platform=host-tuple",
    ]))?)?;
    let mut list = "Pinna contains these Rust crates, unchanged.\n\n".to_owned();
    let mut texts: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for package in metadata["packages"].as_array().context("cargo lists no packages")? {
        let field = |key: &str| package[key].as_str().unwrap_or_default();
        let name = format!("{} v{}", field("name"), field("version"));
        if linked.contains(&name) && !package["source"].is_null() {
            list += &format!("{name}: {}. {}\n", field("license"), field("repository"));
            for text in
                texts_in(Path::new(field("manifest_path")).parent().context("a manifest has no folder")?)?
            {
                texts.entry(text).or_default().insert(field("name").to_owned());
            }
        }
    }
    Ok(texts.into_iter().fold(list, |all, (text, users)| {
        format!("{all}\n{}\n{}\n\n{text}\n", "=".repeat(80), Vec::from_iter(users).join(", "))
    }))
}

/// Fonts keep their licences in text files beside them.
fn texts_in(folder: &Path) -> Result<Vec<String>> {
    let mut texts = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_licence =
            ["licen", "copying", "notice", "unlicense"].iter().any(|start| name.starts_with(start));
        if path.is_dir() && (is_licence || name == "fonts") {
            texts.extend(texts_in(&path)?);
        } else if is_licence || (folder.ends_with("fonts") && name.ends_with(".txt")) {
            texts.push(String::from_utf8_lossy(&fs::read(path)?).trim().replace('\r', ""));
        }
    }
    Ok(texts)
}
