//! Shows a regression's progress on standard error: a bar on a terminal, plain lines elsewhere.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use crate::cli::shared::tell;
use crate::regress::Progress;

const SECONDS_BETWEEN_LINES: u64 = 10;

pub struct Display {
    bar: ProgressBar,
    total: Option<u64>,
    started: Instant,
    /// When the next plain line is due, in seconds from the start.
    next_line: AtomicU64,
}

impl Display {
    pub fn new(total: Option<u64>) -> Self {
        let (bar, template) = match total {
            Some(total) => (
                ProgressBar::new(total),
                "{wide_bar} {pos}/{len} tests{msg}, {eta} left",
            ),
            None => (
                ProgressBar::no_length(),
                "{spinner} {pos} tests{msg}, {elapsed}",
            ),
        };
        if let Ok(style) = ProgressStyle::with_template(template) {
            bar.set_style(style);
        }
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(250));
        }
        Self {
            bar,
            total,
            started: Instant::now(),
            next_line: AtomicU64::new(SECONDS_BETWEEN_LINES),
        }
    }

    pub fn show(&self, progress: Progress) {
        match progress {
            Progress::Tested { passed, failed } => self.tested(passed + failed, failed),
            Progress::NewCause(failure) => {
                self.line(&format!("FAIL {}: {}", failure.first, failure.cause));
            }
            Progress::Advice(advice) => {
                for line in format!("note: {advice}").lines() {
                    self.line(line);
                }
            }
            Progress::Shrinking(failure) => self.line(&format!("shrinking {}", failure.first)),
            Progress::ExampleFailed(failure, error) => self.line(&format!(
                "note: the example of {} could not be finished: {error}",
                failure.first
            )),
        }
    }

    fn tested(&self, done: u64, failed: u64) {
        if !self.bar.is_hidden() {
            self.bar.set_position(done);
            if failed > 0 {
                self.bar.set_message(format!(", {failed} failed"));
            }
            return;
        }
        let now = self.started.elapsed().as_secs();
        if now >= self.next_line.load(Ordering::Relaxed) || Some(done) == self.total {
            self.next_line
                .store(now + SECONDS_BETWEEN_LINES, Ordering::Relaxed);
            let of = self
                .total
                .map(|total| format!(" of {total}"))
                .unwrap_or_default();
            self.line(&format!("{done}{of} tests in {now} s, {failed} failed"));
        }
    }

    fn line(&self, text: &str) {
        self.bar.suspend(|| tell(text));
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
