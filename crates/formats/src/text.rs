//! Text files, however they were saved.

use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::atomic::read_file;
use crate::{Error, Result};

/// The text of a file, with `\n` for every line end.
pub(crate) fn read(path: &Path, megabytes: u64) -> Result<String> {
    let text = decode(&read_file(path, megabytes)?);
    if text.contains('\0') {
        return Err(Error::new(path, "This is not a text file. Save it as plain text or CSV."));
    }
    Ok(text)
}

/// Follows a byte-order mark. Without one, zero bytes show UTF-16, and what is not valid UTF-8 is
/// taken as Windows-1252: keys and numbers are ASCII, so a wrong guess cannot change a value.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let guess: &Encoding = match bytes {
        [0, _, ..] => UTF_16BE,
        [_, 0, ..] => UTF_16LE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    };
    let text = guess.decode(bytes).0;
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{a0}', '\u{202f}'], " ")
}
