//! `pinna report`

use std::path::PathBuf;

use anyhow::Result;
use pinna::ears::{FittedEars, ListenerProfile};
use pinna::{Against, FittedPreset, Playback, Report, Room};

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
    /// Score against this listener, beside a dummy head: a SOFA file, or a name that `pinna ears` lists
    #[arg(long, value_name = "HEAD")]
    against: Option<PathBuf>,
    /// Score on this measurement of the array, in place of what the design has seen
    #[arg(long, value_name = "SOFA")]
    measured: Option<PathBuf>,
    /// The dummy head to set beside it [default: kemar]
    #[arg(long, value_name = "HEAD")]
    dummy: Option<PathBuf>,
    #[command(flatten)]
    room: RoomFlags,
    #[command(flatten)]
    ears: EarFlags,
}

impl Args {
    pub fn options(&self) -> Result<(ListenerProfile, Option<Room>, Option<Against>)> {
        let mut playback = Playback::default();
        self.room.add_to(&mut playback)?;
        let mut against = Against::default();
        against.listener = self.against.as_ref().map(FittedEars::new);
        against.measured.clone_from(&self.measured);
        against.dummy = self.dummy.as_ref().map(FittedEars::new);
        let is_given = self.against.is_some() || self.measured.is_some() || self.dummy.is_some();
        Ok((self.ears.profile()?, playback.modelled_room()?, is_given.then_some(against)))
    }
}

pub fn run(args: &Args) -> Result<()> {
    let (profile, room, against) = args.options()?;
    let open =
        |name: &PathBuf| FittedPreset::open(name, &profile, &OBSERVER).map(|fitted| fitted.playing().clone());
    let presets: Vec<_> = args.presets.iter().map(open).collect::<Result<_, _>>()?;
    let mut report = Report::new(&presets, room)?;
    if let Some(against) = against {
        report = report.against(&against, &OBSERVER)?;
    }
    if let Some(output) = &args.output {
        pinna::protect_inputs(
            output,
            args.presets.iter().chain([&args.against, &args.measured, &args.dummy].into_iter().flatten()),
        )?;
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
