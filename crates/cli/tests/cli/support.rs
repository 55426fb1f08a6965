//! A folder to run `pinna` in.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

/// Channel, frame.
pub type Audio = Vec<Vec<f32>>;

/// The second folder stands for the user's cache and settings.
pub struct Desk(tempfile::TempDir, tempfile::TempDir);

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    /// Every file's name and content.
    pub fn files(&self) -> std::collections::BTreeMap<PathBuf, Option<Vec<u8>>> {
        fs::read_dir(&self.0)
            .unwrap()
            .map(|entry| entry.unwrap().path())
            .map(|path| (path.clone(), fs::read(path).ok()))
            .collect()
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pinna"));
        command.args(line.split_whitespace()).current_dir(&self.0).env("PINNA_HOME", self.1.path());
        command
    }

    pub fn attempt(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    /// Runs a command that must succeed without a warning, and returns what it printed.
    #[track_caller]
    pub fn run(&self, line: &str) -> String {
        let output = self.attempt(line);
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{line}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    }

    /// Runs a command that must end with this code, and returns what it said on standard error.
    #[track_caller]
    pub fn told(&self, code: i32, line: &str) -> String {
        let output = self.attempt(line);
        let said = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(code), "{line}: {said}");
        said
    }

    pub fn write_wav(&self, name: &str, rate: u32, audio: &[Vec<f32>]) {
        let sample_format = hound::SampleFormat::Float;
        let spec = hound::WavSpec {
            channels: audio.len() as u16,
            sample_rate: rate,
            bits_per_sample: 32,
            sample_format,
        };
        let mut writer = hound::WavWriter::create(self.path(name), spec).unwrap();
        for frame in 0..audio[0].len() {
            audio.iter().for_each(|channel| writer.write_sample(channel[frame]).unwrap());
        }
        writer.finalize().unwrap();
    }

    pub fn read_wav(&self, name: &str) -> Audio {
        let reader = hound::WavReader::open(self.path(name)).unwrap();
        let channels = usize::from(reader.spec().channels);
        let samples: Vec<f32> = if reader.spec().bits_per_sample == 16 {
            reader.into_samples::<i16>().map(|sample| f32::from(sample.unwrap()) / 32_768.0).collect()
        } else {
            reader.into_samples().map(Result::unwrap).collect()
        };
        (0..channels)
            .map(|channel| samples.iter().skip(channel).step_by(channels).copied().collect())
            .collect()
    }
}

pub fn noise(channels: usize, frames: usize) -> Audio {
    let mut random = fastrand::Rng::with_seed(1);
    (0..channels).map(|_| (0..frames).map(|_| 0.1 * (random.f32() - 0.5)).collect()).collect()
}

/// A smooth bump with no treble, whose peak is at `frame`.
pub fn bump(frame: usize, width: f32, frames: usize) -> Vec<f32> {
    (0..frames).map(|n| 0.3 * (-((n as f32 - frame as f32) / width).powi(2)).exp()).collect()
}

pub fn peak_at(samples: &[f32]) -> i64 {
    (0..samples.len()).max_by(|a, b| samples[*a].total_cmp(&samples[*b])).unwrap() as i64
}

pub fn level_db(samples: &[f32]) -> f32 {
    10.0 * (samples.iter().map(|sample| sample * sample).sum::<f32>() / samples.len() as f32).log10()
}

/// The left ear's level over the right's, in a range of frames.
pub fn balance_db(ears: &Audio, frames: std::ops::Range<usize>) -> f32 {
    level_db(&ears[0][frames.clone()]) - level_db(&ears[1][frames])
}
