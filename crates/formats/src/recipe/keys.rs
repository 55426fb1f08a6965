//! A recipe's keys as they are written. `docs/recipes.md` explains each.

use serde::Deserialize;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Keys {
    pub kind: Kind,
    pub name: Option<String>,
    pub sample_rate: Option<u32>,
    pub taps: Option<usize>,
    #[serde(default)]
    pub hrtf: Hrtf,
    #[serde(default)]
    pub array: Array,
    #[serde(default)]
    pub fit: Fit,
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Kind {
    Head,
}

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Hrtf {
    pub file: Option<String>,
    pub equalise: Option<Equalise>,
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Equalise {
    DiffuseField,
    None,
}

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Array {
    pub geometry: Option<String>,
    pub sphere_radius: Option<f64>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Fit {
    pub method: Option<Method>,
    pub min_wng_db: Option<f64>,
    pub horizon_share: Option<f64>,
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Method {
    Magnitude,
}
