//! `pinna info`

use std::path::{Path, PathBuf};

use anyhow::Result;
use pinna::{FittedPreset, LoadedPreset};

use crate::flags::ears::EarFlags;
use crate::terminal::{OBSERVER, say};

#[derive(clap::Args)]
#[command(mut_arg("ears", |ears| ears.requires("preset")))]
pub struct Args {
    /// A preset file, or the name of a factory preset; leave it out to list the factory presets
    preset: Option<PathBuf>,
    #[command(flatten)]
    ears: EarFlags,
}

pub fn run(args: &Args) -> Result<()> {
    let Some(name) = &args.preset else {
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
    say(format_args!("{}\n{}", preset.about().name, summary(&preset)));
    say(format_args!("\nEars: {}\n\nRecipe:", preset.about().credit));
    preset.about().recipe.lines().for_each(|line| say(format!("  {line}").trim_end()));
    Ok(())
}

fn headline(preset: &LoadedPreset) -> String {
    format!("{}: {}", preset.product().kind(), preset.headline())
}

/// What a preset is and how good, in a few lines.
pub fn summary(preset: &LoadedPreset) -> String {
    let rows: String = preset.facts().iter().map(|(label, text)| format!("  {label:<18}{text}\n")).collect();
    let note = if preset.is_measured_room() {
        "Each source plays through the loudspeaker that is nearest to it."
    } else if preset.about().quality.is_empty() {
        "Its quality is not known."
    } else {
        "Quality is simulated. Figures are means over auditory bands."
    };
    format!("{}\n{rows}  {note}", headline(preset))
}
