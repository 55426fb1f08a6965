//! `pinna ears`

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use pinna::ears::{self, FittedEars, ListenerProfile};

use crate::flags::ears::{EARS_HELP, FitFlags};
use crate::terminal::{OBSERVER, counted, say, tell};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    action: Option<EarsAction>,
}

#[derive(clap::Subcommand)]
enum EarsAction {
    /// Download eight people's ears from their publisher
    Get,
    /// Make ears your default, for new plugins in a DAW and for --ears mine
    Use {
        #[arg(help = EARS_HELP)]
        name: PathBuf,
        #[command(flatten)]
        fit: FitFlags,
        /// A correction for your headphones, from AutoEq [default: the one that you have set before]
        #[arg(long, value_name = "FILE")]
        equaliser: Option<PathBuf>,
    },
    /// Have no default ears and no default correction
    Forget,
    /// Write fitted ears as a SOFA file, for other programs
    Write {
        #[arg(help = EARS_HELP)]
        name: PathBuf,
        /// The SOFA file to write
        #[arg(short, long)]
        output: PathBuf,
        #[command(flatten)]
        fit: FitFlags,
    },
}

pub fn run(args: &Args) -> Result<()> {
    match &args.action {
        None => list(),
        Some(EarsAction::Get) => get(),
        Some(EarsAction::Use { name, fit, equaliser }) => {
            make_default(fit.profile(name)?, equaliser.as_deref())
        }
        Some(EarsAction::Forget) => {
            ears::set_default_profile(&ListenerProfile::default(), &OBSERVER)?;
            say("You have no default now. Each preset keeps its own ears.");
            Ok(())
        }
        Some(EarsAction::Write { name, output, fit }) => {
            let fitted =
                fit.profile(name)?.ears.context("Your default has a correction, but no ears. Name some.")?;
            ears::write_sofa(&fitted, output, &OBSERVER)?;
            say(format_args!("Wrote {} with the ears {}.", output.display(), fitted.title()));
            Ok(())
        }
    }
}

fn list() -> Result<()> {
    let known = ears::known();
    for one in &known {
        let state = if one.is_here { "" } else { "; not downloaded" };
        say(format_args!("{:<11}{}{state}", one.name, one.description));
    }
    say(format_args!("\nThe people: {}\nTheir folder: {}", ears::CREDIT, ears::folder()?.display()));
    if known.iter().any(|one| !one.is_here) {
        say(format_args!("To download them, {} MB in all: pinna ears get", ears::download_megabytes()));
    }
    say(format_args!("Your default: {}", described(&ears::default_profile()?)));
    Ok(())
}

fn described(profile: &ListenerProfile) -> String {
    let ears = profile.ears.as_ref().map_or("each preset's own ears".to_owned(), FittedEars::title);
    match &profile.correction {
        Some(correction) => format!("{ears}, with the headphone correction {}", correction.name()),
        None => ears,
    }
}

fn get() -> Result<()> {
    say(ears::CREDIT);
    let count = ears::download(&OBSERVER)?;
    let folder = ears::folder()?;
    match count {
        0 => say(format_args!("All the ears are in {} already.", folder.display())),
        _ => say(format_args!("Downloaded {} into {}.", counted(count, "file"), folder.display())),
    }
    say("Add --ears common to `pinna render`, or make them your default: pinna ears use common");
    Ok(())
}

fn make_default(mut profile: ListenerProfile, equaliser: Option<&Path>) -> Result<()> {
    profile.correction = match equaliser {
        Some(file) => Some(ears::read_correction(file, &OBSERVER)?),
        None => {
            let earlier = ears::default_profile();
            earlier
                .inspect_err(|error| tell(format_args!("warning: {error} It is replaced.")))
                .unwrap_or_default()
                .correction
        }
    };
    ears::set_default_profile(&profile, &OBSERVER)?;
    say(format_args!("Your default: {}", described(&profile)));
    say("New plugins in a DAW start with it. `pinna render` takes it only with --ears mine.");
    Ok(())
}
