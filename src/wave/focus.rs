//! Where to look first in a trace: which signals, and which stretch of time.

use std::ops::Range;

use super::signals::{Id, Signals};
use crate::board::Board;
use crate::outcome::{Level, Mismatch, Outcome};
use crate::part::CLOCKS_PER_FRAME;
use crate::time::{MICROSECOND, Nanos, SECOND};

/// About five bytes at 400 kHz.
const BUS_SPAN: Nanos = 120 * MICROSECOND;
const FRAMES_AROUND_A_MISMATCH: Nanos = 2;
const FRAMES_OF_A_PASS: Nanos = 4;

pub(super) struct Focus {
    /// The chip at fault, or else the first.
    pub chip: usize,
    /// The time of the first mismatch.
    pub marker: Option<Nanos>,
    pub span: Range<Nanos>,
    /// The failing signal, and then what the model expected of it.
    pub failing: Vec<Id>,
    /// What explains the failing signal.
    pub context: Vec<Id>,
    /// Whether the trace has the model's levels and frame clock. The datasheets leave them open.
    pub exact: bool,
}

impl Focus {
    /// Around the first mismatch, or on the last frames of a run without one.
    pub fn of(signals: &Signals, board: &Board, outcome: &Outcome) -> Self {
        let nominal = (CLOCKS_PER_FRAME * SECOND) as f64 / board.clock_hz(None);
        let frame = (nominal as Nanos).max(1);
        let end = outcome.time_ns;
        let mut focus = Self {
            chip: 0,
            marker: None,
            span: end.saturating_sub(FRAMES_OF_A_PASS * frame)..end.max(1),
            failing: Vec::new(),
            context: Vec::new(),
            exact: outcome.level == Level::Exact,
        };
        if let Some(mismatch) = outcome.mismatches.first() {
            let named = mismatch.chip.as_deref().and_then(|id| id.parse().ok());
            focus.chip = named.and_then(|id| board.index_of(id)).unwrap_or(0);
            focus.marker = Some(mismatch.time_ns);
            let width = if focus.choose_signals(signals, mismatch) {
                BUS_SPAN
            } else {
                FRAMES_AROUND_A_MISMATCH * frame
            };
            // The cause comes before the mismatch, so that side gets more room.
            let last =
                (mismatch.time_ns + width * 2 / 5).min(end.max(mismatch.time_ns) + width / 20);
            let first = last.saturating_sub(width);
            focus.span = first..first + width;
        }
        focus
    }

    /// Returns whether the mismatch is on the bus.
    fn choose_signals(&mut self, signals: &Signals, mismatch: &Mismatch) -> bool {
        let chip = &signals.chips[self.chip];
        let name = mismatch.signal.as_str();
        if name.starts_with("SDA") || name == "SCL" {
            self.failing = vec![chip.sda_low, chip.expected_sda_low];
            self.context = vec![signals.scl, signals.sda, signals.traffic];
            return true;
        }
        let mut outputs = chip.levels.all().zip(chip.expected.all());
        self.failing = match outputs.find(|&(actual, _)| signals.get(actual).name == name) {
            Some((actual, expected)) if self.exact => vec![actual, expected],
            Some((actual, _)) => vec![actual],
            None if name == "SYNC" && self.exact => vec![chip.sync_low, chip.expected_sync_low],
            None if name == "SYNC" => vec![chip.sync_low],
            None if name == "CLK" => vec![chip.clk_out, chip.clk_oe],
            None => Vec::new(),
        };
        self.context = chip.levels.bp.clone();
        self.context.extend([signals.clk, signals.sync]);
        self.context.extend(self.exact.then_some(chip.frame_clock));
        self.context.push(signals.traffic);
        self.context.retain(|signal| !self.failing.contains(signal));
        false
    }
}
