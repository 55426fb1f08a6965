//! Names the formats that Pinna cannot read, so that a refusal says what the file is.

use pinna_engine::Invalid;

/// So many bytes tell every format here.
pub(super) const TELLING_BYTES: usize = 80;

/// Where each format has its mark, the mark, and what the file then is.
const MARKS: [(usize, &[u8], &str); 13] = [
    (28, b"Speex", "Speex"),
    (28, b"\x80theora", "an Ogg video"),
    (8, b"AVI ", "an AVI video"),
    (0, b"MAC ", "Monkey's Audio"),
    (0, b"\x0b\x77", "Dolby Digital"),
    (0, b"\x7f\xfe\x80\x01", "DTS"),
    (0, b"\xff\xf1", "AAC"),
    (0, b"\xff\xf9", "AAC"),
    (0, b"\x30\x26\xb2\x75", "Windows Media"),
    (0, b".snd", "Sun's AU"),
    (0, b"DSD ", "DSD"),
    (0, b"FRM8", "DSD"),
    (0, b"RIFX", "WAV with its bytes reversed (RIFX)"),
];
/// Files that hold no sound of their own, and what to do with each.
const OTHER_FILES: [(&[u8], &str); 3] = [
    (b"\x89HDF", "a SOFA file, and no recording. Design a preset from it with `pinna design`"),
    (b"PK\x03\x04", "a ZIP archive. Unpack it first"),
    (b"MThd", "MIDI, which holds no sound. Bounce it to WAV"),
];
/// The endings of the sound files among those formats.
pub(super) const ENDINGS: [&str; 6] = ["aac", "ape", "ac3", "dts", "wma", "au"];

/// The refusal of a file that starts with these bytes, if they tell what it is.
pub(super) fn refusal(start: &[u8; TELLING_BYTES]) -> Option<Invalid> {
    let format = MARKS.iter().find(|(place, mark, _)| start[*place..].starts_with(mark));
    let other = OTHER_FILES.iter().find(|(mark, _)| start.starts_with(mark));
    let unreadable =
        format.map(|(.., name)| format!("This is {name}, which Pinna cannot read. Convert it to WAV."));
    unreadable.or(other.map(|(_, problem)| format!("This is {problem}."))).map(Invalid)
}

/// The name of a WAV file's format tag, by RFC 2361.
pub(super) fn wave_coding(tag: u16) -> String {
    let name = match tag {
        0x02 | 0x11 => "ADPCM",
        0x06 => "A-law",
        0x07 => "µ-law",
        0x31 => "GSM",
        0x50 | 0x55 => "MPEG",
        0x92 | 0x2000 => "Dolby Digital",
        _ => return tag.to_string(),
    };
    format!("{tag}, {name}")
}
