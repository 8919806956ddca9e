//! The blink period. The datasheets give neither its phase nor its duty factor.

use super::fault::Fault;
use super::target::Target;
use super::{GRACE, Tick};

/// When each half of the blink period last began to show.
#[derive(Debug, Clone)]
pub(super) struct BlinkTimer {
    period: Tick,
    /// One that blinks, to name in a fault.
    column: usize,
    since: Tick,
    onsets: [Option<Tick>; 2],
}

impl BlinkTimer {
    /// `None` if no blinking can be seen.
    pub fn new(target: &Target, since: Tick) -> Option<Self> {
        Some(Self {
            period: target.blink_period?,
            column: target.blinking_column()?,
            since,
            onsets: [None; 2],
        })
    }

    /// A half has begun at `tick`, and must have begun one period earlier too.
    pub fn onset(&mut self, second_half: bool, tick: Tick) -> Result<(), Fault> {
        match self.onsets[usize::from(second_half)].replace(tick) {
            Some(last) if tick - last != self.period => Err(self.fault(Some(tick - last))),
            _ => Ok(()),
        }
    }

    /// Neither half may stay away for longer than a period, and the time it takes to tell.
    pub fn check(&self, tick: Tick) -> Result<(), Fault> {
        let [first, second] = self.onsets.map(|onset| onset.unwrap_or(self.since));
        match tick > first.min(second) + self.period + GRACE {
            true => Err(self.fault(None)),
            false => Ok(()),
        }
    }

    fn fault(&self, measured: Option<Tick>) -> Fault {
        Fault::BlinkPeriod {
            column: self.column,
            expected: self.period / 2,
            actual: measured.map(|ticks| ticks / 2),
        }
    }
}
