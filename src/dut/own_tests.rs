//! The key `tests` of the DUT file: the user's own scripts, or folders of them.

use std::fs;
use std::path::{Path, PathBuf};

#[derive(Debug)]
pub(crate) struct TestPath {
    /// From the folder of the DUT file.
    pub written: PathBuf,
    /// From the current folder.
    pub location: PathBuf,
}

pub(crate) fn locate(written: Vec<String>, dut_file: &Path) -> Result<Vec<TestPath>, String> {
    let locate = |written: String| {
        let location = dut_file.with_file_name("").join(&written);
        match fs::metadata(&location) {
            Ok(_) => Ok(TestPath {
                written: written.into(),
                location,
            }),
            Err(error) => Err(format!(
                "`tests`: cannot read {}: {error}",
                location.display()
            )),
        }
    };
    written.into_iter().map(locate).collect()
}
