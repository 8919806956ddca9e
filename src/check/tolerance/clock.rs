//! The freedom `clock-shape`: when the clock master's CLK may start, stop or change its rate.

use super::windows::{CLOCK_SHAPE, CLOCK_START, RACE};
use crate::chip::board::Board;
use crate::chip::time::{Nanos, SECOND};
use crate::model::{RESET_TIME, Registers};

/// The values of F. A part without frequency-ctrl has the same period for all.
const SELECTS: usize = 8;

/// Its windows count rises of CLK.
#[derive(Debug)]
pub(in crate::check) struct ClockTolerance {
    /// E gates CLK, and F sets its rate.
    programmable: bool,
    /// At level `exact` a byte acts when the model takes it, and not up to its acknowledge.
    acts_at_once: bool,
    /// Whether CLK is to run, since when, and how often it has risen since.
    runs: Option<bool>,
    since: Nanos,
    rises_since: u64,
    /// E has not changed since power-on.
    fresh: bool,
    /// Each disabling accounts for one irregular period of any length.
    pauses: u32,
    /// Each enabling accounts for a short one, as the gate may open anywhere in a period.
    openings: u32,
    /// Periods after power-on that are still free.
    starting: u8,
    /// A design may have acted on a byte that the model has not, or the other way round.
    byte_in_flight: bool,
    /// That byte has changed E.
    gated_in_flight: bool,
    select: Option<u8>,
    /// By value of F, the nominal period, and up to which count of `rises` CLK may have it.
    nominal: [f64; SELECTS],
    allowed_until: [u64; SELECTS],
    rises: u64,
    /// The shortest and the longest of those periods, which hold up to the count `next_expiry`.
    periods: (f64, f64),
    next_expiry: u64,
}

impl ClockTolerance {
    pub fn new(board: &Board, acts_at_once: bool) -> Self {
        let programmable = board.part().spec().has_frequency_ctrl();
        let mut tolerance = Self {
            programmable,
            acts_at_once,
            runs: if programmable { None } else { Some(true) },
            since: 0,
            rises_since: 0,
            fresh: true,
            pauses: 0,
            openings: 0,
            starting: 0,
            byte_in_flight: false,
            gated_in_flight: false,
            select: None,
            nominal: std::array::from_fn(|f| SECOND as f64 / board.clock_hz(Some(f as u8))),
            allowed_until: [u64::MAX; SELECTS],
            rises: 0,
            periods: (0.0, 0.0),
            next_expiry: 0,
        };
        tolerance.gather_periods();
        tolerance
    }

    pub fn power_on(&mut self, time: Nanos) {
        self.since = time;
        self.rises_since = 0;
        self.fresh = true;
        self.pauses = 0;
        self.openings = 0;
        self.starting = if self.runs == Some(false) {
            0
        } else {
            CLOCK_START
        };
        self.allowed_until = [0; SELECTS];
        self.rises += 1;
        self.follow_select();
    }

    /// Takes the master's registers from `time` on, and returns whether F has changed.
    pub fn update(&mut self, time: Nanos, registers: Registers) -> bool {
        if !self.programmable {
            return false;
        }
        let runs = registers.enabled();
        if runs != self.runs {
            if runs == Some(true) {
                self.openings += 1;
            } else {
                self.pauses += 1;
            }
            self.runs = runs;
            self.since = time;
            self.rises_since = 0;
            self.fresh = false;
            self.gated_in_flight |= self.byte_in_flight;
        }
        let selects = registers.frequency != self.select;
        if selects {
            self.select = registers.frequency;
            self.follow_select();
        }
        selects
    }

    /// A byte sets out, or its acknowledge slot is over and so every legal design has acted on it.
    pub fn set_byte_in_flight(&mut self, time: Nanos, in_flight: bool) {
        self.byte_in_flight = in_flight && self.programmable;
        if !in_flight && std::mem::take(&mut self.gated_in_flight) && !self.acts_at_once {
            self.since = time;
        }
    }

    /// Takes every rise of CLK as it comes. CLK may go high after a reset and rest there, which
    /// begins a pause.
    #[inline]
    pub fn see_rise(&mut self) {
        if self.fresh && self.runs == Some(false) {
            self.pauses = 1;
        }
    }

