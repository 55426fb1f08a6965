//! Reads a command's words without running it. Python's keywords become these, so the two cannot drift apart.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Result, anyhow};
use clap::error::{ContextKind, ErrorKind};
use pinna::ears::ListenerProfile;
use pinna::layout::LayoutOptions;
use pinna::{Against, MeasureOptions, Playback, Recipe, RenderOptions, Room, SourcePlace};

use crate::commands;
use crate::flags::values;

fn parse<A: clap::Args>(words: &[OsString]) -> Result<A> {
    let command = A::augment_args(clap::Command::new("pinna").no_binary_name(true).disable_help_flag(true));
    command.try_get_matches_from(words).and_then(|matches| A::from_arg_matches(&matches)).map_err(|mistake| {
        let context = |kind| mistake.get(kind).map(ToString::to_string);
        if let (ErrorKind::UnknownArgument, Some(flag)) = (mistake.kind(), context(ContextKind::InvalidArg)) {
            let hint = context(ContextKind::SuggestedArg)
                .map_or("Leave it out.".to_owned(), |like| format!("Did you mean {like}?"));
            return anyhow!("There is no option {flag}. {hint}");
        }
        let text = mistake.render().to_string();
        let cause = text.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
        anyhow!("{}.", cause.split_whitespace().collect::<Vec<_>>().join(" "))
    })
}

pub fn render(words: &[OsString]) -> Result<RenderOptions> {
    parse::<commands::render::Args>(words)?.options()
}

/// With the measurement of the array, if one is named.
pub fn simulate(words: &[OsString]) -> Result<(RenderOptions, Option<PathBuf>)> {
    parse::<commands::simulate::Args>(words)?.options()
}

pub fn inspect(words: &[OsString]) -> Result<Playback> {
    parse::<commands::inspect::Args>(words)?.playback()
}

pub fn measure(words: &[OsString]) -> Result<MeasureOptions> {
    Ok(parse::<commands::measure::Args>(words)?.options())
}

pub fn layout(words: &[OsString]) -> Result<LayoutOptions> {
    parse::<commands::layout::Args>(words)?.options()
}

pub fn design(words: &[OsString]) -> Result<(Recipe, ListenerProfile)> {
    parse::<commands::design::Args>(words)?.recipe()
}

pub fn report(words: &[OsString]) -> Result<(ListenerProfile, Option<Room>, Option<Against>)> {
    parse::<commands::report::Args>(words)?.options()
}

pub fn source(text: &str) -> Result<SourcePlace> {
    values::source(text).map_err(|remedy| anyhow!("A source is at {text}. Instead, {remedy}."))
}
