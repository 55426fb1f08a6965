//! Many recordings into one folder, on all cores.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::Result;
use pinna_formats::internal::audio::{is_mono, sound_files, split_takes};
use rayon::prelude::*;

use super::{RenderOptions, Rendering};
use crate::Error;
use crate::Observer;
use crate::delivery::Draft;
use crate::files::{identities, protect_identified};
use crate::recording::RecordingFiles;
use crate::words::{counted, named};

/// The files of one recording, and the file or folder that it is named after.
type BatchEntry = (Vec<PathBuf>, PathBuf);

/// One recording of a batch, once it has been rendered or has failed.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct BatchStep {
    /// The recordings that have ended so far, this one included.
    pub done: usize,
    /// The recordings in the batch.
    pub total: usize,
    /// What messages call this recording: its first file, and how many more it has.
    pub name: String,
    /// The file that was written, or why none was.
    pub outcome: Result<PathBuf>,
}

/// Renders many recordings on all of rayon's threads, each to a file of its name in `folder`.
///
/// A folder of mono files is one recording, and so are the pieces of a split take. Any other file is one. `report`
/// is called as each ends. One that fails makes the whole fail at its end. It stops no other, unless they share a gain.
pub fn render_batch(
    inputs: &[PathBuf],
    folder: &Path,
    options: &RenderOptions,
    observer: &Observer,
    report: impl Fn(BatchStep) + Sync,
) -> Result<()> {
    let observer = &observer.for_new_job();
    let rendering = Rendering::new(options, observer)?;
    let preset = rendering.fitter.settled_preset()?;
    let takes_one_channel = options.playback.sources.len() == 1
        || preset.is_some_and(|preset| preset.loaded.product().inputs() == 1);
    let joins_files = options.playback.joins_files;
    ensure!(
        !joins_files || inputs.iter().all(|input| input.is_dir()),
        "--join makes one recording of its files. Give -o a file, or give each take as a folder."
    );
    let found = inputs.iter().flat_map(|input| find(input, !takes_one_channel, joins_files, observer));
    let recordings = with_pieces_joined(found.collect());
    let ending = if options.writes_flac { "flac" } else { "wav" };
    let output_name = |input: &Path| output_stem(input).with_added_extension(ending);
    std::fs::create_dir_all(folder).map_err(|error| {
        Error::from(pinna_formats::Error::new(
            folder,
            format!("The folder cannot be made ({error}). Choose another."),
        ))
    })?;

    // Some file systems take no notice of case.
    let key = |name: &Path| output_name(name).to_string_lossy().to_lowercase();
    let firsts: HashMap<String, usize> =
        recordings.iter().enumerate().rev().map(|(index, (_, name))| (key(name), index)).collect();
    let inputs = identities(recordings.iter().flat_map(|(files, _)| files));
    let total = recordings.len();
    let done = AtomicUsize::new(0);
    let failed = AtomicUsize::new(0);
    let begin = |index: usize, (files, name): &BatchEntry| {
        let output = folder.join(output_name(name));
        let first = firsts[&key(name)];
        let this = name.display();
        let other = recordings[first].1.display();
        ensure!(
            first == index,
            "{this} and {other} would both become {}. Rename one, or render it to another folder.",
            output.display()
        );
        protect_identified(&output, &inputs)?;
        let paths = if files.is_empty() { sound_files(name, &mut Vec::new())? } else { files.clone() };
        let files = RecordingFiles { samples: None, paths, is_folder: name.is_dir() };
        let draft = rendering.perform(&files, &output, |performance| match options.shares_gain {
            true => options.begin(performance, &output, observer),
            false => options.write(performance, &output, observer).map(|()| None),
        })?;
        Ok((output, draft))
    };
    let end = |index: usize, outcome: Result<PathBuf>| {
        if outcome.is_ok() || !observer.is_cancelled() {
            failed.fetch_add(usize::from(outcome.is_err()), Relaxed);
            report(BatchStep {
                done: done.fetch_add(1, Relaxed) + 1,
                total,
                name: named(&recordings[index].0),
                outcome,
            });
        }
    };
    let until_draft = |(index, recording): (usize, &BatchEntry)| match begin(index, recording) {
        Ok((_, Some(draft))) => Some((index, draft)),
        outcome => {
            end(index, outcome.map(|(output, _)| output));
            None
        }
    };
    let going_on = recordings.iter().enumerate().par_bridge().filter(|_| observer.check().is_ok());
    let mut drafts: Vec<(usize, Draft)> = going_on.filter_map(until_draft).collect();
    observer.check()?;

    if !drafts.is_empty() {
        ensure!(
            drafts.len() == total,
            "Nothing is written, since the loudness of the whole needs every recording. Mend or leave out those that failed; see above."
        );
        drafts.sort_by_key(|(index, _)| *index);
        let drafts: Vec<Draft> = drafts.into_iter().map(|(_, draft)| draft).collect();
        let gain_db = options.delivery.gain_for(&drafts, observer)?;
        drafts.into_par_iter().enumerate().for_each(|(index, draft)| {
            end(index, options.finish(&draft, gain_db, observer).map(|()| draft.output))
        });
        observer.check()?;
    }
    let failed = failed.into_inner();
    ensure!(failed == 0, "{failed} of {} failed; see above.", counted(total, "recording"));
    Ok(())
}

/// A folder of mono files is one recording. In any other, each file is one. A folder that cannot be
/// listed gives one without files, which fails in its turn.
fn find(
    input: &Path,
    takes_several_channels: bool,
    joins_files: bool,
    observer: &Observer,
) -> Vec<BatchEntry> {
    let files = if input.is_dir() {
        observer.collect(|warnings| sound_files(input, warnings)).unwrap_or_default()
    } else {
        vec![input.to_owned()]
    };
    let mono = files.iter().filter(|file| is_mono(file)).count();
    if files.is_empty() || joins_files || (takes_several_channels && mono > 1 && 2 * mono > files.len()) {
        return vec![(files, input.to_owned())];
    }
    files.into_iter().map(|file| (vec![file.clone()], file)).collect()
}

/// Makes one entry of those that are the pieces of one take. It is named after the first.
fn with_pieces_joined(entries: Vec<BatchEntry>) -> Vec<BatchEntry> {
    let names: Vec<PathBuf> = entries.iter().map(|(_, name)| name.clone()).collect();
    let join = |take: Vec<usize>| {
        (take.iter().flat_map(|index| entries[*index].0.clone()).collect(), names[take[0]].clone())
    };
    split_takes(&names).into_iter().map(join).collect()
}

fn output_stem(input: &Path) -> PathBuf {
    let whole = input.canonicalize().unwrap_or_default();
    let name = if input.is_dir() { input.file_name().or(whole.file_name()) } else { input.file_stem() };
    name.unwrap_or("recording".as_ref()).into()
}
