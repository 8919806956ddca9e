//! What the subcommands have in common.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Serialize;

use crate::error::{Error, Result};

/// How a subcommand ended, short of an error.
pub enum Status {
    Pass,
    Fail,
}

impl Status {
    pub fn of(passed: bool) -> Self {
        if passed { Status::Pass } else { Status::Fail }
    }
}

/// Writes to standard output. A reader that has gone away is no error.
pub fn print(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Error::new(format!(
            "cannot write to standard output: {error}"
        ))),
        _ => Ok(()),
    }
}

/// Writes a JSON object to standard output, unless one has been written: `--json` promises one.
pub fn print_json(value: &impl Serialize) -> Result<()> {
    static PRINTED: AtomicBool = AtomicBool::new(false);
    if PRINTED.swap(true, Ordering::Relaxed) {
        return Ok(());
    }
    let json = serde_json::to_string_pretty(value)
        .map_err(|error| Error::new(format!("cannot write the result as JSON: {error}")))?;
    print(&(json + "\n"))
}
