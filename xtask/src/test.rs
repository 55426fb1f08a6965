//! Builds and runs the tests: all of them, or those that need nothing but Rust.
//!
//! Both use one build of the workspace, in the `dev` profile. The plugins and the command that the tests
//! play come from that build too.

use std::env::consts::EXE_SUFFIX;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::bundle::pack;
use crate::products::product_files;
use crate::shell::{cargo, printed, run, target};
use crate::tools;

/// Every command names the same packages, or Cargo would pick other features and build anew. The
/// standalone program would bring the audio system's libraries into the plugins, and the Python module is built as a wheel.
const PACKAGES: [&str; 4] = ["--workspace", "--exclude=pinna-live", "--exclude=pinna-python", "--locked"];
/// The programs of tests that load the bundles into a host. `window` needs a screen too.
const HOSTED: [&str; 3] = ["clap", "vst3", "window"];
/// Ends the name of each other test that runs a program which must be installed.
const NEEDS_INSTALLING: &str = "_in_fconvolver";
const EXAMPLES: [&str; 3] = ["design", "play", "render"];

pub fn all() -> Result<()> {
    let rust_tests = || {
        test_build()?;
        run(cargo(["test"]).args(PACKAGES).env("PINNA_TEST_BUILD", test_build_folder()))
    };
    if !cfg!(target_os = "linux") {
        eprintln!("The tests in other programs' hosts need Linux. These are all the others.");
        return rust_tests();
    }
    tools::debian_packages(&[tools::TEST_PACKAGES, tools::LIVE_PACKAGES].concat())?;
    let python = tools::Python::set_up()?;
    tools::Python::set_up_reference_renderer()?;
    rust_tests()?;
    install_wheel(&python)?;
    let pytest = |folder: &str, host: &str| {
        let arguments = [format!("tests/python/{folder}"), format!("--host={host}")];
        run(python.module("pytest").args(arguments).env("CARGO_TARGET_DIR", target()))
    };
    // These mostly use one core each, so they run side by side.
    std::thread::scope(|scope| {
        let files = scope.spawn(|| pytest("files", "pedalboard"));
        // Each host brings its own copy of JUCE, so each gets a process of its own.
        let hosted = pytest("vst3", "pedalboard")
            .and_then(|()| pytest("vst3", "dawdreamer"))
            .and_then(|()| pytest("module", "pedalboard"));
        files.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).and(hosted)
    })?;
    add_live_program()?;
    run(python.module("pytest").arg("tests/python/daws").env("CARGO_TARGET_DIR", target()))
}

/// Runs one program of tests, with a variable set.
pub fn one_program(name: &str, variable: &str, value: &Path) -> Result<()> {
    run(cargo(["test", "--test", name]).args(PACKAGES).env(variable, value))
}

/// Kept in a folder of its own, so that nobody installs a plugin that may abort.
fn test_build_folder() -> PathBuf {
    target().join("test-build")
}

/// Leaves the command, the examples and the bundles in the folder of the test build.
pub fn test_build() -> Result<()> {
    // With the tests comes their feature `heap-guard`.
    run(cargo(["build", "--lib", "--bins", "--tests", "--examples"]).args(PACKAGES))?;
    // It is laid out as a release is, which is where the bundler looks.
    let programs = test_build_folder().join("release");
    fs::create_dir_all(programs.join("examples"))?;
    let examples = EXAMPLES.map(|name| format!("examples/{name}{EXE_SUFFIX}"));
    for name in product_files().into_iter().chain(examples) {
        // A copy over a program that is running would fail, or change it as it runs.
        let _ = fs::remove_file(programs.join(&name));
        fs::copy(target().join("debug").join(&name), programs.join(&name))?;
    }
    pack(&test_build_folder())
}

/// Builds the Python module's wheel into the test build, and installs it for the manual's examples.
fn install_wheel(python: &tools::Python) -> Result<()> {
    let folder = test_build_folder().join("wheels");
    let _ = fs::remove_dir_all(&folder);
    run(python
        .module("maturin")
        .args(["build", "--profile=dev", "--strip", "--locked", "--out"])
        .arg(&folder))?;
    let install =
        ["install", "--quiet", "--force-reinstall", "--no-deps", "--no-index", "pinna", "--find-links"];
    run(python.module("pip").args(install).arg(&folder))
}

/// Builds the standalone program into the test build. An example brings the tests' features, so little is built anew.
fn add_live_program() -> Result<()> {
    run(&mut cargo([
        "build",
        "--workspace",
        "--exclude=pinna-python",
        "--locked",
        "--bin",
        "pinna-live",
        "--example",
        EXAMPLES[0],
    ]))?;
    let name = format!("pinna-live{EXE_SUFFIX}");
    fs::copy(target().join("debug").join(&name), test_build_folder().join("release").join(&name))?;
    Ok(())
}

/// Runs the tests that need no host, no screen and nothing installed. With no `filters` of names, a
/// program of tests is passed over if it has not been built again since it last passed.
pub fn quick(filters: &[&str]) -> Result<()> {
    for program in build_quick_programs()? {
        let passed = program.file.with_extension("passed");
        let changed_at = |file: &Path| fs::metadata(file).and_then(|facts| facts.modified()).ok();
        if filters.is_empty() && changed_at(&passed) > changed_at(&program.file) {
            eprintln!("{}: unchanged since it passed", program.name);
            continue;
        }
        eprintln!("{}:", program.name);
        let mut tests = Command::new(&program.file);
        run(tests.current_dir(&program.package).args(["--quiet", "--skip", NEEDS_INSTALLING]).args(filters))?;
        if filters.is_empty() {
            fs::write(passed, "passed")?;
        }
    }
    Ok(())
}

struct TestProgram {
    name: String,
    file: PathBuf,
    /// The folder in which it starts.
    package: PathBuf,
}

fn build_quick_programs() -> Result<Vec<TestProgram>> {
    let metadata = printed(&mut cargo(["metadata", "--no-deps", "--format-version=1"]))?;
    let metadata: Value = serde_json::from_str(&metadata)?;
    let packages = metadata["packages"].as_array().context("Cargo lists no packages")?;
    let targets = packages.iter().filter_map(|package| package["targets"].as_array()).flatten();
    let names =
        targets.filter(|target| target["kind"][0] == "test").filter_map(|target| target["name"].as_str());

    let mut build =
        cargo(["test", "--no-run", "--lib", "--bins", "--message-format=json-render-diagnostics"]);
    build.args(PACKAGES).args(names.filter(|name| !HOSTED.contains(name)).flat_map(|name| ["--test", name]));
    let mut programs: Vec<TestProgram> = printed(&mut build)?.lines().filter_map(test_program).collect();
    programs.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(programs)
}

/// The program of tests that one of Cargo's messages tells of, if it tells of one.
fn test_program(line: &str) -> Option<TestProgram> {
    let message: Value = serde_json::from_str(line).ok()?;
    (message["profile"]["test"] == true).then_some(())?;
    let source = Path::new(message["target"]["src_path"].as_str()?);
    Some(TestProgram {
        name: source.strip_prefix(crate::shell::root()).unwrap_or(source).display().to_string(),
        file: message["executable"].as_str()?.into(),
        package: Path::new(message["manifest_path"].as_str()?).parent()?.to_owned(),
    })
}
