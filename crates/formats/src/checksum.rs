//! SHA-256, as the lower-case hexadecimal text that `sha256sum` prints.

use std::fs::File;
use std::path::Path;

use sha2::{Digest, Sha256};

/// That of some bytes.
pub fn checksum(bytes: &[u8]) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

/// That of a file, if it is one and can be read.
pub fn file_checksum(path: &Path) -> Option<String> {
    let mut file = path.is_file().then(|| File::open(path))?.ok()?;
    let mut hasher = Sha256::new();
    std::io::copy(&mut file, &mut hasher).ok()?;
    Some(format!("{:x}", hasher.finalize()))
}
