//! What a panel would show, from the LCD outputs alone.

mod cycle;
mod frame;
mod moves;
mod position;
#[cfg(test)]
mod tests;

use std::ops::Range;

pub(super) use cycle::{Cycle, LONGEST_CYCLE};
pub(crate) use frame::{Frame, Voltage};
use moves::Moves;

use crate::chip::board::Board;
use crate::chip::part::{CLOCKS_PER_FRAME, ROWS};
use crate::chip::pins::{Drive, Pins, members};
use crate::chip::time::{Nanos, SECOND};

/// Half periods of CLK in a frame.
const FRAME: usize = 2 * CLOCKS_PER_FRAME as usize;
/// Half periods kept: enough to see the longest cycle twice.
const KEPT: usize = (2 * LONGEST_CYCLE + 1).next_power_of_two();

/// Keeps the outputs as they stood at the end of each recent half period of CLK, by when they
/// have settled, and every move in between. It works out voltages only when asked.
#[derive(Debug, Clone)]
pub(crate) struct Glass {
    columns: Vec<usize>,
    present: Vec<Drive>,
    /// Rings: the outputs of every chip just before each CLK edge, and the time of that edge.
    past: Vec<Drive>,
    /// Masks of the outputs that are x or z, laid out as `present` and `past`. The second stays
    /// empty until there is such an output.
    present_undefined: Vec<Drive>,
    past_undefined: Vec<Drive>,
    /// By chip.
    moves: Vec<Moves>,
    times: Vec<Nanos>,
    edges: usize,
    clk: bool,
}

impl Glass {
    pub fn new(board: &Board) -> Self {
        let chips = board.chips.len();
        Self {
            columns: board.chips.iter().map(|chip| chip.columns()).collect(),
            present: vec![Drive::default(); chips],
            past: vec![Drive::default(); chips * KEPT],
            present_undefined: vec![Drive::default(); chips],
            past_undefined: Vec::new(),
            moves: vec![Moves::new(); chips],
            times: vec![0; KEPT],
            edges: 0,
            clk: false,
        }
    }

    /// Takes every sample of the trace.
    #[inline]
    pub fn sample(&mut self, time: Nanos, pins: &Pins) {
        if self.clk != (pins.lines.clk != 0) {
            let (at, chips) = (self.edges % KEPT, self.present.len());
            copy(&mut self.past[at * chips..], &self.present);
            if !self.past_undefined.is_empty() {
                copy(
                    &mut self.past_undefined[at * chips..],
                    &self.present_undefined,
                );
            }
            self.times[at] = time;
            self.edges += 1;
            self.clk = !self.clk;
        }
        if pins.moved != 0 {
            let needed_from = self.time(self.edges.saturating_sub(LONGEST_CYCLE + 2));
            for chip in members(pins.moved) {
                self.moves[chip].push(
                    time,
                    &pins.drives[chip],
                    &pins.undefined_drives[chip],
                    needed_from,
                );
            }
            copy(&mut self.present, &pins.drives);
            if self.present_undefined != pins.undefined_drives {
                copy(&mut self.present_undefined, &pins.undefined_drives);
                self.past_undefined
                    .resize(self.past.len(), Drive::default());
            }
        }
    }

    /// The segments of `chip` against the backplanes of `backplane_of`, over the last whole frame
    /// before `now`. If CLK has stood for a frame or never ran for one, the outputs as they stand.
    pub fn frame(&self, now: Nanos, chip: usize, backplane_of: usize) -> Frame {
        let columns = self.columns[chip];
        if self.edges <= FRAME || self.has_stopped(now) {
            let still = (1, &self.present[chip], &self.present[backplane_of]);
            let mut frame = Frame::measure(columns, &[still]);
            let [segments, backplanes] =
                [chip, backplane_of].map(|chip| &self.present_undefined[chip]);
            frame.leave_out(segments, backplanes);
            return frame;
        }
        let window = self.last_frame(backplane_of);
        let mut frame = Frame::measure(columns, &self.spans(window.clone(), chip, backplane_of));
        for edge in window.clone() {
            if let Some(segments) = self.undefined(edge, chip)
                && let Some(backplanes) = self.undefined(edge, backplane_of)
            {
                frame.leave_out(segments, backplanes);
            }
        }
        if !self.stands_still(window.clone(), backplane_of) {
            let length = self.time(window.end - 1) - self.time(window.start - 1);
            frame.hz = Some(SECOND as f64 / length as f64);
            frame.backplanes = Some(self.active_backplanes(window, backplane_of));
        }
        frame
    }

