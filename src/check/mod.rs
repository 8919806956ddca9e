//! The checker: holds a trace of pins to the golden model.

mod findings;
mod note;

use std::vec::Drain;

use findings::Findings;
pub(crate) use note::{NOTE_LAG, Note, Seen, Topic};

use crate::board::Board;
use crate::error::Result;
use crate::outcome::{Level, Outcome, Shown, Transfer};
use crate::pins::{Pins, Sink};
use crate::time::Nanos;

/// How to check.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Settings {
    pub level: Level,
    /// Keep notes for [`Checker::drain_notes`].
    pub notes: bool,
    /// The trace is from another simulator, so it need not begin with power-on.
    pub foreign: bool,
}

/// Takes a trace as a [`Sink`] and gives the verdict.
#[derive(Debug)]
pub(crate) struct Checker {
    findings: Findings,
}

impl Checker {
    pub fn new(board: &Board, settings: Settings) -> Self {
        let findings = Findings::new(board, settings.notes);
        Self { findings }
    }

    /// No pin has changed before `time`.
    pub fn catch_up(&mut self, _time: Nanos) {
        unimplemented!()
    }

    /// The transfer under way, or else the last one.
    pub fn last_transfer(&self) -> Option<&Transfer> {
        unimplemented!()
    }

    pub fn shown(&self, _chip: usize) -> Shown {
        unimplemented!()
    }

    /// The glass over the last whole frame; `None` if that backplane is not active.
    pub fn lit(&self, _chip: usize, _backplane_of: usize, _backplane: usize) -> Option<Vec<bool>> {
        unimplemented!()
    }

    pub fn failed(&self) -> bool {
        !self.findings.mismatches.is_empty()
    }

    /// The notes since the last call. Call `catch_up(end)` and this before `finish`.
    pub fn drain_notes(&mut self) -> Drain<'_, Note> {
        self.findings.notes.drain(..)
    }

    pub fn finish(self, _end: Nanos) -> Outcome {
        unimplemented!()
    }
}

impl Sink for Checker {
    fn sample(&mut self, _time: Nanos, _pins: &Pins) -> Result<()> {
        unimplemented!()
    }

    fn script_line(&mut self, time: Nanos, line: u32) -> Result<()> {
        self.findings.script_line(time, line);
        Ok(())
    }
}
