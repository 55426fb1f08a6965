//! The preset for a recording when none is named.

use std::path::PathBuf;

use crate::Result;
use pinna_engine::Kind;
use pinna_engine::internal::AmbisonicOrder;
use pinna_formats::internal::audio::{AudioReader, Role};
use pinna_formats::internal::geometry::ambisonic_name;

use super::ambisonics::complete;
use super::channels::stated_speakers;
use super::picking::picking_flag;
use crate::Playback;
use crate::words::{counted, named};

pub(super) const PANNER: &str = "kemar-16";
const TETRAHEDRON: &str = "tetrahedral";
/// Each built-in array by its number of channels. Scripts rely on the choices that this gives, so a
/// later array with one of these numbers must be named.
const ARRAYS: [(usize, &str); 6] =
    [(4, TETRAHEDRON), (16, "uma-16"), (19, "zylia-zm1"), (24, "golomb-24"), (32, "em32"), (64, "em64")];
const LOUDSPEAKERS: [&str; 3] = ["stereo-pair", "arc-16", "line-16"];

fn array_with(channels: usize) -> Option<&'static str> {
    ARRAYS.iter().find(|(count, _)| *count == channels).map(|(_, name)| *name)
}

/// The presets for Head that take this many channels.
pub(super) fn presets_with(channels: usize) -> Vec<String> {
    let ambisonics = AmbisonicOrder::with_channels(channels).map(ambisonic_name);
    array_with(channels).map(str::to_owned).into_iter().chain(ambisonics).collect()
}

/// One way to play a recording.
#[derive(Clone)]
pub(super) struct Candidate {
    pub preset: String,
    kind: Kind,
    purpose: &'static str,
}

impl Candidate {
    fn new(preset: impl Into<String>, kind: Kind, purpose: &'static str) -> Self {
        Self { preset: preset.into(), kind, purpose }
    }

    /// What was chosen, unless it is the default for 24 channels, which scripts expect in silence.
    pub fn announcement(&self, files: &[PathBuf]) -> Option<String> {
        let is_silent = Some(self.preset.as_str()) == array_with(24);
        (!is_silent).then(|| format!("{} plays through {}, {}.", named(files), self.preset, self.purpose))
    }
}

/// The only preset that fits the recording and the flags. If several do, the error lists them.
pub(super) fn choose(files: &[PathBuf], reader: &AudioReader, playback: &Playback) -> Result<Candidate> {
    let channels = reader.channels();
    let first_role = reader.roles().map(|roles| roles[0]);
    let found = found(files, channels);
    if first_role.is_some_and(Role::is_ambisonic) || playback.convention().is_some() {
        let stated = if let Some(Role::Harmonic(stated, _)) = first_role { Some(stated) } else { None };
        let Some((_, order)) = complete(channels, playback.convention().or(stated).unwrap_or_default())
        else {
            bail!(
                "{found}, which is no Ambisonic order. Pick 4, 9, 16 or another square number with --channels."
            );
        };
        return Ok(Candidate::new(ambisonic_name(order), Kind::Head, "as Ambisonics"));
    }
    ensure!(
        !matches!(first_role, Some(Role::Feed(_))),
        "{} holds the feeds of Transaural's loudspeakers. To hear them on headphones, use `pinna simulate`.",
        named(files)
    );
    let is_mix = stated_speakers(reader).is_some();
    if let Some(speakers) = reader.labels().partial_mix().filter(|_| !is_mix) {
        bail!(
            "{found}, and names loudspeakers for only {}. Play those with {}, or give each channel its --source. If it is no mix, give its --preset.",
            speakers.len(),
            picking_flag(reader, speakers.len())
        );
    }
    let mut candidates = candidates(reader, is_mix);
    // If no product takes all the flags, the one that is chosen names the flag that it refuses.
    if candidates.iter().any(|one| playback.foreign_flag(one.kind).is_none()) {
        candidates.retain(|one| playback.foreign_flag(one.kind).is_none());
    }
    match &candidates[..] {
        [only] => Ok(only.clone()),
        [] => {
            let stems = if files.len() > 1 {
                " If the files follow one another, add --join. To render each file on its own, give -o a folder that ends in /."
            } else {
                ""
            };
            let zylia = if channels == 20 { " A Zylia's microphones are --channels 1-19." } else { "" };
            bail!(
                "{found}, which no factory preset fits. For a surround mix, give its --layout. For an array, give its --preset \
                 (see `pinna design`). To leave channels out, use --channels.{zylia}{stems}"
            )
        }
        several => {
            let lines: String =
                several.iter().map(|one| format!("\n  --preset {:<13}{}", one.preset, one.purpose)).collect();
            bail!("{found}, which could be several things. Name the preset:{lines}")
        }
    }
}

/// "a.wav has 4 channels".
pub(super) fn found(files: &[PathBuf], channels: usize) -> String {
    match files {
        [_] => format!("{} has {}", named(files), counted(channels, "channel")),
        _ => format!("{} have {} together", named(files), counted(channels, "channel")),
    }
}

fn candidates(reader: &AudioReader, is_mix: bool) -> Vec<Candidate> {
    let channels = reader.channels();
    let labels = reader.labels();
    let has_microphones =
        matches!(labels.roles().as_deref(), Some([Role::Capsule(_) | Role::Microphone(_), ..]));
    let panner = |purpose: &'static str| Candidate::new(PANNER, Kind::Panner, purpose);
    let array =
        array_with(channels).map(|preset| Candidate::new(preset, Kind::Head, "as a recording of that array"));
    // Most B-format files do not say that they are, and only their number of channels gives them away.
    let ambisonics = AmbisonicOrder::with_channels(channels)
        .filter(|_| !has_microphones)
        .map(|order| Candidate::new(ambisonic_name(order), Kind::Head, "as Ambisonics in ambiX"));
    let for_head = ambisonics.into_iter().chain(array);

    let mix = panner("with each channel where its loudspeaker stands");
    match channels {
        1 => vec![panner("as one source in front")],
        2 => {
            let purpose = "as two ear signals for those loudspeakers";
            let loudspeakers = LOUDSPEAKERS.map(|preset| Candidate::new(preset, Kind::Transaural, purpose));
            [panner("as stereo on headphones")].into_iter().chain(loudspeakers).collect()
        }
        // Many programs call any four channels quadraphonic.
        4 if is_mix && labels.may_be_habit() => for_head.chain([mix]).collect(),
        _ if is_mix => vec![mix],
        _ => for_head.collect(),
    }
}

#[cfg(test)]
mod tests {
    use pinna_formats::internal::geometry::microphones;

    use super::*;

    #[test]
    fn each_array_has_the_number_of_microphones_that_chooses_it() {
        for (count, name) in ARRAYS {
            let array = microphones(name.as_ref(), &mut Vec::new()).unwrap();
            assert_eq!(array.positions().len(), count, "{name}");
        }
    }
}
