//! The built `pinna` command, whose output the plugins must equal.
#![allow(dead_code, reason = "each program of tests uses a part")]

#[path = "home.rs"]
pub mod home;

use std::env::consts::{ARCH, EXE_SUFFIX};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use pinna_formats::internal::PresetSource;
use tempfile::TempDir;

/// Channel, frame.
pub type Audio = Vec<Vec<f32>>;

/// The bundles and the command, brought up to date. They abort if the audio thread uses the heap.
pub static TARGET: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = build();
    // Cargo may need the network, and nothing after it does.
    LazyLock::force(&home::HOME);
    folder
});

fn build() -> PathBuf {
    // `cargo xtask cross` has built them for another system.
    if let Some(folder) = std::env::var_os("PINNA_TEST_BUILD") {
        return std::path::absolute(folder).unwrap();
    }
    let mut cargo = Command::new(env!("CARGO"));
    // Build scripts would see this package's description as a change, and run again.
    for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("CARGO_PKG_")) {
        cargo.env_remove(name);
    }
    let output =
        cargo.args(["xtask", "test-build"]).current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("test-build")
}

/// The library in a plugin's bundle, at the place that each format specifies for this system.
pub fn library(name: &str, format: &str) -> PathBuf {
    let bundle = TARGET.join("bundled").join(format!("{name}.{format}"));
    let inside = match format {
        _ if cfg!(target_os = "macos") => ["MacOS".to_owned(), name.to_owned()],
        "clap" => return bundle,
        _ if cfg!(windows) => [format!("{ARCH}-win"), format!("{name}.vst3")],
        _ => [format!("{ARCH}-linux"), format!("{name}.so")],
    };
    bundle.join("Contents").join(&inside[0]).join(&inside[1])
}

pub struct Pinna(TempDir);

impl Pinna {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn run(&self, words: &[&str]) {
        let mut pinna = std::process::Command::new(TARGET.join("release").join(format!("pinna{EXE_SUFFIX}")));
        let output = pinna.args(words).current_dir(&self.0).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    /// The recording that was last processed.
    pub fn input(&self) -> PathBuf {
        self.0.path().join("in.wav")
    }

    /// The field of a state that plays that recording, from so many seconds into the timeline.
    pub fn take_field(&self, start: f64) -> serde_json::Value {
        serde_json::json!({ "version": 1, "recording": { "path": self.input() }, "start": start })
    }

    pub fn process(&self, command: &str, audio: &Audio, rate: u32, flags: &[&str]) -> Audio {
        let sample_format = hound::SampleFormat::Float;
        let spec = hound::WavSpec {
            channels: audio.len() as u16,
            sample_rate: rate,
            bits_per_sample: 32,
            sample_format,
        };
        let mut writer = hound::WavWriter::create(self.0.path().join("in.wav"), spec).unwrap();
        (0..audio[0].len())
            .for_each(|frame| audio.iter().for_each(|channel| writer.write_sample(channel[frame]).unwrap()));
        writer.finalize().unwrap();
        self.run(&[&[command, "in.wav", "-o", "out.wav"], flags].concat());
        read_wav(&self.0.path().join("out.wav"))
    }

    pub fn render(&self, audio: &Audio, flags: &[&str]) -> Audio {
        self.process("render", audio, 48_000, flags)
    }

    /// Designs `user.pinna` for an array with these positions.
    pub fn design(&self, recipe: &str, positions: impl Iterator<Item = [f64; 3]>) -> PresetSource {
        let rows: Vec<String> = positions.map(|[x, y, z]| format!("{x},{y},{z}")).collect();
        std::fs::write(self.0.path().join("array.csv"), format!("x,y,z\n{}", rows.join("\n"))).unwrap();
        self.design_recipe(&format!("{recipe}\n[array]\ngeometry = 'array.csv'"))
    }

    pub fn design_recipe(&self, recipe: &str) -> PresetSource {
        std::fs::write(self.0.path().join("user.toml"), recipe).unwrap();
        self.run(&["design", "user.toml", "-o", "user.pinna"]);
        PresetSource::File(std::fs::read(self.0.path().join("user.pinna")).unwrap())
    }
}

pub fn read_wav(path: &Path) -> Audio {
    let reader = hound::WavReader::open(path).unwrap();
    let channels = usize::from(reader.spec().channels);
    let samples: Vec<f32> = reader.into_samples().map(Result::unwrap).collect();
    (0..channels).map(|channel| samples[channel..].iter().step_by(channels).copied().collect()).collect()
}

/// Different in every channel, so that a lost or swapped one shows.
pub fn noise(channels: usize, frames: usize) -> Audio {
    let mut random = fastrand::Rng::with_seed(1);
    (0..channels).map(|_| (0..frames).map(|_| 0.2 * (random.f32() - 0.5)).collect()).collect()
}

/// The largest difference, relative to the wanted signal's peak. Channels that `wanted` lacks
/// should be silent.
pub fn error_db(got: &[Vec<f32>], wanted: &[Vec<f32>]) -> f32 {
    assert!(got.len() >= wanted.len() && got[0].len() == wanted[0].len());
    assert!(got.iter().flatten().all(|sample| sample.is_finite()));
    let peak = wanted.iter().flatten().fold(0.0f32, |most, sample| most.max(sample.abs()));
    let differences = got.iter().flatten().zip(wanted.iter().flatten().chain(std::iter::repeat(&0.0)));
    20.0 * (differences.fold(0.0f32, |most, (a, b)| most.max((a - b).abs())) / peak).log10()
}

/// The first channel's energy over the second's, in each of `parts` stretches.
pub fn balance_db(audio: &Audio, parts: usize) -> Vec<f32> {
    let energies = |channel: &Vec<f32>| -> Vec<f32> {
        channel
            .chunks(channel.len().div_ceil(parts))
            .map(|part| part.iter().map(|sample| sample * sample).sum())
            .collect()
    };
    energies(&audio[0])
        .iter()
        .zip(energies(&audio[1]))
        .map(|(left, right)| 10.0 * (left / right).log10())
        .collect()
}

/// The largest second difference: small for a low tone, large for any click in it.
pub fn roughness(samples: &[f32]) -> f32 {
    samples.windows(3).fold(0.0, |most, three| most.max((three[0] - 2.0 * three[1] + three[2]).abs()))
}

/// A file that an earlier release wrote, or its sound.
pub fn frozen(name: &str, ending: &str) -> PathBuf {
    // A test starts in its package's folder.
    std::path::absolute(format!("tests/frozen/1/{name}{ending}")).unwrap()
}

/// The same for the second version of the preset format.
pub fn frozen_2(name: &str, ending: &str) -> PathBuf {
    std::path::absolute(format!("tests/frozen/2/{name}{ending}")).unwrap()
}

/// A click on each channel in turn.
pub fn clicks(channels: usize) -> Audio {
    (0..channels)
        .map(|channel| (0..1200).map(|frame| if frame == 200 + 23 * channel { 0.25 } else { 0.0 }).collect())
        .collect()
}
