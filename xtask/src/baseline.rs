//! Holds a Linux release to the oldest C library that `docs/installing.md` promises.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use crate::shell::printed;

/// glibc 2.34.
const NEWEST_MINOR_VERSION: u32 = 34;

/// Fails if a program or a library needs a newer glibc.
pub fn check(binary: &Path) -> Result<()> {
    let symbols = printed(Command::new("objdump").arg("--dynamic-syms").arg(binary))?;
    let too_new = too_new(&symbols);
    ensure!(
        too_new.is_empty(),
        "{} needs a newer glibc than 2.{NEWEST_MINOR_VERSION}, for {}. Build it in Debian 12.",
        binary.display(),
        too_new.join(", ")
    );
    Ok(())
}

/// The names in objdump's table that have too new a version.
fn too_new(symbols: &str) -> Vec<&str> {
    let minor_version = |line: &str| -> Option<u32> {
        line.split_once("GLIBC_2.")?.1.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()
    };
    let lines = symbols.lines().filter(|line| minor_version(line) > Some(NEWEST_MINOR_VERSION));
    lines.filter_map(|line| line.split_whitespace().last()).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_version_past_the_baseline_is_named() {
        let table = "DF *UND* 0 (GLIBC_2.2.5) sin\nDF *UND* 0 (GLIBC_2.35) hypot\nDF *UND* 0 (GLIBC_2.34) dlsym\nw D *UND* 0 Base start";
        assert_eq!(super::too_new(table), ["hypot"]);
    }
}
