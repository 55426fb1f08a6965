//! The first page of an Opus file, which says whether it is Ambisonics (RFC 7845 and RFC 8486).

use std::fs::File;
use std::io::{Read, Seek};

use pinna_engine::Invalid;
use symphonia::core::checksum::Crc32;
use symphonia::core::io::Monitor;

use crate::audio::chunks::cut_short;

/// An Ogg page has a header that ends in a count of segments, then their lengths, and then its body.
const PAGE_HEADER_BYTES: usize = 27;
const CHECKSUM_AT: usize = 22;
const LONGEST_SEGMENT: usize = 255;
/// The places of the fields in the body.
const CHANNELS_AT: usize = 9;
const FAMILY_AT: usize = 18;
const STREAMS_AT: usize = 19;
const PAIRS_AT: usize = 20;
const MAPPING_AT: usize = 21;
/// The families of mappings: Ambisonics as it is, Ambisonics that was mixed by a matrix, and channels with no meaning.
const AMBISONICS: u8 = 2;
const PROJECTED: u8 = 3;
const DISCRETE: u8 = 255;

pub(super) struct OpusHeader {
    pub is_ambisonic: bool,
    pub projection: Option<OpusProjection>,
}

/// ffmpeg refuses Ambisonics that was mixed by a matrix. So it is told that the channels have no meaning, and the
/// matrix is undone here.
#[derive(Debug, Clone)]
pub(super) struct OpusProjection {
    /// What stands in for the file's own first page, and where the file goes on after that.
    pub first_page: Vec<u8>,
    pub rest_at: u64,
    pub channels: usize,
    /// By coded channel, then by channel.
    gains: Vec<f32>,
}

impl OpusProjection {
    /// One channel's sample, from those of the coded channels.
    pub fn channel(&self, channel: usize, coded: impl Iterator<Item = f32>) -> f32 {
        coded
            .zip(self.gains[channel..].iter().step_by(self.channels))
            .map(|(sample, gain)| sample * gain)
            .sum()
    }
}

impl OpusHeader {
    pub fn read(file: &mut File) -> Result<Self, Invalid> {
        file.rewind().map_err(|_| cut_short())?;
        let mut next = |length: usize| {
            let mut bytes = vec![0; length];
            file.read_exact(&mut bytes).map(|()| bytes).map_err(|_| cut_short())
        };
        let page_header = next(PAGE_HEADER_BYTES)?;
        let segments = next(page_header[PAGE_HEADER_BYTES - 1].into())?;
        let body = next(segments.iter().copied().map(usize::from).sum())?;
        let family = *body.get(FAMILY_AT).ok_or_else(cut_short)?;
        let rest_at = (PAGE_HEADER_BYTES + segments.len() + body.len()) as u64;
        let projection =
            (family == PROJECTED).then(|| projection(&page_header, &body, rest_at).ok_or_else(cut_short));
        Ok(Self {
            is_ambisonic: matches!(family, AMBISONICS | PROJECTED),
            projection: projection.transpose()?,
        })
    }
}

fn projection(page_header: &[u8], body: &[u8], rest_at: u64) -> Option<OpusProjection> {
    let channels = usize::from(body[CHANNELS_AT]);
    let coded = body.get(STREAMS_AT)?.checked_add(*body.get(PAIRS_AT)?)?;
    let matrix = body
        .get(MAPPING_AT..MAPPING_AT + 2 * channels * usize::from(coded))
        .filter(|matrix| !matrix.is_empty())?;
    let gains =
        matrix.as_chunks().0.iter().map(|gain| f32::from(i16::from_le_bytes(*gain)) / 32_768.0).collect();

    let mut body = body[..MAPPING_AT].to_vec();
    body[CHANNELS_AT] = coded;
    body[FAMILY_AT] = DISCRETE;
    body.extend(0..coded);
    let mut segments = vec![LONGEST_SEGMENT as u8; body.len() / LONGEST_SEGMENT];
    segments.push((body.len() % LONGEST_SEGMENT) as u8);
    let mut first_page =
        [&page_header[..CHECKSUM_AT], &[0; 4], &[segments.len() as u8], &segments, &body].concat();
    let mut checksum = Crc32::new(0);
    checksum.process_buf_bytes(&first_page);
    first_page[CHECKSUM_AT..][..4].copy_from_slice(&checksum.crc().to_le_bytes());
    Some(OpusProjection { first_page, rest_at, channels, gains })
}
