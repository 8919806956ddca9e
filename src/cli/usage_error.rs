//! A command line that does not parse is an error too, and must leave no earlier report in `--out`.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use clap::error::ErrorKind;

use super::old_files;
use super::shared::OUT;
use crate::error::Result;
use crate::inputs::Inputs;

/// `arguments` are those after the program's name, which clap has refused with `error`.
pub(super) fn remove_old_reports(arguments: &[OsString], error: &clap::Error) -> Result<()> {
    let Some((command, arguments)) = arguments.split_first() else {
        return Ok(());
    };
    let asked_for_help = !error.use_stderr();
    if asked_for_help || command != "regress" && command != "merge" {
        return Ok(());
    }
    let mut out = None;
    let mut others = Vec::new();
    let mut arguments = arguments.iter().map(OsString::as_os_str);
    while let Some(argument) = arguments.next() {
        let bytes = argument.as_bytes();
        if bytes == b"--list" || bytes.starts_with(b"--print") {
            return Ok(());
        } else if bytes == b"--out" {
            out = Some(arguments.next().unwrap_or_default());
        } else if let Some(folder) = bytes.strip_prefix(b"--out=") {
            out = Some(OsStr::from_bytes(folder));
        } else {
            others.push(argument);
        }
    }
    // An unknown flag may be a misspelt --out, and then the default folder was not meant.
    if out.is_none() && error.kind() == ErrorKind::UnknownArgument {
        return Ok(());
    }
    let out = out.map_or(Path::new(OUT), Path::new);
    let inputs = Inputs::new(others);
    if out.as_os_str().is_empty() || inputs.holds(out) {
        return Ok(());
    }
    old_files::remove_reports(out, &inputs)
}