    /// The half periods that end at these `edges`, cut at every move. Each span is a duration, the
    /// outputs of `chip`, and those of `backplane_of`. Where moves were too many to keep, the
    /// settled outputs stand in for them.
    fn spans(
        &self,
        edges: Range<usize>,
        chip: usize,
        backplane_of: usize,
    ) -> Vec<(Nanos, &Drive, &Drive)> {
        let mut spans = Vec::new();
        let mut time = self.time(edges.start - 1);
        let end = self.time(edges.end - 1);
        let mut edge = edges.start;
        while time < end {
            let next;
            if let Some((segments, segments_move)) = self.moves[chip].at(time)
                && let Some((backplanes, backplanes_move)) = self.moves[backplane_of].at(time)
            {
                next = end.min(segments_move).min(backplanes_move);
                spans.push((next - time, segments, backplanes));
            } else {
                next = self.time(edge);
                spans.push((
                    next - time,
                    self.drive(edge, chip),
                    self.drive(edge, backplane_of),
                ));
                edge += 1;
            }
            time = next;
        }
        spans
    }

    /// The mask of the outputs that were x or z just before an edge, if any output ever was.
    fn undefined(&self, edge: usize, chip: usize) -> Option<&Drive> {
        self.past_undefined
            .get(edge % KEPT * self.present.len() + chip)
    }

    fn time(&self, edge: usize) -> Nanos {
        self.times[edge % KEPT]
    }

    fn drive(&self, edge: usize, chip: usize) -> &Drive {
        &self.past[edge % KEPT * self.present.len() + chip]
    }

    fn backplane(&self, edge: usize, chip: usize, backplane: usize) -> u8 {
        let drive = self.drive(edge, chip);
        drive.sixths(drive.bp_tap(backplane))
    }

    fn backplanes(&self, edge: usize, chip: usize) -> [u8; ROWS] {
        std::array::from_fn(|backplane| self.backplane(edge, chip, backplane))
    }

    fn has_stopped(&self, now: Nanos) -> bool {
        let last = self.edges - 1;
        // Of the last two periods, one may hold an earlier stop.
        let period = |edge| self.time(edge) - self.time(edge - 2);
        let period = period(last).min(period(last - 2));
        now.saturating_sub(self.time(last)) > period.saturating_mul(CLOCKS_PER_FRAME)
    }

    fn stands_still(&self, mut window: Range<usize>, chip: usize) -> bool {
        let first = self.backplanes(window.start, chip);
        window.all(|edge| self.backplanes(edge, chip) == first)
    }

    /// The half periods after which the backplanes repeat; a nominal frame if they do not.
    fn frame_length(&self, chip: usize) -> usize {
        let repeats = |&length: &usize| {
            let span = length.max(FRAME);
            self.edges > span + length
                && (self.edges - span..self.edges)
                    .all(|edge| self.backplanes(edge, chip) == self.backplanes(edge - length, chip))
        };
        match (1..=2 * FRAME).find(repeats) {
            None | Some(1) => FRAME,
            Some(length) => length,
        }
    }

    /// The last frame that ends where the slot of BP0 begins, so that no slot is cut in two.
    fn last_frame(&self, chip: usize) -> Range<usize> {
        let length = self.frame_length(chip);
        let ends = || (self.edges.saturating_sub(length).max(length + 1)..self.edges).rev();
        let bp0 = |edge| self.backplane(edge, chip, 0);
        let selected = |edge| matches!(bp0(edge), 0 | 6);
        let end = ends()
            .find(|&end| selected(end) && !selected(end - 1))
            .or_else(|| ends().find(|&end| bp0(end) == 0 && bp0(end - 1) == 6))
            .unwrap_or(self.edges);
        end - length..end
    }

    /// Unused backplanes repeat others (PCA85262 section 7.9.1).
    fn active_backplanes(&self, window: Range<usize>, chip: usize) -> usize {
        let same = |one, other| {
            let level = |edge, backplane| self.backplane(edge, chip, backplane);
            window.clone().all(|at| level(at, one) == level(at, other))
        };
        let own = |&backplane: &usize| (0..backplane).all(|earlier| !same(earlier, backplane));
        (0..ROWS).rfind(own).map_or(1, |last| last + 1)
    }
}

/// To the front of `to`. Most boards have one chip, which is not worth a call to `memcpy`.
#[inline(always)]
fn copy(to: &mut [Drive], from: &[Drive]) {
    match from {
        [drive] => to[0] = *drive,
        _ => to[..from.len()].copy_from_slice(from),
    }
}
