//! `pinna measure`

use std::path::PathBuf;

use anyhow::Result;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use pinna::{MeasureOptions, Measured, SourcePlace, Subject};

use crate::flags::values::{self, ChannelList};
use crate::pasteable;
use crate::terminal::{OBSERVER, counted, say};

#[derive(clap::Args)]
pub struct Args {
    /// A recording of the sweep, or its mono files; or a table of takes, with the columns file, azimuth and elevation
    #[arg(required = true)]
    inputs: Vec<PathBuf>,
    /// The sweep that was played, from `pinna sweep` or another program
    #[arg(long)]
    sweep: PathBuf,
    /// NAME.wav for one take's impulse responses; NAME.sofa for a set that a recipe can name
    #[arg(short, long)]
    output: PathBuf,
    /// Pick and reorder the channels, such as 3-26 or 2,1
    #[arg(long, value_name = "LIST", value_parser = values::channels)]
    channels: Option<ChannelList>,
    /// Keep only so much after the first sound, to cut the reflections off [default: until it sinks into the noise]
    #[arg(long, value_name = "MS", value_parser = |text: &str| values::within(text.trim_end_matches("ms"), MeasureOptions::WINDOWS_MS))]
    window: Option<f64>,
    /// For a .sofa: what was measured [default: array, for more than two channels]
    #[arg(long = "of", value_name = "THING", value_parser = subject_parser())]
    subject: Option<Subject>,
    /// For a .sofa: one take holds many sweeps, and after each the array or the head was turned this far to the left
    #[arg(long, value_name = "DEG", value_parser = |text: &str| values::within(text, MeasureOptions::TURNTABLE_DEGREES), allow_hyphen_values = true)]
    turntable: Option<f64>,
    /// For a .sofa from one take: where the loudspeaker stood, seen from the start [default: in front]
    #[arg(long, value_name = "AZ,EL[,METRES]", value_parser = values::source, allow_hyphen_values = true)]
    source: Option<SourcePlace>,
}

/// Each value of `--of`, with its help.
const SUBJECTS: [(&str, &str, Subject); 5] = [
    ("array", "Microphones, from many directions", Subject::Array),
    ("head", "Two ears, from many directions", Subject::Head),
    ("loudspeakers", "Loudspeakers at the ears, for Transaural", Subject::Loudspeakers),
    ("room", "Loudspeakers in a room at the ears, for Panner", Subject::Room),
    ("headphones", "Headphones at the ears", Subject::Headphones),
];

fn subject_parser() -> impl TypedValueParser<Value = Subject> {
    PossibleValuesParser::new(SUBJECTS.map(|(name, help, _)| PossibleValue::new(name).help(help))).try_map(
        |name| SUBJECTS.iter().find(|known| known.0 == name).map(|known| known.2).ok_or("no such subject"),
    )
}

impl Args {
    pub fn options(&self) -> MeasureOptions {
        let mut options = MeasureOptions::default();
        options.channels = self.channels.clone().map(|list| list.0);
        options.window_ms = self.window;
        options.subject = self.subject;
        options.turntable_degrees = self.turntable;
        options.source = self.source;
        options
    }
}

pub fn run(args: &Args) -> Result<()> {
    let options = args.options();
    let measured = pinna::measure(&args.inputs, &args.sweep, &args.output, &options, &OBSERVER)?;

    let Measured { takes, channels, seconds, .. } = measured;
    let output = args.output.display();
    let milliseconds = 1000.0 * seconds;
    let noise = noise_words(&measured.signal_to_noise_db);
    let Some((table, key)) = measured.subject.map(Subject::recipe_key) else {
        say(format_args!("Wrote {output}: {} of {milliseconds:.0} ms.", counted(channels, "response")));
        say(format_args!("  Delay            {:.1} ms", 1000.0 * measured.delay_seconds.unwrap_or(0.0)));
        say(format_args!("  Signal to noise  {noise}"));
        return Ok(());
    };
    let assumption =
        if measured.is_distance_assumed { " No distance was given, so it says 1.5 m." } else { "" };
    say(format_args!(
        "Wrote {output}: {} of {}, {milliseconds:.0} ms long.{assumption}",
        counted(takes, "take"),
        counted(channels, "channel")
    ));
    say(format_args!("  Signal to noise  {noise}"));
    say(format_args!(
        "Name it in a recipe:\n  [{table}]\n  {key} = {}",
        pasteable::recipe_value(&args.output)
    ));
    Ok(())
}

fn noise_words(ratios_db: &[f64]) -> String {
    let least = ratios_db.iter().copied().fold(f64::MAX, f64::min);
    let most = ratios_db.iter().copied().fold(f64::MIN, f64::max);
    if most - least < 1.0 {
        format!("{least:.0} dB at the peak")
    } else {
        format!("{least:.0} to {most:.0} dB at the peaks")
    }
}
