//! `pinna calibrate`

use std::path::PathBuf;

use anyhow::Result;
use pinna::{CalibratedLoudspeaker, CalibrationOptions};

use crate::flags::values::{self, ChannelList};
use crate::pasteable;
use crate::terminal::{OBSERVER, say};

#[derive(clap::Args)]
pub struct Args {
    /// The recording at the seat: with one microphone, or with one in each ear
    #[arg(required = true)]
    inputs: Vec<PathBuf>,
    /// The file that was played, from `pinna sweep --loudspeakers`
    #[arg(long)]
    sweep: PathBuf,
    /// The loudspeakers' places: a table of x, y and z, or the name of a built-in array
    #[arg(long, value_name = "TABLE")]
    array: PathBuf,
    /// The recipe to write, NAME.toml; the responses go beside it
    #[arg(short, long)]
    output: PathBuf,
    /// Pick the microphone, or the left and the right ear, such as 3 or 2,1
    #[arg(long, value_name = "LIST", value_parser = values::channels)]
    channels: Option<ChannelList>,
    /// At the ears: how much of the room's response to use [default: 15]
    #[arg(long, value_name = "MS", value_parser = |text: &str| values::within(text.trim_end_matches("ms"), CalibrationOptions::ROOM_MS))]
    window: Option<f64>,
}

pub fn run(args: &Args) -> Result<()> {
    let mut options = CalibrationOptions::default();
    options.channels = args.channels.clone().map(|list| list.0);
    options.room_ms = args.window;
    let found = pinna::calibrate(&args.inputs, &args.sweep, &args.array, &args.output, &options, &OBSERVER)?;
    let faults = if found.is_at_the_ears { "" } else { "     late by     level  polarity   colour" };
    say(format_args!("Loudspeaker              range{faults}"));
    for (number, loudspeaker) in (1..).zip(&found.loudspeakers) {
        say(format_args!("{number:>11}  {}", loudspeaker.as_ref().map_or(format!("{:>17}", "dead"), row)));
    }
    let basis = if found.is_at_the_ears { "at the ears" } else { "of each direct sound" };
    say(format_args!(
        "Wrote {} and {}, from {:.1} ms {basis}. Now run:\n  pinna design {} -o {}",
        args.output.display(),
        found.responses.display(),
        found.milliseconds,
        pasteable::argument(&args.output),
        pasteable::argument(&args.output.with_extension("pinna")),
    ));
    Ok(())
}

fn row(loudspeaker: &CalibratedLoudspeaker) -> String {
    let [lowest, highest] = loudspeaker.range_hz;
    let range = format!("{:>17}", format!("{lowest:.0} to {:.0} Hz", (highest / 100.0).round() * 100.0));
    match (&loudspeaker.faults, loudspeaker.is_subwoofer) {
        (None, false) => range,
        (None, true) => format!("{range}  a subwoofer; set its level with trim_db"),
        (Some(faults), true) => format!("{range}  {:>10}  {:+5.1} dB  a subwoofer", "", faults.level_db),
        (Some(faults), false) => {
            let polarity = if faults.is_reversed { "reversed" } else { "normal" };
            format!(
                "{range}  {:+7.3} ms  {:+5.1} dB  {polarity:<8}  ±{:.1} dB",
                faults.delay_ms, faults.level_db, faults.colour_db
            )
        }
    }
}
