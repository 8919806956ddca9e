//! Counts how much of one chip's outputs was compared.

use super::{ChipOutputs, Judged};
use crate::check::datasheet::FRAME;
use crate::check::datasheet::columns::{count, each_word};
use crate::check::findings::Findings;
use crate::check::{Seen, Topic};
use crate::chip::part::{CLOCKS_PER_FRAME, ROWS};
use crate::chip::time::Nanos;

impl ChipOutputs {
    /// Adds the half clock so far to the chip's compared share.
    pub(super) fn account(&mut self, findings: &mut Findings) {
        let known = std::mem::take(&mut self.known.0);
        findings.shares[self.index].add(known, self.judged.is_some());
    }

    /// Counts what was compared and found right, and notes each frame in which nothing changed.
    #[inline]
    pub(super) fn count(&mut self, time: Nanos, in_leeway: bool, findings: &mut Findings) {
        let Some(Judged::Right(reading)) = self.ended.filter(|_| !self.failed) else {
            (self.compared, self.steady) = (0, 0);
            return;
        };
        self.compared += 1;
        if self.compared.is_multiple_of(FRAME) {
            let open = (self.changes.allowed()).columns_where(|cells| cells.unknown);
            let known = each_word(|word| self.columns[word] & !open[word]);
            let columns = if reading.blank { self.columns } else { known };
            findings.compared.frames += 1;
            findings.compared.levels += CLOCKS_PER_FRAME * (ROWS as u64 + count(&columns));
            if let (Err(fault), false) = (self.scan.check_period(self.tick), in_leeway) {
                return self.fail(time, fault);
            }
        }
        let steady = !in_leeway && self.changes.steady() && !self.blink.has_just_turned(self.tick);
        self.steady = if steady { self.steady + 1 } else { 0 };
        // The frame's first half clock is the last in which the old picture was allowed.
        if self.steady % FRAME == FRAME - 1 {
            self.note_frame(time, findings);
        }
    }

    pub(super) fn note_frame(&self, time: Nanos, findings: &mut Findings) {
        findings.note(time, || Topic::Frame {
            chip: self.index,
            seen: Seen::of(
                &self.picture,
                self.blink.second_half(self.tick) == Some(true),
            ),
        });
    }
}
