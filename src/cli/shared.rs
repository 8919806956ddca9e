//! What the subcommands have in common.

use std::fmt::Display;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use serde::Serialize;

use crate::error::{Error, Result};
use crate::report::panel::Harmless;

/// The default of every `--out`.
pub const OUT: &str = "waves";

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

/// Writes one line to standard error. Unlike `eprintln!`, it does not panic if nobody reads it.
pub fn tell(line: impl Display) {
    _ = writeln!(io::stderr(), "{}", Harmless(line));
}

pub fn print(text: &str) -> Result<()> {
    stream(|out| out.write_all(text.as_bytes()))
}

/// Writes to standard output. A reader that has gone away ends the writing, and is no error.
pub fn stream(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Error::new(format!(
            "cannot write to standard output: {error}"
        ))),
        _ => Ok(()),
    }
}

pub fn print_json(value: &impl Serialize) -> Result<()> {
    print_json_text(&json_text(value)?)
}

pub fn json_text(value: &impl Serialize) -> Result<String> {
    let json = serde_json::to_string_pretty(value)
        .map_err(|error| Error::new(format!("cannot write the result as JSON: {error}")))?;
    Ok(json + "\n")
}

/// Writes a JSON object to standard output, unless one has been written: `--json` promises one.
pub fn print_json_text(json: &str) -> Result<()> {
    static PRINTED: AtomicBool = AtomicBool::new(false);
    if PRINTED.swap(true, Ordering::Relaxed) {
        return Ok(());
    }
    print(json)
}

pub fn write_picture(path: &Path, svg: &str) -> Result<()> {
    fs::write(path, svg).map_err(|error| Error::io("write the picture", path, &error))
}

pub fn parse_duration(text: &str) -> Result<Duration> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = match &text[number.len()..] {
        "ms" => Some(0.001),
        "" | "s" => Some(1.0),
        "m" | "min" => Some(60.0),
        "h" => Some(3600.0),
        _ => None,
    };
    unit.zip(number.trim().parse::<f64>().ok())
        .and_then(|(unit, count)| Duration::try_from_secs_f64(unit * count).ok())
        .filter(|time| !time.is_zero())
        .ok_or_else(|| Error::new("write a time above zero, as in 90s, 20m or 8h"))
}
