//! Judges the levels of one chip's outputs, and when they move.

use super::{ChipOutputs, Judged};
use crate::check::datasheet::FRAME;
use crate::check::datasheet::columns::Output;
use crate::check::datasheet::fault::OutputFault;
use crate::check::datasheet::settling::{HalfClock, HeldLevels, Moves};
use crate::check::datasheet::waveform::{self, Phase, Reading};
use crate::check::findings::Findings;
use crate::check::query::Query;
use crate::chip::time::Nanos;

impl ChipOutputs {
    /// Judges the levels that stand at `time`, if they have settled.
    #[inline]
    pub(super) fn look(&mut self, time: Nanos) {
        let (known, (so_far, until)) = (self.is_known(time), self.known);
        let more = time.saturating_sub(until.max(self.waking_until));
        self.known = (so_far + more * Nanos::from(known), until.max(time));
        if let Some(&levels) = self.settling.take(time).filter(|_| known) {
            self.judge(&levels);
        }
    }

    #[inline]
    pub(super) fn judge(&mut self, levels: &HeldLevels) {
        let same =
            |old: &HeldLevels| (old.drive, old.undefined) == (levels.drive, levels.undefined);
        if let Some((_, reading)) = self.right.as_ref().filter(|right| same(&right.0)) {
            self.judged = Some(Judged::Right(*reading));
            return;
        }
        let reading = match self.must_be_blank {
            true => waveform::disabled(levels, &self.columns),
            false => {
                waveform::read(levels, self.changes.allowed(), &self.columns).or_else(|wrong| {
                    let (now, seen) = ((self.tick, &self.picture), (*levels, self.columns));
                    (self.waived).read_past(wrong, now, seen, self.changes.allowed())
                })
            }
        };
        self.right = reading.ok().map(|reading| (*levels, reading));
        let (judged, phase) = match reading {
            Ok(reading) => (Judged::Right(reading), reading.phase),
            Err(wrong) if wrong.other_row && self.may_be_stale(wrong.phase) => {
                let reading = Reading {
                    phase: wrong.phase,
                    blank: false,
                    second_half: None,
                };
                (Judged::Right(reading), None)
            }
            Err(wrong) => {
                self.fail(levels.since.max(self.waking_until), wrong.fault);
                (Judged::Wrong(wrong.phase), wrong.phase)
            }
        };
        self.judged = Some(judged);
        if let (Some(failure), Some(phase)) = (&mut self.failure, phase) {
            failure.see(levels, phase, self.changes.allowed(), &self.columns);
        }
    }

    /// When the timing jumps, the display register may keep its row until the next slot begins.
    fn may_be_stale(&mut self, phase: Option<Phase>) -> bool {
        let (slot, tick) = (phase.map_or(0, Phase::slot), self.tick);
        let goes_on = |(stale, since)| stale == slot && tick < since + FRAME;
        if !self.stale.is_some_and(goes_on) {
            self.stale = self.leeway.stale_row(tick).then_some((slot, tick));
        }
        self.stale.is_some()
    }

    /// Only a segment that may show either of two values has a reason to move on its own.
    #[inline]
    pub(super) fn check_moves(&mut self, half_clock: &HalfClock, findings: &mut Findings) {
        let uncaused = |moves: &Option<Moves>| -> Option<(Nanos, Output)> {
            let moves = moves.as_ref()?;
            let changing = (self.changes.allowed()).columns_where(|cells| cells.undecided());
            Some((moves.time, moves.outputs.without(&changing).first()?))
        };
        if let Some((time, output)) = uncaused(&half_clock.late) {
            let delay = time - half_clock.began;
            self.fail(time, OutputFault::Late { output, delay });
        } else if let (Some((time, output)), false) = (uncaused(&half_clock.bounced), self.failed) {
            findings.query(time, self.index, Query::Bounce(output.to_string()));
        }
    }
}
