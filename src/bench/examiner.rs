//! The checker, and the trace on disk that it annotates.

use crate::check::{Checker, Note};
use crate::error::Result;
use crate::pins::{ChipSet, Drive, Internals, Pins, Sink, members};
use crate::sim::PackedLines;
use crate::time::Nanos;
use crate::wave::Recorder;

/// A caller's own view of a run.
pub(super) trait Observer {
    /// Whether there is a caller. It is told of everything at once, and on its own thread.
    const PRESENT: bool = true;
    const WANTS_NOTES: bool = false;

    fn note(&mut self, _note: &Note) {}

    fn sink(&mut self) -> Option<&mut dyn Sink> {
        None
    }
}

impl Observer for () {
    const PRESENT: bool = false;
}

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

pub(super) struct Examiner {
    pub checker: Checker,
    pub recorder: Option<Recorder>,
    pins: Pins,
}

impl Examiner {
    pub fn new(chips: usize, checker: Checker, recorder: Option<Recorder>) -> Self {
        Self {
            checker,
            recorder,
            pins: Pins::new(chips),
        }
    }

    /// Takes the pins at `time`, and asks `drive_of` for the outputs of each chip in `moved`.
    #[inline(always)]
    pub fn sample(
        &mut self,
        time: Nanos,
        (lines, moved): (PackedLines, ChipSet),
        mut drive_of: impl FnMut(usize) -> Drive,
        observer: &mut impl Observer,
    ) -> Result<()> {
        (self.pins.lines, self.pins.moved) = (lines.lines(), moved);
        for chip in members(moved) {
            self.pins.drives[chip] = drive_of(chip);
        }
        self.checker.sample(time, &self.pins)?;
        self.pass_notes(observer);
        if let Some(recorder) = &mut self.recorder {
            recorder.sample(time, &self.pins)?;
        }
        (observer.sink()).map_or(Ok(()), |sink| sink.sample(time, &self.pins))
    }

    /// As [`Sink::script_line`].
    pub fn script_line(
        &mut self,
        time: Nanos,
        line: u32,
        observer: &mut impl Observer,
    ) -> Result<()> {
        self.checker.script_line(time, line)?;
        if let Some(recorder) = &mut self.recorder {
            recorder.script_line(time, line)?;
        }
        (observer.sink()).map_or(Ok(()), |sink| sink.script_line(time, line))
    }

    pub fn internals(
        &mut self,
        time: Nanos,
        chip: usize,
        internals: Internals,
        observer: &mut impl Observer,
    ) {
        // Registers move while the pins stand still, and notes must not fall behind them.
        self.catch_up(time, observer);
        if let Some(recorder) = &mut self.recorder {
            recorder.internals(time, chip, internals);
        }
    }

    /// Lets the checker conclude all it can from the time before `now`.
    pub fn catch_up(&mut self, now: Nanos, observer: &mut impl Observer) {
        self.checker.catch_up(now);
        self.pass_notes(observer);
    }

    #[inline(always)]
    fn pass_notes(&mut self, observer: &mut impl Observer) {
        if self.checker.has_notes() {
            for note in self.checker.drain_notes() {
                observer.note(&note);
                if let Some(recorder) = &mut self.recorder {
                    recorder.note(&note);
                }
            }
        }
    }
}
