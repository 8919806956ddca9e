//! The clock that the first chip makes from its oscillator: when it runs, and when it may not.

use super::duty::Duty;
use super::exact::Divider;
use super::observer::Period;
use super::rate::Rate;
use crate::check::finding::{ClockFault, Concern, Fault, Finding};
use crate::check::findings::Findings;
use crate::check::settings::Settings;
use crate::check::tolerance::ClockTolerance;
use crate::chip::board::Board;
use crate::chip::pins::Lines;
use crate::chip::time::Nanos;
use crate::model::{Level, Registers};

#[derive(Debug)]
pub(super) struct Master {
    /// The oscillator is a testbench's, which may run it at any rate and hold it back.
    foreign: bool,
    tolerance: ClockTolerance,
    rate: Rate,
    duty: Duty,
    /// At level `exact`, unless the oscillator is a testbench's.
    exact: Option<Divider>,
    /// Rises of CLK and their periods, which wait until it is known what the byte on the bus does.
    waiting: Vec<(Nanos, Option<Period>)>,
    /// The last period of a testbench's oscillator was out of range.
    warned: bool,
}

impl Master {
    pub fn new(board: &Board, settings: Settings) -> Self {
        let exact = settings.level == Level::Exact && !settings.foreign;
        let tolerance = ClockTolerance::new(board, exact);
        Self {
            foreign: settings.foreign,
            rate: Rate::new(board, settings.fixture),
            duty: Duty::new(board.part().spec().power_on_reset),
            exact: exact.then(|| Divider::new(tolerance.selected_periods())),
            tolerance,
            waiting: Vec::new(),
            warned: false,
        }
    }

    pub fn is_gated_off(&self) -> bool {
        self.tolerance.runs() == Some(false)
    }

    pub fn is_undecided(&self) -> bool {
        self.tolerance.is_undecided()
    }

    pub fn ran_since(&self, time: Nanos) -> bool {
        self.tolerance.has_held_since(true, time)
    }

    /// The level of the master's CLK.
    #[inline]
    pub fn is_high(&self, lines: &Lines) -> bool {
        lines.clk_out & 1 != 0 && (lines.clk_oe & 1 != 0 || !self.may_gate_by_pad())
    }

    #[inline]
    pub fn may_release_pad(&self) -> bool {
        self.may_gate_by_pad() && self.tolerance.runs() != Some(true)
    }

    pub fn power_on(&mut self, time: Nanos) {
        self.tolerance.power_on(time);
        self.waiting.clear();
        self.rate.power_on();
        self.duty.power_on();
    }

    pub fn update(&mut self, time: Nanos, registers: Registers) {
        let selects = self.tolerance.update(time, registers);
        if selects && let Some(divider) = &mut self.exact {
            divider.select(time, self.tolerance.selected_periods());
        }
    }

    pub fn set_byte_in_flight(&mut self, time: Nanos, in_flight: bool) {
        self.tolerance.set_byte_in_flight(time, in_flight);
    }

    /// How long CLK may take to start or to stop.
    #[inline]
    pub fn patience(&self, measured_period: Nanos) -> Nanos {
        match &self.exact {
            Some(divider) => divider.patience(),
            None if self.foreign => self.tolerance.patience(measured_period),
            None => self.tolerance.patience(0),
        }
    }

    /// From when its patience runs, if CLK last moved at `edge`.
    pub fn still_since(&self, edge: Nanos) -> Nanos {
        edge.max(self.tolerance.since())
    }

    /// CLK has stayed `high` or low for longer than its patience.
    pub fn stands(&self, time: Nanos, high: bool, display_on: bool, findings: &mut Findings) {
        match self.tolerance.runs() {
            Some(true) if display_on || !self.foreign => {
                report(time, ClockFault::StandsStill, findings);
            }
            Some(false) if high && self.exact.is_some() => {
                report(time, ClockFault::RestsHigh, findings);
            }
            _ => {}
        }
    }

    /// Takes every edge of CLK. The levels of a testbench's oscillator are not the design's doing.
    #[inline]
    pub fn edge(&mut self, time: Nanos, findings: &mut Findings) {
        if !self.foreign
            && let Some((began, fault)) = self.duty.step(time)
        {
            report(began, fault, findings);
        }
    }

    /// Takes a rise of CLK and the period that it ends.
    #[inline]
    pub fn step(&mut self, time: Nanos, period: Option<Period>, findings: &mut Findings) {
        let inexact = self
            .exact
            .as_mut()
            .and_then(|divider| divider.step(time, period, &self.tolerance));
        self.tolerance.see_rise();
        if self.tolerance.is_undecided() {
            self.waiting.push((time, period));
            return;
        }
        if let Some((time, fault)) = inexact {
            report(time, fault, findings);
        }
        self.tolerance.count_rise();
        self.judge(time, period, findings);
    }

    /// Judges the rises that waited for a byte. They use up no window.
    pub fn catch_up(&mut self, findings: &mut Findings) {
        for (time, period) in std::mem::take(&mut self.waiting) {
            self.judge(time, period, findings);
        }
    }

    /// With E = 0 there is "no clock signal on pin CLK" (PCF85132 section 7.2), driven or not.
    fn may_gate_by_pad(&self) -> bool {
        self.exact.is_none() && self.tolerance.is_programmable()
    }

    #[inline]
    fn judge(&mut self, time: Nanos, period: Option<Period>, findings: &mut Findings) {
        if self.tolerance.runs().is_none() {
            self.rate.interrupt();
        } else if self.tolerance.must_have_stopped(time) {
            report(time, ClockFault::Runs, findings);
        } else if let Some(period) = period
            && !self.tolerance.spend_starting_period()
        {
            self.judge_period(period, findings);
        }
    }

    #[inline]
    fn judge_period(&mut self, period: Period, findings: &mut Findings) {
        let missed_range = self.rate.missed_range(period, self.tolerance.periods());
        let by_the_gate = if missed_range.is_some() {
            self.tolerance.spend_irregular_period(period.length)
        } else {
            self.warned = false;
            self.tolerance.take_regular_period()
        };
        if by_the_gate {
            self.rate.interrupt();
            return;
        }
        if let Some((shortest, longest)) = missed_range {
            let actual = period.length;
            if !self.foreign {
                report(
                    period.start,
                    ClockFault::Period {
                        shortest,
                        longest,
                        actual,
                    },
                    findings,
                );
                self.rate.interrupt();
                return;
            }
            // A testbench may run its oscillator at any rate, but the divisors keep their ratios.
            if !self.warned {
                self.warned = true;
                findings.warn(
                    period.start,
                    Concern::OscillatorOutOfRange {
                        shortest,
                        longest,
                        actual,
                    },
                );
            }
        }
        if let Some((time, fault)) = self.rate.step(period, self.tolerance.periods()) {
            report(time, fault, findings);
        }
    }
}

#[cold]
fn report(time: Nanos, fault: ClockFault, findings: &mut Findings) {
    findings.add(Finding::new(time, 0, Fault::Clock(fault)));
}
