//! The preset format. `docs/presets.md` describes it.

use pinna_engine::internal::measured_room;
use pinna_engine::{About, Figure, FirMatrix, Invalid, Preset, Product, SampleRate, Table};
use serde::{Deserialize, Serialize};

use super::{head, panner, transaural};
use crate::error::require;
use crate::tensors::{Precision, Tensors};

/// The newest format version. A preset is written in the oldest one that holds it.
const VERSION: u32 = 3;
/// Up to this many values, half precision would save too little to be worth its rounding.
const SMALL_TABLE: usize = 1000;
/// Several times as many as a design gives.
const MOST_TABLES: usize = 64;

#[derive(Serialize, Deserialize)]
struct Description {
    version: u32,
    name: String,
    sample_rate: u32,
    #[serde(flatten)]
    settings: ProductSettings,
    credit: String,
    quality: Vec<(String, f64)>,
    tables: Vec<String>,
    recipe: String,
}

/// What each product needs beside its tensors.
#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum ProductSettings {
    Head(head::HeadSettings),
    Transaural(transaural::TransauralSettings),
    Panner(panner::PannerSettings),
}

impl ProductSettings {
    fn version(&self) -> u32 {
        match self {
            Self::Head(settings) if !settings.follows_yaw_alone() => 2,
            Self::Panner(settings) if settings.room.is_some() => 2,
            Self::Transaural(settings) if settings.protection.is_some() => 3,
            _ => 1,
        }
    }
}

/// The bytes of a preset file.
pub fn encode(Preset { about, product }: &Preset) -> Vec<u8> {
    let mut tensors = Tensors::default();
    let settings = match product {
        Product::Head(filters) => ProductSettings::Head(head::put(filters, about, &mut tensors)),
        Product::Transaural(filters) => ProductSettings::Transaural(transaural::put(filters, &mut tensors)),
        Product::Panner(filters) => {
            ProductSettings::Panner(panner::put(filters, measured_room(product), &mut tensors))
        }
    };
    if let Some(equaliser) = product.headphones() {
        tensors.put_f32("headphones", &[2, equaliser.taps()], equaliser.samples());
    }
    for Table { key, shape, values } in &about.tables {
        let precision = if values.len() > SMALL_TABLE { Precision::Half } else { Precision::Single };
        tensors.put_floats(&format!("tables.{key}"), shape, values, precision);
    }
    let measured = about.quality.iter().filter(|figure| figure.value.is_finite());
    let description = Description {
        version: settings.version(),
        name: about.name.clone(),
        sample_rate: product.rate().get(),
        settings,
        credit: about.credit.clone(),
        quality: measured.map(|figure| (figure.key.clone(), figure.value)).collect(),
        tables: about.tables.iter().map(|table| table.key.clone()).collect(),
        recipe: about.recipe.clone(),
    };
    tensors.encode(serde_json::to_string(&description).expect("the description has only text keys"))
}

/// The preset in a file's bytes.
pub fn decode(bytes: &[u8]) -> Result<Preset, Invalid> {
    let (tensors, description) = Tensors::decode(bytes)?;
    let unreadable = |error| {
        Invalid(format!("Its description cannot be read ({error}). Update Pinna, or design it again."))
    };
    let description: serde_json::Value = serde_json::from_str(&description).map_err(unreadable)?;
    let version = description["version"].as_u64().unwrap_or(0);
    require!(
        version <= VERSION.into(),
        "It has format version {version}, and this Pinna reads up to {VERSION}. Update Pinna."
    );
    let Description { name, sample_rate, settings, credit, quality, tables, recipe, .. } =
        serde_json::from_value(description).map_err(unreadable)?;

    let rate = SampleRate::new(sample_rate)?;
    let mut product = match settings {
        ProductSettings::Head(settings) => Product::Head(head::get(&tensors, rate, settings)?),
        ProductSettings::Transaural(settings) => {
            Product::Transaural(transaural::get(&tensors, rate, settings)?)
        }
        ProductSettings::Panner(settings) => Product::Panner(panner::get(&tensors, rate, settings)?),
    };
    if tensors.has("headphones") {
        let ([ears, _], samples) = tensors.f32("headphones")?;
        product = product.with_headphones(FirMatrix::new(rate, 1, ears, 0, samples)?)?;
    }
    require!(
        tables.len() <= MOST_TABLES,
        "It lists {} tables, and the limit is {MOST_TABLES}. Design it again.",
        tables.len()
    );
    let table = |key: String| {
        tensors.shaped(&format!("tables.{key}")).map(|(shape, values)| Table { key, shape, values })
    };
    let tables = tables.into_iter().map(table).collect::<Result<_, _>>()?;
    let quality = quality.into_iter().map(|(key, value)| Figure { key, value }).collect();
    Ok(Preset { about: About { name, recipe, credit, quality, tables }, product })
}
