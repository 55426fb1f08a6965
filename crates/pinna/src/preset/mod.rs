//! A preset in memory: where it comes from, what it is, and its filters at each rate in use.

mod achieved;
mod built_in;
mod cache;
mod describe;
mod design;
mod figures;
mod fitted;
pub(crate) mod grades;
pub(crate) mod in_room;
mod load;
pub(crate) mod loudness;
mod mounting;
pub(crate) mod orders;
mod prepared;
mod questions;
mod sharing;
pub(crate) mod survey;
mod verdict;

use std::fmt;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use pinna_engine::internal::without_headphones;
use pinna_engine::{FirMatrix, Preset};
use pinna_formats::internal::{InFile, PresetSource, read_equaliser, state};
use pinna_formats::preset::encode;
use serde_json::Value;

pub(crate) use built_in::on_all_axes;
pub use built_in::{BuiltInPreset, built_in_array_for, built_in_arrays, built_in_presets};
pub use cache::CACHE_MEGABYTES;
pub use design::{design, design_to_file, with_drafts};
pub use fitted::FittedPreset;
pub use load::HIGH_LOAD;
pub(crate) use mounting::is_repeated;
pub(crate) use prepared::SharedFilters;
pub use questions::Directivity;

use crate::{About, Kind, Observer, Pose, Product, Result, write_file};
use prepared::PreparedRates;

/// Starts the line that a preset's recipe gets when an equaliser is added later.
const EQUALISER_NOTE: &str = "# Headphone equaliser, added later: ";

/// A preset that is ready to play. The process has one copy of each preset, however often it is opened,
/// and all its players share their filters. It goes when its last user does.
pub struct LoadedPreset {
    source: PresetSource,
    preset: Preset,
    mounting: Option<Pose>,
    /// As a project keeps it. Hosts save often, and a preset may be many megabytes.
    saved: OnceLock<Value>,
    prepared: PreparedRates,
    /// For Transaural. It is worked out when it is first asked for.
    in_usual_room: OnceLock<Option<in_room::RoomSeparation>>,
}

impl fmt::Debug for LoadedPreset {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("LoadedPreset").field(&self.about().name).finish()
    }
}

impl LoadedPreset {
    /// Opens a `.pinna` file, or one of the [`built_in_presets`] by its name. Some of those are designed
    /// when they are first opened, and are then kept in the user's cache.
    pub fn open(name: &Path, observer: &Observer) -> Result<Arc<Self>> {
        built_in::open(name, observer)
    }

    /// The factory preset that a product starts on.
    pub fn default_for(kind: Kind) -> Result<Arc<Self>> {
        Self::of_source(PresetSource::default_for(kind), Path::new("the default preset"))
    }

    /// From the content of a `.pinna` file. `name` is what an error calls it.
    pub fn from_bytes(bytes: Vec<u8>, name: &Path) -> Result<Arc<Self>> {
        Self::of_source(PresetSource::File(bytes), name)
    }

    /// A new preset goes through its file's form, so that it plays exactly as it will once it is saved.
    pub(crate) fn of_new(preset: &Preset) -> Result<Arc<Self>> {
        Self::from_bytes(encode(preset), Path::new(&preset.about.name))
    }

    /// Writes it as a `.pinna` file, atomically.
    pub fn save(&self, path: &Path) -> Result<()> {
        match &self.source {
            PresetSource::File(bytes) => write_file(path, bytes),
            PresetSource::Factory(_) => write_file(path, &encode(&self.preset)),
        }
    }

    /// This preset with a headphone correction from AutoEq, in place of any equaliser that it had.
    pub fn with_equaliser(&self, file: &Path, observer: &Observer) -> Result<Arc<Self>> {
        ensure!(
            self.ambisonic_output().is_none(),
            "{} gives Ambisonics, and {} is for headphones. Leave the equaliser out here, and give it to the preset that turns the Ambisonics into two ears.",
            self.about().name,
            file.display()
        );
        let equaliser = observer.collect(|warnings| read_equaliser(file, self.product().rate(), warnings))?;
        self.with_headphones(Some(equaliser), file.file_name().map(Path::new))
    }

    /// This preset with another equaliser, or with none. `origin` is the equaliser's file, if that is known.
    fn with_headphones(&self, equaliser: Option<FirMatrix>, origin: Option<&Path>) -> Result<Arc<Self>> {
        let Preset { mut about, product } = self.preset.clone();
        let name = origin.unwrap_or(Path::new(&about.name));
        let note = equaliser.is_some().then(|| format!("{EQUALISER_NOTE}{name:?}"));
        let product = match equaliser {
            Some(equaliser) => product.with_headphones(equaliser).in_file(name)?,
            None => without_headphones(product),
        };
        let earlier = about.recipe.lines().filter(|line| !line.starts_with(EQUALISER_NOTE));
        about.recipe = earlier.chain(note.as_deref()).chain([""]).collect::<Vec<_>>().join("\n");
        Self::of_new(&Preset { about, product })
    }

    /// Its name, its recipe, and what was measured on it.
    pub fn about(&self) -> &About {
        &self.preset.about
    }

    /// Its filters, with their kind, their channels and their rate.
    pub fn product(&self) -> &Product {
        &self.preset.product
    }

    /// Whether it comes with Pinna, so that a project keeps only its name.
    pub fn is_factory(&self) -> bool {
        matches!(self.source, PresetSource::Factory(_))
    }

    /// As a plugin's state holds it.
    fn saved(&self) -> &Value {
        self.saved.get_or_init(|| state::encode(&self.source))
    }
}
