//! The time and memory of the `lcd-cosim` binary, with every process that it starts. Linux only.

use std::fs;
use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use crate::Result;

/// Seconds, and the peak of resident megabytes.
pub fn measure(arguments: &[&str]) -> Result<[f64; 2]> {
    let start = Instant::now();
    let mut command = Command::new(env!("CARGO_BIN_EXE_lcd-cosim"));
    let mut child = command
        .args(arguments)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()?;
    let mut peak = 0;
    let status = loop {
        peak = peak.max(peak_kilobytes(&child.id().to_string()));
        match child.try_wait()? {
            Some(status) => break status,
            None => thread::sleep(Duration::from_millis(10)),
        }
    };
    if !status.success() {
        return Err(format!("{command:?}: {status}").into());
    }
    Ok([start.elapsed().as_secs_f64(), peak as f64 / 1e3])
}

/// The high-water marks of a process and its descendants, added up. One that has ended counts 0.
fn peak_kilobytes(pid: &str) -> u64 {
    let status = fs::read_to_string(format!("/proc/{pid}/status")).unwrap_or_default();
    let own = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    let own = own.and_then(|rest| rest.trim().trim_end_matches(" kB").parse().ok());
    let threads = fs::read_dir(format!("/proc/{pid}/task"))
        .into_iter()
        .flatten()
        .flatten();
    let children: String = threads
        .filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok())
        .collect();
    own.unwrap_or(0) + children.split_whitespace().map(peak_kilobytes).sum::<u64>()
}
