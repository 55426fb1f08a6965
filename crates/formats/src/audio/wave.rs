//! The header of a WAV or RF64 file.

use std::io::{Read, Seek, SeekFrom};

use pinna_engine::{Invalid, require};

/// How one sample is stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    U8,
    I16,
    I24,
    I32,
    F32,
    F64,
}

impl Encoding {
    pub fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::I16 => 2,
            Self::I24 => 3,
            Self::I32 | Self::F32 => 4,
            Self::F64 => 8,
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Header {
    pub channels: usize,
    pub hertz: u32,
    pub encoding: Encoding,
    /// The bytes of sound that the header promises, or `None` if the recorder never filled it in.
    pub data_bytes: Option<u64>,
}

/// Reads up to the first sample.
pub(super) fn read_header(file: &mut (impl Read + Seek)) -> Result<Header, Invalid> {
    let start: [u8; 12] = take(file).unwrap_or_default();
    require!(
        matches!(&start[..4], b"RIFF" | b"RF64" | b"BW64") && &start[8..] == b"WAVE",
        "This is not a WAV file. Convert it to WAV."
    );
    let (mut format, mut long_size) = (None, None);
    loop {
        let (name, size) = (take::<4>(file)?, u32::from_le_bytes(take(file)?));
        let body = file.stream_position().map_err(|_| cut_short())?;
        match &name {
            b"ds64" => long_size = Some(take::<8>(file).and_then(|_| take(file)).map(u64::from_le_bytes)?),
            b"fmt " => format = Some(read_format(file, size)?),
            b"data" => {
                let header: Header = format.ok_or_else(cut_short)?;
                let size = if size == u32::MAX { long_size } else { Some(size.into()) };
                return Ok(Header { data_bytes: size.filter(|size| (1..u64::MAX).contains(size)), ..header });
            }
            _ => {}
        }
        file.seek(SeekFrom::Start(body + u64::from(size).next_multiple_of(2))).map_err(|_| cut_short())?;
    }
}

fn read_format(file: &mut impl Read, size: u32) -> Result<Header, Invalid> {
    const EXTENSIBLE: u16 = 0xfffe;
    let mut tag = u16::from_le_bytes(take(file)?);
    let channels = usize::from(u16::from_le_bytes(take(file)?));
    let hertz = u32::from_le_bytes(take(file)?);
    let _bytes_per_second = take::<4>(file)?;
    let frame_bytes = usize::from(u16::from_le_bytes(take(file)?));
    if tag == EXTENSIBLE && size >= 40 {
        let _bits_extension_and_mask = take::<10>(file)?;
        tag = u16::from_le_bytes(take(file)?);
    }
    require!(channels > 0 && frame_bytes % channels == 0, "Its header is damaged. Export it again.");
    let encoding = match (tag, frame_bytes / channels) {
        (1, 1) => Encoding::U8,
        (1, 2) => Encoding::I16,
        (1, 3) => Encoding::I24,
        (1, 4) => Encoding::I32,
        (3, 4) => Encoding::F32,
        (3, 8) => Encoding::F64,
        _ => {
            return Err(Invalid(format!(
                "Its sound is compressed (format {tag}). Convert it to PCM or floating point."
            )));
        }
    };
    Ok(Header { channels, hertz, encoding, data_bytes: None })
}

fn take<const BYTES: usize>(file: &mut impl Read) -> Result<[u8; BYTES], Invalid> {
    let mut bytes = [0; BYTES];
    file.read_exact(&mut bytes).map_err(|_| cut_short())?;
    Ok(bytes)
}

fn cut_short() -> Invalid {
    Invalid("It is cut short before the sound begins. Copy or export it again.".to_owned())
}
