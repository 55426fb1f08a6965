//! `pinna info`

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use pinna::{FittedPreset, LoadedPreset, Playback, Report};

use crate::flags::RoomFlags;
use crate::flags::ears::EarFlags;
use crate::terminal::{OBSERVER, say};

#[derive(clap::Args)]
#[command(mut_arg("ears", |ears| ears.requires("preset")))]
pub struct Args {
    /// A preset file, or the name of a factory preset; leave it out to list the factory presets
    preset: Option<PathBuf>,
    #[command(flatten)]
    ears: EarFlags,
    #[command(flatten)]
    room: RoomFlags,
}

pub fn run(args: &Args) -> Result<()> {
    let mut playback = Playback::default();
    args.room.add_to(&mut playback)?;
    let room = playback.modelled_room()?;
    let Some(name) = &args.preset else {
        ensure!(room.is_none(), "--room needs a preset to judge. Name one.");
        for preset in pinna::built_in_presets() {
            let description = if preset.is_designed_on_first_use {
                format!("{}: designed when it is first used", preset.kind)
            } else {
                headline(&*LoadedPreset::open(Path::new(preset.name), &OBSERVER)?)
            };
            say(format_args!("{:<13}{description}", preset.name));
        }
        return Ok(());
    };
    let preset = FittedPreset::open(name, &args.ears.profile()?, &OBSERVER)?.playing().clone();
    let facts = Report::new(std::slice::from_ref(&preset), room)?.facts().concat();
    say(format_args!("{}\n{}", preset.about().name, summary_of(&preset, &facts)));
    say(format_args!("\nEars: {}\n\nRecipe:", preset.about().credit));
    preset.about().recipe.lines().for_each(|line| say(format!("  {line}").trim_end()));
    Ok(())
}

fn headline(preset: &LoadedPreset) -> String {
    format!("{}: {}", preset.product().kind(), preset.headline())
}

/// What a preset is and how good, in a few lines.
pub fn summary(preset: &LoadedPreset) -> String {
    summary_of(preset, &preset.facts())
}

fn summary_of(preset: &LoadedPreset, facts: &[(&str, String)]) -> String {
    let rows: String = facts.iter().map(|(label, text)| format!("  {label:<18}{text}\n")).collect();
    let note = if preset.is_measured_room() {
        "Each source plays through the loudspeaker that is nearest to it."
    } else if preset.about().quality.is_empty() {
        "Its quality is not known."
    } else {
        "Quality is simulated. Figures are means over auditory bands."
    };
    format!("{}\n{rows}  {note}", headline(preset))
}
