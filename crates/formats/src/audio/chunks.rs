//! The named chunks that WAV, Wave64, AIFF and CAF are all made of.

use std::io::{Read, Seek, SeekFrom};

use pinna_engine::Invalid;

/// More than any real file has. It keeps a file of zeros from being read to its end.
const MOST_CHUNKS: usize = 4096;

/// How a format writes its chunks.
#[derive(Debug, Clone, Copy)]
pub(super) struct ChunkStyle {
    /// Where the first chunk starts.
    pub first: u64,
    /// The first four bytes of a name are enough to know it by.
    pub name_bytes: usize,
    pub size_bytes: usize,
    pub is_big_endian: bool,
    /// Whether a size counts the name and the size too.
    pub counts_header: bool,
    pub alignment: u64,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Chunk {
    pub name: [u8; 4],
    /// The place and the size of the body.
    pub start: u64,
    pub size: u64,
}

impl ChunkStyle {
    /// The chunk at a place, if something with a chunk's name is there.
    pub fn chunk_at(self, file: &mut (impl Read + Seek), place: u64) -> Option<Chunk> {
        let header = &mut [0; 24][..self.name_bytes + self.size_bytes];
        file.seek(SeekFrom::Start(place)).and_then(|_| file.read_exact(header)).ok()?;
        let name = *header.first_chunk()?;
        let size = &header[self.name_bytes..];
        let size = if self.is_big_endian { big_endian(size) } else { little_endian(size) };
        let length = header.len() as u64;
        let chunk = Chunk {
            name,
            start: place + length,
            size: size.saturating_sub(if self.counts_header { length } else { 0 }),
        };
        name.iter().all(|byte| (b' '..=b'~').contains(byte)).then_some(chunk)
    }

    /// The first chunk with a name.
    pub fn find(self, file: &mut (impl Read + Seek), name: &[u8; 4]) -> Option<Chunk> {
        self.find_starting(file, name, None)
    }

    /// The same among those whose body starts with a mark, if one is given.
    pub fn find_starting(
        self,
        file: &mut (impl Read + Seek),
        name: &[u8; 4],
        mark: Option<&[u8; 4]>,
    ) -> Option<Chunk> {
        let mut chunk = self.chunk_at(file, self.first)?;
        let long_sizes = (chunk.name == *b"ds64").then_some(chunk);
        for _ in 0..MOST_CHUNKS {
            chunk.size = long_sizes.and_then(|sizes| long_size(file, sizes, chunk)).unwrap_or(chunk.size);
            if chunk.name == *name && mark.is_none_or(|mark| read_at(file, chunk.start) == Some(*mark)) {
                return Some(chunk);
            }
            // Some writers leave out the padding after a chunk of odd size.
            let end = chunk.start.checked_add(chunk.size)?;
            let padded = end.checked_next_multiple_of(self.alignment)?;
            let is_padded = end == padded || matches!(read_at::<1>(file, end), Some([0]));
            let [likely, other] = if is_padded { [padded, end] } else { [end, padded] };
            let length = file.seek(SeekFrom::End(0)).ok()?;
            let fitting =
                self.chunk_at(file, likely).filter(|next| next.size <= length || next.name == *name);
            chunk = fitting.or_else(|| self.chunk_at(file, other))?;
        }
        None
    }

    /// The start of a chunk's body, filled up with zeros if the chunk is shorter.
    pub fn body<const BYTES: usize>(
        self,
        file: &mut (impl Read + Seek),
        name: &[u8; 4],
    ) -> Option<[u8; BYTES]> {
        let chunk = self.find(file, name)?;
        let mut body = [0; BYTES];
        file.seek(SeekFrom::Start(chunk.start))
            .and_then(|_| file.read_exact(&mut body[..chunk.size.min(BYTES as u64) as usize]))
            .ok()?;
        Some(body)
    }
}

/// The size that the chunk `ds64` of an RF64 or BW64 file has for a chunk whose own does not hold it (EBU Tech 3306).
fn long_size(file: &mut (impl Read + Seek), sizes: Chunk, chunk: Chunk) -> Option<u64> {
    /// The sizes of the file, the sound and its frames come first, then a count, then a name and a size for each other chunk.
    const SOUND_SIZE_AT: u64 = 8;
    const TABLE_AT: u64 = 28;
    const ENTRY_BYTES: usize = 12;
    const MOST_ENTRIES: usize = 16;

    let is_marked = chunk.size == u64::from(u32::MAX);
    if chunk.name == *b"data" {
        // The sound's own size should be all ones, but writers leave it stale or wrapped round.
        let size = u64::from_le_bytes(read_at(file, sizes.start + SOUND_SIZE_AT)?);
        return (is_marked || chunk.size < size).then_some(size);
    }
    let places = (TABLE_AT..sizes.size).step_by(ENTRY_BYTES).take(if is_marked { MOST_ENTRIES } else { 0 });
    let mut entries = places.filter_map(|place| read_at::<ENTRY_BYTES>(file, sizes.start + place));
    entries.find(|entry| entry.starts_with(&chunk.name)).map(|entry| little_endian(&entry[4..]))
}

pub(super) fn read_at<const BYTES: usize>(file: &mut (impl Read + Seek), place: u64) -> Option<[u8; BYTES]> {
    let mut bytes = [0; BYTES];
    file.seek(SeekFrom::Start(place)).and_then(|_| file.read_exact(&mut bytes)).ok().map(|()| bytes)
}

pub(super) fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |value, byte| value << 8 | u64::from(*byte))
}

pub(super) fn little_endian(bytes: &[u8]) -> u64 {
    bytes.iter().rfold(0, |value, byte| value << 8 | u64::from(*byte))
}

pub(super) fn cut_short() -> Invalid {
    Invalid("It is damaged or cut short before the sound begins. Copy or export it again.".to_owned())
}
