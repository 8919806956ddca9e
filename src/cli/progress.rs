//! Tells a waiting user how far a run or a check has come.

use std::fmt::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressState, ProgressStyle};

use crate::chip::time::SECOND;

/// A shorter wait needs no word.
const PATIENCE: Duration = Duration::from_secs(1);

/// One line on standard error, if that is a terminal, until it is dropped.
pub(super) struct TimeReached {
    bar: ProgressBar,
    pub nanos: Arc<AtomicU64>,
}

impl TimeReached {
    pub fn show() -> Self {
        Self::of(Arc::default())
    }

    pub fn of(nanos: Arc<AtomicU64>) -> Self {
        let bar = ProgressBar::no_length();
        let (reached, started) = (Arc::clone(&nanos), Instant::now());
        let line = move |_: &ProgressState, out: &mut dyn Write| {
            let (waited, reached) = (
                started.elapsed(),
                reached.load(Ordering::Relaxed) as f64 / SECOND as f64,
            );
            if waited > PATIENCE {
                _ = write!(
                    out,
                    "checked up to {reached:.3} s of simulated time, after {} s",
                    waited.as_secs()
                );
            }
        };
        if let Ok(style) = ProgressStyle::with_template("{line}")
            && !bar.is_hidden()
        {
            bar.set_style(style.with_key("line", line));
            bar.enable_steady_tick(Duration::from_millis(250));
        }
        Self { bar, nanos }
    }
}

impl Drop for TimeReached {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
