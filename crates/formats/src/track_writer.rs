//! Writes a head's movement as it happens.

use std::path::{Path, PathBuf};

use pinna_engine::Pose;

use crate::atomic::PendingFile;
use crate::{Error, Result};

/// A track file in the making. It appears under its name only when it is finished.
#[derive(Debug)]
pub struct TrackWriter {
    path: PathBuf,
    file: PendingFile,
    /// The last pose and its time, and whether that time has its row.
    last: Option<(f64, Pose, bool)>,
}

impl TrackWriter {
    /// Starts a file.
    pub fn create(path: &Path) -> Result<Self> {
        let mut writer = Self { path: path.to_owned(), file: PendingFile::create(path)?, last: None };
        writer.write("time,yaw,pitch,roll,x,y\n")?;
        Ok(writer)
    }

    /// Adds the pose at a later time. Of a pose that holds, only the first and the last row are written.
    pub fn push(&mut self, seconds: f64, pose: Pose) -> Result<()> {
        let is_new = self.last.is_none_or(|(_, last, _)| last != pose);
        if is_new {
            self.end_hold()?;
            self.row(seconds, pose)?;
        }
        self.last = Some((seconds, pose, is_new));
        Ok(())
    }

    /// Gives the file its name.
    pub fn finish(mut self) -> Result<()> {
        self.end_hold()?;
        self.file.commit()
    }

    fn end_hold(&mut self) -> Result<()> {
        if let Some((seconds, pose, false)) = self.last { self.row(seconds, pose) } else { Ok(()) }
    }

    fn row(&mut self, seconds: f64, Pose { yaw, pitch, roll, position }: Pose) -> Result<()> {
        // Adding zero turns −0 into 0.
        let [yaw, pitch, roll, x, y] =
            [yaw.degrees(), pitch.degrees(), roll.degrees(), position.x, position.y].map(|value| value + 0.0);
        self.write(&format!("{seconds:.4},{yaw:.3},{pitch:.3},{roll:.3},{x:.4},{y:.4}\n"))
    }

    fn write(&mut self, text: &str) -> Result<()> {
        self.file.append(text.as_bytes()).map_err(|error| Error::writing(&self.path, &error))
    }
}
