//! The three renderers beside other convolvers: 48 kHz, blocks of 64 samples.

use std::path::Path;

use anyhow::{Result, bail};
use pinna_engine::internal::{Kernel, renderer_on};
use pinna_engine::{Angle, Controls, Direction, FirMatrix, HOP, Pose, Position, Product, Renderer};
use pinna_formats::preset;
use pinna_formats::recipe::Recipe;

use crate::contender::{BLOCKS, FirstInputs, Movement, OneByOne, Pinna, RATE};
use crate::race::{Entry, Race};
use crate::zita::Zita;

/// Pinna on every kernel, in each of the movements.
fn pinna_entries(product: &Product, movements: &[(&str, Movement)]) -> Vec<Entry<'static>> {
    let entry = |kernel: Kernel, (doing, movement): (&str, Movement)| {
        let pinna = Pinna::new(renderer_on(kernel, product, RATE), movement);
        Entry::new(format!("Pinna, {}, {doing}", kernel.name()), pinna)
    };
    Kernel::available()
        .into_iter()
        .flat_map(|kernel| movements.iter().map(move |one| entry(kernel, *one)))
        .collect()
}

/// The kernel that most processors have: the fastest but for AVX-512.
fn usual_kernel() -> Kernel {
    Kernel::available().into_iter().find(|kernel| kernel.name() != "AVX-512").unwrap_or(Kernel::plain())
}

/// zita-convolver with the plain matrix of 24 microphones, as a yardstick for any number of inputs.
fn plain_zita(zita: &Zita) -> Result<Entry<'_>> {
    let Product::Head(plain) = preset::open(Path::new("golomb-24"))?.product else {
        bail!("golomb-24 is not for Head")
    };
    let matrix = FirMatrix::new(RATE, 24, 2, 0, plain.at(Angle::ZERO))?;
    let best =
        Race::new(24, 2).best_zita(zita, &matrix, &mut Pinna::new(Renderer::fixed(&matrix), |_, _| ()))?;
    Ok(Entry::new(best.name, FirstInputs(24, best.contender)))
}

/// A still head as a tracker reports it: a hundred times a second, within 0.2° and 1 mm.
fn jitter(share: f64) -> Pose {
    let seconds = share * (BLOCKS * HOP) as f64 / RATE.hertz();
    let mut random = fastrand::Rng::with_seed((100.0 * seconds) as u64);
    let mut noise = |most: f64| most * (2.0 * random.f64() - 1.0);
    let position = Position::new(noise(0.001), noise(0.001), 0.0);
    Pose { position, ..degrees([noise(0.2), noise(0.2), noise(0.2)]) }
}

pub fn head() -> Result<()> {
    let zita = &Zita::compile()?;
    const YAW: f64 = 33.0;
    let still: Movement = |_, controls| controls.pose.yaw = Angle::from_degrees(YAW);
    let turning: Movement = |share, controls| controls.pose.yaw = Angle::from_degrees(360.0 * share);
    let tracked: Movement =
        |share, controls| controls.pose.yaw = Angle::from_degrees(YAW) + jitter(share).yaw;

    let product = preset::open(Path::new("golomb-24"))?.product;
    let Product::Head(filters) = &product else { bail!("golomb-24 is not for Head") };
    let matrix = FirMatrix::new(RATE, 24, 2, 0, filters.at(Angle::from_degrees(YAW)))?;
    let race = Race::new(24, 2);
    let mut entries = vec![
        race.best_zita(zita, &matrix, &mut Pinna::new(Renderer::new(&product, RATE), still))?,
        Entry::new("fft-convolver", OneByOne::new(&matrix)?),
    ];
    entries
        .extend(pinna_entries(&product, &[("still", still), ("jittering", tracked), ("turning", turning)]));
    race.report(&format!("Head, 24 × 2, {} taps", matrix.taps()), &mut entries);
    Ok(())
}

/// The same array by yaw and on all axes, and Ambisonics.
pub fn axes() -> Result<()> {
    let still: Movement = |_, controls| controls.pose = degrees([33.0, 12.0, 7.0]);
    let turning: Movement = |share, controls| controls.pose = degrees([360.0 * share, 0.0, 0.0]);
    let tilting: Movement = |share, controls| {
        let (sin, cos) = (std::f64::consts::TAU * share).sin_cos();
        controls.pose = degrees([360.0 * share, 40.0 * sin, 25.0 * cos]);
    };
    let recipe = Recipe::parse(
        "kind = 'head'\narray.geometry = 'em32'\ndecomposition.axes = 'all'",
        Path::new("axes"),
    )?;
    let on_all_axes = pinna_app::design(&recipe, "em32", &Default::default())?.preset.product;
    let factory = |name: &str| preset::open(Path::new(name)).map(|preset| preset.product);
    let entry = |name: &str, product: &Product, movement: Movement| {
        Entry::new(name.to_owned(), Pinna::new(renderer_on(usual_kernel(), product, RATE), movement))
    };
    let zita = &Zita::compile()?;
    let mut entries = vec![
        plain_zita(zita)?,
        entry("em32 by yaw, turning", &factory("em32")?, turning),
        entry("em32 by yaw, still", &factory("em32")?, still),
        entry("em32 on all axes, still", &on_all_axes, still),
        entry("em32 on all axes, moving", &on_all_axes, tilting),
    ];
    for name in ["ambix-1", "ambix-3", "ambix-7"] {
        entries.push(entry(&format!("{name}, still"), &factory(name)?, still));
        entries.push(entry(&format!("{name}, moving"), &factory(name)?, tilting));
    }
    Race::new(64, 2).report(&format!("Head on all axes, {}", usual_kernel().name()), &mut entries);
    Ok(())
}

