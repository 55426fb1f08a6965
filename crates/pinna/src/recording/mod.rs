//! Recordings: sound files as they are, and fitted to a preset.

mod ambisonics;
mod channels;
mod choice;
mod fitting;
pub(crate) mod output;
mod picking;
mod samples;
mod scenes;
mod spare;

use std::path::PathBuf;

use pinna_formats::internal::audio::{AudioReader, Joining, are_numbered, in_order, without_safety_tracks};

pub(crate) use channels::own_places;
pub use fitting::FittedRecording;
pub(crate) use fitting::{Fitter, without_recording};
pub use samples::SuppliedSound;

use crate::words::named;
use crate::{AmbisonicConvention, Error, Kind, Observer, Playback, Result, SampleRate, stream};
use pinna_engine::internal::AmbisonicOrder;

/// One or more sound files side by side, open at their first frame. They are read a block at a time.
#[derive(Debug)]
pub struct Recording {
    files: Vec<PathBuf>,
    pub(crate) reader: AudioReader,
}

/// The files that some paths stand for, in the order of their channels.
pub(crate) struct RecordingFiles {
    pub paths: Vec<PathBuf>,
    /// Whether they come from a folder, so that nobody chose their order.
    pub is_folder: bool,
    /// If there are any, they stand in for the files.
    pub samples: Option<SuppliedSound>,
}

impl RecordingFiles {
    pub fn list(inputs: &[PathBuf], observer: &Observer) -> Result<Self> {
        let paths = observer.collect(|warnings| in_order(inputs, warnings))?;
        Ok(Self { paths, is_folder: inputs.iter().any(|input| input.is_dir()), samples: None })
    }

    pub fn of_samples(samples: &SuppliedSound) -> Self {
        Self { paths: vec![samples::NAME.into()], is_folder: false, samples: Some(samples.clone()) }
    }
}

impl Recording {
    /// Opens a sound file or a camera's; or the files of one recording, or their folder. MP4, MOV, Opus and WavPack
    /// need ffmpeg. A recorder's safety tracks are left out, with a warning.
    pub fn open(inputs: &[PathBuf], observer: &Observer) -> Result<Self> {
        Self::of_files(&RecordingFiles::list(inputs, observer)?, &Playback::default(), observer)
    }

    fn of_files(given: &RecordingFiles, playback: &Playback, observer: &Observer) -> Result<Self> {
        if let Some(samples) = &given.samples {
            return Ok(Self { files: given.paths.clone(), reader: samples.reader() });
        }
        let is_each_placed = !given.is_folder && (!playback.sources.is_empty() || playback.scene.is_some());
        let joining = match playback.joins_files {
            true => Joining::InTurn,
            false if is_each_placed && playback.sources.len() > 1 => Joining::SideBySide,
            false => Joining::ByTime,
        };
        let mut files = given.paths.clone();
        if !is_each_placed {
            files = observer.collect(|warnings| without_safety_tracks(files, warnings));
        }
        let reader = stream::open(&files, joining, observer)?;
        let is_named =
            reader.roles().is_some() || reader.labels().part(|role| role.speaker().is_none()).is_some();
        if given.is_folder && reader.channels_by_file().len() > 1 && !are_numbered(&files) && !is_named {
            observer.warn(format_args!(
                "The names of {} do not give their channels, so they are taken alphabetically. Number them, or name each in its turn.",
                named(&files)
            ));
        }
        Ok(Self { files, reader })
    }

    /// Opens Ambisonics that no preset is to play, and returns its convention and its order.
    pub(crate) fn of_ambisonics(
        given: &RecordingFiles,
        playback: &Playback,
        observer: &Observer,
    ) -> Result<(Self, AmbisonicConvention, AmbisonicOrder)> {
        let mut recording = Self::of_files(given, playback, observer)?;
        scenes::own_scene(&mut recording, playback, Some(Kind::Head), observer)?;
        match &playback.channels {
            Some(channels) => recording.pick(channels)?,
            None => spare::leave_out(&recording.files, &mut recording.reader, None, observer)?,
        }
        let (convention, order) =
            ambisonics::prepare_whole(&recording.files, &mut recording.reader, playback, observer)?;
        Ok((recording, convention, order))
    }

    /// From now on gives only these of the channels that it has given so far, counted from 0, in this order.
    pub fn pick(&mut self, channels: &[usize]) -> Result<()> {
        ensure!(!channels.is_empty(), "{}: No channel is picked. Pick at least one.", named(&self.files));
        self.reader.pick(channels).map_err(|error| Error::from(error).about(named(&self.files)))
    }

    /// Its files, in the order of their channels.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Its sample rate.
    pub fn rate(&self) -> SampleRate {
        self.reader.rate()
    }

    /// The number of its channels.
    pub fn channels(&self) -> usize {
        self.reader.channels()
    }

    /// Its length: that of its longest file.
    pub fn frames(&self) -> u64 {
        self.reader.frames()
    }

    /// Fills a buffer for each channel with the next frames, and with silence past the end.
    pub fn read(&mut self, buffers: &mut [Vec<f32>]) -> Result<()> {
        ensure!(
            buffers.len() == self.channels() && buffers.iter().all(|buffer| buffer.len() == buffers[0].len()),
            "{} has {} channels. Give that many buffers, all of one length.",
            named(&self.files),
            self.channels()
        );
        Ok(self.reader.read(buffers)?)
    }
}
