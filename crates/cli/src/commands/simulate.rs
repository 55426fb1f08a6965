//! `pinna simulate`

use std::path::PathBuf;

use anyhow::Result;
use pinna::{RenderOptions, SourcePlace};

use crate::flags::{self, MotionFlags, RoomFlags, values};
use crate::terminal::OBSERVER;

#[derive(clap::Args)]
pub struct Args {
    /// Sound files; each of their channels is one source, or one loudspeaker's feed
    #[arg(required = true)]
    inputs: Vec<PathBuf>,
    /// The WAV file to write, with a channel for each microphone or ear
    #[arg(short, long)]
    output: PathBuf,
    /// The preset whose array to simulate: a file, or the name of a factory preset
    #[arg(long, default_value = "golomb-24")]
    preset: PathBuf,
    /// A source's direction in degrees and its distance, once for each channel; azimuth grows to the left
    #[arg(long = "source", value_name = "AZ,EL[,METRES]", value_parser = values::source, allow_hyphen_values = true)]
    sources: Vec<SourcePlace>,
    /// A measurement of that array, in place of its geometry or of the coarse copy that a preset keeps
    #[arg(long, value_name = "SOFA")]
    measured: Option<PathBuf>,
    /// Go on until the sound has died away
    #[arg(long)]
    tail: bool,
    #[command(flatten)]
    room: RoomFlags,
    #[command(flatten)]
    motion: MotionFlags,
}

impl Args {
    pub fn options(&self) -> Result<(RenderOptions, Option<PathBuf>)> {
        let mut options = RenderOptions::default();
        options.playback = flags::playback(Some(&self.preset), None);
        options.playback.sources.clone_from(&self.sources);
        self.room.add_to(&mut options.playback)?;
        self.motion.add_to(&mut options.playback)?;
        options.tail = self.tail;
        Ok((options, self.measured.clone()))
    }
}

pub fn run(args: &Args) -> Result<()> {
    let (options, measured) = args.options()?;
    Ok(pinna::simulate_measured(&args.inputs, &args.output, measured.as_deref(), &options, &OBSERVER)?)
}
