//! Times Pinna beside its peers, in one run. `docs/performance.md` has the results.

mod contender;
mod engine;
#[path = "../../tests/support/long_room.rs"]
mod long_room;
#[path = "../../tests/support/master.rs"]
mod master;
mod masters;
mod race;
mod render;
mod rooms;
mod scaling;
mod tracking;
mod vectors;
mod waiting;
mod zita;

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, ensure};

type Case = fn() -> Result<()>;

/// These may use every core.
const FREE: &[(&str, Case)] = &[
    ("design", waiting::design),
    ("cores", render::cores),
    ("tracking", tracking::run),
    ("master", masters::run),
];
/// These get one core, for themselves and for any threads and programs that they start.
const PINNED: &[(&str, Case)] = &[
    ("head", engine::head),
    ("axes", engine::axes),
    ("focus", engine::focus),
    ("transaural", engine::transaural),
    ("panner", engine::panner),
    ("room", rooms::modelled),
    ("long", rooms::long),
    ("scaling", scaling::run),
    ("vectors", vectors::run),
    ("render", render::run),
    ("heavy", engine::heavy),
    ("batch", waiting::batch),
    ("ready", waiting::ready),
    ("prepare", rooms::prepare),
];

fn main() -> Result<()> {
    let chosen: Vec<String> = std::env::args().skip(1).collect();
    let names: Vec<&str> = FREE.iter().chain(PINNED).map(|(name, _)| *name).collect();
    ensure!(chosen.iter().all(|name| names.contains(&name.as_str())), "The cases are: {}", names.join(", "));
    let run = |cases: &[(&str, Case)]| {
        cases
            .iter()
            .filter(|(name, _)| chosen.is_empty() || chosen.iter().any(|one| one == name))
            .try_for_each(|(_, case)| case())
    };
    run(FREE)?;
    ensure!(
        core_affinity::get_core_ids()
            .and_then(|mut cores| cores.pop())
            .is_some_and(core_affinity::set_for_current),
        "The benchmark cannot be held to one core."
    );
    run(PINNED)
}

/// A file in the build folder.
fn built(name: &str) -> Result<PathBuf> {
    Ok(std::env::current_exe()?.ancestors().nth(2).context("no build folder")?.join(name))
}

/// Runs a program to its end, and returns what it wrote to standard error.
fn finish(command: &mut Command) -> Result<String> {
    let output = command.output().with_context(|| format!("{command:?} could not be started"))?;
    let said = String::from_utf8_lossy(&output.stderr).into_owned();
    ensure!(output.status.success(), "{command:?} failed: {said}");
    Ok(said)
}

/// The median of several runs, in seconds.
fn timed(runs: usize, mut work: impl FnMut() -> Result<()>) -> Result<f64> {
    let time = |_| {
        let start = std::time::Instant::now();
        work().map(|()| start.elapsed().as_secs_f64())
    };
    Ok(race::percentile((0..runs).map(time).collect::<Result<_>>()?, 0.5))
}
