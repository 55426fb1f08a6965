//! Recipes that Pinna writes: one to start from, and one for the common case.

use std::path::{Path, PathBuf};

use pinna_engine::{Kind, Pose};

use super::Recipe;
use crate::Result;
use crate::ears::FittedEars;

/// A recipe with every key explained. All are commented out, but for `kind` and Head's `method`.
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

/// The keys of a recipe that flags or a window can set. Paths count from the current folder.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct QuickRecipe {
    /// A SOFA file.
    pub hrtf: Option<PathBuf>,
    /// In place of that: ears by their name or their file, fitted to the listener.
    pub ears: Option<FittedEars>,
    /// A geometry, by its name or its file.
    pub array: Option<PathBuf>,
    /// In metres.
    pub sphere_radius: Option<f64>,
    /// How the array is turned.
    pub mounting: Option<Pose>,
    /// Whether the head follows pitch and roll too.
    pub has_all_axes: bool,
    /// Whether Head fits timing and coherence too, which is better and takes longer. Other designs have no such fit.
    pub is_perceptual: bool,
    /// The order of an Ambisonic output.
    pub ambisonics: Option<usize>,
    /// The file of a measured room.
    pub room: Option<PathBuf>,
    /// The loudspeakers in its channels, if it is a sound file, such as `FL,FR,FC,LFE,SL,SR,BL,BR`.
    pub room_order: Option<String>,
    /// The milliseconds after which its yaws share their reflections.
    pub shared_after_ms: Option<f64>,
    /// A recipe's lines for an array that is more than a name. They count unless `array` is given.
    pub(super) kept_array: String,
}

/// A path as a recipe's value.
pub(super) fn quoted(path: &Path) -> toml::Value {
    toml::Value::from(path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"))
}

/// The table `[hrtf]` for some ears. Each of a person's names gives the same table.
pub(super) fn ears_table(ears: &FittedEars) -> toml::Table {
    let name = if ears.is_file() { quoted(&ears.name) } else { FittedEars::new(&ears.name).title().into() };
    let keys = [
        ("ears", Some(name)),
        ("scale", Some(ears.scale).filter(|scale| *scale != 1.0).map(toml::Value::from)),
        ("head_width_cm", ears.head_width_cm.map(toml::Value::from)),
    ];
    keys.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))).collect()
}

/// A table's keys as lines that may stand anywhere above the first heading.
pub(super) fn dotted_lines(name: &str, table: &toml::Table) -> String {
    table.iter().map(|(key, value)| format!("{name}.{key} = {value}\n")).collect()
}

impl QuickRecipe {
    /// Whether these keys come from a preset whose array has no name, and hold that array.
    pub fn keeps_array(&self) -> bool {
        !self.kept_array.is_empty()
    }

    /// Makes the array a row of equal loudspeakers in front of the listener, with channel 1 on the left. `width` is
    /// from the first to the last and `distance` to the row's middle, both in metres. Nothing below `lowest_hertz` is
    /// cancelled or boosted.
    pub fn set_loudspeaker_row(&mut self, count: usize, width: f64, distance: f64, lowest_hertz: f64) {
        let place = |index: usize| {
            let left = width * (0.5 - index as f64 / (count.max(2) - 1) as f64);
            format!("[{distance:.3}, {left:.4}, 0]")
        };
        let places: Vec<String> = (0..count.min(2 * pinna_engine::MAX_CHANNELS)).map(place).collect();
        self.array = None;
        self.kept_array =
            format!("array.positions = [{}]\nfit.band_hz = [{lowest_hertz:.0}, 20000]\n", places.join(", "));
    }

    /// The defaults of a kind, with these keys.
    pub fn recipe(&self, kind: Kind) -> Result<Recipe> {
        let degrees = |pose: Pose| [pose.yaw, pose.pitch, pose.roll].map(|angle| angle.degrees() as f32);
        let is_perceptual = self.is_perceptual && kind == Kind::Head && self.ambisonics.is_none();
        let lines = [
            Some(kind_line(kind)),
            self.hrtf.as_deref().map(|path| format!("hrtf.file = {}\n", quoted(path))),
            self.ears.as_ref().map(|ears| dotted_lines("hrtf", &ears_table(ears))),
            self.array.is_none().then(|| self.kept_array.clone()),
            self.array.as_deref().map(|path| format!("array.geometry = {}\n", quoted(path))),
            self.sphere_radius.map(|radius| format!("array.sphere_radius = {radius:?}\n")),
            self.mounting.map(|pose| format!("array.mounting = {:?}\n", degrees(pose))),
            is_perceptual.then(|| "fit.method = \"perceptual\"\n".to_owned()),
            self.has_all_axes.then(|| "decomposition.axes = \"all\"\n".to_owned()),
            self.ambisonics.map(|order| format!("output.ambisonics = {order}\n")),
            self.room.as_deref().map(|path| format!("room.file = {}\n", quoted(path))),
            self.room_order.as_deref().map(|order| format!("room.order = {}\n", toml::Value::from(order))),
            self.shared_after_ms.map(|ms| format!("room.shared_after_ms = {ms:?}\n")),
        ];
        Recipe::parse(&lines.into_iter().flatten().collect::<String>(), Path::new("the design"))
    }
}

impl Recipe {
    /// The defaults, with a SOFA file and a geometry. Their paths count from the current folder.
    pub fn quick(
        kind: Kind,
        hrtf: Option<&Path>,
        array: Option<&Path>,
        sphere_radius: Option<f64>,
    ) -> Result<Self> {
        let [hrtf, array] = [hrtf, array].map(|path| path.map(Path::to_owned));
        QuickRecipe { hrtf, array, sphere_radius, ..QuickRecipe::default() }.recipe(kind)
    }
}
