//! `pinna render`

use std::path::PathBuf;

use anyhow::{Result, ensure};
use pinna::{BatchStep, Delivery, RenderOptions};

use crate::flags::files::{OutputFlags, RecordingFlags, has_flac_name};
use crate::flags::{PlayingFlags, values};
use crate::terminal::{OBSERVER, say, tell};

#[derive(clap::Args)]
pub struct Args {
    /// A sound file, a master or a camera's file; the files of one recording, or their folder; or many recordings
    #[arg(required = true)]
    inputs: Vec<PathBuf>,
    /// The WAV or FLAC file to write; or a folder, ending in /, for a file from each recording
    #[arg(short, long)]
    output: PathBuf,
    /// A preset file, or the name of a factory preset or a built-in array [default: the one that fits the file]
    #[arg(long)]
    preset: Option<PathBuf>,
    #[command(flatten)]
    recording: RecordingFlags,
    #[command(flatten)]
    writing: OutputFlags,
    /// Reach this programme loudness by EBU R 128, such as -23 or -16
    #[arg(long, value_name = "LUFS", value_parser = |text: &str| values::level(text, Delivery::LOUDNESS_LUFS), allow_hyphen_values = true)]
    loudness: Option<f64>,
    /// Give all files of a batch one gain, with which the whole has that loudness
    #[arg(long, requires = "loudness")]
    together: bool,
    /// The format of a batch's files [default: wav]
    #[arg(long, value_parser = ["wav", "flac"], ignore_case = true)]
    format: Option<String>,
    /// Go on until the filters have rung out
    #[arg(long)]
    tail: bool,
    #[command(flatten)]
    playing: PlayingFlags,
}

impl Args {
    fn wants_flac(&self) -> Option<bool> {
        self.format.as_ref().map(|format| format.eq_ignore_ascii_case("flac"))
    }

    pub fn options(&self) -> Result<RenderOptions> {
        let output = &self.output;
        let wants_flac = self.wants_flac();
        let mut options = self.writing.options(output, wants_flac == Some(true))?;
        options.playback = self.recording.playback(self.preset.as_ref());
        self.playing.add_to(&mut options.playback)?;
        options.tail = self.tail;
        options.delivery.loudness_lufs = self.loudness;
        options.shares_gain = self.together;
        options.writes_flac = wants_flac == Some(true);

        Ok(options)
    }
}

pub fn run(args: &Args) -> Result<()> {
    let (output, options) = (&args.output, args.options()?);
    if output.is_dir() || output.to_string_lossy().ends_with(std::path::is_separator) {
        return Ok(pinna::render_batch(&args.inputs, output, &options, &OBSERVER, print_step)?);
    }
    ensure!(
        args.wants_flac().is_none_or(|is_flac| is_flac == has_flac_name(output)),
        "The name {} says another format than --format. Leave the flag out, since a file goes by its name.",
        output.display()
    );
    Ok(pinna::render(&args.inputs, output, &options, &OBSERVER)?)
}

fn print_step(BatchStep { done, total, name, outcome, .. }: BatchStep) {
    match outcome {
        Ok(output) => say(format_args!("[{done}/{total}] {name} to {}", output.display())),
        Err(error) => tell(format_args!("[{done}/{total}] error: {error}")),
    }
}
