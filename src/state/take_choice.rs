//! Which recording a plugin plays itself, and how that is opened for a preset.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pinna::{
    AmbisonicConvention, Error, ErrorKind, FittedRecording, Invalid, Kind, Layout, LoadedPreset,
    MAX_CHANNELS, Observer, Playback, PresetChoice, Recording, RecordingStream, SampleRate, Scene, Source,
};
use serde_json::{Value, json};

/// A file's length and so many of its first bytes tell it from another.
const TELLING_BYTES: u64 = 1 << 18;

/// A recording as the user has named it.
#[derive(Debug, Clone, PartialEq)]
pub struct TakeChoice {
    /// A sound file, or the folder of one recording's files.
    pub path: PathBuf,
    /// As `--channels` picks them.
    pub channels: Option<Vec<usize>>,
    /// The programme of an ADM master, counted from 1. Without one, the first plays.
    pub programme: Option<usize>,
    /// A checksum of its files as they were when it was chosen.
    pub fingerprint: Option<u32>,
}

/// Where a take's files say that its channels stand. The audio thread copies it.
#[derive(Clone, Copy)]
pub struct TakePlaces {
    pub count: usize,
    sources: [Source; MAX_CHANNELS],
}

impl TakePlaces {
    pub fn sources(self) -> impl Iterator<Item = Source> {
        self.sources.into_iter().take(self.count)
    }
}

/// A take that is ready to play.
pub struct OpenTake {
    pub stream: Arc<RecordingStream>,
    /// That which its files state, or else the usual one.
    pub convention: AmbisonicConvention,
    pub places: Option<TakePlaces>,
    pub scene: Option<Scene>,
    pub fingerprint: u32,
}

impl TakeChoice {
    /// A project must find the file from any folder, and keeps its name as text.
    pub fn new(path: &Path) -> Result<Self, Error> {
        let whole = std::path::absolute(path).ok().filter(|path| path.to_str().is_some());
        let refusal = || Invalid(format!("{}: A project cannot keep this name. Rename it.", path.display()));
        Ok(Self { path: whole.ok_or_else(refusal)?, channels: None, programme: None, fingerprint: None })
    }

    pub fn to_json(&self) -> Value {
        let mut saved = json!({ "path": self.path.to_string_lossy(), "channels": self.channels, "fingerprint": self.fingerprint });
        self.programme.inspect(|number| saved["programme"] = json!(number));
        saved
    }

    pub fn from_json(saved: &Value) -> Option<Self> {
        Some(Self {
            path: saved["path"].as_str()?.into(),
            channels: serde_json::from_value(saved["channels"].clone()).ok()?,
            programme: serde_json::from_value(saved["programme"].clone()).ok()?,
            fingerprint: serde_json::from_value(saved["fingerprint"].clone()).ok()?,
        })
    }

    fn fit(&self, preset: PresetChoice, observer: &Observer) -> Result<FittedRecording, Error> {
        let mut playback = Playback::default();
        playback.preset = preset;
        playback.channels.clone_from(&self.channels);
        playback.programme = self.programme.map(|number| number.to_string());
        FittedRecording::open(std::slice::from_ref(&self.path), &playback, observer)
    }

    /// The preset that `pinna render` would choose, if there is just one.
    pub fn fitting_preset(&self, observer: &Observer) -> Option<Arc<LoadedPreset>> {
        let fitted = self.fit(PresetChoice::Fitting, observer);
        observer.take_warnings();
        Some(fitted.ok()?.preset().clone())
    }

    /// With its channels as `pinna render` takes them. Panner also plays channels that have no places, as free sources.
    pub fn open(
        &self,
        preset: &Arc<LoadedPreset>,
        rate: SampleRate,
        observer: &Observer,
    ) -> Result<OpenTake, Error> {
        let is_panner = preset.product().kind() == Kind::Panner;
        let (recording, convention, places, scene) =
            match self.fit(PresetChoice::Loaded(preset.clone()), observer) {
                Ok(FittedRecording { recording, controls, scene, .. }) => {
                    let places = TakePlaces { count: recording.channels(), sources: controls.sources };
                    // The first two sources stand there anyway, and can then be moved.
                    let is_stereo = places.sources().eq(Layout::Stereo.sources());
                    (
                        recording,
                        controls.convention,
                        (is_panner && !is_stereo && scene.is_none()).then_some(places),
                        scene,
                    )
                }
                // A broken master must not play as free sources.
                Err(error) if is_panner && error.kind() == ErrorKind::Request && self.programme.is_none() => {
                    observer.take_warnings();
                    let mut recording = Recording::open(std::slice::from_ref(&self.path), observer)?;
                    self.channels.as_ref().map_or(Ok(()), |channels| recording.pick(channels))?;
                    if recording.channels() > MAX_CHANNELS {
                        return Err(error);
                    }
                    (recording, AmbisonicConvention::default(), None, None)
                }
                Err(error) => return Err(error),
            };
        let fingerprint = fingerprint(recording.files());
        Ok(OpenTake {
            stream: RecordingStream::start(recording, rate)?.into(),
            convention,
            places,
            scene,
            fingerprint,
        })
    }
}

/// The times of files change when they are copied, so those do not count.
fn fingerprint(files: &[PathBuf]) -> u32 {
    let mut checksum = crc32fast::Hasher::new();
    for file in files.iter().filter_map(|path| File::open(path).ok()) {
        let mut start = Vec::new();
        checksum.update(&file.metadata().map_or(0, |facts| facts.len()).to_le_bytes());
        let _ = file.take(TELLING_BYTES).read_to_end(&mut start);
        checksum.update(&start);
    }
    checksum.finalize()
}
