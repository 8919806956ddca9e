//! All that looks on while the board runs, and on which thread it does.

use super::examiner::{Examiner, Observer};
use super::relay::{Relay, lost};
use crate::error::Result;
use crate::host::cores;
use crate::pins::{ChipSet, Drive, Internals};
use crate::sim::{PackedLines, Probe};
use crate::time::Nanos;

/// A stretch in which nobody asks the examiner anything is worth a thread after this many samples.
const SAMPLES_BEFORE_RELAY: u64 = 2048;

pub(super) struct Watchers<O> {
    /// One of these two has the examiner, unless an error has ended the run.
    here: Option<Box<Examiner>>,
    away: Option<Relay>,
    observer: O,
    recording: bool,
    /// Since the examiner was last asked for.
    samples: u64,
}

impl<O: Observer> Watchers<O> {
    pub fn new(examiner: Examiner, observer: O) -> Self {
        Self {
            recording: examiner.recorder.is_some(),
            here: Some(Box::new(examiner)),
            away: None,
            observer,
            samples: 0,
        }
    }

    /// Waits until the examiner has been told everything so far.
    pub fn recall(&mut self) -> Result<()> {
        self.samples = 0;
        if let Some(mut relay) = self.away.take() {
            self.here = Some(relay.recall()?);
        }
        Ok(())
    }

    /// The examiner, once it has concluded all it can from the time before `now`.
    pub fn caught_up(&mut self, now: Nanos) -> Result<&mut Examiner> {
        self.recall()?;
        let examiner = self.here.as_mut().ok_or_else(lost)?;
        examiner.catch_up(now, &mut self.observer);
        Ok(examiner)
    }

    /// As [`Self::caught_up`], for good.
    pub fn finish(mut self, end: Nanos) -> Result<Box<Examiner>> {
        self.caught_up(end)?;
        self.here.ok_or_else(lost)
    }

    /// As [`Sink::script_line`](crate::pins::Sink::script_line).
    pub fn script_line(&mut self, time: Nanos, line: u32) -> Result<()> {
        if let Some(relay) = &mut self.away {
            return relay.script_line(time, line);
        }
        let examiner = self.here.as_mut().ok_or_else(lost)?;
        examiner.script_line(time, line, &mut self.observer)
    }

    #[inline(never)]
    fn sample_here(
        &mut self,
        time: Nanos,
        lines: PackedLines,
        moved: ChipSet,
        drives: &[Drive],
    ) -> Result<()> {
        let examiner = self.here.as_mut().ok_or_else(lost)?;
        examiner.sample(
            time,
            (lines, moved),
            |chip| drives[chip],
            &mut self.observer,
        )?;
        self.samples += 1;
        if !O::PRESENT && self.samples == SAMPLES_BEFORE_RELAY && has_a_core_to_spare() {
            self.away = Relay::start(&mut self.here);
        }
        Ok(())
    }
}

impl<O: Observer> Probe for Watchers<O> {
    #[inline(always)]
    fn sample(
        &mut self,
        time: Nanos,
        lines: PackedLines,
        moved: ChipSet,
        drives: &[Drive],
    ) -> Result<()> {
        match &mut self.away {
            Some(relay) => relay.sample(time, lines, moved, drives),
            None => self.sample_here(time, lines, moved, drives),
        }
    }

    fn wants_internals(&self) -> bool {
        self.recording
    }

    fn internals(&mut self, time: Nanos, chip: usize, internals: Internals) -> Result<()> {
        if let Some(relay) = &mut self.away {
            return relay.internals(time, chip, internals);
        }
        let examiner = self.here.as_mut().ok_or_else(lost)?;
        examiner.internals(time, chip, internals, &mut self.observer);
        Ok(())
    }
}

/// The unit tests cover the relay on any machine.
fn has_a_core_to_spare() -> bool {
    cfg!(test) || cores() > 1
}
