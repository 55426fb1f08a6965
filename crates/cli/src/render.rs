//! `pinna render`

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use clap::builder::ArgPredicate;
use pinna_engine::{
    Angle, Controls, Direction, Kind, Layout, MAX_CHANNELS, Position, Preset, Renderer, Source,
};
use pinna_formats::audio::AudioReader;
use pinna_formats::{describe, preset};

use crate::args;
use crate::motion::Motion;
use crate::stream::Job;
use crate::terminal::{counted, warn};

#[derive(clap::Args, Default)]
pub struct Args {
    /// The sound file to play
    pub input: PathBuf,
    /// The WAV file to write: 32-bit float, at the input's rate and length
    #[arg(short, long)]
    pub output: PathBuf,
    /// A preset file, or the name of a factory preset; with --source or --layout the default is kemar-16
    #[arg(long, default_value = "golomb-24")]
    #[arg(default_value_ifs = ["sources", "layout"].map(|flag| (flag, ArgPredicate::IsPresent, "kemar-16")))]
    pub preset: PathBuf,
    /// Go on until the filters have rung out
    #[arg(long)]
    pub tail: bool,
    /// Head and Panner: leave the preset's headphone equaliser out
    #[arg(long)]
    pub no_headphones: bool,
    /// Transaural: how much of the crosstalk to cancel [default: 100]
    #[arg(long, value_name = "PERCENT", value_parser = args::percent)]
    pub strength: Option<f32>,
    /// Transaural: play the input through two virtual loudspeakers, 30° or DEG to each side
    #[arg(long, value_name = "DEG", value_parser = args::angle, num_args = 0..=1, require_equals = true, default_missing_value = "30")]
    pub stereo: Option<Angle>,
    /// Panner: a source's direction in degrees, once for each channel
    #[arg(long = "source", value_name = "AZ,EL", value_parser = args::direction, allow_hyphen_values = true)]
    pub sources: Vec<Direction>,
    /// Panner: the channels are those of stereo, 5.1, 7.1.4 or 7.1.4-rear-first
    #[arg(long, value_parser = args::layout, conflicts_with = "sources")]
    pub layout: Option<Layout>,
    #[command(flatten)]
    pub motion: Motion,
}

pub fn run(args: &Args) -> Result<()> {
    args::keep_inputs(&args.output, [&args.input, &args.preset].into_iter().chain(&args.motion.track))?;
    let preset = preset::open(&args.preset)?;
    let mut reader = AudioReader::open(&args.input)?;
    let renderer = Renderer::new(&preset.product, reader.rate());
    let mut controls = controls(args, preset.product.kind())?;
    if preset.product.kind() == Kind::Panner {
        place_sources(args, reader.channels(), &mut controls)?;
    } else if reader.channels() != renderer.inputs() {
        bail!(mismatch(args, reader.channels(), &preset));
    }
    let pose = args.motion.poses(reader.frames() as f64 / reader.rate().hertz())?;
    reader.warning().into_iter().for_each(warn);
    let job =
        Job { renderer, rate: reader.rate(), frames: reader.frames(), tail: args.tail, output: &args.output };
    job.run(|buffers| Ok(reader.read(buffers)?), controls, |seconds, controls| controls.pose = pose(seconds))
}

/// The controls that do not move. A flag that the product would ignore is refused.
fn controls(args: &Args, kind: Kind) -> Result<Controls> {
    let Motion { pitch, roll, position, .. } = args.motion;
    let (is_head, is_transaural) = (kind == Kind::Head, kind == Kind::Transaural);
    for (flag, is_given, applies) in [
        ("--strength", args.strength.is_some(), is_transaural),
        ("--stereo", args.stereo.is_some(), is_transaural),
        ("--position", position != Position::ZERO, is_transaural),
        ("--source", !args.sources.is_empty(), kind == Kind::Panner),
        ("--layout", args.layout.is_some(), kind == Kind::Panner),
        ("--pitch", pitch != Angle::ZERO, !is_head),
        ("--roll", roll != Angle::ZERO, !is_head),
    ] {
        let name = args.preset.display();
        ensure!(
            applies || !is_given,
            "{name} is for {kind}, which has no {flag}. Leave it out, or choose another --preset."
        );
    }
    let mut controls = Controls::default();
    (controls.strength, controls.stereo) = (args.strength.unwrap_or(1.0), args.stereo);
    controls.headphones = !args.no_headphones;
    Ok(controls)
}

fn place_sources(args: &Args, channels: usize, controls: &mut Controls) -> Result<()> {
    let given = args.sources.iter().map(|direction| Source::from(*direction));
    let sources: Vec<Source> = given.chain(args.layout.into_iter().flat_map(Layout::sources)).collect();
    ensure!(
        sources.len() == channels && channels <= MAX_CHANNELS,
        "{} has {}, but there are places for {}. Give --source=AZ,EL once for each of up to {MAX_CHANNELS} \
         channels, or the --layout that the file has.",
        args.input.display(),
        counted(channels, "channel"),
        sources.len()
    );
    controls.sources[..channels].copy_from_slice(&sources);
    Ok(())
}

fn mismatch(args: &Args, channels: usize, preset: &Preset) -> String {
    let fits = |name: &&str| {
        let other = preset::open(Path::new(name));
        other.is_ok_and(|other| {
            other.product.kind() == preset.product.kind() && describe::inputs(&other.product) == channels
        })
    };
    let remedy = match preset::factory_names().find(fits) {
        Some(name) => format!("Try --preset {name}."),
        None if preset.product.kind() == Kind::Transaural => {
            "Give it two ear signals, or stereo with --stereo.".to_owned()
        }
        None => {
            "Use a preset that was designed for the array that recorded it; see `pinna design`.".to_owned()
        }
    };
    let (file, name, wanted) =
        (args.input.display(), args.preset.display(), describe::inputs(&preset.product));
    format!("{file} has {}, but {name} expects {wanted}. {remedy}", counted(channels, "channel"))
}
