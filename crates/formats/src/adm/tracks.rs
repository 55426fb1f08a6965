//! The chunk `chna`, which ties ADM's tracks to the file's channels (ITU-R BS.2088), and what `dbmd` says of each.

use pinna_engine::Invalid;

use crate::error::require;

/// Two counts come first. Each entry then has a channel's number, and three IDs of fixed lengths.
const HEADER_BYTES: usize = 4;
const ENTRY_BYTES: usize = 40;

#[derive(Debug)]
pub(super) struct ListedTrack {
    /// Counted from 0.
    pub channel: usize,
    pub uid: String,
    /// The ID of its `audioTrackFormat`, or of its `audioChannelFormat`.
    pub format: String,
    pub pack: String,
}

/// Writers keep spare entries, which are empty.
pub(super) fn listed_tracks(chna: &[u8], channels: usize) -> Result<Vec<ListedTrack>, Invalid> {
    let mut tracks = Vec::new();
    for entry in chna.get(HEADER_BYTES..).unwrap_or_default().chunks_exact(ENTRY_BYTES) {
        let id = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim_matches(['\0', ' ']).to_ascii_uppercase();
        let Some(channel) = usize::from(u16::from_le_bytes([entry[0], entry[1]])).checked_sub(1) else {
            continue;
        };
        require!(
            channel < channels,
            "Its chunk chna names channel {}, but it has {channels}. Export the master again.",
            channel + 1
        );
        tracks.push(ListedTrack {
            channel,
            uid: id(&entry[2..14]),
            format: id(&entry[14..28]),
            pack: id(&entry[28..39]),
        });
    }
    Ok(tracks)
}

/// What a Dolby Atmos master asks of headphones for one channel.
#[derive(Debug, Clone, Copy)]
pub(super) struct HeadphoneWish(u8);

impl HeadphoneWish {
    /// Whether it is set to near, mid or far, each of which adds some of Dolby's own room.
    pub fn has_distance(self) -> bool {
        (1..=3).contains(&(self.0 & 0b111))
    }

    /// Whether it is to play as plain stereo.
    pub fn is_off(self) -> bool {
        self.0 & 0b111 == 0
    }

    pub fn is_head_locked(self) -> bool {
        self.0 >> 6 == 1
    }
}

/// One for each channel, if the chunk `dbmd` has them. The layout is that which MediaInfo reads.
pub(super) fn headphone_wishes(dbmd: &[u8]) -> Option<Vec<HeadphoneWish>> {
    const VERSION_BYTES: usize = 4;
    /// The mark of the supplemental segment, and the bytes before its first list of channels.
    const SUPPLEMENT: [u8; 4] = 0xf872_6fbd_u32.to_le_bytes();
    const FIXED_BYTES: usize = 4 + 2 + 1 + 9 * 15;

    let word = |bytes: &[u8]| Some(usize::from(u16::from_le_bytes(*bytes.first_chunk()?)));
    // Each segment has a byte for its kind, two for its size, its body and a checksum.
    let mut rest = dbmd.get(VERSION_BYTES..)?;
    loop {
        let size = word(rest.get(1..)?)?;
        let body = rest.get(3..3 + size)?;
        if let Some(after_mark) = body.strip_prefix(&SUPPLEMENT) {
            let channels = word(after_mark)?;
            let wishes = body.get(FIXED_BYTES + channels..FIXED_BYTES + 2 * channels)?;
            return Some(wishes.iter().copied().map(HeadphoneWish).collect());
        }
        rest = rest.get(3 + size + 1..)?;
    }
}
