//! Names for contents, by their SHA-256.

use std::fs;
use std::path::Path;

use sha2::{Digest as _, Sha256};

/// A name for a sequence of byte strings.
pub(crate) fn digest(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> String {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update((part.as_ref().len() as u64).to_le_bytes());
        hasher.update(part);
    }
    name_of(hasher)
}

/// The first 128 bits of a hash, in hex.
pub(crate) fn name_of(hasher: Sha256) -> String {
    hasher.finalize()[..16]
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect()
}

/// `None` for a file that cannot be read.
pub(crate) fn digest_file(path: &Path) -> Option<String> {
    path.is_file()
        .then(|| fs::read(path).ok())?
        .map(|content| digest([content]))
}
