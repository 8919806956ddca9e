//! Runs other people's programs so that none hangs the bench or fills the disk.

use std::ffi::OsString;
use std::fs::File;
use std::io::ErrorKind;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};
use std::{env, thread};

use crate::error::{Error, Result};
use crate::tools::scratch::Scratch;

const PATIENCE_VARIABLE: &str = "LCD_COSIM_SIMULATOR_TIMEOUT";
const DEFAULT_PATIENCE: Duration = Duration::from_secs(60);
/// Compiling, or waiting for a licence, may take this many times as long as an answer.
pub(crate) const SLOW_STEP: u32 = 10;
/// Where programs put their temporary files. Icarus leaves its own behind when it is ended.
const TEMPORARY_FOLDER_VARIABLES: [&str; 2] = ["TMPDIR", "TMP"];
const MOST_LOG_MIB: u64 = 64;
/// A log is trimmed in pieces of this size, and its first piece stays.
const TRIM_BYTES: u64 = 1 << 16;
/// From each end of a log.
const SHOWN_BYTES: u64 = 1500;

fn patience() -> Result<Duration> {
    let Some(text) = env::var_os(PATIENCE_VARIABLE) else {
        return Ok(DEFAULT_PATIENCE);
    };
    let seconds = text
        .to_str()
        .and_then(|text| text.parse::<u32>().ok())
        .filter(|&seconds| seconds > 0);
    let seconds = seconds.ok_or_else(|| {
        Error::new(format!(
            "{PATIENCE_VARIABLE} is a whole number of seconds, above 0"
        ))
    })?;
    Ok(Duration::from_secs(seconds.into()))
}

/// A running program, and what it has printed.
#[derive(Debug)]
pub(crate) struct Job {
    name: String,
    child: Child,
    pub(crate) log: File,
    /// How many bytes of the log a [`LogTrimmer`] has given back to the disk.
    freed: Arc<AtomicU64>,
    /// How long it may take over one answer.
    pub(crate) patience: Duration,
}

impl Job {
    /// Starts a program with its arguments, in `folder` or else in the current one.
    pub fn start(words: &[OsString], scratch: &Scratch, folder: Option<&Path>) -> Result<Self> {
        let (program, arguments) = words
            .split_first()
            .ok_or_else(|| Error::new("a command of the simulator is empty"))?;
        let name = program.to_string_lossy().into_owned();
        let patience = patience()?;
        let start = || {
            let log = tempfile::tempfile_in(scratch.path())?;
            let mut command = Command::new(program);
            scratch
                .adopt(&mut command)
                .args(arguments)
                .envs(TEMPORARY_FOLDER_VARIABLES.map(|name| (name, scratch.path())))
                .stdout(log.try_clone()?)
                .stderr(log.try_clone()?);
            if let Some(folder) = folder {
                command.current_dir(folder);
            }
            Ok((command.spawn()?, log))
        };
        let (child, log) = start().map_err(|error: std::io::Error| {
            Error::new(match error.kind() {
                ErrorKind::NotFound => format!(
                    "cannot run `{name}`: there is no such program; install it, or put it on PATH"
                ),
                _ => format!("cannot run `{name}`: {error}"),
            })
        })?;
        Ok(Self {
            name,
            child,
            log,
            freed: Arc::default(),
            patience,
        })
    }

    /// Waits for it to end with success.
    pub fn complete(mut self) -> Result<()> {
        let started = Instant::now();
        loop {
            match self.poll(started.elapsed(), self.patience * SLOW_STEP) {
                Ok(None) => thread::sleep(Duration::from_millis(5)),
                Ok(Some(status)) if status.success() => return Ok(()),
                Ok(Some(status)) => {
                    return Err(Error::new(self.with_log(&format!("failed ({status})"))));
                }
                Err(trouble) => return Err(Error::new(self.with_log(&trouble))),
            }
        }
    }

    /// How it ended, if it has; or why it must not go on.
    pub(crate) fn poll(
        &mut self,
        waited: Duration,
        limit: Duration,
    ) -> Result<Option<ExitStatus>, String> {
        let status = self
            .child
            .try_wait()
            .map_err(|error| format!("was lost: {error}"))?;
        match status {
            None if self.stored() > MOST_LOG_MIB << 20 => {
                Err(format!("printed more than {MOST_LOG_MIB} MiB"))
            }
            None if waited > limit => Err(format!(
                "hung for {limit:?} ({PATIENCE_VARIABLE} sets the limit)"
            )),
            _ => Ok(status),
        }
    }

    pub fn log_trimmer(&self) -> LogTrimmer {
        LogTrimmer {
            freed: Arc::clone(&self.freed),
        }
    }

    fn stored(&self) -> u64 {
        let freed = self.freed.load(Ordering::Relaxed);
        self.printed().saturating_sub(freed)
    }

    fn printed(&self) -> u64 {
        self.log.metadata().map_or(0, |log| log.len())
    }

    /// Says what the program did, with both ends of its log: a compiler's first error matters most,
    /// and a simulation's last words.
    pub(crate) fn with_log(&self, event: &str) -> String {
        let read = |from| {
            let mut text = vec![0; SHOWN_BYTES as usize];
            let length = self.log.read_at(&mut text, from).unwrap_or(0);
            String::from_utf8_lossy(&text[..length]).into_owned()
        };
        let log = match self.printed().checked_sub(2 * SHOWN_BYTES) {
            None | Some(0) => read(0) + &read(SHOWN_BYTES),
            Some(left_out) => format!(
                "{}\n[{left_out} bytes left out]\n{}",
                read(0),
                read(SHOWN_BYTES + left_out)
            ),
        };
        match log.trim() {
            "" => format!("`{}` {event}, and printed nothing", self.name),
            log => format!("`{}` {event}:\n{log}", self.name),
        }
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        // Both fail only if the process is gone, which is what is wanted.
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

/// Frees the middle of a log that has been read, so that a program may print for as long as it
/// runs. Unlike truncating the file, this cannot lose what the program is writing at that moment.
pub(crate) struct LogTrimmer {
    freed: Arc<AtomicU64>,
}

impl LogTrimmer {
    /// The first `read` bytes of `log` are no longer needed, but for the two ends that a message shows.
    pub fn trim(&self, log: &File, read: u64) {
        let from = TRIM_BYTES + self.freed.load(Ordering::Relaxed);
        let length = read.saturating_sub(from + SHOWN_BYTES) / TRIM_BYTES * TRIM_BYTES;
        if length > 0 && punch_hole(log, from, length) {
            self.freed.fetch_add(length, Ordering::Relaxed);
        }
    }
}

/// Where the file system cannot do this, the whole log counts towards its limit.
#[cfg(target_os = "linux")]
fn punch_hole(file: &File, from: u64, length: u64) -> bool {
    use rustix::fs::{FallocateFlags, fallocate};

    let mode = FallocateFlags::PUNCH_HOLE | FallocateFlags::KEEP_SIZE;
    fallocate(file, mode, from, length).is_ok()
}

#[cfg(not(target_os = "linux"))]
fn punch_hole(_: &File, _: u64, _: u64) -> bool {
    false
}
