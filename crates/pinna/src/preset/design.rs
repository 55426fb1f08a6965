//! Runs a recipe.

use std::path::Path;
use std::sync::Arc;

use pinna_design::internal::{design_with_draft, watched_progress};
use pinna_engine::Preset;
use pinna_formats::internal::PendingFile;
use pinna_formats::internal::recipe::{explain_error, explain_shortfall, read_spec};
use pinna_formats::preset::encode;

use super::LoadedPreset;
use crate::error::contained;
use crate::{Error, ErrorKind, Observer, Recipe, Result, protect_inputs};

/// Checks the whole recipe, reads the files that it names, and designs on all of rayon's threads. The
/// preset is called `name` unless the recipe gives it one.
pub fn design(recipe: &Recipe, name: &str, observer: &Observer) -> Result<Arc<LoadedPreset>> {
    LoadedPreset::of_new(&run(recipe, name, observer)?.0)
}

/// Designs a preset, names it after `output`, and writes it there. An output that cannot be written, or
/// that is one of the recipe's own files, is refused before the wait.
pub fn design_to_file(recipe: &Recipe, output: &Path, observer: &Observer) -> Result<Arc<LoadedPreset>> {
    protect_inputs(output, recipe.inputs().iter().map(AsRef::as_ref).chain([recipe.path()]))?;
    let file = PendingFile::create(output)?;
    let name = output.file_stem().unwrap_or_default().to_string_lossy();
    let bytes = encode(&run(recipe, &name, observer)?.0);
    file.finish_with(&bytes)?;
    LoadedPreset::from_bytes(bytes, output)
}

/// The same observer, but each design for Head first hands `take` a rough preset, which can play until the design
/// ends. A draft has no figures, and is not meant to be kept.
pub fn with_drafts(
    observer: &Observer,
    take: impl Fn(Arc<LoadedPreset>) + Send + Sync + 'static,
) -> Observer {
    let mut observer = observer.clone();
    // A draft that cannot be loaded only leaves the listener waiting.
    observer.draft_taker = Some(Arc::new(move |draft| LoadedPreset::of_new(&draft).map_or((), &take)));
    observer
}

/// The preset, and the warnings that the observer was given.
pub(super) fn run(recipe: &Recipe, name: &str, observer: &Observer) -> Result<(Preset, Vec<String>)> {
    let activity = observer.begin(format_args!("Designing {name}"));
    let watcher = observer.clone();
    let progress = watched_progress(move |share| {
        activity.reach(share);
        !watcher.is_cancelled()
    });
    let mut warnings = Vec::new();
    let outcome = contained("The design", || {
        let spec = read_spec(recipe, name, &mut warnings)?;
        let take_draft = observer.draft_taker.as_deref().map(|take| take as &dyn Fn(Preset));
        Ok(design_with_draft(&spec, &progress, take_draft).map_err(|error| explain_error(recipe, &error))?)
    });
    drop(progress);
    if observer.is_cancelled() {
        return Err(Error::new(ErrorKind::Cancelled, "The design was cancelled."));
    }
    let (preset, shortfalls) = outcome?;
    warnings.extend(shortfalls.iter().map(explain_shortfall));
    warnings.iter().for_each(|warning| observer.warn(warning));
    Ok((preset, warnings))
}
