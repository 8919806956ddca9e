//! How to check a trace.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use super::pin_levels::PinLevels;
use super::trace_check::check_trace;
use crate::check::outcome::Outcome;
use crate::chip::part::Part;
use crate::error::Result;
use crate::model::Level;

/// Checks a VCD or FST from any simulator, with the options of `lcd-cosim check`.
///
/// ```no_run
/// use lcd_cosim::{Part, TraceOptions};
///
/// TraceOptions::new().part(Part::Pca85262).check("sim.vcd")?.assert_passed();
/// # Ok::<(), lcd_cosim::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct TraceOptions {
    pub(crate) part: Option<Part>,
    pub(crate) map: Option<PathBuf>,
    pub(crate) scope: Vec<String>,
    pub(crate) level: Option<Level>,
    pub(crate) deny_warnings: bool,
    /// Gets the time reached.
    pub(crate) progress: Option<Arc<AtomicU64>>,
}

impl TraceOptions {
    /// The defaults, which are enough for a trace of this bench.
    pub fn new() -> Self {
        Self::default()
    }

    /// The part that was simulated, unless the map says it.
    pub fn part(mut self, part: Part) -> Self {
        self.part = Some(part);
        self
    }

    /// A file that says what our ports are called in the trace. A DUT file will do.
    pub fn map(mut self, file: impl Into<PathBuf>) -> Self {
        self.map = Some(file.into());
        self
    }

    /// Looks for a chip only here, as in `tb.dut`. Call it again for each chip of a cascade.
    pub fn scope(mut self, path: impl Into<String>) -> Self {
        self.scope.push(path.into());
        self
    }

    /// Checks at this level, in place of `datasheet`, or for a trace of this bench that of its run.
    pub fn level(mut self, level: Level) -> Self {
        self.level = Some(level);
        self
    }

    /// Fails on a warning, such as that the trace is truncated.
    pub fn deny_warnings(mut self, deny: bool) -> Self {
        self.deny_warnings = deny;
        self
    }

    /// Holds the trace to the golden model.
    ///
    /// # Errors
    /// If the trace or the map cannot be read, or the chips are not found in the trace.
    pub fn check(&self, trace: impl AsRef<Path>) -> Result<Outcome> {
        Ok(check_trace(trace.as_ref(), self, &mut |_| {}, None)?.1)
    }

    /// As [`check`](Self::check), and calls `visit` with the pins at the start and after every
    /// change. The trace is streamed, so it may be larger than memory.
    ///
    /// # Errors
    /// As `check`.
    pub fn walk(
        &self,
        trace: impl AsRef<Path>,
        mut visit: impl FnMut(&PinLevels),
    ) -> Result<Outcome> {
        Ok(check_trace(trace.as_ref(), self, &mut |_| {}, Some(&mut visit))?.1)
    }
}
