//! `pinna export`

use std::path::PathBuf;

use anyhow::{Result, ensure};
use pinna_formats::preset::Source;
use pinna_formats::{state, write_file};

use crate::{args, terminal};

#[derive(clap::Args)]
pub struct Args {
    /// A preset file, or the name of a factory preset
    preset: PathBuf,
    /// The file to write; NAME.vstpreset loads the preset into the VST3 plugin
    #[arg(short, long)]
    output: PathBuf,
}

pub fn run(args: &Args) -> Result<()> {
    args::keep_inputs(&args.output, [&args.preset])?;
    let output = args.output.display();
    ensure!(
        args.output.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("vstpreset")),
        "{output}: The name does not say what to export. End it in .vstpreset."
    );
    let source = Source::find(&args.preset)?;
    let kind = source.load(&args.preset)?.product.kind();
    write_file(&args.output, &state::vstpreset(kind, &source))?;
    terminal::say(format_args!("Wrote {output}. Load it into {kind} (VST3) from the host's preset menu."));
    Ok(())
}
