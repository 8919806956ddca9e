//! Until when the chips of a cascade may be out of step.

use super::windows::{CASCADE_AFTER_COMMAND, CASCADE_AFTER_UPSET, Tick};

/// Its ticks count the edges of CLK that have reached any chip.
#[derive(Debug, Default)]
pub(in crate::check) struct CascadeTolerance {
    tick: Tick,
    apart_until: Tick,
    /// A command that may restart a frame is on the bus, so its window has yet to begin.
    command_in_flight: bool,
}

impl CascadeTolerance {
    #[inline]
    pub fn next_tick(&mut self) {
        self.tick += 1;
    }

    /// A reset, noise or a lost pulse of CLK may have moved the frame of a chip.
    pub fn upset(&mut self) {
        self.apart_until = self.apart_until.max(self.tick + CASCADE_AFTER_UPSET);
    }

    pub fn begin_command(&mut self) {
        self.command_in_flight = true;
    }

    /// Every legal design has taken that command.
    pub fn end_command(&mut self) {
        self.command_in_flight = false;
        self.apart_until = self.tick + CASCADE_AFTER_COMMAND;
    }

    #[inline]
    pub fn may_be_apart(&self) -> bool {
        self.command_in_flight || self.tick <= self.apart_until
    }
}
