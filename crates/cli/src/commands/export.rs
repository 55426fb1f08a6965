//! `pinna export`

use pinna::tracking::Settings;
use pinna::{ExportedFilters, FittedPreset, Playback, SampleRate, plugin_state};
use std::path::PathBuf;

use super::track::SenderFlags;
use crate::flags::values::{self, ChannelList};
use crate::flags::{self, PlayingFlags};

use anyhow::{Result, bail, ensure};

use crate::terminal::{OBSERVER, say};

#[derive(clap::Args)]
pub struct Args {
    /// A preset file, or the name of a factory preset
    preset: PathBuf,
    /// NAME.vstpreset loads the preset into the VST3 plugin; NAME.rpp is a project for Reaper; NAME.wav is the filters at one pose, for other convolvers
    #[arg(short, long)]
    output: PathBuf,
    /// For a .sofa: a measurement of the array to play through the preset
    #[arg(long, value_name = "SOFA")]
    measured: Option<PathBuf>,
    /// For a .rpp: the recording to play, as a sound file, the mono files of one recording, or their folder
    #[arg(long, value_name = "IN", num_args = 1..)]
    take: Vec<PathBuf>,
    /// For a .rpp: pick and reorder the recording's channels, such as 3-26 or 2,1
    #[arg(long, value_name = "LIST", value_parser = values::channels, requires = "take")]
    channels: Option<ChannelList>,
    /// For a .wav: its rate in hertz [default: the preset's]
    #[arg(long)]
    sample_rate: Option<u32>,
    /// For a .vstpreset or a .rpp: switch head tracking on, at this UDP port
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..))]
    port: Option<u16>,
    #[command(flatten)]
    playing: PlayingFlags,
    #[command(flatten)]
    sender: SenderFlags,
}

pub fn run(args: &Args) -> Result<()> {
    let mut playback = flags::playback(Some(&args.preset), args.channels.as_ref());
    args.playing.add_to(&mut playback)?;
    let output = args.output.display();
    ensure!(
        args.port.is_some() || args.sender == SenderFlags::default(),
        "The tracker's flags do nothing while tracking is off. Add --port."
    );
    let is_sofa = args.output.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("sofa"));
    ensure!(
        is_sofa || args.measured.is_none(),
        "{output} has no use for --measured, which is for a .sofa. Leave it out."
    );
    match args.output.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("rpp") => reaper_project(args, &playback),
        Some("vstpreset" | "wav" | "sofa") if !args.take.is_empty() => {
            bail!("{output} cannot hold a recording. Leave out --take, or export a .rpp.")
        }
        Some("vstpreset") => vstpreset(args, &playback),
        Some("wav") => filters(args, &playback),
        Some("sofa") => head(args, &playback),
        _ => bail!(
            "{output}: The name does not say what to export. End it in .vstpreset, .rpp, .wav or .sofa."
        ),
    }
}

fn head(args: &Args, playback: &Playback) -> Result<()> {
    let output = args.output.display();
    ensure!(
        args.port.is_none() && args.sample_rate.is_none(),
        "{output} is a head at the preset's own rate. Leave out --port and --sample-rate."
    );
    let directions = pinna::export_head(playback, args.measured.as_deref(), &args.output, &OBSERVER)?;
    say(format_args!("Wrote {output}: the head that the preset achieves, from {directions} directions."));
    Ok(())
}

fn reaper_project(args: &Args, playback: &Playback) -> Result<()> {
    let output = args.output.display();
    ensure!(args.sample_rate.is_none(), "{output} has the rate of its recording. Leave out --sample-rate.");
    let tracking = args.port.map(|port| args.sender.settings(port, Settings::default().smoothing));
    pinna::export_reaper_project(&args.take, playback, tracking.as_ref(), &args.output, &OBSERVER)?;
    say(format_args!("Wrote {output}. Open it in Reaper, with the VST3 plugins installed."));
    Ok(())
}

fn vstpreset(args: &Args, playback: &Playback) -> Result<()> {
    let output = args.output.display();
    ensure!(
        playback.is_plain() && args.sample_rate.is_none(),
        "{output} leaves the plugin's parameters and its rate alone. Set those in the host, or export a .wav."
    );
    pinna::protect_inputs(&args.output, [&args.preset])?;
    let preset = FittedPreset::open(&args.preset, &playback.listener, &OBSERVER)?;
    let kind = preset.playing().product().kind();
    let tracking = args.port.map(|port| args.sender.settings(port, Settings::default().smoothing));
    plugin_state::write_vstpreset(&args.output, &preset, tracking.as_ref())?;
    say(format_args!("Wrote {output}. Load it into {kind} (VST3) from the host's preset menu."));
    Ok(())
}

fn filters(args: &Args, playback: &Playback) -> Result<()> {
    let output = args.output.display();
    ensure!(
        playback.track.is_none() && args.port.is_none(),
        "{output} holds the filters at one pose. Leave out --track and --port."
    );
    let rate = args.sample_rate.map(SampleRate::new).transpose()?;
    let ExportedFilters { inputs, outputs, taps, delay, mcfx, jconvolver, .. } =
        pinna::export_filters(playback, rate, &args.output, &OBSERVER)?;
    say(format_args!(
        "Wrote {output}: {inputs} inputs to {outputs} outputs, {taps} taps, {delay} samples late."
    ));
    say(format_args!(
        "Load {} in mcfx_convolver, or {} in jconvolver.",
        mcfx.display(),
        jconvolver.display()
    ));
    Ok(())
}
