//! All that looks on while the board runs: the checker, the trace on disk, and the caller.

use crate::check::{Checker, Note};
use crate::error::Result;
use crate::pins::{Internals, Pins, Sink};
use crate::sim::Probe;
use crate::time::Nanos;
use crate::wave::Recorder;

/// A caller's own view of a run.
pub(super) trait Observer {
    const WANTS_NOTES: bool = false;

    fn note(&mut self, _note: &Note) {}

    fn sink(&mut self) -> Option<&mut dyn Sink> {
        None
    }
}

impl Observer for () {}

impl Observer for &mut dyn FnMut(&Note) {
    const WANTS_NOTES: bool = true;

    fn note(&mut self, note: &Note) {
        self(note);
    }
}

impl Observer for &mut dyn Sink {
    fn sink(&mut self) -> Option<&mut dyn Sink> {
        Some(*self)
    }
}

pub(super) struct Watchers<O> {
    pub checker: Checker,
    pub recorder: Option<Recorder>,
    pub observer: O,
}

impl<O: Observer> Watchers<O> {
    /// Lets the checker conclude all it can from the time before `now`.
    pub fn catch_up(&mut self, now: Nanos) {
        self.checker.catch_up(now);
        self.pass_notes();
    }

    #[inline]
    fn pass_notes(&mut self) {
        if O::WANTS_NOTES || self.recorder.is_some() {
            for note in self.checker.drain_notes() {
                self.observer.note(&note);
                if let Some(recorder) = &mut self.recorder {
                    recorder.note(&note);
                }
            }
        }
    }
}

impl<O: Observer> Sink for Watchers<O> {
    #[inline]
    fn sample(&mut self, time: Nanos, pins: &Pins) -> Result<()> {
        self.checker.sample(time, pins)?;
        self.pass_notes();
        if let Some(recorder) = &mut self.recorder {
            recorder.sample(time, pins)?;
        }
        self.observer
            .sink()
            .map_or(Ok(()), |sink| sink.sample(time, pins))
    }

    fn script_line(&mut self, time: Nanos, line: u32) -> Result<()> {
        self.checker.script_line(time, line)?;
        if let Some(recorder) = &mut self.recorder {
            recorder.script_line(time, line)?;
        }
        self.observer
            .sink()
            .map_or(Ok(()), |sink| sink.script_line(time, line))
    }
}

impl<O: Observer> Probe for Watchers<O> {
    fn wants_internals(&self) -> bool {
        self.recorder.is_some()
    }

    fn internals(&mut self, time: Nanos, chip: usize, internals: Internals) {
        // Registers move while the pins stand still, and notes must not fall behind them.
        self.catch_up(time);
        if let Some(recorder) = &mut self.recorder {
            recorder.internals(time, chip, internals);
        }
    }
}
