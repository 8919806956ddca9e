//! What level `exact` adds for the clock master: the divider and the gate of our own RTL.

use super::observer::{JITTER, Period};
use crate::check::finding::ClockFault;
use crate::check::tolerance::ClockTolerance;
use crate::check::tolerance::windows::RACE;
use crate::chip::time::Nanos;

#[derive(Debug)]
pub(super) struct Divider {
    /// The shortest and the longest period that F allows now, and has allowed since CLK last rose.
    periods: (Nanos, Nanos),
    allowed: (Nanos, Nanos),
    selected_at: Nanos,
}

impl Divider {
    pub fn new(periods: (Nanos, Nanos)) -> Self {
        Self {
            periods,
            allowed: periods,
            selected_at: 0,
        }
    }

    pub fn select(&mut self, time: Nanos, periods: (Nanos, Nanos)) {
        self.periods = periods;
        self.selected_at = time;
        self.allowed = (self.allowed.0.min(periods.0), self.allowed.1.max(periods.1));
    }

    /// How long CLK may take to start or to stop.
    pub fn patience(&self) -> Nanos {
        self.allowed.1 + RACE + JITTER
    }

    /// Takes a rise of CLK and the period that it ends. A fault comes with its time.
    pub fn step(
        &mut self,
        time: Nanos,
        period: Option<Period>,
        tolerance: &ClockTolerance,
    ) -> Option<(Nanos, ClockFault)> {
        let (shortest, longest) = self.allowed;
        if time > self.selected_at + RACE {
            self.allowed = self.periods;
        }
        if tolerance.has_held_since(false, time) {
            return Some((time, ClockFault::Runs));
        }
        let Period {
            start,
            high,
            length,
        } = period?;
        if !tolerance.has_held_since(true, start) {
            return None;
        }
        if !(shortest - JITTER..=longest + JITTER).contains(&length) {
            let fault = ClockFault::InexactPeriod {
                expected: length.clamp(shortest, longest),
                actual: length,
            };
            return Some((start, fault));
        }
        // An odd divisor cannot be halved: 53 gives 27 periods high, which is 50.9 %.
        let lopsided = shortest == longest && high.abs_diff(length / 2) > length / 100;
        let fault = ClockFault::HighTime {
            expected: length / 2,
            actual: high,
        };
        lopsided.then_some((start, fault))
    }
}
