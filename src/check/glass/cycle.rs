//! The last whole cycle of a waveform that repeats, whatever its length and its shape.

use std::ops::Range;

use super::{FRAME, Frame, Glass};
use crate::check::columns::{Columns, each_word};
use crate::chip::pins::{Drive, widen};
use crate::chip::time::Nanos;

/// The longest cycle that is looked for, in half clocks. Backplanes that stand for as long are
/// taken to stand for good.
pub(in crate::check) const LONGEST_CYCLE: usize = 8 * FRAME;

/// How an output has stepped from one half clock to the next, over a cycle.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::check) struct Steps {
    /// The sum of all steps up, as a fraction of V_LCD. The steps down come to as much.
    pub rise: f64,
    /// The half clocks in which either end of the element stepped.
    pub count: u32,
}

/// The latest half clocks of one chip, which repeat those just before them.
#[derive(Debug)]
pub(in crate::check) struct Cycle<'a> {
    glass: &'a Glass,
    chip: usize,
    /// The edges that end those half clocks.
    edges: Range<usize>,
    /// The backplanes do not move at all.
    pub stands: bool,
}

impl Glass {
    /// The shortest cycle of the backplanes that shows within the last `reach` half clocks. It must
    /// show twice, and for two frames.
    pub(in crate::check) fn cycle(&self, chip: usize, reach: usize) -> Option<Cycle<'_>> {
        let reach = reach.min(self.edges.saturating_sub(1));
        let stands = self.repeats_over(chip, 1, reach.min(2 * FRAME));
        let length = if stands {
            let for_good = reach >= LONGEST_CYCLE && self.repeats_over(chip, 1, LONGEST_CYCLE);
            for_good.then_some(FRAME)?
        } else {
            // Nearly every design has the right length, so that is tried first.
            let mut lengths = [FRAME].into_iter().chain(2..=LONGEST_CYCLE.min(reach / 2));
            lengths.find(|&length| {
                let span = 2 * length.max(FRAME);
                span <= reach && self.repeats_over(chip, length, span)
            })?
        };
        Some(Cycle {
            glass: self,
            chip,
            edges: self.edges - length..self.edges,
            stands,
        })
    }

    /// Whether the backplanes repeat after `length` half clocks, throughout the last `span`.
    fn repeats_over(&self, chip: usize, length: usize, span: usize) -> bool {
        (self.edges - span + length..self.edges).rev().all(|edge| {
            let now = self.drive(edge, chip);
            let before = self.drive(edge - length, chip);
            now.bp == before.bp && now.half_bias == before.half_bias
                || self.backplanes(edge, chip) == self.backplanes(edge - length, chip)
        })
    }
}

impl Cycle<'_> {
    /// The half clocks of this cycle and of the one that it repeats.
    pub fn reach(&self) -> usize {
        2 * self.edges.len()
    }

    pub fn end(&self) -> Nanos {
        self.glass.time(self.edges.end - 1)
    }

    pub fn duration(&self) -> Nanos {
        self.end() - self.glass.time(self.edges.start - 1)
    }

    /// By how much the longest period of CLK exceeds the shortest, as a fraction of the shortest.
    pub fn clock_spread(&self) -> f64 {
        let mut shortest = Nanos::MAX;
        let mut longest = 0;
        for edge in self.edges.clone().skip(1) {
            let period = self.glass.time(edge) - self.glass.time(edge - 2);
            shortest = shortest.min(period);
            longest = longest.max(period);
        }
        (longest - shortest) as f64 / shortest.max(1) as f64
    }

    /// The columns that differ from the cycle before, or that have come to rest at x or z.
    pub fn unsteady_columns(&self) -> Columns {
        let mut unsteady = Columns::default();
        for edge in self.edges.clone() {
            let now = self.glass.drive(edge, self.chip);
            let before = self.glass.drive(edge - self.edges.len(), self.chip);
            unsteady = each_word(|word| unsteady[word] | now.seg[word] ^ before.seg[word]);
            if let Some(undefined) = self.glass.undefined(edge, self.chip) {
                let all = if undefined.bp == 0 { 0 } else { u64::MAX };
                unsteady = each_word(|word| unsteady[word] | undefined.seg[word] | all);
            }
        }
        unsteady.map(widen)
    }

    /// Each drive of the cycle, with the time for which it stood.
    pub fn spans(&self) -> impl Iterator<Item = (Nanos, Drive)> {
        let spans = self.glass.spans(self.edges.clone(), self.chip, self.chip);
        spans.into_iter().map(|(length, drive, _)| (length, *drive))
    }

    pub fn voltages(&self) -> Frame {
        let spans = self.glass.spans(self.edges.clone(), self.chip, self.chip);
        Frame::measure(self.glass.columns[self.chip], &spans)
    }

    /// The steps of the two ends of an element, together.
    pub fn steps(&self, backplane: usize, column: usize) -> Steps {
        let mut steps = Steps::default();
        for edge in self.edges.clone() {
            let [before, now] = [edge - 1, edge].map(|edge| {
                let drive = self.glass.drive(edge, self.chip);
                [drive.bp_tap(backplane), drive.seg_tap(column)].map(|tap| drive.sixths(tap))
            });
            let sixths = now[0].saturating_sub(before[0]) + now[1].saturating_sub(before[1]);
            steps.rise += f64::from(sixths) / 6.0;
            steps.count += u32::from(now != before);
        }
        steps
    }
}