    /// A rise of CLK uses up some of every window.
    #[inline]
    pub fn count_rise(&mut self) {
        self.rises_since += 1;
        self.rises += 1;
        if self.rises > self.next_expiry {
            self.gather_periods();
        }
        if self.rises_since > CLOCK_SHAPE && self.runs == Some(true) {
            self.pauses = 0;
            self.openings = 0;
        }
    }

    pub fn is_programmable(&self) -> bool {
        self.programmable
    }

    /// Whether CLK is to run; `None` while E is unknown.
    #[inline]
    pub fn runs(&self) -> Option<bool> {
        self.runs
    }

    /// When that last changed.
    #[inline]
    pub fn since(&self) -> Nanos {
        self.since
    }

    /// Whether CLK was to run, or to stand, throughout from `time` on.
    #[inline]
    pub fn has_held_since(&self, runs: bool, time: Nanos) -> bool {
        self.runs == Some(runs) && time > self.since + RACE
    }

    /// Whether a byte is on its way that may or may not have changed the clock.
    #[inline]
    pub fn is_undecided(&self) -> bool {
        self.byte_in_flight
    }

    /// Whether E = 0 has had the time to stop CLK by `time`.
    #[inline]
    pub fn must_have_stopped(&self, time: Nanos) -> bool {
        let reset_is_over = self.fresh && time > self.since + RESET_TIME;
        self.runs == Some(false) && (self.rises_since > CLOCK_SHAPE || reset_is_over)
    }

    /// How long CLK may take to start or to stop, if it is known to have periods of `measured`.
    #[inline]
    pub fn patience(&self, measured: Nanos) -> Nanos {
        (self.periods.1 as Nanos)
            .max(measured)
            .saturating_mul(CLOCK_SHAPE)
    }

    /// The shortest and the longest nominal period that CLK may have now.
    #[inline]
    pub fn periods(&self) -> (f64, f64) {
        self.periods
    }

    /// The same for the model's F alone. They differ if F is unknown.
    pub fn selected_periods(&self) -> (Nanos, Nanos) {
        let (shortest, longest) = self.span(|f| self.is_selected(f));
        (shortest as Nanos, longest as Nanos)
    }

    /// Spends one of the free periods after power-on, if one is left.
    #[inline]
    pub fn spend_starting_period(&mut self) -> bool {
        let free = self.starting > 0;
        self.starting -= u8::from(free);
        free
    }

    /// Takes a period of a right length. Returns whether the gate may still have shifted the
    /// divider in it, by too little to make the period wrong.
    #[inline]
    pub fn take_regular_period(&mut self) -> bool {
        let gated = self.pauses + self.openings > 0;
        if self.pauses == 0 {
            self.openings = 0;
        }
        gated
    }

    /// Spends an irregular period of this `length`, if a change of E accounts for one.
    pub fn spend_irregular_period(&mut self, length: Nanos) -> bool {
        let brief = length < 2 * self.periods.1 as Nanos;
        let left = if brief && self.openings > 0 {
            &mut self.openings
        } else {
            &mut self.pauses
        };
        let granted = *left > 0;
        *left -= u32::from(granted);
        granted
    }

    fn is_selected(&self, f: usize) -> bool {
        self.select.is_none_or(|select| f == usize::from(select))
    }

    /// The old value of F stays allowed for a while.
    fn follow_select(&mut self) {
        for f in 0..SELECTS {
            self.allowed_until[f] = if self.is_selected(f) {
                u64::MAX
            } else {
                self.allowed_until[f].min(self.rises + CLOCK_SHAPE)
            };
        }
        self.gather_periods();
    }

    fn gather_periods(&mut self) {
        self.periods = self.span(|f| self.allowed_until[f] >= self.rises);
        let expiries = self.allowed_until.into_iter();
        let pending = expiries.filter(|&until| until >= self.rises);
        self.next_expiry = pending.min().unwrap_or(u64::MAX);
    }

    fn span(&self, chosen: impl Fn(usize) -> bool) -> (f64, f64) {
        let periods = (0..SELECTS).filter(|&f| chosen(f)).map(|f| self.nominal[f]);
        periods.fold((f64::MAX, 0.0), |(shortest, longest), period| {
            (shortest.min(period), longest.max(period))
        })
    }
}
