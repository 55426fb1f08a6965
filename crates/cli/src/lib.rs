//! The command `pinna`. This is a library only so that the Python module can read its flags, and promises nothing.
#![doc(hidden)]
#![allow(missing_docs, reason = "it is no part of the public interface")]

mod commands;
mod flags;
pub mod keywords;
mod pasteable;
mod sound;
mod terminal;
mod wildcards;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, anyhow};
use clap::{CommandFactory, Parser, Subcommand};

use commands::{
    bursts, calibrate, check, convert, demo, design, ears, export, import, info, inspect, layout, measure,
    new, play, render, report, separation, simulate, study, sweep, track,
};

/// Puts a listener's own ears into a recording, and keeps them there while the head moves.
#[derive(Parser)]
#[command(name = "pinna", version, after_help = "New here? Run `pinna demo` and put on headphones.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Make a short scene, record it with a simulated array, and render it with a turning head
    Demo(demo::Args),
    /// List the ears to hear through; download them, keep them as your default, or write them
    Ears(ears::Args),
    /// Write a recipe to start from
    New(new::Args),
    /// Design a preset, from a recipe or from a SOFA file and an array
    Design(design::Args),
    /// Play sound files through a preset
    Render(render::Args),
    /// Turn Ambisonics into Ambisonics: another convention, a lower order, a rotation or a mounting
    Convert(convert::Args),
    /// Listen to a recording on the sound device, following a head tracker or the keys
    Play(play::Args),
    /// Describe a preset, or list the factory presets
    Info(info::Args),
    /// Write a page that shows how good presets are
    Report(report::Args),
    /// Find miswired channels and the sources' directions in a recording
    Inspect(inspect::Args),
    /// Find the best places for an array's microphones, and draw them
    Layout(layout::Args),
    /// Write a sweep, to measure with
    Sweep(sweep::Args),
    /// Turn recordings of a sweep into impulse responses, or into a SOFA file
    Measure(measure::Args),
    /// Turn one take of all loudspeakers into a recipe for Transaural
    Calibrate(calibrate::Args),
    /// Measure the separation that Transaural reaches, from a take at the ears
    Separation(separation::Args),
    /// Record sound files with a simulated array, or hear loudspeaker feeds on headphones
    Simulate(simulate::Args),
    /// Write a preset for a VST3 host, a project for Reaper, or filters for another convolver
    Export(export::Args),
    /// Make a preset of filters that were designed elsewhere
    Import(import::Args),
    /// Write a file that plays quiet noise from one loudspeaker at a time
    Check(check::Args),
    /// Write bursts of pink noise, for listening checks
    Bursts(bursts::Args),
    /// Show what a head tracker or an ADM-OSC panner sends, and record it
    Track(track::Args),
    /// Repeat a comparison from the papers
    #[command(subcommand)]
    Study(study::Study),
    /// Print a script that completes pinna's commands and flags in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Write the man pages into a folder
    #[command(hide = true)]
    Manual { folder: PathBuf },
}

pub fn main() -> ExitCode {
    let outcome = match Cli::try_parse_from(wildcards::expand(std::env::args_os())) {
        Ok(Cli { command }) => run(command),
        Err(mistake) if mistake.use_stderr() => mistake.exit(),
        Err(help) => {
            terminal::note_output(help.print());
            Ok(())
        }
    };
    outcome
        .and_then(|()| terminal::check_output())
        .map_or_else(|error| terminal::fail(&error), |()| ExitCode::SUCCESS)
}

fn run(command: Command) -> Result<()> {
    terminal::catch_interrupts();
    match command {
        Command::Demo(args) => demo::run(&args),
        Command::Ears(args) => ears::run(&args),
        Command::Design(args) => design::run(&args),
        Command::Render(args) => render::run(&args),
        Command::Convert(args) => convert::run(&args),
        Command::Play(args) => play::run(&args),
        Command::Info(args) => info::run(&args),
        Command::Simulate(args) => simulate::run(&args),
        Command::Inspect(args) => inspect::run(&args),
        Command::Layout(args) => layout::run(&args),
        Command::Sweep(args) => sweep::run(&args),
        Command::Measure(args) => measure::run(&args),
        Command::Calibrate(args) => calibrate::run(&args),
        Command::Separation(args) => separation::run(&args),
        Command::Export(args) => export::run(&args),
        Command::Import(args) => import::run(&args),
        Command::New(args) => new::run(&args),
        Command::Report(args) => report::run(&args),
        Command::Bursts(args) => bursts::run(&args),
        Command::Check(args) => check::run(&args),
        Command::Track(args) => track::run(&args),
        Command::Study(study) => study::run(&study),
        Command::Completions { shell } => completions(shell),
        Command::Manual { folder } => clap_mangen::generate_to(Cli::command(), &folder).map_err(|error| {
            anyhow!(
                "{}: The man pages cannot be written ({error}). Name a folder that exists.",
                folder.display()
            )
        }),
    }
}

fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "pinna", &mut script);
    terminal::say(String::from_utf8(script)?.trim_end());
    Ok(())
}
