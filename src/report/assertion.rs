//! The result of one run, for a failing Rust test.

use std::fmt;

use super::panel::{Look, View};
use super::terminal;
use crate::check::outcome::{Outcome, Provenance};

impl Outcome {
    /// Fails a test unless the verdict is a pass.
    ///
    /// # Panics
    /// With what the command line prints: the cause, the panels, and the trace to open.
    #[track_caller]
    pub fn assert_passed(&self) {
        let hint = match self.vcd {
            Some(_) => "",
            None => "There is no trace; `Options::out` writes one.\n",
        };
        assert!(self.passed(), "{self}{hint}");
    }
}

/// What the command line prints, without colour.
impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Provenance { source, digits, .. } = &self.provenance;
        let view = View {
            look: if *digits { Look::Digits } else { Look::Dots },
            ..View::default()
        };
        f.write_str(&terminal::outcome(self, source, &view))
    }
}
