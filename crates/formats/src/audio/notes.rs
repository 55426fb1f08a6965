//! What stays true of a WAV file's metadata when its sound is filtered, cut or resampled.

use pinna_engine::SampleRate;

/// Where a `bext` chunk has the time of the first sample, in frames since midnight.
const TIME_AT: usize = 338;
/// A chunk of cue marks has a count, and then for each mark its frame twice: after its ID, and at its end.
const COUNT_BYTES: usize = 4;
const CUE_BYTES: usize = 24;
const CUE_FRAMES_AT: [usize; 2] = [4, 20];
/// The elements of iXML that count frames.
const COUNTING_FRAMES: [&str; 6] = [
    "FILE_SAMPLE_RATE",
    "TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_HI",
    "TIMESTAMP_SAMPLES_SINCE_MIDNIGHT_LO",
    "TIMESTAMP_SAMPLE_RATE",
    "SYNC_POINT_LIST",
    "PRE_RECORD_SAMPLECOUNT",
];

/// A take's notes. Each part may be empty.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct TakeNotes {
    /// The body of a `bext` chunk.
    pub(super) bext: Vec<u8>,
    /// Elements of iXML.
    pub(super) ixml: String,
    /// The bodies of the chunk of cue marks, and of the list of their names.
    pub(super) cues: Vec<u8>,
    pub(super) cue_names: Vec<u8>,
}

impl TakeNotes {
    /// The time of its first frame, in frames since midnight.
    pub(super) fn first_frame(&self) -> Option<u64> {
        Some(u64::from_le_bytes(*self.bext.get(TIME_AT..)?.first_chunk()?))
    }

    /// The text of an element of iXML, such as `TAKE`.
    pub(super) fn field(&self, name: &str) -> Option<&str> {
        Some(self.ixml.split_once(&format!("<{name}>"))?.1.split_once(&format!("</{name}>"))?.0)
    }

    /// These notes for some of the frames, at a new rate. The time stamp and the cue marks move with the sound.
    pub fn retimed(mut self, kept: std::ops::Range<u64>, old_rate: SampleRate, new_rate: SampleRate) -> Self {
        let at_new_rate = |frames: u64| (frames as f64 * new_rate.hertz() / old_rate.hertz()).round() as u64;
        if let Some(first) = self.first_frame() {
            let moved = at_new_rate(first.saturating_add(kept.start));
            self.bext[TIME_AT..][..8].copy_from_slice(&moved.to_le_bytes());
        }

        let moved = |cue: &[u8; CUE_BYTES]| {
            let frame = u64::from(u32::from_le_bytes(*cue.last_chunk()?));
            let frame =
                u32::try_from(at_new_rate(kept.contains(&frame).then(|| frame - kept.start)?)).ok()?;
            let mut cue = *cue;
            CUE_FRAMES_AT.iter().for_each(|at| cue[*at..][..4].copy_from_slice(&frame.to_le_bytes()));
            Some(cue)
        };
        let cues: Vec<_> =
            self.cues.get(COUNT_BYTES..).unwrap_or_default().as_chunks().0.iter().filter_map(moved).collect();
        self.cues = [&(cues.len() as u32).to_le_bytes(), cues.as_flattened()].concat();
        if cues.is_empty() {
            self.cues.clear();
            self.cue_names.clear();
        }

        // iXML repeats the time stamp, for which `bext` has the last word.
        for name in COUNTING_FRAMES {
            if let Some(text) = self.field(name) {
                self.ixml = self.ixml.replace(&format!("<{name}>{text}</{name}>"), "");
            }
        }
        self
    }
}
