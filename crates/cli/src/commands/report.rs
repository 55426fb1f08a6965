//! `pinna report`

use std::path::PathBuf;

use anyhow::Result;
use pinna::{FittedPreset, Playback, Report};

use crate::flags::RoomFlags;
use crate::flags::ears::EarFlags;
use crate::terminal::{OBSERVER, say};

#[derive(clap::Args)]
pub struct Args {
    /// Preset files, or names of factory presets; several are compared
    #[arg(required = true, num_args = 1..=Report::MOST_PRESETS)]
    presets: Vec<PathBuf>,
    /// The HTML page to write
    #[arg(short, long, required_unless_present = "json")]
    output: Option<PathBuf>,
    /// Print the figures as JSON: an object for one preset, and a list of them for several
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    room: RoomFlags,
    #[command(flatten)]
    ears: EarFlags,
}

pub fn run(args: &Args) -> Result<()> {
    let profile = args.ears.profile()?;
    let open =
        |name: &PathBuf| FittedPreset::open(name, &profile, &OBSERVER).map(|fitted| fitted.playing().clone());
    let presets: Vec<_> = args.presets.iter().map(open).collect::<Result<_, _>>()?;
    let mut playback = Playback::default();
    args.room.add_to(&mut playback)?;
    let report = Report::new(&presets, playback.modelled_room()?)?;
    if let Some(output) = &args.output {
        pinna::protect_inputs(output, &args.presets)?;
        pinna::write_file(output, report.html()?.as_bytes())?;
        if !args.json {
            say(format_args!("Wrote {}. Open it in a browser.", output.display()));
        }
    }
    if args.json {
        say(report.json());
    }
    Ok(())
}
