//! Small pieces of messages.

use std::path::PathBuf;

/// "1 channel", "2 channels".
pub(crate) fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}

/// "a.wav", "a.wav and 23 more".
pub(crate) fn named(files: &[PathBuf]) -> String {
    match files {
        [] => "no file".to_owned(),
        [one] => one.display().to_string(),
        [first, others @ ..] => format!("{} and {} more", first.display(), others.len()),
    }
}

/// The reverse of [`channel_list`]: numbers from 1 and ranges of them, which may fall, between commas.
pub fn parse_channel_list(text: &str) -> Option<Vec<usize>> {
    let index = |text: &str| text.trim().parse::<u16>().ok()?.checked_sub(1).map(usize::from);
    let range = |part: &str| -> Option<Vec<usize>> {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        let first = index(first)?;
        let last = index(last)?;
        Some(if first <= last { (first..=last).collect() } else { (last..=first).rev().collect() })
    };
    Some(text.split(',').map(range).collect::<Option<Vec<_>>>()?.concat())
}

/// Channels that count from 0, as `--channels` takes them: 2,1,3-24.
pub fn channel_list(channels: &[usize]) -> String {
    let run = |run: &[usize]| match run {
        [first, _, .., last] => format!("{}-{}", first + 1, last + 1),
        few => few.iter().map(|channel| (channel + 1).to_string()).collect::<Vec<_>>().join(","),
    };
    channels.chunk_by(|a, b| a + 1 == *b).map(run).collect::<Vec<_>>().join(",")
}

/// Minutes and seconds, such as 61:05.
pub fn clock_text(seconds: f64) -> String {
    format!("{}:{:02}", seconds as u64 / 60, seconds as u64 % 60)
}

/// Seconds as they are typed. They may follow minutes and hours, as in 1:02:03.5, and have a sign or their unit.
pub fn parse_seconds(text: &str) -> Option<f64> {
    let text = text.trim().trim_end_matches(['s', ' ']).replace(',', ".").replace('\u{2212}', "-");
    let (sign, digits) = text.strip_prefix('-').map_or((1.0, text.as_str()), |rest| (-1.0, rest));
    let add = |seconds: f64, part: &str| Some(60.0 * seconds + sign * part.trim().parse::<f64>().ok()?);
    digits.splitn(3, ':').try_fold(0.0, add).filter(|seconds| seconds.is_finite())
}
