//! `pinna export`

use std::path::PathBuf;

use anyhow::{Result, ensure};
use pinna_formats::preset::Source;
use pinna_formats::{state, write_file};
use pinna_tracking::Settings;

use crate::track::Sender;
use crate::{args, terminal};

#[derive(clap::Args)]
pub struct Args {
    /// A preset file, or the name of a factory preset
    preset: PathBuf,
    /// The file to write; NAME.vstpreset loads the preset into the VST3 plugin
    #[arg(short, long)]
    output: PathBuf,
    /// For a .vstpreset: switch head tracking on, at this UDP port
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..))]
    port: Option<u16>,
    #[command(flatten)]
    sender: Sender,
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
    let tracking = args.port.map(|port| args.sender.settings(port, Settings::default().smoothing));
    write_file(&args.output, &state::vstpreset(kind, &source, tracking.as_ref()))?;
    terminal::say(format_args!("Wrote {output}. Load it into {kind} (VST3) from the host's preset menu."));
    Ok(())
}
