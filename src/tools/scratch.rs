//! A temporary folder and the programs that work in it, of which none outlives the bench.

use std::env;
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use crate::error::{Error, Result};

/// Waits for a line or the end of its input, which comes however the bench ends, also by SIGKILL.
/// Then it ends its process group and removes the folder. Without the line programs may be at work,
/// and they get a second to remove their own files. No text of the user's gets into this script.
const JANITOR: &str = r#"trap '' TERM; read -r done; kill -s TERM 0
[ "$done" ] || command -p sleep 1; command -p rm -rf -- "$1"; kill -s KILL 0"#;
/// So many that the name is nobody else's while the janitor waits for the folder to be made.
const RANDOM_LETTERS: usize = 12;

#[derive(Debug)]
pub(crate) struct Scratch {
    path: PathBuf,
    janitor: Child,
}

impl Scratch {
    pub fn new() -> Result<Self> {
        let made = tempfile::Builder::new()
            .prefix("lcd-cosim-")
            .rand_bytes(RANDOM_LETTERS)
            .disable_cleanup(true)
            .make(Self::at)
            .map_err(|error| Error::new(unusable(&error).to_string()))?;
        Ok(made.into_file())
    }

    /// The janitor comes first, so that the folder is never without one.
    fn at(path: &Path) -> io::Result<Self> {
        let mut janitor = Command::new("/bin/sh")
            .args(["-c", JANITOR, "lcd-cosim-janitor"])
            .arg(path)
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()?;
        if let Err(error) = fs::create_dir(path) {
            janitor.kill()?;
            janitor.wait()?;
            return Err(error);
        }
        let path = path.to_owned();
        Ok(Self { path, janitor })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Has the program, and all that it starts, end when the folder goes.
    pub fn adopt<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command
            .process_group(self.janitor.id() as i32)
            .stdin(Stdio::null())
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // These fail only if the janitor, or the folder, is gone already.
        if let Some(mut input) = self.janitor.stdin.take() {
            input.write_all(b"done\n").ok();
        }
        self.janitor.wait().ok();
        fs::remove_dir_all(&self.path).ok();
    }
}

/// A temporary file that has no name.
pub(crate) fn temporary_file() -> io::Result<File> {
    tempfile::tempfile().map_err(|error| unusable(&error))
}

/// Says what is wrong with the folder for temporary files.
fn unusable(error: &io::Error) -> io::Error {
    let folder = env::temp_dir();
    let cause = if !folder.exists() {
        "there is no such folder".to_owned()
    } else if !folder.is_dir() {
        "it is not a folder".to_owned()
    } else {
        error.to_string()
    };
    io::Error::other(format!(
        "cannot make a temporary file in {}: {cause}; set TMPDIR to a folder that can be written",
        folder.display()
    ))
}
