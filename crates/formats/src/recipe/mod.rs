//! Recipes: short TOML files that say what to design.

mod backslashes;
pub(crate) mod calibrated;
pub(crate) mod explain;
mod head;
pub(crate) mod kept;
mod keys;
pub(crate) mod microphones;
mod overrides;
mod panner;
mod protection;
mod room;
pub(crate) mod spec;
mod starter;
mod syntax;
mod transaural;

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use pinna_design::Progress;
use pinna_engine::{Kind, Position, Preset};
use pinna_presets::Geometry;
use serde::de::DeserializeOwned;

use crate::ears::{FittedEars, MANNEQUIN};
use crate::error::InFile;
use crate::{Error, Result, geometry, text};
use keys::{Keys, KindValue};

pub use starter::{QuickRecipe, starter};

/// Each table and key whose value is a file, or a list of files.
const FILE_KEYS: [(&str, &str); 8] = [
    ("hrtf", "file"),
    ("array", "geometry"),
    ("array", "measured"),
    ("array", "equalise"),
    ("headphones", "file"),
    ("headphones", "equaliser"),
    ("room", "file"),
    ("decomposition", "universal"),
];

/// A recipe of a known kind. Its tables and the files that it names are checked when it is designed.
#[derive(Debug)]
pub struct Recipe {
    path: PathBuf,
    text: String,
    keys: Keys,
}

/// The positions that `[array] geometry` names.
struct NamedGeometry {
    positions: Vec<Position>,
    built_in: Option<&'static Geometry>,
    /// The file to blame for them.
    file: PathBuf,
}

