//! `cargo xtask`: everything that takes more than one `cargo` command.

mod baseline;
mod bundle;
mod cross;
mod dist;
mod fuzz;
mod install;
mod licences;
mod macos;
mod products;
mod semver;
mod shell;
mod test;
mod tools;

use std::env;
use std::path::Path;
use std::process::{Command, ExitCode};

use anyhow::{Result, bail};

use bundle::{bundle, live};
use shell::{cargo, run, target};

const USAGE: &str = "usage: cargo xtask COMMAND

  bundle    build pinna and the plugins, and leave the bundles in target/bundled
  install   bundle, and copy the bundles and pinna to this user's own folders
  dist      make an archive of everything in target/dist
  licences  gather the licences of the crates in the Python module, for its wheel
  live      build pinna-live, the standalone program
  quick     run the tests that need no host, screen or installation; or only
            those whose names hold one of the given words
  test      run every test, real hosts included; installs what they need
  test-build
            build what the tests play into target/test-build; it aborts if the
            audio thread uses the heap
  cross     check Windows, ARM and macOS from Linux; or only the named parts:
            windows, arm, clippy, workflows
  semver    check the public Rust items against the last release
  lint      check formatting, clippy, ruff and mypy
  bench     time the named cases, or all, beside other convolvers
  fuzz      fuzz the named parsers, or all, for ten minutes each
  screenshots
            take the pictures in docs/images again
  presets   design the named factory presets again from their recipes
  figures   measure what the released factory presets' files lack, into presets/figures.json
  head      derive the built-in head again from MIT KEMAR";

fn main() -> ExitCode {
    let words: Vec<String> = env::args().skip(1).collect();
    if let Err(error) = dispatch(&words.iter().map(String::as_str).collect::<Vec<_>>()) {
        eprintln!("error: {error:#}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn dispatch(words: &[&str]) -> Result<()> {
    env::set_current_dir(shell::root())?;
    match words {
        ["bundle"] => bundle(),
        ["install"] => bundle().and_then(|()| install::run()),
        ["dist"] => bundle().and_then(|()| live()).and_then(|()| dist::run()),
        ["licences"] => licences::write_for_wheel(),
        ["quick", filters @ ..] => test::quick(filters),
        ["test"] => test::all(),
        ["test-build"] => test::test_build(),
        ["cross", parts @ ..] => cross::check(parts),
        ["semver"] => semver::check(),
        ["lint"] => lint(),
        ["live"] => live(),
        ["screenshots"] => screenshots(),
        ["bench", case @ ..] => bench(case),
        ["presets", names @ ..] if !names.is_empty() => presets(names),
        ["figures"] => figures(),
        ["head"] => head(),
        ["fuzz", names @ ..] => fuzz::run_targets(names),
        _ => bail!("{USAGE}"),
    }
}

fn lint() -> Result<()> {
    tools::debian_packages(tools::LIVE_PACKAGES)?;
    run(&mut cargo(["fmt", "--all", "--check"]))?;
    run(&mut cargo(["clippy", "--workspace", "--all-targets", "--locked", "--", "--deny", "warnings"]))?;
    // Tests switch the engine's heap guard on. Users get the engine without it, and all else the same.
    run(&mut cargo(["clippy", "--package", "pinna-engine", "--locked", "--", "--deny", "warnings"]))?;
    let python = tools::Python::set_up()?;
    run(python.module("ruff").arg("check"))?;
    run(python.module("ruff").args(["format", "--check"]))?;
    run(&mut python.module("mypy"))
}

fn screenshots() -> Result<()> {
    tools::debian_packages(&[tools::TEST_PACKAGES, tools::LIVE_PACKAGES].concat())?;
    let folder = target().join("screenshots");
    std::fs::create_dir_all(&folder)?;
    test::one_program("window", "PINNA_SCREENSHOTS", &folder)?;
    for name in ["head.png", "transaural.png", "panner.png", "master.png"] {
        std::fs::copy(folder.join(name), Path::new("docs/images").join(name))?;
    }
    Ok(())
}

fn bench(case: &[&str]) -> Result<()> {
    tools::debian_packages(&["g++", "libzita-convolver-dev", "libfftw3-dev", "ffmpeg", "time"])?;
    bundle()?;
    if case.is_empty() || case.contains(&"design") {
        build_yardstick()?;
    }
    run(cargo(["run", "--release", "--package", "pinna-benchmarks"]).args(case))
}

/// Builds the command of an earlier release, against whose designs the benchmark times today's.
fn build_yardstick() -> Result<()> {
    const RELEASE: &str = "8862ca8";
    let folder = target().join("yardstick");
    let archive = folder.join("source.tar");
    if !archive.exists() {
        std::fs::create_dir_all(&folder)?;
        run(Command::new("git").args(["archive", RELEASE, "--output"]).arg(&archive))?;
    }
    run(Command::new("tar").arg("-xf").arg(&archive).current_dir(&folder))?;
    run(cargo(["build", "--release", "--locked", "--package=pinna-cli", "--target-dir=."])
        .current_dir(&folder))
}

fn presets(names: &[&str]) -> Result<()> {
    run(&mut cargo(["build", "--release"]))?;
    for name in names {
        let recipe = format!("presets/{name}.toml");
        let preset = format!("presets/{name}.pinna");
        run(Command::new(shell::pinna()).args(["design", &recipe, "-o", &preset]))?;
    }
    Ok(())
}

fn figures() -> Result<()> {
    let example = ["run", "--release", "--package", "pinna-formats", "--example", "factory_figures"];
    run(cargo(example).arg("presets/figures.json"))
}

fn head() -> Result<()> {
    const KEMAR: &str = "/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa";
    tools::debian_packages(&["libmysofa1"])?;
    if !Path::new(KEMAR).exists() {
        bail!("{KEMAR} is missing. It comes with libmysofa.");
    }
    let example = ["run", "--release", "--package", "pinna-formats", "--example", "derive_head"];
    run(cargo(example).args([KEMAR, "presets/heads/kemar.safetensors"]))
}
