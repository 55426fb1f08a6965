//! Runs cargo-fuzz on Pinna's parsers, each starting from some real input.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::shell::{cargo, run, succeeds, target};
use crate::tools;

const TARGETS: [&str; 8] =
    ["audio", "datagrams", "equalisers", "masters", "presets", "recipes", "state", "tables"];

pub fn run_targets(chosen: &[&str]) -> Result<()> {
    ensure!(chosen.iter().all(|name| TARGETS.contains(name)), "The targets are: {}", TARGETS.join(", "));
    tools::debian_packages(&["g++"])?;
    if !succeeds(&mut cargo(["fuzz", "--version"])) {
        run(&mut cargo(["install", "cargo-fuzz", "--locked"]))?;
    }
    for name in if chosen.is_empty() { &TARGETS } else { chosen } {
        let corpus = target().join("corpus").join(name);
        fs::create_dir_all(&corpus)?;
        // The parsers are safe Rust, so they need no sanitizer, and with that no nightly compiler.
        let mut fuzz = cargo(["fuzz", "run", "--sanitizer=none", name]);
        fuzz.arg(corpus).arg(Path::new("fuzz/seeds").join(name));
        // A preset with a measured room is among these.
        if *name == "presets" {
            fuzz.args(["tests/frozen/2", "tests/frozen/3"]);
        }
        run(fuzz.args(["--", "-max_total_time=600", "-timeout=10", "-dict=fuzz/words.dict"]))?;
    }
    Ok(())
}
