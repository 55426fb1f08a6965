//! `pinna render` on a master of 128 moving objects: its time as a share of the sound's, and its memory.

use anyhow::Result;
use pinna_formats::Depth;

use crate::contender::RATE;
use crate::render::{render, write};
use crate::{built, master};

const SECONDS: usize = 20;
const OBJECTS: usize = 128;

pub fn run() -> Result<()> {
    let folder = tempfile::tempdir_in(built("")?)?;
    let folder = folder.path();
    let mut random = fastrand::Rng::with_seed(1);
    let second: Vec<Vec<f32>> =
        (0..OBJECTS).map(|_| (0..RATE.get()).map(|_| 0.02 * (random.f32() - 0.5)).collect()).collect();
    println!("\n| {OBJECTS} moving objects | × real time | memory |\n| --- | --- | --- |");
    for (name, seconds, size) in
        [("as points", SECONDS, 0.0), ("five times as long", 5 * SECONDS, 0.0), ("30° large", SECONDS, 30.0)]
    {
        let file = "master.wav";
        write(&folder.join(file), Depth::Bits24, &second, seconds)?;
        master::add_metadata(&folder.join(file), OBJECTS, seconds, size)?;
        let (time, memory) = render(folder, file)?;
        println!("| {name} | {:.0} | {memory:.0} MB |", seconds as f64 / time);
    }
    Ok(())
}
