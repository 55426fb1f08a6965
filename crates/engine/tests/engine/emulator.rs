//! Starts a program that was built for the same processor as the test.

use std::path::Path;
use std::process::Command;

/// Under an emulator, `PINNA_TEST_EMULATOR` names that, since the system cannot start the program.
pub fn command(program: &Path) -> Command {
    let Some(emulator) = std::env::var_os("PINNA_TEST_EMULATOR") else { return Command::new(program) };
    let mut command = Command::new(emulator);
    command.arg(program);
    command
}
