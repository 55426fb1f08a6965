//! The header of a WAV file that Pinna writes.

use pinna_engine::SampleRate;

use super::wave::{B_FORMAT, EXTENSIBLE, FLOAT, INTEGER};

/// A name and a size.
const CHUNK_HEADER: usize = 4 + 4;
/// Three sizes of 64 bits, and the length of an empty table.
const DS64_BYTES: usize = 3 * 8 + 4;

/// What follows the format tag in the subformat of a plain file.
const PLAIN_SUBFORMAT: [u8; 14] = *b"\x00\x00\x00\x00\x10\x00\x80\x00\x00\xaa\x00\x38\x9b\x71";

pub(super) fn chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

#[derive(Debug)]
pub(super) struct WavFormat {
    pub rate: SampleRate,
    pub channels: usize,
    pub sample_bytes: usize,
    /// Whether it has the subformat of an `.amb` file. Some programs refuse that, so other names do not get it.
    pub is_amb: bool,
    /// The chunks of its description.
    pub metadata: Vec<u8>,
}

impl WavFormat {
    pub fn data_bytes(&self, frames: u64) -> u64 {
        frames * (self.channels * self.sample_bytes) as u64
    }

    /// Has one length for any number of frames: a JUNK chunk keeps room for RF64's sizes (EBU Tech 3306).
    pub fn header(&self, frames: u64) -> Vec<u8> {
        let channels = self.channels as u16;
        let bits = 8 * self.sample_bytes as u16;
        let frame_bytes = self.data_bytes(1) as u16;
        let tag = if bits == 32 { FLOAT } else { INTEGER };
        let hertz = self.rate.get();
        let mut format =
            [if channels > 2 { EXTENSIBLE } else { tag }, channels].map(u16::to_le_bytes).concat();
        format.extend([hertz, hertz * u32::from(frame_bytes)].map(u32::to_le_bytes).concat());
        format.extend([frame_bytes, bits].map(u16::to_le_bytes).concat());
        if channels > 2 {
            // The extension's size, the valid bits, no loudspeaker positions, and the format's GUID.
            format.extend([22, bits, 0, 0, tag].map(u16::to_le_bytes).concat());
            format.extend(if self.is_amb { B_FORMAT } else { PLAIN_SUBFORMAT });
        } else if tag == FLOAT {
            format.extend(0u16.to_le_bytes());
        }
        let fact = u32::try_from(frames).unwrap_or(u32::MAX).to_le_bytes();
        let middle = [chunk(b"fmt ", &format), chunk(b"fact", &fact), self.metadata.clone()].concat();

        let data_bytes = self.data_bytes(frames);
        let riff_bytes = (b"WAVE".len() + CHUNK_HEADER + DS64_BYTES + middle.len() + CHUNK_HEADER) as u64
            + data_bytes.next_multiple_of(2);
        let long_sizes =
            [&[riff_bytes, data_bytes, frames].map(u64::to_le_bytes).concat()[..], &[0; 4]].concat();
        let (form, sizes, riff_size, data_size) = match u32::try_from(riff_bytes) {
            Ok(size) if size < u32::MAX => {
                (b"RIFF", chunk(b"JUNK", &[0; DS64_BYTES]), size, data_bytes as u32)
            }
            _ => (b"RF64", chunk(b"ds64", &long_sizes), u32::MAX, u32::MAX),
        };
        [form, &riff_size.to_le_bytes()[..], b"WAVE", &sizes, &middle, b"data", &data_size.to_le_bytes()]
            .concat()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::audio::wave::{RIFF, read_header};

    #[test]
    fn a_file_past_4_gb_becomes_rf64_without_moving_its_sound() {
        let format = WavFormat {
            rate: SampleRate::DEFAULT,
            channels: 24,
            sample_bytes: 4,
            is_amb: false,
            metadata: Vec::new(),
        };
        let [short, long] = [1000, 100_000_000].map(|frames| format.header(frames));
        assert_eq!((&short[..4], &long[..4], short.len()), (&b"RIFF"[..], &b"RF64"[..], long.len()));
        assert_eq!(read_header(&mut std::io::Cursor::new(long), RIFF).unwrap().size, Some(9_600_000_000));
    }
}
