//! Uncompressed sound, in whatever kind of file.

use std::fmt::Display;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use pinna_engine::internal::{LANES, decode_24_bits, deinterleave, vectorised};
use pinna_engine::{Invalid, SampleRate};

use super::alignment::{Alignment, alignment};
use super::chunks::{ChunkStyle, cut_short, read_at};
use super::stream::{SoundFacts, SoundMetadata, Stream};
use crate::error::require;

/// Frames that are spread over the channels at a time, so that they stay in the first-level cache.
const TILE: usize = 64;
/// Some recorders fill a file up with zeros to the end of a block on the disk.
const MOST_PADDING: u64 = 65_536;

/// How one sample is stored, with its bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    Unsigned,
    Signed(usize),
    Float(usize),
}

impl Encoding {
    pub fn bytes(self) -> usize {
        match self {
            Self::Unsigned => 1,
            Self::Signed(bytes) | Self::Float(bytes) => bytes,
        }
    }
}

#[derive(Debug)]
pub(super) struct PcmHeader {
    pub channels: usize,
    pub hertz: u32,
    pub encoding: Encoding,
    pub is_big_endian: bool,
    /// Where the sound starts, and its bytes, or `None` if the recorder never filled that in.
    pub start: u64,
    pub size: Option<u64>,
    pub metadata: SoundMetadata,
    /// Whether it has 24 bits in each word of 32, and does not say which.
    pub may_be_low_aligned: bool,
}

pub(super) fn compressed(format: impl Display) -> Invalid {
    Invalid(format!("Its sound is compressed (format {format}). Convert it to PCM or floating point."))
}

/// The size of the sound that a header states, unless that was never finished: it is then zero, or
/// huge, or what it was at the recorder's last update. `whole` is the stated size of the file.
pub(super) fn stated_size(
    file: &mut (impl Read + Seek),
    style: ChunkStyle,
    start: u64,
    size: u64,
    whole: u64,
) -> Option<u64> {
    let length = file.seek(SeekFrom::End(0)).ok()?;
    let end = start.saturating_add(size);
    if end > length {
        // Writers that cannot go back state about the largest size that fits in 31, 32 or 63 bits.
        let is_placeholder = matches!(size, 0x7eff_0000..=0x7f00_0000 | 0x7fff_0000..=0x8000_0000 | 0xffff_0000..=0xffff_ffff)
            || size >= 1 << 62;
        return (!is_placeholder).then_some(size);
    }
    let padded = end.next_multiple_of(style.alignment);
    let mut is_chunk =
        |place: u64| style.chunk_at(file, place).is_some_and(|chunk| chunk.size <= length - chunk.start);
    if length <= padded || is_chunk(padded) || is_chunk(end) {
        return Some(size);
    }
    let is_tag = matches!(read_at(file, padded).as_ref(), Some(b"ID3" | b"TAG"));
    let mut rest = Vec::new();
    file.seek(SeekFrom::Start(end)).and_then(|_| file.take(MOST_PADDING).read_to_end(&mut rest)).ok()?;
    let is_padding = length - end < MOST_PADDING && rest.iter().all(|byte| *byte == 0);
    // Past 4 GB, a plain WAV file's sizes have wrapped round.
    let is_accounted_for = whole > padded && whole >= length;
    (size > 0 && (is_tag || is_padding || is_accounted_for)).then_some(size)
}

pub(super) struct Pcm {
    file: File,
    header: PcmHeader,
    /// The bits above a little-endian integer, once it is widened to four bytes.
    spare_bits: usize,
    /// Scratch: a block as it is stored, and the values of a part of it.
    bytes: Vec<u8>,
    tile: Vec<f32>,
}

impl Pcm {
    pub fn open(mut file: File, mut header: PcmHeader) -> Result<(SoundFacts, Self), Invalid> {
        let is_known =
            matches!(header.encoding, Encoding::Unsigned | Encoding::Signed(1..=4) | Encoding::Float(4 | 8));
        require!(header.channels > 0, "Its header says that it has no channels. Export it again.");
        require!(
            is_known,
            "Its samples have {} bytes. Export it with integers of 1 to 4 bytes, or floats of 4 or 8.",
            header.encoding.bytes()
        );
        let rate = SampleRate::new(header.hertz)?;
        let frame_bytes = (header.channels * header.encoding.bytes()) as u64;
        let length = file.seek(SeekFrom::End(0)).map_err(|_| cut_short())?;
        let present = length.saturating_sub(header.start) / frame_bytes;
        let frames = header.size.map_or(present, |bytes| bytes / frame_bytes);
        let [found, promised] = [present, frames].map(|frames| frames as f64 / rate.hertz());
        require!(
            frames <= present,
            "It is cut short: it holds {found:.2} s of {promised:.2} s. Copy or export it again."
        );
        file.seek(SeekFrom::Start(header.start)).map_err(|_| cut_short())?;
        let mut found = Alignment::High;
        if header.may_be_low_aligned {
            found = alignment((&file).take(frames * frame_bytes)).map_err(|_| cut_short())?;
            file.seek(SeekFrom::Start(header.start)).map_err(|_| cut_short())?;
        }
        let bits = if found == Alignment::High { 8 * header.encoding.bytes().min(4) } else { 24 };
        let mut metadata = std::mem::take(&mut header.metadata);
        metadata.warnings.extend((found == Alignment::Either).then(||
                "Its 24 bits could be either end of each 32-bit word. They are taken as the low end, as arecord writes them. If it comes out 48 dB too loud, use --gain=-48.16.".to_owned(),));
        let facts = SoundFacts {
            metadata,
            loudspeaker_order: None,
            rate,
            channels: header.channels,
            frames,
            is_finished: header.size.is_some(),
        };
        Ok((facts, Self { file, header, spare_bits: 32 - bits, bytes: Vec::new(), tile: Vec::new() }))
    }

