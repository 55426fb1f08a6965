//! Recipes: short TOML files that say what to design.

mod head;
mod keys;
mod panner;
mod starter;
mod syntax;
mod transaural;

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use pinna_design::{Brief, Equalisation, Headphones, Progress, Task};
use pinna_engine::{About, Position, Preset, SampleRate};
use pinna_presets::Geometry;
use serde::de::DeserializeOwned;

use crate::head::Head;
use crate::{Error, InFile, Result, geometry, measured, text};
use keys::{Equalise, Keys, Kind};
pub use starter::starter;

/// A recipe of a known kind. Its tables and the files that it names are checked by [`Recipe::design`].
#[derive(Debug)]
pub struct Recipe {
    path: PathBuf,
    text: String,
    keys: Keys,
}

/// The positions that `[array] geometry` names.
struct Layout {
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

    /// The files that the design reads.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let mut open = Vec::from_iter(syntax::parse(&self.text).ok());
        let mut files = Vec::new();
        while let Some(value) = open.pop() {
            match value {
                toml::Value::String(name) => files.push(self.beside(&name)),
                toml::Value::Array(values) => open.extend(values),
                toml::Value::Table(table) => {
                    open.extend(table.into_iter().filter(|(key, _)| key != "name").map(|(_, value)| value));
                }
                _ => {}
            }
        }
        files
    }

    /// Checks the whole recipe, designs, and returns the preset with warnings for the user. `name`
    /// is used unless the recipe gives one.
    pub fn design(&self, name: &str, progress: &Progress) -> Result<(Preset, Vec<String>)> {
        let (rate, task) = self.task()?;
        let (Head { ears, credit }, equalisation) = self.head()?;
        let brief = Brief { rate, ears, equalisation, headphones: self.headphones()?, task };
        let mut design = pinna_design::design(&brief, progress).in_file(&self.path)?;
        if brief.headphones.is_some() && self.keys.hrtf.file.is_none() {
            design.warnings.push(
                "The built-in head is already equalised, so a headphone response that was measured on an ear will \
                 sound dull. Name the same listener's head under [hrtf]."
                    .to_owned(),
            );
        }
        let name = self.keys.name.as_deref().unwrap_or(name).to_owned();
        let about =
            About { name, recipe: self.text.clone(), credit, quality: design.quality, tables: design.tables };
        Ok((Preset { about, product: design.product }, design.warnings))
    }

    /// Checks every key and the array, without designing.
    pub fn check(&self) -> Result<()> {
        self.task().map(drop)
    }

    fn task(&self) -> Result<(SampleRate, Task)> {
        let rate =
            self.keys.sample_rate.map_or(Ok(SampleRate::DEFAULT), SampleRate::new).in_file(&self.path)?;
        let task = match self.keys.kind {
            Kind::Head => Task::Head(head::brief(self, rate)?),
            Kind::Transaural => Task::Transaural(transaural::brief(self, rate)?),
            Kind::Panner => Task::Panner(panner::brief(self, rate)?),
        };
        Ok((rate, task))
    }

    /// The keys again, with the tables of one kind.
    fn tables<T: DeserializeOwned>(&self) -> Result<T> {
        syntax::parse(&self.text).in_file(&self.path)
    }

    fn head(&self) -> Result<(Head, Equalisation)> {
        let Some(file) = &self.keys.hrtf.file else {
            return Ok((Head::built_in()?, Equalisation::None));
        };
        let equalisation = match self.keys.hrtf.equalise {
            Some(Equalise::None) => Equalisation::None,
            Some(Equalise::DiffuseField) | None => Equalisation::DiffuseField,
        };
        Ok((Head::read(&self.beside(file))?, equalisation))
    }

    /// The geometry from a file or from `built_in`, whose first entry is the default.
    fn layout(&self, name: Option<&str>, built_in: &'static [Geometry]) -> Result<Layout> {
        let name = name.unwrap_or(built_in[0].name);
        let file = self.beside(name);
        let found = geometry::find(Path::new(name), &file, built_in);
        let (positions, built_in) =
            found.map_err(|error| if file.extension().is_none() { self.error(error) } else { error })?;
        Ok(Layout { positions, built_in, file: if built_in.is_some() { self.path.clone() } else { file } })
    }

    fn headphones(&self) -> Result<Option<Headphones>> {
        let mut all: Option<Headphones> = None;
        for file in
            self.keys.headphones.iter().flat_map(|table| table.file.all()).map(|name| self.beside(name))
        {
            let found = measured::headphones(&file)?;
            let all = all.get_or_insert(Headphones { rate: found.rate, placements: Vec::new() });
            if found.rate != all.rate {
                return Err(Error::new(
                    file,
                    format!("It is at {}, and the first at {}. Export all alike.", found.rate, all.rate),
                ));
            }
            all.placements.extend(found.placements);
        }
        Ok(all)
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
        values
            .into_iter()
            .map(|value| self.within(&format!("A value of {key}"), value, range.clone()))
            .collect()
    }

    fn error(&self, problem: impl Display) -> Error {
        Error::new(&self.path, problem)
    }
}
