//! Writes a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use tempfile::{NamedTempFile, TempPath};

use crate::error::is_held_open;
use crate::{Error, Result};

/// On Windows, virus scanners and the search index hold a new file open for a moment.
const RENAME_RETRIES: usize = 10;
const RENAME_PAUSE: Duration = Duration::from_millis(100);
/// A long file goes to the disk in pieces of about this many bytes, so that little is left to wait for at its end.
const FLUSHED_BYTES: usize = 1 << 22;

/// A file that takes its name only when it is finished. Dropped before that, it leaves nothing.
#[derive(Debug)]
pub struct PendingFile {
    /// It comes first, so that it has ended when the draft is removed.
    flush: EarlyFlush,
    draft: NamedTempFile,
    /// As the user gave it.
    name: PathBuf,
    /// With links followed.
    target: PathBuf,
}

/// Sends what has been written so far to the disk, while the writing goes on.
#[derive(Debug, Default)]
struct EarlyFlush {
    running: Option<JoinHandle<io::Result<()>>>,
    /// The bytes that were written since it began.
    waiting: usize,
}

impl EarlyFlush {
    fn start_if_due(&mut self, file: &File) -> io::Result<()> {
        if self.waiting >= FLUSHED_BYTES && self.running.as_ref().is_none_or(JoinHandle::is_finished) {
            self.end()?;
            self.waiting = 0;
            // If none can be started, the flush at the file's end does its work.
            let start = |file: File| thread::Builder::new().spawn(move || file.sync_data());
            self.running = file.try_clone().and_then(start).ok();
        }
        Ok(())
    }

    /// The system reports a failed write only once, so a flush's error must not be lost.
    fn end(&mut self) -> io::Result<()> {
        self.running.take().map_or(Ok(()), |flush| flush.join().unwrap_or(Err(io::ErrorKind::Other.into())))
    }
}

impl Drop for EarlyFlush {
    /// No thread may outlive a plugin's library.
    fn drop(&mut self) {
        let _ = self.end();
    }
}

impl PendingFile {
    /// Checks that the place can be written to, and starts a hidden draft there.
    pub fn create(path: &Path) -> Result<Self> {
        if path == Path::new("-") {
            return Err(Error::new(
                path,
                "Pinna does not write files to standard output. Give the name of a file.",
            ));
        }
        // Renaming onto a link or a device would replace that, not what it stands for.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let existing = fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|found| !found.is_file()) || path.file_name().is_none() {
            return Err(Error::new(path, "This is a folder or a device. Give the name of a file to write."));
        }
        let folder =
            target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Opened by hand, so that it gets the usual permissions and not those of a private file.
        let open = |draft: &Path| File::options().read(true).write(true).create_new(true).open(draft);
        let draft = tempfile::Builder::new().prefix(".pinna-").suffix(".part").make_in(folder, open);
        let draft = draft.map_err(|error| Error::writing(path, &error))?;
        // On Windows the one permission is "read-only", and such a draft could not be removed.
        if let Some(existing) = existing.filter(|_| cfg!(unix)) {
            // Some file systems have no permissions, and the content matters more.
            let _ = draft.as_file().set_permissions(existing.permissions());
        }
        Ok(Self { flush: EarlyFlush::default(), draft, name: path.to_owned(), target })
    }

    /// Another way into the draft, for an encoder that seeks by itself. It must be closed before the draft is committed.
    pub(crate) fn handle(&self) -> io::Result<File> {
        self.draft.as_file().try_clone()
    }

    /// Goes back to the start, to write a header again.
    pub(crate) fn rewind(&mut self) -> io::Result<()> {
        self.draft.as_file_mut().rewind()
    }

    pub(crate) fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.flush.start_if_due(self.draft.as_file())?;
        self.flush.waiting = self.flush.waiting.saturating_add(bytes.len());
        self.draft.as_file_mut().write_all(bytes)
    }

    /// Writes the whole content and gives the file its name.
    pub fn finish_with(mut self, content: &[u8]) -> Result<()> {
        self.append(content).map_err(|error| Error::writing(&self.name, &error))?;
        self.commit()
    }

    pub(crate) fn commit(mut self) -> Result<()> {
        let flushed = self.flush.end().and_then(|()| self.draft.as_file().sync_all());
        flushed.map_err(|error| Error::writing(&self.name, &error))?;
        let mut draft = self.draft.into_temp_path();
        let Err(error) = rename_when_free(&draft, &self.target) else {
            draft.disable_cleanup(true);
            return Ok(());
        };
        // The draft may be an hour's render, or a performance that cannot be repeated.
        let Some(kept) = keep_beside(draft, &self.target) else {
            return Err(Error::writing(&self.name, &error));
        };
        let cause = if is_held_open(&error) || error.kind() == io::ErrorKind::PermissionDenied {
            "It is open in another program, or protected".to_owned()
        } else {
            format!("It cannot be replaced ({error})")
        };
        let problem = format!("{cause}, so the new file is beside it, as {kept}. Rename that when you can.");
        Err(Error::new(&self.name, problem))
    }
}

