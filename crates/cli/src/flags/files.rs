//! The flags that say which sound to read, and how to write the result.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use pinna::settings::GAIN;
use pinna::{Delivery, Depth, Playback, RenderOptions, SampleRate};

use super::values::{self, ChannelList};

/// The flags that make one recording of some files.
#[derive(clap::Args)]
pub struct RecordingFlags {
    /// Pick and reorder the input's channels, such as 3-26 or 2,1
    #[arg(long, value_name = "LIST", value_parser = values::channels)]
    channels: Option<ChannelList>,
    /// The files are pieces that follow one another [default: only if their time stamps say so]
    #[arg(long)]
    join: bool,
    /// The programme of an ADM master: its number, its name or its ID [default: the first]
    #[arg(long, value_name = "NAME", alias = "program")]
    programme: Option<String>,
}

impl RecordingFlags {
    /// Options with this preset and these flags, and nothing else.
    pub fn playback(&self, preset: Option<&PathBuf>) -> Playback {
        let mut playback = super::playback(preset, self.channels.as_ref());
        playback.joins_files = self.join;
        playback.programme.clone_from(&self.programme);
        playback
    }
}

/// The flags that say how a sound file is written.
#[derive(clap::Args)]
#[command(next_help_heading = "The output")]
pub struct OutputFlags {
    /// 16 or 24, with dither; or 32 for floating point [default: 32, and 24 for FLAC]
    #[arg(long, value_parser = values::depth)]
    bits: Option<Depth>,
    /// The output's sample rate [default: the input's]
    #[arg(long, value_name = "HZ", value_parser = values::sample_rate)]
    sample_rate: Option<SampleRate>,
    /// Begin so far into the recording, such as 90 or 1:30
    #[arg(long, value_name = "SECONDS", default_value = "0", value_parser = values::seconds)]
    start: f64,
    /// End so far into the recording [default: its end]
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    end: Option<f64>,
    /// Turn the output up or down
    #[arg(long, value_name = "DB", default_value = "0", value_parser = |text: &str| GAIN.parse(text), allow_hyphen_values = true)]
    gain: f64,
    /// Hold the true peaks under this many dBTP [default: none, and -1 with --loudness]
    #[arg(long, value_name = "DBTP", value_parser = |text: &str| values::level(text, Delivery::CEILING_DB), allow_hyphen_values = true)]
    ceiling: Option<f64>,
}

impl OutputFlags {
    /// `is_flac` says whether the output is FLAC whatever its name.
    pub fn options(&self, output: &Path, is_flac: bool) -> Result<RenderOptions> {
        let is_flac = is_flac || has_flac_name(output);
        ensure!(
            !is_flac || self.bits != Some(Depth::Float),
            "FLAC has no floating point. Use --bits 16 or 24, or write WAV."
        );
        let mut options = RenderOptions::default();
        options.depth = self.bits.unwrap_or_default();
        options.gain_db = self.gain as f32;
        options.delivery.rate = self.sample_rate;
        options.delivery.start_seconds = self.start;
        options.delivery.end_seconds = self.end;
        options.delivery.ceiling_db = self.ceiling;
        Ok(options)
    }
}

pub fn has_flac_name(output: &Path) -> bool {
    output.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("flac"))
}
