//! Removes what an earlier command wrote, so that an error cannot leave its result in place.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use crate::error::{Error, Result};
use crate::inputs::{Inputs, resolved};
use crate::regress::RESULTS_FILE;
use crate::report::html::HTML_FILE;
use crate::report::junit::JUNIT_FILE;

pub(super) const PICTURE_EXTENSION: &str = "svg";

const REPORTS: [&str; 3] = [RESULTS_FILE, JUNIT_FILE, HTML_FILE];
/// Each report has one of these within so many bytes of its start.
const REPORT_MARKS: [&str; 2] = ["\"verdict\"", "lcd-cosim"];
const REPORT_MARKS_WITHIN: u64 = 4096;
const CODE_COVERAGE_REPORTS: [&str; 2] = ["coverage.dat", "coverage.info"];

/// Removes the reports of a regression from its `--out`. Another program's file of such a name
/// gives no verdict of ours, so an error need not cost it.
pub(super) fn remove_reports(out: &Path, inputs: &Inputs) -> Result<()> {
    let (foreign, ours): (Vec<&str>, Vec<&str>) =
        REPORTS.iter().partition(|name| is_foreign(&out.join(name)));
    remove_all(out, &ours, inputs)?;
    foreign
        .iter()
        .try_for_each(|name| inputs.protect_from(&out.join(name)))
}

/// Whether a plain file can be read, and does not begin as any of our reports does.
fn is_foreign(path: &Path) -> bool {
    let is_plain_file = path.symlink_metadata().is_ok_and(|found| found.is_file());
    is_plain_file
        && start_of(path, REPORT_MARKS_WITHIN).is_some_and(|start| {
            let start = String::from_utf8_lossy(&start);
            !REPORT_MARKS.iter().any(|mark| start.contains(mark))
        })
}

fn start_of(path: &Path, bytes: u64) -> Option<Vec<u8>> {
    let mut start = Vec::new();
    let file = File::open(path).ok()?;
    file.take(bytes).read_to_end(&mut start).ok()?;
    Some(start)
}

pub(super) fn remove_code_coverage(folder: Option<&Path>, inputs: &Inputs) -> Result<()> {
    match folder {
        Some(folder) => remove_all(folder, &CODE_COVERAGE_REPORTS, inputs),
        None => Ok(()),
    }
}

/// Removes every file that it can, also after an error. Of a link, only the link goes.
fn remove_all(folder: &Path, names: &[&str], inputs: &Inputs) -> Result<()> {
    let mut result = Ok(());
    for name in names {
        let path = folder.join(name);
        let removed = inputs.protect_from(&path).and_then(|()| remove(&path));
        result = result.and(removed);
    }
    result
}

/// Makes way for a trace, a layout or a picture, whose kind is named by `extension`.
///
/// Only Verilator and the compiler know every file that a design reads. So besides `inputs`, any
/// file of another kind is refused. A link stays, as it may lead to a larger disk, and the file
/// behind it is emptied.
pub(super) fn make_way(output: &Path, extension: &str, inputs: &Inputs) -> Result<()> {
    inputs.protect_from(output)?;
    let real = resolved(output);
    if !real.is_file() {
        return Ok(());
    }
    let has_extension = real
        .extension()
        .is_some_and(|own| own.eq_ignore_ascii_case(extension));
    if !has_extension && !is_empty_or_a_picture(&real) {
        let cause = format!(
            "would overwrite {}, which is no .{extension} file; write to another place",
            real.display()
        );
        return Err(Error::new(cause).in_file(output.display()));
    }
    if output.is_symlink() || remove(output).is_err() {
        File::create(&real).map_err(|error| Error::io("replace", output, &error))?;
    }
    Ok(())
}

fn is_empty_or_a_picture(path: &Path) -> bool {
    start_of(path, 4).is_some_and(|start| start.is_empty() || start == b"<svg")
}

fn remove(path: &Path) -> Result<()> {
    let folder = resolved(&Path::new(".").join(path.with_file_name("")));
    let entry = folder.join(path.file_name().unwrap_or_default());
    if entry.symlink_metadata().is_err() {
        return Ok(());
    }
    fs::remove_file(entry).map_err(|error| Error::io("replace", path, &error))
}
