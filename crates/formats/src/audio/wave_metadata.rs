//! What the chunks beside a WAV file's sound say: `bext`, iXML, cue marks and ADM.

use std::io::{Read, Seek, SeekFrom};

use super::bext::{self, Bext};
use super::chunks::{Chunk, ChunkStyle};
use super::functions;
use super::ixml::Ixml;
use super::labels::ChannelLabel;
use super::notes::TakeNotes;
use super::roles::Role;
use super::stream::{AdmChunks, SoundMetadata};

/// In bytes. A recorder writes a few thousand.
const LONGEST_CHUNK: u64 = 1_000_000;
const TOO_LONG: &str = "A chunk of its metadata is over the limit of 1 MB, and is left out. Check what its channels are taken for.";
const DAMAGED_TRACKS: &str =
    "The list of tracks in its iXML is damaged, and is left out. Check what its channels are taken for.";
const TURNED_CAPSULES: &str = "Its notes say that the microphone did not stand upright. Unless the preset was designed for that, give its --mounting.";

/// `labels` have what the format chunk says.
pub(super) fn read(
    file: &mut (impl Read + Seek),
    style: ChunkStyle,
    mut labels: Vec<ChannelLabel>,
) -> SoundMetadata {
    let mut warnings = Vec::new();
    let mut body = |name: &[u8; 4], mark: Option<&[u8; 4]>| {
        let chunk = style.find_starting(file, name, mark)?;
        warnings.extend((chunk.size > LONGEST_CHUNK).then_some(TOO_LONG));
        whole_body(file, chunk)
    };
    let bext = body(b"bext", None).map(Bext);
    let ixml = Ixml::parse(&body(b"iXML", None).unwrap_or_default(), labels.len());
    let cues = body(b"cue ", None).unwrap_or_default();
    // Zoom's recorders write the list's name in lower case.
    let cue_names = body(b"LIST", Some(b"adtl")).or_else(|| body(b"list", Some(b"adtl"))).unwrap_or_default();

    let tracks = body(b"chna", None).filter(|chna| lists_formats(chna));
    let dolby = body(b"dbmd", None).unwrap_or_default();
    let adm = tracks.map(|tracks| {
        let xml = style
            .find(file, b"axml")
            .map_or(0..0, |chunk| chunk.start..chunk.start.saturating_add(chunk.size));
        AdmChunks { tracks, xml, dolby }
    });

    let remarks = bext.iter().map(Bext::remarks).collect::<String>() + "\n" + &ixml.text;
    let channels = labels.len();
    let by_function = Vec::from_iter(ixml.tracks.iter().map(|track| functions::role(&track.function)));
    let by_mode = bext::roles_by_mode(&remarks).filter(|roles| roles.len() == channels).unwrap_or_default();
    let described =
        bext.as_ref().map(Bext::track_names).filter(|names| names.len() == channels).unwrap_or_default();
    for (channel, (label, track)) in labels.iter_mut().zip(ixml.tracks).enumerate() {
        // A recorder's mode says more than the letters W, X, Y and Z do.
        let harmonic = by_function[channel].filter(|role| matches!(role, Role::Harmonic(..)));
        label.stated = label.stated.or(harmonic).or(by_mode.get(channel).copied()).or(by_function[channel]);
        let is_unnamed = track.name.trim().is_empty();
        label.track_name = described.get(channel).filter(|_| is_unnamed).cloned().unwrap_or(track.name);
    }
    warnings.extend(ixml.is_damaged.then_some(DAMAGED_TRACKS));
    warnings.extend((!by_mode.is_empty() && bext::has_turned_capsules(&remarks)).then_some(TURNED_CAPSULES));
    warnings.dedup();
    let bext = bext.as_ref().map(Bext::carried).unwrap_or_default();
    let notes = TakeNotes { bext, ixml: ixml.lasting, cues, cue_names };
    let warnings = warnings.into_iter().map(str::to_owned).collect();
    SoundMetadata { labels, notes, warnings, adm, has_locked_stereo: false }
}

/// Some writers add a `chna` to every file, whose tracks have no format or that of all zeros.
fn lists_formats(chna: &[u8]) -> bool {
    let is_format = |id: &[u8]| matches!(&id[..3], b"AT_" | b"AC_") && &id[3..] != b"0000";
    chna.windows("AT_0001".len()).any(is_format)
}

fn whole_body(file: &mut (impl Read + Seek), chunk: Chunk) -> Option<Vec<u8>> {
    (chunk.size <= LONGEST_CHUNK).then_some(())?;
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(chunk.start)).ok()?;
    file.take(chunk.size).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}
