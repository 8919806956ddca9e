//! Hands the simulation's pins to the checker, the trace writer and the caller.

use crate::check::{Checker, Note};
use crate::chip::pins::{Pins, Subscriber};
use crate::chip::time::Nanos;
use crate::error::Result;
use crate::trace::Recorder;

/// What the caller of a run wants to see of it.
pub(super) enum Caller<'a> {
    Nothing,
    Notes(&'a mut (dyn FnMut(&Note) + Send)),
    Pins(&'a mut (dyn Subscriber + Send)),
    /// The pins, and the design's own signals in every cycle that runs.
    Signals(&'a mut (dyn Subscriber + Send)),
}

pub(super) struct Subscribers<'a> {
    pub checker: Checker,
    pub recorder: Option<Recorder>,
    pub caller: Caller<'a>,
}

impl Subscribers<'_> {
    /// Lets the checker conclude all it can from the time before `now`.
    pub fn catch_up(&mut self, now: Nanos) {
        self.checker.catch_up(now);
        self.pass_notes();
    }

    #[inline(always)]
    fn pass_notes(&mut self) {
        if self.checker.has_notes() {
            for note in self.checker.drain_notes() {
                if let Caller::Notes(take) = &mut self.caller {
                    take(&note);
                }
                if let Some(recorder) = &mut self.recorder {
                    recorder.note(&note);
                }
            }
        }
    }

    #[inline(always)]
    fn after_the_checker(
        &mut self,
        give: impl Fn(&mut dyn Subscriber) -> Result<()>,
    ) -> Result<()> {
        if let Some(recorder) = &mut self.recorder {
            give(recorder)?;
        }
        match &mut self.caller {
            Caller::Pins(caller) | Caller::Signals(caller) => give(*caller),
            _ => Ok(()),
        }
    }
}

impl Subscriber for Subscribers<'_> {
    #[inline]
    fn sample(&mut self, time: Nanos, pins: &Pins) -> Result<()> {
        self.checker.sample(time, pins)?;
        self.pass_notes();
        self.after_the_checker(|next| next.sample(time, pins))
    }

    fn script_line(&mut self, time: Nanos, line: u32) -> Result<()> {
        self.checker.script_line(time, line)?;
        self.after_the_checker(|next| next.script_line(time, line))
    }

    fn design_dump(&mut self, now: Nanos, chip: usize, text: &[u8]) -> Result<()> {
        // Registers move while the pins stand still, and notes must not fall behind them.
        self.catch_up(now);
        self.after_the_checker(|next| next.design_dump(now, chip, text))
    }
}
