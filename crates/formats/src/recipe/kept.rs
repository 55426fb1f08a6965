//! The recipe that a preset keeps, made ready to be designed again.
//!
//! Its files may be gone, and its paths count from a folder that is no longer known. So a table of positions is
//! replaced by the preset's own positions, and a recipe that needs any other file is refused.

use std::path::{Path, PathBuf};

use pinna_engine::internal::Parts;
use pinna_engine::{Invalid, Position, Preset, Product};
use toml::{Table, Value};

use super::keys::{Equalise, KindValue};
use super::microphones::mounting_of_recipe;
use super::starter::{QuickRecipe, dotted_lines, ears_table};
use super::{Recipe, syntax};
use crate::ears::FittedEars;
use crate::{Result, geometry};

const DESIGN_AGAIN: &str = "Name the ears under [hrtf] in its recipe, and design it again.";
/// Each table and key with which a preset cannot get other ears, and the reason.
const OBSTACLES: [(&str, &str, &str, &str); 5] = [
    (
        "output",
        "ambisonics",
        "It gives Ambisonics, which has no ears.",
        "Give the ears to the preset that decodes that.",
    ),
    (
        "room",
        "file",
        "It is a measured room, with the ears that were measured there.",
        "For other ears, use a modelled room.",
    ),
    ("array", "measured", "It was designed from measurements that it does not hold.", DESIGN_AGAIN),
    ("array", "equalise", "It was designed from measurements that it does not hold.", DESIGN_AGAIN),
    ("decomposition", "universal", "It was designed from heads that it does not hold.", DESIGN_AGAIN),
];
/// Positions are written to the micrometre.
const STEPS_IN_A_METRE: f64 = 1e6;

/// A recipe that needs no file but that of its ears.
#[derive(Debug, Clone)]
pub struct KeptRecipe {
    kind: KindValue,
    tables: Table,
}

/// A recipe's text.
pub fn recipe_text(recipe: &Recipe) -> &str {
    &recipe.text
}

/// The ears that the text of a recipe names, if it names any.
pub fn ears_of_recipe(text: &str) -> Option<FittedEars> {
    let recipe = Recipe::parse(text, Path::new("")).ok()?;
    recipe.keys.hrtf.names_ears().then(|| recipe.ears())
}

/// Whether the text of a recipe takes its ears as they were measured, with no equalisation.
pub fn keeps_raw_ears(text: &str) -> bool {
    Recipe::parse(text, Path::new(""))
        .is_ok_and(|recipe| matches!(recipe.keys.hrtf.equalise, Some(Equalise::None)))
}

fn value<'a>(tables: &'a Table, table: &str, key: &str) -> Option<&'a Value> {
    tables.get(table)?.get(key)
}

fn insert(tables: &mut Table, table: &str, key: &str, value: impl Into<Value>) {
    if let Value::Table(table) = tables.entry(table).or_insert_with(|| Table::new().into()) {
        table.insert(key.to_owned(), value.into());
    }
}

/// A preset's recipe and its tables, with its positions in place of their file.
fn read(preset: &Preset) -> Option<(Recipe, Table)> {
    let text = &preset.about.recipe;
    let recipe = Recipe::parse(text, Path::new("")).ok()?;
    let mut tables: Table = syntax::parse(text).ok()?;
    let geometry = value(&tables, "array", "geometry").and_then(Value::as_str);
    if geometry.is_some_and(|name| !recipe.is_built_in(name)) {
        // The filters hold the positions as they were mounted, and the recipe will mount them again.
        let unmounted = mounting_of_recipe(text).unwrap_or_default().rotation().inverse();
        let row = |place: &Position| {
            ((unmounted * *place * STEPS_IN_A_METRE).round() / STEPS_IN_A_METRE).to_array().to_vec()
        };
        let positions = match &preset.product {
            Product::Head(head) => head.array()?.positions(),
            Product::Transaural(filters) => filters.parts().array.positions(),
            Product::Panner(_) => return None,
        };
        tables.get_mut("array")?.as_table_mut()?.remove("geometry");
        insert(&mut tables, "array", "positions", positions.iter().map(row).collect::<Vec<_>>());
    }
    Some((recipe, tables))
}

impl KeptRecipe {
    /// Fails, with the reason and the remedy, if the preset cannot be designed for other ears.
    pub fn of_preset(preset: &Preset) -> std::result::Result<Self, Invalid> {
        let (recipe, tables) = read(preset).ok_or_else(|| {
            Invalid(
                "Its filters were made elsewhere, so it has no recipe. Design one for its array.".to_owned(),
            )
        })?;
        match OBSTACLES.iter().find(|(table, key, ..)| value(&tables, table, key).is_some()) {
            Some((.., cause, remedy)) => Err(Invalid(format!("{cause} {remedy}"))),
            None => Ok(Self { kind: recipe.keys.kind, tables }),
        }
    }

    /// That of a built-in array of microphones.
    pub fn of_array(name: &str) -> Self {
        let mut tables = Table::from_iter([("kind".to_owned(), "head".into())]);
        insert(&mut tables, "array", "geometry", name);
        if geometry::has_all_axes(name) {
            insert(&mut tables, "decomposition", "axes", "all");
        }
        Self { kind: KindValue::Head, tables }
    }

    /// The recipe for other ears, with no headphones. Head takes the perceptual fit, unless it names a method,
    /// or a length that this fit might refuse.
    pub fn with_ears(mut self, ears: &FittedEars) -> Result<Recipe> {
        self.tables.remove("name");
        self.tables.remove("headphones");
        // What the recipe says of its own ears does not hold for these.
        if let Some(Value::Table(fit)) = self.tables.get_mut("fit") {
            fit.remove("own_ears");
        }
        self.tables.insert("hrtf".to_owned(), ears_table(ears).into());
        let is_settled = value(&self.tables, "fit", "method").is_some() || self.tables.contains_key("taps");
        if matches!(self.kind, KindValue::Head) && !is_settled {
            insert(&mut self.tables, "fit", "method", "perceptual");
        }
        Recipe::parse(&self.tables.to_string(), Path::new("the design"))
    }
}

/// The keys with which a preset's array, axes, output and room are designed again. It has no ears among them.
pub fn keys_of_preset(preset: &Preset) -> QuickRecipe {
    let Some((recipe, tables)) = read(preset) else { return QuickRecipe::default() };
    let text = |table: &str, key: &str| value(&tables, table, key).and_then(Value::as_str);
    let table = |name: &str| tables.get(name).and_then(Value::as_table).cloned().unwrap_or_default();
    let room = recipe.keys.room.as_ref();
    let mut keys = QuickRecipe {
        has_all_axes: text("decomposition", "axes") == Some("all"),
        ambisonics: recipe.keys.output.as_ref().map(|output| output.ambisonics),
        room: room.map(|room| recipe.beside(&room.file)),
        room_order: room.and_then(|room| room.order.clone()),
        shared_after_ms: room.and_then(|room| room.shared_after_ms),
        ..QuickRecipe::default()
    };

    // Of Head's fit, only the floor belongs to the microphones. All of Transaural's belongs to the loudspeakers.
    let mut fit = table("fit");
    fit.retain(|key, _| key == "min_wng_db" || matches!(recipe.keys.kind, KindValue::Transaural));
    let array = table("array");
    if fit.is_empty() && array.keys().all(|key| key == "geometry") {
        let usual = geometry::names(preset.product.kind()).next();
        keys.array = text("array", "geometry").or(usual).map(PathBuf::from);
    } else {
        keys.kept_array = dotted_lines("array", &array) + &dotted_lines("fit", &fit);
    }
    keys
}
