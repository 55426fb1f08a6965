//! Other values for some keys of a recipe.

use std::path::Path;

use toml::{Table, Value};

use super::starter::quoted;
use super::{FILE_KEYS, Recipe, syntax};
use crate::Result;
use crate::ears::FittedEars;
use crate::error::InFile;

/// In each table, the keys of which a recipe has only one. A new one takes the others' place.
const ALTERNATIVES: [(&str, &[&str]); 3] = [
    ("hrtf", &["file", "ears"]),
    ("array", &["geometry", "positions", "measured"]),
    ("headphones", &["file", "equaliser"]),
];

impl Recipe {
    /// The same recipe with other values for some keys, such as `("fit.min_wng_db", "-6")`. A value is written as in a
    /// recipe, but a word or a file's name needs no quotes. Its paths count from the current folder.
    pub fn with_keys(&self, keys: &[(impl AsRef<str>, impl AsRef<str>)]) -> Result<Self> {
        if keys.is_empty() {
            return Self::parse(&self.text, &self.path);
        }
        let mut tables: Table = syntax::parse(&self.text).in_file(&self.path)?;
        for (name, text) in keys.iter().map(|(name, text)| (name.as_ref().trim(), text.as_ref())) {
            let Some((table, key)) = name.split_once('.') else {
                tables.insert(name.to_owned(), value(text, name == "name"));
                continue;
            };
            let is_file = FILE_KEYS.contains(&(table, key)) || (table, key) == ("hrtf", "ears");
            let value = value(text, is_file || (table, key) == ("room", "order"));
            let value = if is_file { self.seen_from_here(key, value) } else { value };
            let Value::Table(own) = tables.entry(table).or_insert_with(|| Table::new().into()) else {
                return Err(
                    self.error(format!("{name} is given, but {table} is no table. Write {table}=VALUE."))
                );
            };
            for (_, others) in
                ALTERNATIVES.iter().filter(|(known, others)| *known == table && others.contains(&key))
            {
                own.retain(|key, _| !others.contains(&key));
            }
            own.insert(key.to_owned(), value);
        }
        Self::parse(&tables.to_string(), &self.path)
    }

    /// Paths from the current folder, as they must stand in this recipe.
    fn seen_from_here(&self, key: &str, value: Value) -> Value {
        let is_here = self.path.parent().is_none_or(|folder| folder.as_os_str().is_empty());
        let is_name = |name: &str| match key {
            "geometry" => self.is_built_in(name),
            "ears" => !FittedEars::new(name).is_file(),
            _ => false,
        };
        match value {
            Value::Array(all) => {
                all.into_iter().map(|one| self.seen_from_here(key, one)).collect::<Vec<_>>().into()
            }
            Value::String(name) if is_here || is_name(&name) || name.starts_with("~/") => {
                quoted(Path::new(&name))
            }
            Value::String(name) => quoted(&std::path::absolute(&name).unwrap_or(name.into())),
            other => other,
        }
    }
}

/// `is_text` says that the key takes no number, so that a file may be called 12.
fn value(text: &str, is_text: bool) -> Value {
    let parsed = text.trim().parse::<Value>().ok();
    parsed.filter(|value| !is_text || value.is_str() || value.is_array()).unwrap_or_else(|| text.into())
}
