//! `pinna inspect`

use std::path::PathBuf;

use anyhow::Result;
use pinna::Playback;

use crate::flags::files::RecordingFlags;
use crate::flags::settings::SettingFlags;
use crate::flags::{self, WiringSettings};
use crate::terminal::{OBSERVER, say};

#[derive(clap::Args)]
pub struct Args {
    /// A recording with speech or music from one direction; or its mono files, or their folder
    #[arg(required = true)]
    inputs: Vec<PathBuf>,
    /// The preset for the array that recorded it [default: the one that fits the file]
    #[arg(long)]
    preset: Option<PathBuf>,
    #[command(flatten)]
    recording: RecordingFlags,
    #[command(flatten)]
    wiring: SettingFlags<WiringSettings>,
    #[command(flatten)]
    xyz: flags::XyzFlag,
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
    /// Also write an HTML page with the map of the sources and the channels' state
    #[arg(short, long)]
    output: Option<PathBuf>,
}

impl Args {
    pub fn playback(&self) -> Result<Playback> {
        let mut playback = self.recording.playback(self.preset.as_ref());
        self.wiring.add_to(&mut playback)?;
        self.xyz.add_to(&mut playback)?;
        Ok(playback)
    }
}

pub fn run(args: &Args) -> Result<()> {
    let playback = args.playback()?;
    let findings = pinna::inspect(&args.inputs, &playback, &OBSERVER)?;
    if let Some(output) = &args.output {
        findings.write_page(output)?;
    }
    say(if args.json { findings.json() } else { findings.to_string() });
    if let Some(output) = args.output.as_ref().filter(|_| !args.json) {
        say(format_args!("Wrote {}. Open it in a browser.", output.display()));
    }
    Ok(())
}
