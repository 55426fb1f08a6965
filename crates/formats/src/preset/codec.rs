//! The preset format. `docs/presets.md` describes it.

use pinna_engine::{
    About, Figure, FirMatrix, HeadFilters, Invalid, MicrophoneArray, Position, Preset, Product, SampleRate,
    YawFunctions, require,
};
use serde::{Deserialize, Serialize};

use crate::tensors::{Tensors, misshapen};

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
    Head { delay: usize, sphere_radius: Option<f64> },
}

/// The bytes of a preset file.
pub fn encode(Preset { about, product }: &Preset) -> Vec<u8> {
    let mut tensors = Tensors::default();
    let settings = match product {
        Product::Head(head) => put_head(head, &mut tensors),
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
        Settings::Head { delay, sphere_radius } => {
            Product::Head(get_head(&tensors, rate, delay, sphere_radius)?)
        }
    };
    let quality = quality.into_iter().map(|(key, value)| Figure { key, value }).collect();
    Ok(Preset { about: About { name, recipe, credit, quality }, product })
}

fn put_positions(tensors: &mut Tensors, name: &str, positions: &[Position]) {
    let values: Vec<f64> = positions.iter().flat_map(Position::to_array).collect();
    tensors.put_f64(name, &[positions.len(), 3], &values);
}

fn get_positions(tensors: &Tensors, name: &str) -> Result<Vec<Position>, Invalid> {
    Ok(tensors.rows(name)?.into_iter().map(Position::from_array).collect())
}

fn put_head(head: &HeadFilters, tensors: &mut Tensors) -> Settings {
    let (basis, functions) = (head.basis(), head.functions());
    let count = functions.count();
    put_positions(tensors, "microphones", head.array().positions());
    tensors.put_f32("gains", &[functions.table().len() / count, count], functions.table());
    tensors.put_halved("filters", &[count, 2, basis.inputs(), basis.taps()], basis.samples());
    Settings::Head { delay: basis.delay(), sphere_radius: head.array().sphere_radius() }
}

fn get_head(
    tensors: &Tensors,
    rate: SampleRate,
    delay: usize,
    sphere_radius: Option<f64>,
) -> Result<HeadFilters, Invalid> {
    let array = MicrophoneArray::new(get_positions(tensors, "microphones")?, sphere_radius)?;
    let ([_, count], gains) = tensors.f32("gains")?;
    let ([sets, 2, inputs, _], samples) = tensors.f32("filters")? else {
        return Err(misshapen("filters"));
    };
    let basis = FirMatrix::new(rate, inputs, sets.saturating_mul(2), delay, samples)?;
    HeadFilters::new(array, YawFunctions::new(count, gains)?, basis)
}
