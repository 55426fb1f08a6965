//! Times the engine beside other convolvers, in one run: 48 kHz, blocks of 64 samples.

mod contender;
mod race;
mod zita;

use std::path::Path;

use anyhow::{Result, bail};
use pinna_engine::{Angle, FirMatrix, Kernel, Product, Renderer};
use pinna_formats::preset;

use contender::{Movement, OneByOne, Pinna, RATE};
use race::{Entry, Race};
use zita::Zita;

fn main() -> Result<()> {
    head(&Zita::compile()?)
}

/// Pinna on every kernel, in each of the movements.
fn pinna_entries(product: &Product, movements: &[(&str, Movement)]) -> Vec<Entry<'static>> {
    let entry = |kernel: Kernel, (doing, movement): (&str, Movement)| {
        let pinna = Pinna::new(Renderer::with_kernel(product, RATE, kernel), movement);
        Entry::new(format!("Pinna, {}, {doing}", kernel.name()), pinna)
    };
    Kernel::available()
        .into_iter()
        .flat_map(|kernel| movements.iter().map(move |one| entry(kernel, *one)))
        .collect()
}

fn head(zita: &Zita) -> Result<()> {
    const YAW: f64 = 33.0;
    let still: Movement = |_, controls| controls.pose.yaw = Angle::from_degrees(YAW);
    let turning: Movement = |seconds, controls| controls.pose.yaw = Angle::from_degrees(180.0 * seconds);

    let product = preset::open(Path::new("golomb-24"))?.product;
    let Product::Head(filters) = &product else { bail!("golomb-24 is not for Head") };
    let matrix = FirMatrix::new(RATE, 24, 2, 0, filters.at(Angle::from_degrees(YAW)))?;
    let race = Race::new(24, 2);
    let mut entries = vec![
        race.best_zita(zita, &matrix, &mut Pinna::new(Renderer::new(&product, RATE), still))?,
        Entry::new("fft-convolver", OneByOne::new(&matrix)?),
    ];
    entries.extend(pinna_entries(&product, &[("still", still), ("turning", turning)]));
    race.report(&format!("Head, 24 × 2, {} taps", matrix.taps()), &mut entries);
    Ok(())
}
