//! The header of a WAV, BWF, RF64 or Wave64 file.

use std::io::{Read, Seek};

use pinna_engine::{AmbisonicConvention, Invalid};

use super::chunks::{ChunkStyle, cut_short, little_endian, read_at};
use super::pcm::{Encoding, PcmHeader, compressed, stated_size};
use super::roles::{b_format, from_mask};
use super::{foreign, labels, wave_metadata};

pub(super) const RIFF: ChunkStyle = ChunkStyle {
    first: 12,
    name_bytes: 4,
    size_bytes: 4,
    is_big_endian: false,
    counts_header: false,
    alignment: 2,
};
pub(super) const WAVE64: ChunkStyle =
    ChunkStyle { first: 40, name_bytes: 16, size_bytes: 8, counts_header: true, alignment: 8, ..RIFF };

/// The format tags.
pub(super) const INTEGER: u16 = 1;
pub(super) const FLOAT: u16 = 3;
pub(super) const EXTENSIBLE: u16 = 0xfffe;

/// What follows the format tag in the subformat of a B-format file.
pub(super) const B_FORMAT: [u8; 14] = [0, 0, 0x21, 0x07, 0xd3, 0x11, 0x86, 0x44, 0xc8, 0xc1, 0xca, 0, 0, 0];

pub(super) fn read_header(file: &mut (impl Read + Seek), style: ChunkStyle) -> Result<PcmHeader, Invalid> {
    let format: [u8; 40] = style.body(file, b"fmt ").ok_or_else(cut_short)?;
    let data = style.find(file, b"data").ok_or_else(cut_short)?;
    // The fields of WAVEFORMATEXTENSIBLE, by their offsets.
    let field = |offset: usize| little_endian(&format[offset..offset + 2]) as u16;
    let tag = if field(0) == EXTENSIBLE { field(24) } else { field(0) };
    let channels = field(2);
    let frame_bytes = field(12);
    let encoding = match (tag, frame_bytes.checked_div(channels).ok_or_else(cut_short)?) {
        (INTEGER, 1) => Encoding::Unsigned,
        (INTEGER, bytes) => Encoding::Signed(bytes.into()),
        (FLOAT, bytes) => Encoding::Float(bytes.into()),
        (tag, _) => return Err(compressed(foreign::wave_coding(tag))),
    };
    let whole = match style.body::<16>(file, b"ds64") {
        Some(sizes) if data.size == little_endian(&sizes[8..]) => little_endian(&sizes[..8]),
        _ => read_at::<8>(file, style.name_bytes as u64)
            .map_or(0, |bytes| little_endian(&bytes[..style.size_bytes])),
    };
    let is_extensible = field(0) == EXTENSIBLE;
    let mask = if is_extensible { little_endian(&format[20..24]) as u32 } else { 0 };
    let count = usize::from(channels);
    let is_b_format = is_extensible && format[26..] == B_FORMAT;
    let stated = b_format(AmbisonicConvention::Fuma, if is_b_format { count } else { 0 });
    let labels = labels::labelled(count, &stated, &from_mask(mask, count));
    Ok(PcmHeader {
        metadata: wave_metadata::read(file, style, labels),
        may_be_low_aligned: !is_extensible && encoding == Encoding::Signed(4) && field(14) == 24,
        channels: channels.into(),
        hertz: little_endian(&format[4..8]) as u32,
        encoding,
        is_big_endian: false,
        start: data.start,
        size: stated_size(
            file,
            style,
            data.start,
            data.size,
            whole.saturating_add(if style.counts_header { 0 } else { 8 }),
        ),
    })
}