pub fn focus() -> Result<()> {
    fn still(_: f64, controls: &mut Controls) {
        controls.focus = Some(1.0);
    }
    let turning: Movement = |share, controls| {
        still(share, controls);
        controls.pose.yaw = Angle::from_degrees(360.0 * share);
    };
    let zita = &Zita::compile()?;
    let factory = |name: &str| preset::open(Path::new(name)).map(|preset| preset.product);
    let mut entries = vec![plain_zita(zita)?];
    for name in ["em32", "ambix-1"] {
        for (doing, movement) in
            [("off", (|_, _| ()) as Movement), ("on, still", still), ("on, turning", turning)]
        {
            let pinna = Pinna::new(renderer_on(usual_kernel(), &factory(name)?, RATE), movement);
            entries.push(Entry::new(format!("{name}, {doing}"), pinna));
        }
    }
    Race::new(32, 2).report(&format!("Focus, {}", usual_kernel().name()), &mut entries);
    Ok(())
}

fn degrees(angles: [f64; 3]) -> Pose {
    let [yaw, pitch, roll] = angles.map(Angle::from_degrees);
    Pose { yaw, pitch, roll, ..Pose::default() }
}

fn walking(share: f64, controls: &mut Controls) {
    let (sin, cos) = (std::f64::consts::TAU * share).sin_cos();
    controls.pose.position.y = 0.3 * sin;
    controls.pose.yaw = Angle::from_degrees(20.0 * cos);
}

pub fn transaural() -> Result<()> {
    let zita = &Zita::compile()?;
    let still: Movement = |_, _| ();
    let tracked: Movement = |share, controls| controls.pose = jitter(share);
    let product = preset::open(Path::new("arc-16"))?.product;
    let Product::Transaural(filters) = &product else { bail!("arc-16 is not for Transaural") };
    let matrix = filters.at(&Controls::default());
    let race = Race::new(2, 16);
    let mut entries = vec![
        race.best_zita(zita, &matrix, &mut Pinna::new(Renderer::new(&product, RATE), still))?,
        Entry::new("fft-convolver", OneByOne::new(&matrix)?),
    ];
    entries
        .extend(pinna_entries(&product, &[("still", still), ("jittering", tracked), ("walking", walking)]));
    race.report(&format!("Transaural, 2 × 16, {} taps", matrix.taps()), &mut entries);
    Ok(())
}

/// The largest Transaural that a recipe can ask for.
pub fn heavy() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let rows: String = (0..64).map(|n| format!("{},0,1.5\n", 2.5 * f64::from(n) - 80.0)).collect();
    std::fs::write(folder.path().join("ring.csv"), format!("azimuth,elevation,radius\n{rows}"))?;
    let text = "kind = 'transaural'\ntaps = 24000\narray.geometry = 'ring.csv'";
    let recipe = Recipe::parse(text, &folder.path().join("heavy.toml"))?;
    let product = pinna_app::design(&recipe, "heavy", &Default::default())?.preset.product;
    let still: Movement = |_, _| ();
    let mut entries = [("still", still), ("walking", walking)]
        .map(|(name, movement)| Entry::new(name, Pinna::new(Renderer::new(&product, RATE), movement)));
    Race::new(2, 64).with_rounds(3).report("Transaural, 2 × 64, 24000 taps", &mut entries);
    Ok(())
}

/// The yardstick gives each source a pair of 256 taps, and does not move them.
pub fn panner() -> Result<()> {
    let zita = &Zita::compile()?;
    fn moving(share: f64, controls: &mut Controls) {
        for (source, n) in controls.sources.iter_mut().zip((0..).map(f64::from)) {
            source.azimuth = Angle::from_degrees(137.5 * n + 360.0 * share);
            source.elevation = Angle::from_degrees(n - 20.0);
        }
    }
    let tilted: Movement = |share, controls| {
        moving(share, controls);
        controls.pose.pitch = Angle::from_degrees(10.0);
    };
    let product = preset::open(Path::new("kemar-16"))?.product;
    let Product::Panner(filters) = &product else { bail!("kemar-16 is not for Panner") };
    let taps = |path: u32| {
        filters.at(Direction::from_degrees(f64::from(path % 64) * 5.0, 0.0))[path as usize / 64].0.clone()
    };
    let matrix = FirMatrix::new(RATE, 64, 2, 0, (0..128).flat_map(taps).collect())?;
    let race = Race::new(64, 2);
    let mut entries =
        vec![race.best_zita(zita, &matrix, &mut Pinna::new(Renderer::fixed(&matrix), |_, _| ()))?];
    entries.extend(pinna_entries(&product, &[("moving", moving), ("moving, head tilted", tilted)]));
    race.report("Panner, 64 sources", &mut entries);
    Ok(())
}