fn rename_when_free(from: &Path, to: &Path) -> io::Result<()> {
    // Windows denies access if the open file is the one to be replaced.
    let may_pass = |error: &io::Error| {
        is_held_open(error) || (cfg!(windows) && error.kind() == io::ErrorKind::PermissionDenied)
    };
    for _ in 0..RENAME_RETRIES {
        match fs::rename(from, to) {
            Err(error) if may_pass(&error) => std::thread::sleep(RENAME_PAUSE),
            outcome => return outcome,
        }
    }
    fs::rename(from, to)
}

/// Gives a draft the first free name of `ears-2.wav`, `ears-3.wav` and so on, and returns that name.
fn keep_beside(draft: TempPath, target: &Path) -> Option<String> {
    let stem = target.file_stem()?.to_string_lossy();
    let ending = target.extension().map(|ending| format!(".{}", ending.display())).unwrap_or_default();
    let mut names = (2..).map(|number| format!("{stem}-{number}{ending}"));
    let name = names.find(|name| !target.with_file_name(name).exists())?;
    draft.persist_noclobber(target.with_file_name(&name)).ok()?;
    Some(name)
}

/// Replaces a file's content in one step. On failure, what was there stays.
pub fn write_file(path: &Path, content: &[u8]) -> Result<()> {
    PendingFile::create(path)?.finish_with(content)
}

/// Fails as writing the file would, so that long work need not come first.
pub fn check_writable(path: &Path) -> Result<()> {
    PendingFile::create(path).map(drop)
}

/// What all paths to one existing file have in common.
pub fn file_identity(path: &Path) -> Option<PathBuf> {
    // Some virtual drives of Windows cannot give a canonical path.
    fs::canonicalize(path).or_else(|_| std::path::absolute(path)).ok().filter(|_| path.exists())
}

/// Reads a whole file, unless it is larger than `megabytes`.
pub(crate) fn read_file(path: &Path, megabytes: u64) -> Result<Vec<u8>> {
    let failed = |error| Error::reading(path, &error);
    let file = File::open(path).map_err(failed)?;
    let limit = megabytes * 1_000_000;
    let mut bytes = Vec::new();
    let too_large = file.metadata().map_err(failed)?.len() > limit
        || file.take(limit + 1).read_to_end(&mut bytes).map_err(failed)? as u64 > limit;
    if too_large {
        return Err(Error::new(
            path,
            format!("It is over the limit of {megabytes} MB. Check that it is the right file."),
        ));
    }
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_is_flushed_on_the_way_ends_whole_or_leaves_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("long");
        let pieces = [1, 2, 3].map(|byte| vec![byte; FLUSHED_BYTES]);
        let written = || {
            let mut file = PendingFile::create(&path).unwrap();
            pieces.iter().for_each(|piece| file.append(piece).unwrap());
            assert!(file.flush.running.is_some());
            file
        };
        drop(written());
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
        written().commit().unwrap();
        assert!(fs::read(&path).unwrap() == pieces.concat());
    }
}
