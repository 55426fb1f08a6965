//! `pinna`: designs presets, describes them, and renders files through them.

#[path = "../../../src/old_glibc.rs"]
mod old_glibc;

fn main() -> std::process::ExitCode {
    pinna_cli::main()
}
