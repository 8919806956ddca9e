//! However a command ends, it gives a verdict, leaves no earlier one behind, and spares its inputs.

mod c_code;
mod inputs;
mod old_files;

use std::fs;
use std::path::Path;

use tempfile::TempDir;

use crate::regress::{command, read, results, run, write};

const SCRIPT: &str = "init\nfill 55\nmode 1:4 on\n";
const FAILING: &str = "init\nfill 55\nmode 1:4 on\nexpect lit 0x38:0 bp0 11\n";

/// A folder with a script that passes, `t.lcd`.
fn folder_with_script() -> TempDir {
    let folder = TempDir::new().unwrap();
    write(folder.path(), "t.lcd", SCRIPT);
    folder
}

/// The names in a folder, in order.
fn names(folder: impl AsRef<Path>) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap();
    let mut names: Vec<String> = entries
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}
