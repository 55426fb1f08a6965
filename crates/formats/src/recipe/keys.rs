//! The keys that every recipe has. `docs/recipes.md` explains each.

use serde::Deserialize;
use serde::de::IgnoredAny;

/// Each kind brings its own tables, so that a key of another kind is an error too.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Keys<Array = IgnoredAny, Fit = IgnoredAny, Decomposition = IgnoredAny> {
    pub kind: KindValue,
    pub name: Option<String>,
    pub sample_rate: Option<u32>,
    pub taps: Option<usize>,
    #[serde(default)]
    pub hrtf: HrtfKeys,
    #[serde(default)]
    pub array: Array,
    pub headphones: Option<HeadphoneKeys>,
    pub output: Option<OutputKeys>,
    pub room: Option<RoomKeys>,
    #[serde(default)]
    pub fit: Fit,
    #[serde(default)]
    pub decomposition: Decomposition,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct HeadphoneKeys {
    pub file: Option<FileNames>,
    pub equaliser: Option<String>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct OutputKeys {
    pub ambisonics: usize,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RoomKeys {
    pub file: String,
    pub order: Option<String>,
    pub shared_after_ms: Option<f64>,
}

/// One file, or a list of them.
#[derive(Debug, Deserialize)]
#[serde(untagged, expecting = "a file's name in quotes, or a list of such names")]
pub(super) enum FileNames {
    One(String),
    Many(Vec<String>),
}

impl FileNames {
    pub fn all(&self) -> &[String] {
        match self {
            Self::One(name) => std::slice::from_ref(name),
            Self::Many(names) => names,
        }
    }
}

/// A table that a kind does not use.
#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Unused {}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum KindValue {
    Head,
    Transaural,
    Panner,
}

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct HrtfKeys {
    pub file: Option<String>,
    pub ears: Option<String>,
    pub scale: Option<f64>,
    pub head_width_cm: Option<f64>,
    pub equalise: Option<Equalise>,
    pub distance: Option<f64>,
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Equalise {
    DiffuseField,
    None,
}

impl HrtfKeys {
    /// Whether the table says whose ears to take, or how to fit them.
    pub fn names_ears(&self) -> bool {
        self.file.is_some() || self.ears.is_some() || self.scale.is_some() || self.head_width_cm.is_some()
    }
}