    /// `decode` turns one sample's bytes into its value.
    fn spread<const BYTES: usize>(
        &mut self,
        buffers: &mut [Vec<f32>],
        decode: impl Fn([u8; BYTES]) -> f32 + Copy,
    ) {
        self.spread_tiles(buffers, |stored, tile| {
            vectorised(
                #[inline(always)]
                || decode_all(stored, tile, decode),
            );
        });
    }

    /// `decode` turns the samples of some frames into their values.
    fn spread_tiles<const BYTES: usize>(
        &mut self,
        buffers: &mut [Vec<f32>],
        decode: impl Fn(&[[u8; BYTES]], &mut [f32]),
    ) {
        let channels = self.header.channels;
        for (tile, stored) in self.bytes.as_chunks().0.chunks(TILE * channels).enumerate() {
            decode(stored, &mut self.tile);
            let first = tile * TILE;
            deinterleave(&self.tile, channels, buffers, first..first + stored.len() / channels);
        }
    }

    fn spread_integers<const BYTES: usize>(&mut self, buffers: &mut [Vec<f32>]) {
        let full_scale = |value: i32| value as f32 / 2_147_483_648.0;
        let word = |bytes: [u8; BYTES]| std::array::from_fn(|place| bytes.get(place).copied().unwrap_or(0));
        let spare = self.spare_bits;
        if self.header.is_big_endian {
            self.spread(buffers, |bytes| full_scale(i32::from_be_bytes(word(bytes))));
        } else {
            self.spread(buffers, move |bytes| full_scale(i32::from_le_bytes(word(bytes)) << spare));
        }
    }
}

#[inline(always)]
fn decode_all<const BYTES: usize>(
    stored: &[[u8; BYTES]],
    samples: &mut [f32],
    decode: impl Fn([u8; BYTES]) -> f32,
) {
    for (sample, bytes) in samples.iter_mut().zip(stored) {
        *sample = decode(*bytes);
    }
}

impl Stream for Pcm {
    fn seek(&mut self, frame: u64) -> Result<(), Invalid> {
        let frame_bytes = (self.header.channels * self.header.encoding.bytes()) as u64;
        self.file
            .seek(SeekFrom::Start(self.header.start + frame * frame_bytes))
            .map(drop)
            .map_err(|_| cut_short())
    }

    fn read(&mut self, buffers: &mut [Vec<f32>], frames: usize) -> Result<(), Invalid> {
        let PcmHeader { channels, encoding, is_big_endian, .. } = self.header;
        self.bytes.resize(frames * channels * encoding.bytes(), 0);
        let failed =
            |error| Invalid(format!("It cannot be read to its end ({error}). Check the disk that holds it."));
        self.file.read_exact(&mut self.bytes).map_err(failed)?;
        self.tile.resize(TILE * channels + LANES, 0.0);
        match (encoding, is_big_endian) {
            (Encoding::Unsigned, _) => self.spread(buffers, |[byte]| (f32::from(byte) - 128.0) / 128.0),
            (Encoding::Signed(1), _) => self.spread_integers::<1>(buffers),
            (Encoding::Signed(2), _) => self.spread_integers::<2>(buffers),
            (Encoding::Signed(3), _) => {
                self.spread_tiles(buffers, |stored, tile| decode_24_bits(stored, is_big_endian, tile))
            }
            (Encoding::Signed(_), _) => self.spread_integers::<4>(buffers),
            (Encoding::Float(4), false) => self.spread(buffers, f32::from_le_bytes),
            (Encoding::Float(4), true) => self.spread(buffers, f32::from_be_bytes),
            (Encoding::Float(_), false) => self.spread(buffers, |bytes| f64::from_le_bytes(bytes) as f32),
            (Encoding::Float(_), true) => self.spread(buffers, |bytes| f64::from_be_bytes(bytes) as f32),
        }
        Ok(())
    }
}
