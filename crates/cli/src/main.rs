//! `pinna`: designs presets, describes them, and renders files through them.

fn main() -> std::process::ExitCode {
    pinna_cli::main()
}
