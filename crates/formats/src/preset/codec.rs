//! The preset format. `docs/presets.md` describes it.

use pinna_engine::{About, Figure, Invalid, Preset, Product, SampleRate, require};
use serde::{Deserialize, Serialize};

use super::{head, panner, transaural};
use crate::tensors::Tensors;

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Description {
    version: u32,
    name: String,
    sample_rate: u32,
    #[serde(flatten)]
    settings: Settings,
    credit: String,
    quality: Vec<(String, f64)>,
    recipe: String,
}

/// What each product needs beside its tensors.
#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Settings {
    Head(head::Settings),
    Transaural(transaural::Settings),
    Panner(panner::Settings),
}

/// The bytes of a preset file.
pub fn encode(Preset { about, product }: &Preset) -> Vec<u8> {
    let mut tensors = Tensors::default();
    let settings = match product {
        Product::Head(filters) => Settings::Head(head::put(filters, &mut tensors)),
        Product::Transaural(filters) => Settings::Transaural(transaural::put(filters, &mut tensors)),
        Product::Panner(filters) => Settings::Panner(panner::put(filters, &mut tensors)),
    };
    let measured = about.quality.iter().filter(|figure| figure.value.is_finite());
    let description = Description {
        version: VERSION,
        name: about.name.clone(),
        sample_rate: product.rate().get(),
        settings,
        credit: about.credit.clone(),
        quality: measured.map(|figure| (figure.key.clone(), figure.value)).collect(),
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
    let Description { name, sample_rate, settings, credit, quality, recipe, .. } =
        serde_json::from_value(description).map_err(unreadable)?;

    let rate = SampleRate::new(sample_rate)?;
    let product = match settings {
        Settings::Head(settings) => Product::Head(head::get(&tensors, rate, settings)?),
        Settings::Transaural(settings) => Product::Transaural(transaural::get(&tensors, rate, settings)?),
        Settings::Panner(settings) => Product::Panner(panner::get(&tensors, rate, settings)?),
    };
    let quality = quality.into_iter().map(|(key, value)| Figure { key, value }).collect();
    Ok(Preset { about: About { name, recipe, credit, quality }, product })
}
