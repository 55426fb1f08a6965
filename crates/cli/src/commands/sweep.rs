//! `pinna sweep`

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::ArgPredicate;
use pinna::{SampleRate, signals};

use crate::flags::values;
use crate::{pasteable, terminal};

#[derive(clap::Args)]
pub struct Args {
    /// The WAV file to write
    #[arg(short, long)]
    output: PathBuf,
    /// Sweep so many channels in turn, for `pinna calibrate` [default: one sweep in one channel]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(signals::LOUDSPEAKER_COUNTS))]
    loudspeakers: Option<u64>,
    /// How long it rises; twice as long gives 3 dB less noise [default: 6, and 3 with --loudspeakers]
    #[arg(long, default_value = "6", default_value_if("loudspeakers", ArgPredicate::IsPresent, "3"), hide_default_value = true, value_parser = |text: &str| values::within(text, signals::SWEEP_SECONDS))]
    seconds: f64,
    /// The silence after it, in which the room rings out [default: 2, and 1 with --loudspeakers]
    #[arg(long, value_name = "SECONDS", default_value = "2", default_value_if("loudspeakers", ArgPredicate::IsPresent, "1"), hide_default_value = true, value_parser = |text: &str| values::within(text, signals::SILENCE_SECONDS))]
    silence: f64,
    /// In hertz
    #[arg(long, default_value = "48000")]
    sample_rate: u32,
}

pub fn run(args: &Args) -> Result<()> {
    let rate = SampleRate::new(args.sample_rate)?;
    let name = args.output.display();
    if let Some(count) = args.loudspeakers {
        signals::write_sweep_sequence(
            &args.output,
            rate,
            count,
            args.seconds,
            args.silence,
            &terminal::OBSERVER,
        )?;
        terminal::say(format_args!(
            "Wrote {name}. Turn the loudspeakers down, play each channel on its own one, and record at the seat. Then run:\n  pinna calibrate take.wav --sweep {} --array loudspeakers.csv -o seat.toml",
            pasteable::argument(&args.output)
        ));
        return Ok(());
    }
    signals::write_sweep(&args.output, rate, args.seconds, args.silence)?;
    terminal::say(format_args!(
        "Wrote {name}. Turn the loudspeaker down, play it and record it. Then run:\n  pinna measure take.wav --sweep {} -o ir.wav",
        pasteable::argument(&args.output)
    ));
    Ok(())
}
