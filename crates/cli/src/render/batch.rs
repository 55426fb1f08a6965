//! Many recordings into one folder, on all cores.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Result, anyhow, ensure};
use pinna_formats::internal::audio::{is_mono, sound_files};
use rayon::prelude::*;

use super::RenderCommand;
use crate::args;
use crate::terminal::{self, counted, named, say, with_warnings};

/// The files of one recording, and the file or folder that it is named after.
type BatchEntry = (Vec<PathBuf>, PathBuf);

pub(super) fn run(command: &RenderCommand<'_>) -> Result<()> {
    let folder = &command.args.output;
    let mut recordings = Vec::new();
    command.args.playing.motion.poses(f64::INFINITY).map(drop)?;
    for input in &command.args.inputs {
        recordings.extend(find(input, !command.takes_one_channel()));
    }
    std::fs::create_dir_all(folder).map_err(|error| {
        anyhow!("{}: The folder cannot be made ({error}). Choose another.", folder.display())
    })?;

    // Some file systems take no notice of case.
    let key = |name: &Path| output_name(name).to_string_lossy().to_lowercase();
    let firsts: HashMap<String, usize> =
        recordings.iter().enumerate().rev().map(|(index, (_, name))| (key(name), index)).collect();
    let inputs = args::identities(recordings.iter().flat_map(|(files, _)| files));
    let total = recordings.len();
    let done = AtomicUsize::new(0);
    let failed = AtomicUsize::new(0);
    let render = |index: usize, (files, name): &BatchEntry| {
        let output = folder.join(output_name(name));
        let first = firsts[&key(name)];
        let this = name.display();
        let other = recordings[first].1.display();
        ensure!(
            first == index,
            "{this} and {other} would both become {}. Rename one, or render it to another folder.",
            output.display()
        );
        args::keep_identified(&output, &inputs)?;
        let files = if files.is_empty() { &sound_files(name, &mut Vec::new())? } else { files };
        command
            .render(files, &output, name.is_dir())
            .map(|()| format!("{} to {}", named(files), output.display()))
    };
    recordings.iter().enumerate().par_bridge().filter(|_| terminal::check_interrupt().is_ok()).for_each(
        |(index, recording)| {
            let outcome = render(index, recording);
            let number = done.fetch_add(1, Relaxed) + 1;
            match outcome {
                Ok(line) => say(format_args!("[{number}/{total}] {line}")),
                Err(_) if terminal::check_interrupt().is_err() => {}
                Err(error) => {
                    failed.fetch_add(1, Relaxed);
                    terminal::tell(format_args!("[{number}/{total}] error: {error}"));
                }
            }
        },
    );
    terminal::check_interrupt()?;
    let failed = failed.into_inner();
    ensure!(failed == 0, "{failed} of {} failed; see above.", counted(total, "recording"));
    Ok(())
}

/// A folder of mono files is one recording. In any other, each file is one. A folder that cannot be
/// listed gives one without files, which fails in its turn.
fn find(input: &Path, takes_several_channels: bool) -> Vec<BatchEntry> {
    let files = if input.is_dir() {
        with_warnings(|warnings| sound_files(input, warnings)).unwrap_or_default()
    } else {
        vec![input.to_owned()]
    };
    let mono = files.iter().filter(|file| is_mono(file)).count();
    if files.is_empty() || (takes_several_channels && mono > 1 && 2 * mono > files.len()) {
        return vec![(files, input.to_owned())];
    }
    files.into_iter().map(|file| (vec![file.clone()], file)).collect()
}

fn output_name(input: &Path) -> PathBuf {
    let whole = input.canonicalize().unwrap_or_default();
    let name = if input.is_dir() { input.file_name().or(whole.file_name()) } else { input.file_stem() };
    Path::new(name.unwrap_or("recording".as_ref())).with_added_extension("wav")
}
