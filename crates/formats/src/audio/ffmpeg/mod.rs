//! MP4, MOV, MXF, Matroska, Opus and WavPack, through ffmpeg if it is installed.
//!
//! No crate serves here: symphonia's AAC stops at two channels, the crates for Opus and WavPack in Rust are young or
//! stop there too, and the others need a C compiler. ffmpeg is never told a layout, so it has no cause to mix.

mod opus;
mod probe;
mod program;
mod spatial_box;
mod track;

use std::fs::File;
use std::path::Path;

use pinna_engine::{AmbisonicConvention, Invalid, SampleRate};

use super::foreign::TELLING_BYTES;
use super::labels::labelled;
use super::roles::Role;
use super::stream::Thoroughness;
use super::stream::{MOST_CHANNELS, SoundFacts, SoundMetadata, Stream};
use crate::error::require;
use opus::OpusHeader;
use probe::ProbedTrack;
use program::FfmpegInput;
use track::TrackDecoder;

/// In seconds. A sound that starts this much later than its picture would be out of step with it.
const NOTICEABLE_DELAY: f64 = 0.01;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Container {
    Mp4,
    Mxf,
    Matroska,
    Opus,
    WavPack,
}

impl Container {
    /// That of a file which starts with these bytes.
    pub fn of(start: &[u8; TELLING_BYTES]) -> Option<Self> {
        match (&start[..4], &start[4..8]) {
            (_, b"ftyp" | b"moov" | b"mdat" | b"wide") => Some(Self::Mp4),
            (b"\x06\x0e\x2b\x34", _) => Some(Self::Mxf),
            (b"\x1a\x45\xdf\xa3", _) => Some(Self::Matroska),
            (b"OggS", _) if start.windows(8).any(|bytes| bytes == b"OpusHead") => Some(Self::Opus),
            (b"wvpk", _) => Some(Self::WavPack),
            _ => None,
        }
    }

    /// What a message calls it, and what ffmpeg does.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Mp4 => ("MP4 or MOV", "mov"),
            Self::Mxf => ("MXF", "mxf"),
            Self::Matroska => ("Matroska or WebM", "matroska"),
            Self::Opus => ("Opus", "ogg"),
            Self::WavPack => ("WavPack", "wv"),
        }
    }
}

/// The tracks that are played, side by side.
pub(super) struct FfmpegSound(Vec<TrackDecoder>);

pub(super) fn open(
    path: &Path,
    mut file: File,
    container: Container,
    thoroughness: Thoroughness,
) -> Result<(SoundFacts, FfmpegSound), Invalid> {
    let opus = (container == Container::Opus).then(|| OpusHeader::read(&mut file)).transpose()?;
    let input =
        FfmpegInput::new(path, container, opus.as_ref().and_then(|header| header.projection.clone()))?;
    let mut warnings = Vec::new();
    let tracks = choose(probe::tracks(&input)?, &mut warnings)?;
    let first = &tracks[0];
    let rate = SampleRate::new(first.hertz)?;
    if first.delay > NOTICEABLE_DELAY {
        warnings.push(format!(
            "Its sound starts {:.3} s after its picture. Start the result as late, to keep them in step.",
            first.delay
        ));
    }
    if container == Container::WavPack && path.with_extension("wvc").exists() {
        warnings.push(
            "Its correction file is left out, so the sound is lossy. For all of it, unpack it with wvunpack."
                .to_owned(),
        );
    }

    let mut decoders: Vec<TrackDecoder> =
        tracks.iter().map(|track| TrackDecoder::new(input.clone(), track, rate)).collect();
    let channels = decoders.iter().map(TrackDecoder::channels).sum();
    require!(
        (1..=MOST_CHANNELS).contains(&channels),
        "It has {channels} channels. Export from 1 to {MOST_CHANNELS}."
    );
    let frames = match first.frames.filter(|_| matches!(container, Container::Mp4 | Container::WavPack)) {
        Some(frames) => frames,
        None if thoroughness == Thoroughness::Glance => 0,
        None => decoders[0].count_frames()?,
    };
    decoders.iter_mut().for_each(|decoder| decoder.frames = frames);

    let harmonics = match (container, &tracks[..]) {
        (Container::Mp4, [only]) => spatial_box::harmonics(&mut file, only.index, channels)?,
        _ => None,
    };
    let is_ambisonic =
        opus.is_some_and(|header| header.is_ambisonic) || first.layout.starts_with("ambisonic");
    let harmonics = harmonics.or_else(|| is_ambisonic.then(|| (0..channels.isqrt().pow(2)).collect()));
    let mut metadata = match harmonics {
        Some(harmonics) => ambisonics(&harmonics, channels),
        None if tracks.len() > 1 => labelled(channels, &[], &[]).into(),
        None => labelled(channels, &[], &first.loudspeakers()).into(),
    };
    metadata.warnings = warnings;
    let facts = SoundFacts { rate, channels, frames, is_finished: true, metadata, loudspeaker_order: None };
    Ok((facts, FfmpegSound(decoders)))
}

/// `harmonics` has the file's channel for each of ambiX's.
fn ambisonics(harmonics: &[usize], channels: usize) -> SoundMetadata {
    let mut labels = labelled(channels, &[], &[]);
    for (number, channel) in harmonics.iter().enumerate() {
        labels[*channel].stated = Some(Role::Harmonic(AmbisonicConvention::Ambix, number));
    }
    SoundMetadata { has_locked_stereo: harmonics.len() + 2 == channels, ..labels.into() }
}

/// A camera that gives each input its own mono track has one recording in them. Otherwise the widest track is the one.
fn choose(all: Vec<ProbedTrack>, warnings: &mut Vec<String>) -> Result<Vec<ProbedTrack>, Invalid> {
    require!(!all.is_empty(), "It has no sound track. Check that it is the right file.");
    let (known, unknown): (Vec<_>, Vec<_>) = all.into_iter().partition(|track| track.is_decodable);
    warnings.extend(
        unknown
            .iter()
            .map(|track| format!("Its stream {} is left out, since ffmpeg cannot decode it.", track.index)),
    );
    let widest = known.iter().rev().max_by_key(|track| track.channels).cloned();
    let widest =
        widest.ok_or_else(|| Invalid("ffmpeg cannot decode its sound. Export it as WAV.".to_owned()))?;
    if known.iter().all(|track| (track.channels, track.hertz) == (1, widest.hertz)) {
        return Ok(known);
    }
    if let Some(other) = known.iter().find(|track| track.index != widest.index) {
        warnings.push(format!(
            "Of its {} sound tracks, only the widest plays. For another, take that out first: ffmpeg -i FILE -map 0:{} -c:a pcm_f32le track.wav",
            known.len(),
            other.index
        ));
    }
    Ok(vec![widest])
}

impl Stream for FfmpegSound {
    fn read(&mut self, mut buffers: &mut [Vec<f32>], frames: usize) -> Result<(), Invalid> {
        for decoder in &mut self.0 {
            let own = buffers.split_off_mut(..decoder.channels().min(buffers.len())).unwrap_or_default();
            decoder.read(own, frames)?;
        }
        Ok(())
    }

    fn seek(&mut self, frame: u64) -> Result<(), Invalid> {
        self.0.iter_mut().for_each(|decoder| decoder.seek(frame));
        Ok(())
    }
}
