//! Rule `clock-direction`: CLK is an output with OSC low, and an input with OSC high.

use crate::check::finding::{ClockFault, Fault, Finding};
use crate::chip::pins::{ChipSet, Pins};
use crate::chip::time::Nanos;

#[derive(Debug)]
pub(super) struct Direction {
    /// The chip with OSC low, if there is one.
    master: ChipSet,
    /// The chips that drive the pad against their OSC pin, or fail to.
    wrong: ChipSet,
    /// Since when there has been such a chip.
    since: Nanos,
    /// The chips that drive the pad with x, or may or may not drive it.
    undefined: ChipSet,
}

impl Direction {
    pub fn new(has_master: bool) -> Self {
        Self {
            master: ChipSet::from(has_master),
            wrong: 0,
            since: 0,
            undefined: 0,
        }
    }

    pub fn power_on(&mut self, time: Nanos) {
        self.since = time;
    }

    /// Takes every sample. The chips in `free` may leave the pad alone.
    #[inline]
    pub fn step(&mut self, time: Nanos, pins: &Pins, free: ChipSet) {
        let driven = pins.lines.clk_oe;
        if self.wrong == 0 {
            self.since = time;
        }
        self.undefined = pins.undefined_lines.clk_oe | pins.undefined_lines.clk_out & driven;
        self.wrong = ((driven ^ self.master) | self.undefined) & !free;
    }

    /// Since when a pad has had the wrong direction. That is a fault only if it lasts.
    #[inline]
    pub fn wrong_since(&self) -> Option<Nanos> {
        (self.wrong != 0).then_some(self.since)
    }

    pub fn finding(&self) -> Finding {
        let chip = self.wrong.trailing_zeros() as usize;
        let fault = ClockFault::Direction {
            is_master: self.master >> chip & 1 != 0,
            undefined: self.undefined >> chip & 1 != 0,
        };
        Finding::new(self.since, chip, Fault::Clock(fault))
    }
}
