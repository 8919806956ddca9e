//! Follows the board through power-on, and decides when checking starts.

use super::Checker;
use super::predictor::WAKING;
use crate::chip::part::SHORTEST_BIT;
use crate::chip::pins::Pins;
use crate::chip::time::Nanos;

/// How far the board has come in powering on.
#[derive(Debug)]
pub(super) enum Power {
    /// No sample has come.
    Off,
    /// No sample has come since a gap in the trace.
    AfterGap,
    /// A foreign trace has shown neither a reset nor traffic since it began.
    Unsure {
        began: Nanos,
    },
    Reset {
        since: Nanos,
    },
    /// Checking starts after `until`, from the pins as they then stand.
    Waking {
        until: Nanos,
        pins: Pins,
    },
    On,
}

impl Checker {
    /// Follows the board through power-on.
    #[cold]
    pub(super) fn follow_power(&mut self, time: Nanos, pins: &Pins) {
        let (lines, board, scoreboard) = (&pins.lines, &self.board, &mut self.scoreboard);
        if matches!(self.power, Power::Off | Power::AfterGap) {
            scoreboard.traffic.sda = lines.sda;
            self.lines = *lines;
            self.undefined = pins.undefined_lines;
        }
        let waking = || Power::Waking {
            until: time.saturating_add(WAKING),
            pins: pins.clone(),
        };
        match self.power {
            Power::Reset { .. } if lines.reset => {}
            Power::Reset { since } => {
                scoreboard.reset_models(board, time, since, time);
                self.power = waking();
            }
            _ if lines.reset => {
                scoreboard.power_on(time);
                scoreboard.reset_models(board, time, time, Nanos::MAX);
                self.power = Power::Reset { since: time };
            }
            Power::AfterGap => self.power = Power::Unsure { began: time },
            Power::Off if self.settings.foreign => {
                scoreboard.reset_models(board, time, 0, 0);
                self.power = Power::Unsure { began: time };
            }
            Power::Off => {
                scoreboard.power_on(time);
                scoreboard.reset_models(board, time, time, time);
                self.power = waking();
            }
            Power::Unsure { began }
                if self.lines.scl & !lines.scl | self.lines.sda & !lines.sda =>
            {
                // With no reset in sight, only a blank display in a trace from time 0 is taken for one.
                let blank = pins.drives.iter().all(|drive| drive.bp == u8::MAX);
                let fresh = began == 0 && blank;
                if !fresh {
                    scoreboard.join_late(time, began >= 9 * SHORTEST_BIT);
                }
                scoreboard.wake(time, fresh, pins);
                self.power = Power::On;
            }
            Power::Waking { until, .. } => {
                let pins = pins.clone();
                self.power = Power::Waking { until, pins };
            }
            Power::Unsure { .. } | Power::On => {}
        }
    }

    #[cold]
    pub(super) fn finish_waking(&mut self) {
        if let Power::Waking { until, pins } = std::mem::replace(&mut self.power, Power::On) {
            let scoreboard = &mut self.scoreboard;
            self.decoder
                .advance(until, &mut |event| scoreboard.event(event));
            scoreboard.wake(until, true, &pins);
        }
    }
}
