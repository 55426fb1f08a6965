//! A system whose programs run under Wine or an emulator.

use std::process::Command;

use anyhow::Result;

use super::toolchain::Toolchain;

pub struct ForeignTarget {
    pub triple: &'static str,
    pub linker: &'static str,
    /// The program that starts each test.
    pub runner: &'static str,
}

impl ForeignTarget {
    pub fn cargo(&self, subcommand: &str) -> Result<Command> {
        let setting =
            |key: &str| format!("CARGO_TARGET_{}_{key}", self.triple.to_uppercase().replace('-', "_"));
        let mut cargo = Toolchain::for_target(self.triple)?.cargo(subcommand);
        cargo.arg("--profile=cross").env(setting("LINKER"), self.linker).env(setting("RUNNER"), self.runner);
        Ok(cargo)
    }
}
