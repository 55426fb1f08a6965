//! `pinna convert`

use std::path::PathBuf;

use anyhow::Result;
use pinna::settings::CONVENTION;
use pinna::{Controls, ConvertOptions, Pose};

use crate::flags::files::{OutputFlags, RecordingFlags};
use crate::flags::settings::SettingFlags;
use crate::flags::{self, MotionFlags, WiringSettings, XyzFlag, values};
use crate::terminal::OBSERVER;

#[derive(clap::Args)]
pub struct Args {
    /// A recording in Ambisonics; or its files, or their folder
    #[arg(required = true)]
    inputs: Vec<PathBuf>,
    /// The WAV or FLAC file to write
    #[arg(short, long)]
    output: PathBuf,
    /// The output's convention: ambix, n3d or fuma. --convention is the input's
    #[arg(long, value_name = "CONVENTION", default_value = "ambix", value_parser = |text: &str| CONVENTION.parse(text))]
    to: f64,
    /// The output's order [default: the input's]
    #[arg(long, value_parser = clap::value_parser!(u8).range(1..=7))]
    order: Option<u8>,
    /// How the microphone stood: upright, upside-down, end-on, or YAW,PITCH,ROLL
    #[arg(long, value_parser = values::mounting, allow_hyphen_values = true)]
    mounting: Option<Pose>,
    #[command(flatten)]
    recording: RecordingFlags,
    #[command(flatten)]
    wiring: SettingFlags<WiringSettings>,
    #[command(flatten)]
    xyz: XyzFlag,
    #[command(flatten)]
    writing: OutputFlags,
    #[command(flatten)]
    motion: MotionFlags,
}

pub fn run(args: &Args) -> Result<()> {
    let mut options = ConvertOptions::default();
    options.render = args.writing.options(&args.output, false)?;
    let playback = &mut options.render.playback;
    *playback = args.recording.playback(None);
    flags::add_mounting(args.mounting, playback)?;
    args.wiring.add_to(playback)?;
    args.xyz.add_to(playback)?;
    args.motion.add_to(playback)?;

    let mut chosen = Controls::default();
    CONVENTION.apply(&mut chosen, 0, args.to);
    options.convention = chosen.convention;
    options.order = args.order.map(usize::from);
    Ok(pinna::convert(&args.inputs, &args.output, &options, &OBSERVER)?)
}
