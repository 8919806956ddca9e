//! The names of the files that show a failure, and the removal of those from earlier regressions.

use std::fs;
use std::path::Path;

use sha2::{Digest, Sha256};

use super::folder::FAILURES;
use super::results::TestId;
use crate::chip::part::Part;
use crate::error::{Error, Result};
use crate::inputs::Inputs;
use crate::tools::digest::name_of;
use crate::trace::LAYOUT_EXTENSION;

/// Of a script, its trace and its layout.
const EXTENSIONS: [&str; 3] = ["lcd", "vcd", LAYOUT_EXTENSION];
/// What a replay adds if it is given the same folder.
const REPLAY_EXTENSIONS: [&str; 2] = ["fst", "svg"];
/// With the part, a digest and an extension, this stays below the 255 bytes of a file's name.
const LONGEST_NAME: usize = 160;
const DIGEST_LETTERS: usize = 8;

/// Names the files in `folder` that show a failure of this test. No other test has that name, and
/// none of the files is an input.
pub(super) fn stem(id: &TestId, folder: &Path, inputs: &Inputs) -> String {
    let test = id.test.to_string();
    let stem = match test.strip_suffix(".lcd") {
        Some(own) => format!("{}-own-{}", id.part, flattened(own)),
        None => format!("{}-{test}", id.part),
    };
    inputs.spare_name(folder, &stem, &EXTENSIONS)
}

/// A path as one file name. A digest tells `a.b` from `a/b`, and stands for the end of a long path.
fn flattened(path: &str) -> String {
    let mut name = path.replace('/', ".");
    if path.contains('.') || name.len() > LONGEST_NAME {
        name.truncate(name.floor_char_boundary(LONGEST_NAME));
        name += "-";
        name += &name_of(Sha256::new_with_prefix(path))[..DIGEST_LETTERS];
    }
    name
}

/// Whether a file is named as those of a failure are.
pub(super) fn has_our_name(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let extension = path.extension().unwrap_or_default();
    let mut extensions = EXTENSIONS.iter().chain(&REPLAY_EXTENSIONS);
    let mut parts = Part::ALL.iter();
    parts.any(|part| name.starts_with(&format!("{part}-")))
        && extensions.any(|ours| extension == *ours)
}

/// Removes the files of earlier failures from `out`, and their folder if nothing else is in it.
pub(super) fn remove_old(out: &Path, inputs: &Inputs) -> Result<()> {
    let folder = out.join(FAILURES);
    if !folder.is_dir() {
        return Ok(());
    }
    let unreadable = |error| Error::io("read", &folder, &error);
    for entry in fs::read_dir(&folder).map_err(unreadable)? {
        let path = entry.map_err(unreadable)?.path();
        if has_our_name(&path) && !path.is_dir() && !inputs.holds(&path) {
            fs::remove_file(&path).map_err(|error| Error::io("remove", &path, &error))?;
        }
    }
    // This fails if the folder holds an input or a file of the user's, and then it is to stay.
    fs::remove_dir(&folder).ok();
    Ok(())
}
