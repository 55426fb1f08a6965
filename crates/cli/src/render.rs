//! `pinna render`

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use pinna_engine::{Angle, Controls, Pose, Preset, Renderer};
use pinna_formats::audio::AudioReader;
use pinna_formats::preset;
use pinna_formats::track::Track;

use crate::stream::Job;
use crate::terminal::{counted, warn};
use crate::{args, info};

#[derive(clap::Args, Default)]
pub struct Args {
    /// The sound file to play
    pub input: PathBuf,
    /// The WAV file to write: 32-bit float, at the input's rate and length
    #[arg(short, long)]
    pub output: PathBuf,
    /// A preset file, or the name of a factory preset
    #[arg(long, default_value = "golomb-24")]
    pub preset: PathBuf,
    /// The head's yaw, growing to the left; it adds to a track's
    #[arg(long, value_name = "DEG", default_value = "0", value_parser = args::angle, allow_hyphen_values = true)]
    pub yaw: Angle,
    /// A table of poses over time, with the header time,yaw
    #[arg(long, value_name = "CSV")]
    pub track: Option<PathBuf>,
    /// Go on until the filters have rung out
    #[arg(long)]
    pub tail: bool,
}

pub fn run(args: &Args) -> Result<()> {
    args::keep_inputs(&args.output, [&args.input, &args.preset].into_iter().chain(&args.track))?;
    let preset = preset::open(&args.preset)?;
    let mut reader = AudioReader::open(&args.input)?;
    let renderer = Renderer::new(&preset.product, reader.rate());
    if reader.channels() != renderer.inputs() {
        bail!(mismatch(args, reader.channels(), &preset));
    }
    let track = args.track.as_deref().map_or(Ok(Track::still(Pose::default())), Track::read)?;
    reader.warning().into_iter().for_each(warn);
    if let Some(path) =
        args.track.as_ref().filter(|_| track.start() * reader.rate().hertz() > reader.frames() as f64)
    {
        warn(format_args!(
            "{} starts after the sound has ended, so the head stays still. Count time from 0.",
            path.display()
        ));
    }

    let job =
        Job { renderer, rate: reader.rate(), frames: reader.frames(), tail: args.tail, output: &args.output };
    let controls = |seconds: f64| {
        let tracked = track.at(seconds);
        Controls::from(Pose { yaw: tracked.yaw + args.yaw, ..tracked })
    };
    job.run(|buffers| Ok(reader.read(buffers)?), controls)
}

fn mismatch(args: &Args, channels: usize, preset: &Preset) -> String {
    let fits = |name: &&str| {
        let other = preset::open(Path::new(name));
        other.is_ok_and(|other| {
            other.product.kind() == preset.product.kind() && info::inputs(&other.product) == channels
        })
    };
    let remedy = match preset::factory_names().find(fits) {
        Some(name) => format!("Try --preset {name}."),
        None => {
            "Use a preset that was designed for the array that recorded it; see `pinna design`.".to_owned()
        }
    };
    let (file, name, wanted) = (args.input.display(), args.preset.display(), info::inputs(&preset.product));
    format!("{file} has {}, but {name} expects {wanted}. {remedy}", counted(channels, "channel"))
}
