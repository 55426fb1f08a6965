//! Recipes that Pinna writes: one to start from, and one for the common case.

use std::path::Path;

use pinna_engine::Kind;

use super::Recipe;
use crate::Result;

/// A recipe with every key explained, and all but `kind` commented out.
pub fn starter(kind: Kind) -> String {
    let (own, has_ears) = match kind {
        Kind::Head => (include_str!("starters/head.toml"), true),
        Kind::Transaural => (include_str!("starters/transaural.toml"), false),
        Kind::Panner => (include_str!("starters/panner.toml"), true),
    };
    let headphones = if has_ears { include_str!("starters/headphones.toml") } else { "" };
    format!("{}\n{}\n{own}{headphones}", kind_line(kind), include_str!("starters/common.toml"))
}

fn kind_line(kind: Kind) -> String {
    format!("kind = \"{}\"\n", kind.key())
}

impl Recipe {
    /// The defaults, with a SOFA file and a geometry. Their paths count from the current folder.
    pub fn quick(
        kind: Kind,
        hrtf: Option<&Path>,
        array: Option<&Path>,
        sphere_radius: Option<f64>,
    ) -> Result<Self> {
        let quoted =
            |path: &Path| toml::Value::from(path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"));
        let lines = [
            Some(kind_line(kind)),
            hrtf.map(|path| format!("hrtf.file = {}\n", quoted(path))),
            array.map(|path| format!("array.geometry = {}\n", quoted(path))),
            sphere_radius.map(|radius| format!("array.sphere_radius = {radius:?}\n")),
        ];
        Self::parse(&lines.into_iter().flatten().collect::<String>(), Path::new("the design"))
    }
}
