//! Runs ffmpeg or ffprobe on one file, with no shell.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::thread::{self, JoinHandle};

use pinna_engine::Invalid;

use super::Container;
use super::opus::OpusProjection;

/// A DAW on macOS does not get the search path of a terminal.
const USUAL_FOLDERS: &[&str] =
    if cfg!(target_os = "macos") { &["/opt/homebrew/bin", "/usr/local/bin", "/opt/local/bin"] } else { &[] };
/// So much of a program's complaints is shown.
const COMPLAINT_BYTES: u64 = 200;

/// A file, as these programs are given it.
#[derive(Debug, Clone)]
pub(super) struct FfmpegInput {
    path: PathBuf,
    pub container: Container,
    /// With this the file goes through a pipe, behind another first page.
    pub projection: Option<OpusProjection>,
}

impl FfmpegInput {
    pub fn new(
        path: &Path,
        container: Container,
        projection: Option<OpusProjection>,
    ) -> Result<Self, Invalid> {
        let path = std::path::absolute(path).map_err(cannot_run)?;
        Ok(Self { path, container, projection })
    }

    /// The options are those that stand before the input, and after it.
    pub fn run(&self, program: &str, before: &[&str], after: &[&str]) -> Result<RunningProgram, Invalid> {
        let mut command = Command::new(self.find(program)?);
        // With its format and its protocol fixed, neither a name nor a file's content can make it open anything else.
        let (protocol, mut address) = if self.projection.is_some() {
            ("pipe", OsString::from("pipe:0"))
        } else {
            ("file", OsString::from("file:"))
        };
        address.extend(self.projection.is_none().then_some(self.path.as_os_str()));
        command.args(["-v", "error", "-protocol_whitelist", protocol, "-f", self.container.names().1]);
        command.args(before).arg("-i").arg(address).args(after);

        let complaints = tempfile::tempfile().map_err(cannot_run)?;
        command.stdin(if self.projection.is_some() { Stdio::piped() } else { Stdio::null() });
        command.stdout(Stdio::piped()).stderr(complaints.try_clone().map_err(cannot_run)?);
        #[cfg(windows)]
        {
            const CREATE_NO_WINDOW: u32 = 0x0800_0000;
            std::os::windows::process::CommandExt::creation_flags(&mut command, CREATE_NO_WINDOW);
        }
        let mut running =
            RunningProgram { child: command.spawn().map_err(cannot_run)?, feeder: None, complaints };

        if let Some((mut pipe, projection)) = running.child.stdin.take().zip(self.projection.clone()) {
            let mut file = File::open(&self.path).map_err(cannot_run)?;
            let feed = move || {
                pipe.write_all(&projection.first_page)?;
                file.seek(SeekFrom::Start(projection.rest_at))?;
                io::copy(&mut file, &mut pipe)
            };
            running.feeder = Some(thread::Builder::new().spawn(feed).map_err(cannot_run)?);
        }
        Ok(running)
    }

    /// Only folders with whole paths count, so a program that lies beside a take is never run.
    fn find(&self, program: &str) -> Result<PathBuf, Invalid> {
        let searched = std::env::var_os("PATH").unwrap_or_default();
        let folders = std::env::split_paths(&searched).chain(USUAL_FOLDERS.iter().map(PathBuf::from));
        let name = format!("{program}{}", std::env::consts::EXE_SUFFIX);
        folders.map(|folder| folder.join(&name)).find(|file| file.is_absolute() && file.is_file()).ok_or_else(|| {
            Invalid(format!(
                "This is {}, which Pinna reads through ffmpeg, and {program} is not installed. Install ffmpeg, or convert it \
                 to WAV elsewhere: ffmpeg -i FILE -vn -c:a pcm_f32le -rf64 auto take.wav",
                self.container.names().0
            ))
        })
    }
}

fn cannot_run(error: io::Error) -> Invalid {
    Invalid(format!("ffmpeg cannot be run on it ({error}). Check that ffmpeg works, or convert it to WAV."))
}

/// Dropping it ends the program.
pub(super) struct RunningProgram {
    child: Child,
    feeder: Option<JoinHandle<io::Result<u64>>>,
    complaints: File,
}

impl RunningProgram {
    /// Fills as much of `bytes` as there is output left, and returns how much that is. It fails if the program has.
    pub fn read(&mut self, bytes: &mut [u8]) -> Result<usize, Invalid> {
        let mut filled = 0;
        while filled < bytes.len() {
            let output: Option<&mut ChildStdout> = self.child.stdout.as_mut();
            match output.map_or(Ok(0), |output| output.read(&mut bytes[filled..])) {
                Ok(0) => return self.check_end().map(|()| filled),
                Ok(count) => filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(cannot_run(error)),
            }
        }
        Ok(filled)
    }

    /// A host that collects all its children's states leaves none to ask for. Then no complaint counts as success.
    fn check_end(&mut self) -> Result<(), Invalid> {
        let status = self.child.wait();
        let mut said = Vec::new();
        let _ = self
            .complaints
            .rewind()
            .and_then(|()| (&self.complaints).take(COMPLAINT_BYTES).read_to_end(&mut said));
        if status.map_or(said.is_empty(), |status| status.success()) {
            return Ok(());
        }
        let said = String::from_utf8_lossy(&said);
        let first_line = said.lines().next().unwrap_or("it has stopped");
        let cause = first_line.rsplit("] ").next().unwrap_or(first_line);
        Err(Invalid(format!("It is damaged or cut short, says ffmpeg ({cause}). Copy or export it again.")))
    }
}

impl Drop for RunningProgram {
    fn drop(&mut self) {
        if matches!(self.child.try_wait(), Ok(None)) {
            let _ = self.child.kill();
            let _ = self.child.wait();
        }
        let _ = self.feeder.take().map(JoinHandle::join);
    }
}
