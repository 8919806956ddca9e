//! Rule `clock-duty`: the clock master keeps each level of CLK for 60 us or more (PCA85262 table
//! 20). That holds for the first and the last level of a gated clock too, as they reach the whole
//! cascade like any other.

use super::observer::SHORTEST_LEVEL;
use crate::check::finding::ClockFault;
use crate::check::tolerance::windows::CLOCK_START;
use crate::chip::time::Nanos;

#[derive(Debug)]
pub(super) struct Duty {
    has_reset: bool,
    /// The edges for which a divider without a reset may still be finding its count.
    free_edges: u8,
    last_edge: Option<Nanos>,
}

impl Duty {
    pub fn new(has_reset: bool) -> Self {
        Self {
            has_reset,
            free_edges: 0,
            last_edge: None,
        }
    }

    /// A level that the supply cuts short is no fault of the design.
    pub fn power_on(&mut self) {
        self.last_edge = None;
        self.free_edges = if self.has_reset { 0 } else { 2 * CLOCK_START };
    }

    /// Takes an edge of CLK. A fault comes with its time.
    #[inline]
    pub fn step(&mut self, time: Nanos) -> Option<(Nanos, ClockFault)> {
        if self.free_edges > 0 {
            self.free_edges -= 1;
            return None;
        }
        let began = self.last_edge.replace(time)?;
        let length = time - began;
        (length < SHORTEST_LEVEL).then_some((began, ClockFault::ShortLevel(length)))
    }
}
