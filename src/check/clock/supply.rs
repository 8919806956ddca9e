//! Warns where the chips do not get the CLK that they need: it stops, or is out of their range.

use std::ops::RangeInclusive;

use super::observer::{JITTER, Period, SHORTEST_LEVEL};
use crate::check::finding::Concern;
use crate::chip::board::{Board, ClockSource};
use crate::chip::part::Part;
use crate::chip::pins::ChipSet;
use crate::chip::time::{NEVER, Nanos, SECOND};

/// CLK has stopped once it has missed this many periods.
const MISSED_PERIODS: u64 = 12;

/// Warning `clock-out-of-range`.
#[derive(Debug)]
pub(super) struct Range {
    external: bool,
    /// The part and range, in hertz, of each chip that takes CLK from outside.
    ranges: Vec<(Part, RangeInclusive<u32>)>,
    /// The periods that suit all of them.
    periods: RangeInclusive<Nanos>,
    /// Periods out of range in a row. One alone is a stop or a lost pulse.
    bad_periods: u64,
}

impl Range {
    pub fn new(board: &Board) -> Self {
        let external = board.clock != ClockSource::Internal;
        let mut ranges = Vec::new();
        let mut shortest = 0;
        let mut longest = NEVER;
        for chip in &board.chips[usize::from(!external)..] {
            if let Some(hz) = &chip.part.spec().external_clock_hz {
                shortest = shortest.max(SECOND / Nanos::from(*hz.end()) - JITTER);
                longest = longest.min(SECOND / Nanos::from(*hz.start()) + JITTER);
                ranges.push((chip.part, hz.clone()));
            }
        }
        Self {
            external,
            ranges,
            periods: shortest..=longest,
            bad_periods: 0,
        }
    }

    /// Takes every period. A gated clock may have `paused` in it, and may do so again and again.
    #[inline]
    pub fn step(&mut self, period: Period, paused: bool) -> Option<Concern> {
        let narrow = self.external && period.shorter_level() < SHORTEST_LEVEL;
        if paused || self.periods.contains(&period.length) && !narrow {
            self.bad_periods = 0;
            return None;
        }
        self.bad_periods += 1;
        (self.bad_periods == 2).then(|| self.concern(period))
    }

    fn concern(&self, period: Period) -> Concern {
        let hz = (SECOND as f64 / period.length as f64).round() as u32;
        match self.ranges.iter().find(|(_, range)| !range.contains(&hz)) {
            Some((part, range)) => Concern::ClockOutOfRange {
                part: *part,
                hz,
                lowest: *range.start(),
                highest: *range.end(),
            },
            None => Concern::ClockLevelShort(period.shorter_level()),
        }
    }
}

/// Warning `clock-stopped`.
#[derive(Debug)]
pub(super) struct Standstill {
    /// The chips that are known to be enabled.
    enabled: ChipSet,
    /// When CLK will have stopped with a display on.
    deadline: Nanos,
}

impl Standstill {
    pub fn new() -> Self {
        Self {
            enabled: 0,
            deadline: NEVER,
        }
    }

    pub fn set_enabled(&mut self, time: Nanos, chip: usize, enabled: bool, period: Nanos) {
        let before = self.enabled;
        self.enabled = before & !(1 << chip) | ChipSet::from(enabled) << chip;
        if before == 0 || self.enabled == 0 {
            self.expect_edge(time, period);
        }
    }

    pub fn any_enabled(&self) -> bool {
        self.enabled != 0
    }

    /// Starts the wait for the next edge of a CLK with this `period`.
    #[inline]
    pub fn expect_edge(&mut self, time: Nanos, period: Nanos) {
        self.deadline = if self.any_enabled() {
            time.saturating_add(period.saturating_mul(MISSED_PERIODS))
        } else {
            NEVER
        };
    }

    pub fn deadline(&self) -> Nanos {
        self.deadline
    }

    /// CLK has not moved up to `time`. Gives the time at which it counted as stopped, once.
    pub fn step(&mut self, time: Nanos) -> Option<Nanos> {
        (self.deadline < time).then(|| std::mem::replace(&mut self.deadline, NEVER))
    }
}
