//! Turns the edges of CLK into periods.

use crate::chip::time::{MICROSECOND, Nanos};

/// t_clk(H) and t_clk(L) (PCA85262 table 20).
pub(super) const SHORTEST_LEVEL: Nanos = 60 * MICROSECOND;
/// Edges fall on a grid in every trace, so a period may be off by this much.
pub(super) const JITTER: Nanos = MICROSECOND;

/// One whole period of CLK, from rise to rise.
#[derive(Debug, Clone, Copy)]
pub(super) struct Period {
    pub start: Nanos,
    pub high: Nanos,
    pub length: Nanos,
}

impl Period {
    pub fn shorter_level(self) -> Nanos {
        self.high.min(self.length - self.high)
    }
}

#[derive(Debug, Default)]
pub(super) struct ClockObserver {
    high: bool,
    last_edge: Nanos,
    last_rise: Option<Nanos>,
    last_periods: [Nanos; 2],
}

impl ClockObserver {
    /// No period spans a power-on.
    pub fn restart(&mut self) {
        self.last_rise = None;
    }

    /// CLK moves at `time`. A rise ends a period, unless it is the first.
    #[inline]
    pub fn edge(&mut self, time: Nanos, high: bool) -> Option<Period> {
        let fall = std::mem::replace(&mut self.last_edge, time);
        self.high = high;
        if !high {
            return None;
        }
        let start = self.last_rise.replace(time)?;
        let length = time - start;
        self.last_periods = [length, self.last_periods[0]];
        Some(Period {
            start,
            high: fall - start,
            length,
        })
    }

    #[inline]
    pub fn is_high(&self) -> bool {
        self.high
    }

    pub fn last_edge(&self) -> Nanos {
        self.last_edge
    }

    /// The shorter of the last two periods, as one of them may hold a stop.
    #[inline]
    pub fn measured_period(&self) -> Nanos {
        self.last_periods[0].min(self.last_periods[1])
    }
}
