//! Windows, built with MinGW and run under Wine.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::Result;

use super::foreign::ForeignTarget;
use super::toolchain::cross_folder;
use crate::bundle::package_flags;
use crate::install::copy;
use crate::products::PLUGINS;
use crate::shell::{run, succeeds};
use crate::tools;

const COMPILER: &str = "x86_64-w64-mingw32-gcc";

const WINDOWS: ForeignTarget =
    ForeignTarget { triple: "x86_64-pc-windows-gnu", linker: COMPILER, runner: "wine" };

/// The packages that are tested. Every command names them all, or Cargo would build each time anew.
const PACKAGES: [&str; 6] =
    ["pinna-engine", "pinna-formats", "pinna-tracking", "pinna", "pinna-cli", "pinna-plugins"];

pub fn check() -> Result<()> {
    let wine = ["gcc-mingw-w64-x86-64-win32", "wine", "wine64"];
    tools::debian_packages(&[&wine[..], &["xvfb", "xauth", "libgl1", "libgl1-mesa-dri"]].concat())?;
    build()?;
    set_up_wine()?;
    let pictures = cross_folder().join("screenshots");
    fs::create_dir_all(&pictures)?;
    let mut test = cargo("test")?;
    test.args(["--tests", "--no-fail-fast"]).env("PINNA_SCREENSHOTS", &pictures);
    run_with_wine(&test)?;
    println!("The windows' pictures are in {}", pictures.display());
    Ok(())
}

fn cargo(subcommand: &str) -> Result<Command> {
    let mut cargo = WINDOWS.cargo(subcommand)?;
    cargo.args(package_flags(&PACKAGES)).args(package_flags(&PLUGINS));
    cargo.env("PINNA_TEST_BUILD", test_build_folder());
    Ok(cargo)
}

/// Laid out as `target/test-build` is.
fn test_build_folder() -> PathBuf {
    cross_folder().join(WINDOWS.triple).join("test-build")
}

/// Builds everything, with the guard against the heap, and packs the bundles.
fn build() -> Result<()> {
    run(cargo("build")?.args(["--lib", "--bins", "--tests"]))?;
    let flags = ["--profile=cross".to_owned(), format!("--target={}", WINDOWS.triple)];
    let bundled = cross_folder().join("bundled");
    let _ = fs::remove_dir_all(&bundled);
    for package in PLUGINS {
        nice_plug_xtask::bundle(&cross_folder(), package, &flags, false)?;
    }
    copy(&bundled, &test_build_folder().join("bundled"))?;
    let pinna = cross_folder().join(WINDOWS.triple).join("cross/pinna.exe");
    Ok(copy(&pinna, &test_build_folder().join("release/pinna.exe"))?)
}

/// Wine's drive C and settings, apart from any that the user has.
fn prefix() -> PathBuf {
    cross_folder().join("wine")
}

fn set_up_wine() -> Result<()> {
    run_with_wine(Command::new("wine").args(["wineboot", "--init"]))?;
    let random_numbers = prefix().join("drive_c/windows/system32/bcryptprimitives.dll");
    if !random_numbers.exists() {
        run(Command::new(COMPILER)
            .args(["-shared", "xtask/src/cross/process_prng.c", "-o"])
            .arg(random_numbers))?;
    }
    // Wine looks here for `\\localhost\C$`, which Windows has by itself.
    let server = prefix().join("dosdevices/unc/localhost");
    if !server.exists() {
        fs::create_dir_all(&server)?;
        run(Command::new("ln").args(["-s", "../../c:"]).arg(server.join("C$")))?;
    }
    Ok(())
}

/// Runs a command on a screen of its own, and keeps that until Wine has ended.
fn run_with_wine(command: &Command) -> Result<()> {
    let mut wrapped = Command::new("xvfb-run");
    wrapped.args(["--auto-servernum", "--server-args=-screen 0 1400x1000x24 -noreset"]);
    // Wine needs some fixed addresses. With random ones for everything else, a program now and then fails to start.
    if succeeds(Command::new("setarch").args(["--addr-no-randomize", "true"])) {
        wrapped.args(["setarch", "--addr-no-randomize"]);
    }
    wrapped.args(["sh", "-c", r#""$@"; status=$?; wineserver --wait; exit $status"#, "sh"]);
    wrapped.arg(command.get_program()).args(command.get_args());
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => wrapped.env(name, value),
            None => wrapped.env_remove(name),
        };
    }
    // Wine neither offers to download .NET and a browser, nor adds to the user's menus, nor opens a debugger.
    wrapped.env("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=");
    run(wrapped.env("WINEPREFIX", prefix()).env("WINEDEBUG", "-all").env("LC_ALL", "C.UTF-8"))
}
