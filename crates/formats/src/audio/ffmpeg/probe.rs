//! What ffprobe says of a file's sound tracks.

use pinna_engine::Invalid;
use serde_json::Value;

use super::program::FfmpegInput;
use crate::audio::roles::{Role, all_roles, from_mask};

const ENTRIES: &str = "stream=index,codec_name,channels,channel_layout,sample_rate,start_time,duration_ts,time_base:format=start_time";
const LONGEST_ANSWER: usize = 1 << 18;
/// ffmpeg knows these by name, and has no decoder for them.
const UNDECODABLE: [&str; 4] = ["unknown", "apple_apac", "mpegh_3d_audio", "ac4"];
/// ffmpeg's layouts, as masks of a WAV file. A stream gives its channels in that order.
const LAYOUTS: [(&str, u32); 15] = [
    ("mono", 0x4),
    ("stereo", 0x3),
    ("3.0", 0x7),
    ("4.0", 0x107),
    ("quad", 0x33),
    ("5.0", 0x37),
    ("5.0(side)", 0x607),
    ("5.1", 0x3f),
    ("5.1(side)", 0x60f),
    ("6.1", 0x70f),
    ("7.1", 0x63f),
    ("7.1(wide)", 0xff),
    ("5.1.2", 0x503f),
    ("5.1.4", 0x2_d03f),
    ("7.1.4", 0x2_d63f),
];

#[derive(Debug, Clone)]
pub(super) struct ProbedTrack {
    /// Among all the file's streams.
    pub index: usize,
    pub channels: usize,
    pub hertz: u32,
    pub layout: String,
    pub frames: Option<u64>,
    /// The seconds from the file's start to its own.
    pub delay: f64,
    pub is_decodable: bool,
}

pub(super) fn tracks(input: &FfmpegInput) -> Result<Vec<ProbedTrack>, Invalid> {
    let options = ["-select_streams", "a", "-show_entries", ENTRIES, "-of", "json"];
    let mut answer = vec![0; LONGEST_ANSWER];
    let length = input.run("ffprobe", &options, &[])?.read(&mut answer)?;
    let answer: Value = serde_json::from_slice(&answer[..length])
        .map_err(|_| Invalid("ffprobe's answer on it cannot be read. Convert it to WAV.".to_owned()))?;

    let number = |value: &Value| value.as_f64().or_else(|| value.as_str()?.parse().ok());
    let track = |stream: &Value| {
        let hertz = number(&stream["sample_rate"]).unwrap_or(0.0);
        let seconds = || {
            let (above, below) = stream["time_base"].as_str()?.split_once('/')?;
            Some(number(&stream["duration_ts"])? * above.parse::<f64>().ok()? / below.parse::<f64>().ok()?)
        };
        let [start, file_start] =
            [stream, &answer["format"]].map(|part| number(&part["start_time"]).unwrap_or(0.0));
        ProbedTrack {
            index: number(&stream["index"]).unwrap_or(0.0) as usize,
            channels: number(&stream["channels"]).unwrap_or(0.0) as usize,
            hertz: hertz as u32,
            layout: stream["channel_layout"].as_str().unwrap_or_default().to_owned(),
            frames: seconds().map(|seconds| (seconds * hertz).round() as u64).filter(|frames| *frames > 0),
            delay: start - file_start,
            is_decodable: stream["codec_name"].as_str().is_some_and(|name| !UNDECODABLE.contains(&name)),
        }
    };
    Ok(answer["streams"].as_array().into_iter().flatten().map(track).collect())
}

impl ProbedTrack {
    /// The loudspeaker of each channel. It is empty if the layout names none.
    pub fn loudspeakers(&self) -> Vec<Role> {
        if let Some((_, mask)) = LAYOUTS.iter().find(|(name, _)| *name == self.layout) {
            return from_mask(*mask, self.channels);
        }
        // Any other is spelled out, as in `8 channels (FL+FR+…)`.
        let names =
            self.layout.split_once(" channels (").map_or("", |(_, names)| names.trim_end_matches(')'));
        let roles = all_roles(names.split('+').map(Role::named)).unwrap_or_default();
        // A writer that knows only a number of channels names that many loudspeakers, in the order of a mask's bits.
        let first_bits = from_mask(!(1 << 30), self.channels);
        if roles == first_bits { Vec::new() } else { roles }
    }
}
