//! The files that an installed binary hands out, so that nobody needs the checkout.

use std::fs;
use std::path::Path;

use super::shared::tell;
use crate::error::{Error, Result};
use crate::regress::testplan;
use crate::sim;

const DUT_FILE: &str = r#"# The RTL in rtl/ as a design under test: edit it, or name your own in its place.
part = "pca85262"
top = "pca85262"
sources = "rtl/rtl.f"
sample_clock = "20 MHz"
ports.idle_o = "idle_o"
# This part has no reset, so its registers would stay x in a four-state simulator such as Icarus:
# power_on_reset = true
"#;

const HELLO: (&str, &str) = ("hello.lcd", include_str!("../../examples/hello.lcd"));
const JOBS: [(&str, &str); 2] = [
    (
        ".github/workflows/lcd-cosim.yml",
        include_str!("starter/github.yml"),
    ),
    (".gitlab-ci.yml", include_str!("starter/gitlab.yml")),
];

/// Writes our RTL and all that goes with it, or nothing if one of those files is there already.
/// Returns how many files it wrote.
pub(super) fn write(folder: &Path) -> Result<usize> {
    let mut files = vec![
        (folder.join(HELLO.0), HELLO.1),
        (folder.join("dut.toml"), DUT_FILE),
    ];
    files.extend(
        sim::RTL
            .iter()
            .map(|&(name, text)| (folder.join("rtl").join(name), text)),
    );
    files.extend(testplan::scenarios().iter().map(|scenario| {
        (
            folder.join(format!("scenarios/{}.lcd", scenario.name)),
            scenario.text,
        )
    }));
    if let Some((path, _)) = files.iter().find(|(path, _)| exists(path)) {
        let cause = "is there already, so nothing was written; choose an empty folder";
        return Err(Error::new(cause).in_file(path.display()));
    }
    files
        .iter()
        .try_for_each(|(path, text)| create(path, text))?;
    Ok(files.len() + write_missing(folder, &JOBS)?.len())
}

/// Writes what goes beside a user's own design, and returns the names.
pub(super) fn write_companions(folder: &Path) -> Result<Vec<&'static str>> {
    write_missing(folder, &[HELLO, JOBS[0], JOBS[1]])
}

/// A project may have files of these names already, and keeps them.
fn write_missing(folder: &Path, files: &[(&'static str, &str)]) -> Result<Vec<&'static str>> {
    let mut written = Vec::new();
    for &(name, text) in files {
        let path = folder.join(name);
        if exists(&path) {
            tell(format_args!(
                "note: {} is there already, and stays as it is",
                path.display()
            ));
        } else {
            create(&path, text)?;
            written.push(name);
        }
    }
    Ok(written)
}

pub(super) fn exists(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

pub(super) fn create(path: &Path, text: &str) -> Result<()> {
    let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
    folder
        .and_then(|()| fs::write(path, text))
        .map_err(|error| Error::io("write", path, &error))
}
