//! `pinna separation`

use std::path::PathBuf;

use anyhow::Result;

use crate::flags::values::{self, ChannelList};
use crate::terminal::{OBSERVER, say};

/// The centres of the octaves that are shown, in hertz.
const OCTAVES: [f64; 6] = [250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0];

#[derive(clap::Args)]
pub struct Args {
    /// The recording with a microphone in each ear
    #[arg(required = true)]
    inputs: Vec<PathBuf>,
    /// The file that was played through Transaural, from `pinna sweep --loudspeakers 2`
    #[arg(long)]
    sweep: PathBuf,
    /// Pick the left and the right ear, such as 3,4
    #[arg(long, value_name = "LIST", value_parser = values::channels)]
    channels: Option<ChannelList>,
}

pub fn run(args: &Args) -> Result<()> {
    let channels = args.channels.as_ref().map(|list| &list.0[..]);
    let found = pinna::measure_separation(&args.inputs, &args.sweep, channels, &OBSERVER)?;
    say(format_args!(
        "The measured separation is {:.1} dB from 300 to 2500 Hz, which is {}.",
        found.mean_db, found.grade
    ));
    for centre in OCTAVES {
        let inside = found.by_band.iter().filter(|(hertz, _)| (hertz / centre).log2().abs() <= 0.5);
        let levels: Vec<f64> = inside.map(|(_, decibels)| *decibels).collect();
        if !levels.is_empty() {
            say(format_args!("{centre:>7} Hz  {:5.1} dB", levels.iter().sum::<f64>() / levels.len() as f64));
        }
    }
    Ok(())
}
