//! Turns a user's file into text, whatever encoding and line ends it was saved with.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};

const MEBIBYTE: u64 = 1 << 20;

/// Reads a text file of at most `limit_mib` MiB. Lines of the result end in `\n`.
pub(crate) fn read(path: &Path, limit_mib: u64) -> Result<String> {
    let failed = |error| Error::io("read", path, &error);
    let file = File::open(path).map_err(failed)?;
    read_from(file, path, limit_mib)
}

/// The same for the file at `path` that is open already.
pub(crate) fn read_from(input: impl Read, path: &Path, limit_mib: u64) -> Result<String> {
    let limit = limit_mib * MEBIBYTE;
    let too_large = || {
        Error::new(format!("is larger than the limit of {limit_mib} MiB")).in_file(path.display())
    };
    if path.metadata().is_ok_and(|file| file.len() > limit) {
        return Err(too_large());
    }
    // A pipe or a device has no length to ask for, so the read is bounded too.
    let mut bytes = Vec::new();
    let read = input.take(limit + 1).read_to_end(&mut bytes);
    read.map_err(|error| Error::io("read", path, &error))?;
    if bytes.len() as u64 > limit {
        return Err(too_large());
    }
    decode(bytes).map_err(|error| error.in_file(path.display()))
}

/// Decodes UTF-8, or UTF-16 with or without a byte-order mark. Anything else is read as
/// Windows-1252: outside comments, the formats here need only ASCII, ° and µ.
pub(crate) fn decode(bytes: Vec<u8>) -> Result<String> {
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let text = match marked.or_else(|| unmarked_utf16(&bytes)) {
        Some(encoding) => encoding.decode(&bytes).0.into_owned(),
        None => String::from_utf8(bytes)
            .unwrap_or_else(|error| WINDOWS_1252.decode(error.as_bytes()).0.into_owned()),
    };
    if text.contains('\0') {
        return Err(Error::new(
            "is not a text file (it holds NUL bytes); save it as UTF-8",
        ));
    }
    Ok(tidy(text))
}

/// Whether a file is in UTF-16, with or without a byte-order mark.
pub(crate) fn is_utf16(bytes: &[u8]) -> bool {
    match Encoding::for_bom(bytes) {
        Some((encoding, _)) => encoding == UTF_16LE || encoding == UTF_16BE,
        None => unmarked_utf16(bytes).is_some(),
    }
}

/// ASCII in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = bytes[..bytes.len().min(512)].as_chunks::<2>();
    let mostly_zero = |side: usize| {
        let ascii = |pair: &&[u8; 2]| pair[side] == 0 && pair[1 - side] != 0;
        2 * pairs.iter().filter(ascii).count() > pairs.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find_map(|(side, encoding)| mostly_zero(side).then_some(encoding))
}

/// Unifies line ends, and drops the marks that joined files and DOS editors leave behind.
pub(crate) fn tidy(mut text: String) -> String {
    if text.contains('\r') {
        text = text.replace("\r\n", "\n");
    }
    if text.contains('\r') {
        text = text.replace('\r', "\n");
    }
    if text.contains('\u{feff}') || text.contains('\u{1a}') {
        text.retain(|c| c != '\u{feff}' && c != '\u{1a}');
    }
    text
}