impl Recipe {
    /// Reads a recipe file.
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&text::read(path, 1)?, path)
    }

    /// The recipe that `text` would be if it were saved at `path`.
    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        Ok(Self { keys: syntax::parse(text).in_file(path)?, text: text.to_owned(), path: path.to_owned() })
    }

    /// The file that it was read from, or that it would be saved at.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The files that the design reads. Built-in arrays are not among them.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let tables: toml::Table = syntax::parse(&self.text).unwrap_or_default();
        let mut files = Vec::new();
        for (table, key) in FILE_KEYS {
            let Some(value) = tables.get(table).and_then(|table| table.get(key)) else { continue };
            let values = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
            let names = values.iter().filter_map(toml::Value::as_str);
            files.extend(
                names
                    .filter(|name| key != "geometry" || !self.is_built_in(name))
                    .map(|name| self.beside(name)),
            );
        }
        files.extend(self.ears().file().filter(|_| self.keys.hrtf.ears.is_some()));
        files
    }

    /// The ears under `[hrtf]`.
    fn ears(&self) -> FittedEars {
        let keys = &self.keys.hrtf;
        let name = match (&keys.file, keys.ears.as_deref().unwrap_or(MANNEQUIN)) {
            // A file may have one of the names that Pinna knows.
            (Some(file), _) if !FittedEars::new(file).is_file() => self.beside(&format!("./{file}")),
            (Some(file), _) => self.beside(file),
            (None, name) if FittedEars::new(name).is_file() => self.beside(name),
            (None, name) => name.into(),
        };
        FittedEars { name, scale: keys.scale.unwrap_or(1.0), head_width_cm: keys.head_width_cm }
    }

    /// Whether `[array] geometry` names one of Pinna's own. A file comes before an Ambisonic order of its name.
    fn is_built_in(&self, name: &str) -> bool {
        let is_array = |kind: Kind| geometry::names(kind).any(|known| known.eq_ignore_ascii_case(name));
        match self.keys.kind {
            KindValue::Head => {
                is_array(Kind::Head)
                    || (geometry::ambisonic_order(name).is_some() && !self.beside(name).is_file())
            }
            KindValue::Transaural => is_array(Kind::Transaural),
            KindValue::Panner => false,
        }
    }

    /// Checks the whole recipe, designs, and returns the preset with warnings for the user. `name`
    /// is used unless the recipe gives one.
    #[deprecated(note = "use `pinna::design`")]
    pub fn design(&self, name: &str, progress: &Progress) -> Result<(Preset, Vec<String>)> {
        let mut warnings = Vec::new();
        let (preset, shortfalls) =
            pinna_design::internal::design(&spec::read_spec(self, name, &mut warnings)?, progress)
                .map_err(|error| explain::explain_error(self, &error))?;
        warnings.extend(shortfalls.iter().map(explain::explain_shortfall));
        Ok((preset, warnings))
    }

    /// Checks every key and the array, without designing.
    pub fn check(&self) -> Result<()> {
        spec::task(self, &mut Vec::new()).map(drop)
    }

    /// The keys again, with the tables of one kind.
    fn tables<T: DeserializeOwned>(&self) -> Result<T> {
        syntax::parse(&self.text).in_file(&self.path)
    }

    /// The geometry from a file, from the recipe's own `positions`, or from `built_in`, whose first entry is the default.
    fn layout(
        &self,
        name: Option<&str>,
        positions: Option<&[[f64; 3]]>,
        built_in: &'static [Geometry],
        warnings: &mut Vec<String>,
    ) -> Result<NamedGeometry> {
        if let Some(positions) = positions {
            self.refuse_keys("positions takes the place of a geometry", &[("geometry", name.is_some())])?;
            let positions = positions.iter().copied().map(Position::from_array).collect();
            return Ok(NamedGeometry { positions, built_in: None, file: self.path.clone() });
        }
        let name = name.unwrap_or(built_in[0].name);
        let file = self.beside(name);
        let found = geometry::find(Path::new(name), &file, built_in, warnings);
        let (positions, built_in) =
            found.map_err(|error| if file.extension().is_none() { self.error(error) } else { error })?;
        Ok(NamedGeometry {
            positions,
            built_in,
            file: if built_in.is_some() { self.path.clone() } else { file },
        })
    }

    /// A path as the recipe gives it: relative to the recipe.
    fn beside(&self, name: &str) -> PathBuf {
        match name.strip_prefix("~/").zip(std::env::home_dir()) {
            Some((rest, home)) => home.join(rest),
            None => self.path.parent().unwrap_or(Path::new("")).join(name),
        }
    }

    fn within<T: PartialOrd + Display>(&self, key: &str, value: T, range: RangeInclusive<T>) -> Result<T> {
        if range.contains(&value) {
            return Ok(value);
        }
        Err(self.error(format!("{key} is {value}. Use a value from {} to {}.", range.start(), range.end())))
    }

    /// Replaces a default by the recipe's value, if it has one.
    fn set<T: PartialOrd + Display>(
        &self,
        place: &mut T,
        key: &str,
        value: Option<T>,
        range: RangeInclusive<T>,
    ) -> Result<()> {
        if let Some(value) = value {
            *place = self.within(key, value, range)?;
        }
        Ok(())
    }

    /// A list with a value for each channel, or zeros.
    fn for_each(
        &self,
        key: &str,
        values: Option<&[f64]>,
        channels: usize,
        range: RangeInclusive<f64>,
    ) -> Result<Vec<f64>> {
        let values = values.map_or(vec![0.0; channels], <[f64]>::to_vec);
        if values.len() != channels {
            let count = values.len();
            return Err(self.error(format!(
                "{key} has {count} values, but the array has {channels} channels. Give one for each."
            )));
        }
        (1..)
            .zip(values)
            .map(|(number, value)| self.within(&format!("Value {number} of {key}"), value, range.clone()))
            .collect()
    }

    /// Refuses the first of these keys that is given, since it would be ignored.
    fn refuse_keys(&self, cause: &str, keys: &[(&str, bool)]) -> Result<()> {
        match keys.iter().find(|(_, is_given)| *is_given) {
            Some((key, _)) => Err(self.error(format!("{cause}. Remove {key}."))),
            None => Ok(()),
        }
    }

    fn error(&self, problem: impl Display) -> Error {
        Error::new(&self.path, problem)
    }
}
