//! Packs what was built into one archive for this system.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use crate::install::copy;
use crate::products::{FORMATS, PRODUCTS, bundle_name, product_files};
use crate::shell::{self, pinna, printed, target};
use crate::{baseline, licences};

const COMPLETIONS: [(&str, &str); 4] =
    [("bash", "pinna.bash"), ("zsh", "_pinna"), ("fish", "pinna.fish"), ("powershell", "pinna.ps1")];

pub fn run() -> Result<()> {
    if cfg!(target_os = "linux") {
        for file in product_files().into_iter().chain(["pinna-live".to_owned()]) {
            baseline::check(&target().join("release").join(file))?;
        }
    }
    let dist = target().join("dist");
    let processor = if cfg!(target_os = "macos") { "universal" } else { ARCH };
    let name = format!("pinna-{}-{OS}-{processor}", env!("CARGO_PKG_VERSION"));
    let folder = dist.join(&name);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    for bundle in PRODUCTS.map(|product| FORMATS.map(|format| bundle_name(product, format))).concat() {
        copy(&target().join("bundled").join(&bundle), &folder.join("plugins").join(bundle))?;
    }
    for program in ["pinna", "pinna-live"].map(|program| format!("{program}{EXE_SUFFIX}")) {
        copy(&target().join("release").join(&program), &folder.join("bin").join(program))?;
    }
    for text in ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs", "presets/README.md"] {
        copy(Path::new(text), &folder.join(text))?;
    }
    fs::write(folder.join("THIRD-PARTY.txt"), licences::of_dependencies(&["pinna-cli", "pinna-live"])?)?;
    ["completions", "man"].iter().try_for_each(|name| fs::create_dir(folder.join(name)))?;
    for (shell, file) in COMPLETIONS {
        fs::write(
            folder.join("completions").join(file),
            printed(Command::new(pinna()).args(["completions", shell]))?,
        )?;
    }
    shell::run(Command::new(pinna()).arg("manual").arg(folder.join("man")))?;

    let archive = format!("{name}.{}", if cfg!(windows) { "zip" } else { "tar.gz" });
    shell::run(tar().args(["-a", "-c", "-f", &archive, &name]).current_dir(&dist))?;
    println!("Wrote {}", dist.join(archive).display());
    Ok(())
}

fn tar() -> Command {
    // The tar of Windows writes zip files too. That of Git, which may come first in the path, does not.
    let windows = std::env::var_os("SystemRoot").filter(|_| cfg!(windows));
    let mut tar =
        Command::new(windows.map_or("tar".into(), |folder| Path::new(&folder).join("System32/tar.exe")));
    // Or the tar of macOS adds a hidden twin of each file.
    tar.env("COPYFILE_DISABLE", "1");
    tar
}
