//! Installs what the tests and the benchmark need.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::shell::{run, succeeds, target};

/// Installs those of the packages that are missing. On a system without apt it does nothing, and
/// whatever needs them says what is missing.
pub fn debian_packages(packages: &[&str]) -> Result<()> {
    let is_installed = |package: &str| {
        let query = Command::new("dpkg-query")
            .args(["--show", "--showformat=${db:Status-Status}\n", package])
            .output();
        query.map_or(true, |output| {
            String::from_utf8_lossy(&output.stdout).lines().any(|line| line == "installed")
        })
    };
    let missing: Vec<&str> = packages.iter().copied().filter(|package| !is_installed(package)).collect();
    if missing.is_empty() {
        return Ok(());
    }
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|output| output.stdout == b"0\n");
    let apt = || {
        let mut command = Command::new(if is_root { "env" } else { "sudo" });
        command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "--quiet", "--yes"]);
        command
    };
    eprintln!("Installing {}", missing.join(", "));
    run(apt().arg("update"))
        .and_then(|()| run(apt().args(["install", "--no-install-recommends"]).args(&missing)))
        .with_context(|| format!("Install these packages, then try again: {}", missing.join(" ")))
}

/// Installs packages of conda-forge into a folder of their own, and returns the folder of their programs.
pub fn conda_packages(name: &str, packages: &[&str]) -> Result<PathBuf> {
    let folder = target().join("conda").join(name);
    let wanted = packages.join(" ");
    let installed = folder.join("installed.txt");
    if !fs::read_to_string(&installed).is_ok_and(|found| found == wanted) {
        eprintln!("Installing {wanted} from conda-forge");
        let mut create = Command::new("micromamba");
        create.args([
            "create",
            "--yes",
            "--quiet",
            "--override-channels",
            "--channel=conda-forge",
            "--prefix",
        ]);
        run(create.arg(&folder).args(packages))
            .with_context(|| format!("Install micromamba, or these programs, then try again: {wanted}"))?;
        fs::write(installed, wanted)?;
    }
    Ok(folder.join("bin"))
}

/// What the standalone program is built against.
pub const LIVE_PACKAGES: &[&str] = &["pkg-config", "libasound2-dev", "libjack-jackd2-dev"];

/// What the hosts link, what the windows are drawn with, and the programs that tests compare with.
pub const TEST_PACKAGES: &[&str] = &[
    "libatomic1",
    "libgl1",
    "libgl1-mesa-dri",
    "libglib2.0-0",
    "libx11-xcb1",
    "libxcursor1",
    "libxkbcommon-x11-0",
    "xvfb",
    "xauth",
    "ffmpeg",
    "wavpack",
    "liblo-tools",
    "libmysofa-utils",
    "librsvg2-bin",
    "openssl",
    "jconvolver",
    "ardour",
    "qtractor",
    "jackd2",
    "openbox",
    "xdotool",
    "dbus-daemon",
    "dbus-bin",
    "libdbus-1-3",
];

/// A virtual environment with the plugin hosts and the linters.
pub struct Python(PathBuf);

impl Python {
    pub fn set_up() -> Result<Self> {
        Self::with("python", "tests/python/requirements.txt")
    }

    /// EBU's reference renderer for ADM. It needs an older NumPy than the tests do, so it has an environment of its own.
    pub fn set_up_reference_renderer() -> Result<Self> {
        Self::with("python-ear", "tests/python/ear/requirements.txt")
    }

    fn with(name: &str, requirements: &str) -> Result<Self> {
        let folder = target().join(name);
        let python = Self(folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" }));
        let wanted = fs::read(requirements)?;
        let installed = folder.join("installed.txt");
        if !(python.0.exists() && fs::read(&installed).is_ok_and(|found| found == wanted)) {
            let system = if cfg!(windows) { "python" } else { "python3" };
            if !succeeds(Command::new(system).args(["-c", "import ensurepip, venv"])) {
                debian_packages(&["python3", "python3-venv"])?;
            }
            run(Command::new(system).args(["-m", "venv", "--clear"]).arg(&folder))?;
            run(python.module("pip").args(["install", "--quiet", "--requirement", requirements]))?;
            fs::write(installed, wanted)?;
        }
        Ok(python)
    }

    pub fn module(&self, name: &str) -> Command {
        let mut command = Command::new(&self.0);
        command.args(["-m", name]);
        command
    }
}
