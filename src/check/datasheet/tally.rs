//! Counts how much of one chip's outputs was compared.

use super::phase::Reading;
use crate::check::columns::{Columns, count, each_word};
use crate::check::findings::Findings;
use crate::check::tolerance::Tolerance;
use crate::check::tolerance::windows::{FRAME, Tick};
use crate::chip::part::{CLOCKS_PER_FRAME, ROWS};
use crate::chip::time::Nanos;

#[derive(Debug)]
pub(super) struct Tally {
    chip: usize,
    columns: Columns,
    /// Half clocks in a row that were right.
    right: Tick,
    /// Those of them, up to now, in which nothing was changing.
    steady: Tick,
    /// The time for which the display has been known in this half clock.
    known: Nanos,
    counted_until: Nanos,
    /// The share of the elements that the model knows, and the revision of the tolerance for which
    /// that was worked out.
    known_share: (f64, u64),
}

impl Tally {
    pub fn new(chip: usize, columns: Columns) -> Self {
        Self {
            chip,
            columns,
            right: 0,
            steady: 0,
            known: 0,
            counted_until: 0,
            known_share: (0.0, 0),
        }
    }

    /// Call before what the model knows changes at `time`.
    #[inline]
    pub fn pass_time(&mut self, time: Nanos, tolerance: &Tolerance) {
        if tolerance.knows_display(time) {
            self.known += time.saturating_sub(self.counted_until.max(tolerance.waking_until()));
        }
        self.counted_until = self.counted_until.max(time);
    }

    /// Adds the half clock so far to the chip's compared share.
    #[inline]
    pub fn add_to_share(&mut self, compared: bool, tolerance: &Tolerance, findings: &mut Findings) {
        if self.known_share.1 != tolerance.revision() {
            self.known_share = (tolerance.picture().known_share(), tolerance.revision());
        }
        let share = if compared { self.known_share.0 } else { 0.0 };
        findings.shares[self.chip].add(std::mem::take(&mut self.known), share);
    }

    /// A half clock was wrong, or was not compared.
    #[inline]
    pub fn break_off(&mut self) {
        self.right = 0;
        self.steady = 0;
    }

    /// Counts a half clock that was right, and returns whether it completes a frame of such.
    #[inline]
    pub fn count_right(
        &mut self,
        reading: Reading,
        tolerance: &Tolerance,
        findings: &mut Findings,
    ) -> bool {
        self.right += 1;
        if !self.right.is_multiple_of(FRAME) {
            return false;
        }
        let mut columns = self.columns;
        if !reading.blank {
            let unknown = tolerance.allowed().columns_where(|cells| cells.unknown);
            columns = each_word(|word| columns[word] & !unknown[word]);
        }
        findings.compared.frames += 1;
        findings.compared.levels += CLOCKS_PER_FRAME * (ROWS as u64 + count(&columns));
        true
    }

    /// Counts one look at a blank display.
    pub fn count_blank(&self, findings: &mut Findings) {
        findings.compared.levels += ROWS as u64 + count(&self.columns);
    }

    /// Takes whether that right half clock was `steady`, and returns whether it completes a frame
    /// of such. The frame's first half clock is the last in which the old picture was allowed.
    #[inline]
    pub fn count_steady(&mut self, steady: bool) -> bool {
        self.steady = if steady { self.steady + 1 } else { 0 };
        self.steady % FRAME == FRAME - 1
    }
}
