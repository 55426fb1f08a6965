//! The box `SA3D`, with which a camera marks a track of MP4 as Ambisonics (Google's Spatial Audio RFC).
//!
//! ffmpeg reads it too, but a decoder of AAC then names loudspeakers in its place.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use pinna_engine::Invalid;

use crate::audio::chunks::{big_endian, read_at};
use crate::error::require;

/// The way from a track to the description of its samples.
const WAY: [&[u8; 4]; 4] = [b"mdia", b"minf", b"stbl", b"stsd"];
const LONGEST_DESCRIPTION: u64 = 1 << 16;
/// After the box's name: a version, a type, the order, the ordering, the normalisation and a count. The map follows.
const ORDER_AT: Range<usize> = 2..6;
const CONVENTION_AT: Range<usize> = 6..8;
const MAP_AT: usize = 12;

/// The bodies of the boxes with a name, among those that fill a stretch of the file.
fn boxes(file: &mut File, mut stretch: Range<u64>, name: &[u8; 4]) -> Vec<Range<u64>> {
    let mut found = Vec::new();
    while let Some(header) = read_at::<16>(file, stretch.start).filter(|_| !stretch.is_empty()) {
        let (header_bytes, size) = match big_endian(&header[..4]) {
            0 => (8, stretch.end - stretch.start),
            1 => (16, big_endian(&header[8..])),
            size => (8, size),
        };
        let end = stretch.start.saturating_add(size.max(header_bytes));
        found.extend((&header[4..8] == name).then_some(stretch.start + header_bytes..end.min(stretch.end)));
        stretch.start = end;
    }
    found
}

/// What follows the box's name in the description of a track's samples.
fn find(file: &mut File, track: usize) -> Option<Vec<u8>> {
    let whole = 0..file.metadata().ok()?.len();
    let movie = boxes(file, whole, b"moov").pop()?;
    let mut stretch = boxes(file, movie, b"trak").get(track)?.clone();
    for name in WAY {
        stretch = boxes(file, stretch, name).pop()?;
    }
    let mut description = Vec::new();
    file.seek(SeekFrom::Start(stretch.start)).ok()?;
    file.take(stretch.end.saturating_sub(stretch.start).min(LONGEST_DESCRIPTION))
        .read_to_end(&mut description)
        .ok()?;
    let name_at = description.windows(4).position(|name| name == b"SA3D")?;
    Some(description.split_off(name_at + 4))
}

/// The track's channel for each of ambiX's, if it has the box.
pub(super) fn harmonics(
    file: &mut File,
    track: usize,
    channels: usize,
) -> Result<Option<Vec<usize>>, Invalid> {
    let Some(body) = find(file, track).filter(|body| body.len() >= MAP_AT) else { return Ok(None) };
    let count = (big_endian(&body[ORDER_AT]).min(channels as u64) as usize + 1).pow(2);
    let map: Vec<usize> =
        body[MAP_AT..].chunks_exact(4).take(count).map(|place| big_endian(place) as usize).collect();
    let is_whole =
        map.len() == count && (0..count).all(|channel| channel < channels && map.contains(&channel));
    require!(
        is_whole && body[CONVENTION_AT] == [0, 0],
        "Its box SA3D does not describe ambiX in its {channels} channels. Convert it to WAV, and give its --convention."
    );
    Ok(Some(map))
}
