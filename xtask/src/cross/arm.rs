//! The engine on ARM, under QEMU. It has all the code that is written for NEON, and emulating the rest would take too long.

use anyhow::Result;

use super::foreign::ForeignTarget;
use crate::shell::run;
use crate::tools;

const EMULATOR: &str = "qemu-aarch64";

const ARM: ForeignTarget =
    ForeignTarget { triple: "aarch64-unknown-linux-gnu", linker: "aarch64-linux-gnu-gcc", runner: EMULATOR };

pub fn check() -> Result<()> {
    tools::debian_packages(&["gcc-aarch64-linux-gnu", "libc6-dev-arm64-cross", "qemu-user"])?;
    let mut test = ARM.cargo("test")?;
    test.env("PINNA_TEST_EMULATOR", EMULATOR).env("QEMU_LD_PREFIX", "/usr/aarch64-linux-gnu");
    run(test.args(["--package=pinna-engine", "--tests"]))
}
