//! The CLK pad: who drives it, how fast, and whether it runs while the display is on.
//!
//! [`observer`] makes periods of the edges. [`direction`] and [`master`] hold the design to its
//! rules, and [`supply`] warns of what the chips are given. This file hands each its input.

mod direction;
mod duty;
mod exact;
mod master;
mod observer;
mod rate;
mod supply;
#[cfg(test)]
mod tests;

use direction::Direction;
use master::Master;
use observer::ClockObserver;
use supply::{Range, Standstill};

use super::bus::Event;
use super::finding::Concern;
use super::findings::Findings;
use super::settings::Settings;
use crate::chip::board::{Board, ClockSource};
use crate::chip::pins::{ChipSet, Pins};
use crate::chip::time::{NEVER, Nanos, SECOND};
use crate::model::Picture;

#[derive(Debug)]
pub(super) struct Clock {
    observer: ClockObserver,
    direction: Direction,
    /// The first chip, unless the clock is external.
    master: Option<Master>,
    range: Range,
    standstill: Standstill,
    nominal_period: Nanos,
    awake: bool,
    /// No time limit runs out until after this.
    due: Nanos,
}

impl Clock {
    pub fn new(board: &Board, settings: Settings) -> Self {
        let internal = board.clock == ClockSource::Internal;
        Self {
            observer: ClockObserver::default(),
            direction: Direction::new(internal),
            master: internal.then(|| Master::new(board, settings)),
            range: Range::new(board),
            standstill: Standstill::new(),
            nominal_period: (SECOND as f64 / board.clock_hz(None)) as Nanos,
            awake: false,
            due: 0,
        }
    }

    /// The board begins to power on at `time`, or has done so.
    pub fn set_awake(&mut self, time: Nanos, awake: bool) {
        self.awake = awake;
        self.due = 0;
        self.observer.restart();
        self.direction.power_on(time);
        if let Some(master) = &mut self.master {
            master.power_on(time);
        }
    }

    /// Takes every bus event, before the model does.
    #[inline]
    pub fn event(&mut self, event: &Event) {
        if let Some(in_flight) = event.kind.byte_in_flight()
            && let Some(master) = &mut self.master
        {
            master.set_byte_in_flight(event.time, in_flight);
            self.due = 0;
        }
    }

    /// Takes a chip's registers from `time` on.
    pub fn update(&mut self, time: Nanos, chip: usize, picture: &Picture) {
        self.due = 0;
        let enabled = picture.registers.enabled() == Some(true);
        self.standstill
            .set_enabled(time, chip, enabled, self.period());
        if chip == 0
            && let Some(master) = &mut self.master
        {
            master.update(time, picture.registers);
        }
    }

    /// Takes every sample of the trace.
    #[inline]
    pub fn sample(&mut self, time: Nanos, pins: &Pins, findings: &mut Findings) {
        self.advance(time, findings);
        let (high, may_release) = match &self.master {
            Some(master) => (master.is_high(&pins.lines), master.may_release_pad()),
            None => (pins.lines.clk != 0, false),
        };
        self.direction.step(time, pins, ChipSet::from(may_release));
        if high != self.observer.is_high() {
            self.edge(time, high, findings);
            self.due = time.saturating_add(self.shortest_limit());
        }
        if self.direction.wrong_since().is_some() {
            self.due = 0;
        }
    }

    /// No pin has changed before `time`.
    #[inline]
    pub fn advance(&mut self, time: Nanos, findings: &mut Findings) {
        if time > self.due {
            self.check_time_limits(time, findings);
        }
    }

    #[inline(always)]
    fn edge(&mut self, time: Nanos, high: bool, findings: &mut Findings) {
        self.standstill.expect_edge(time, self.period());
        if !self.awake {
            self.observer.restart();
        }
        let period = self.observer.edge(time, high);
        if !self.awake {
            return;
        }
        if let Some(master) = &mut self.master {
            master.edge(time, findings);
        }
        if !high {
            return;
        }
        if let Some(period) = period {
            let paused = self
                .master
                .as_ref()
                .is_some_and(|master| !master.ran_since(period.start));
            if let Some(concern) = self.range.step(period, paused) {
                findings.warn(period.start, concern);
            }
        }
        if let Some(master) = &mut self.master {
            master.step(time, period, findings);
        }
    }

    fn check_time_limits(&mut self, time: Nanos, findings: &mut Findings) {
        self.due = NEVER;
        // A master that should run and does not is at fault, which is more than a warning.
        if self.master.as_ref().is_none_or(Master::is_gated_off) {
            if let Some(stopped) = self.standstill.step(time) {
                findings.warn(stopped, Concern::ClockStopped);
            }
            self.due = self.standstill.deadline();
        }
        if !self.awake || self.master.as_ref().is_some_and(Master::is_undecided) {
            return;
        }
        let mut patience = self.nominal_period;
        if let Some(master) = &mut self.master {
            master.catch_up(findings);
            patience = master.patience(self.observer.measured_period());
            let due = master
                .still_since(self.observer.last_edge())
                .saturating_add(patience);
            if time <= due {
                self.due = self.due.min(due);
            } else {
                let display_on = self.standstill.any_enabled();
                master.stands(due, self.observer.is_high(), display_on, findings);
            }
        }
        if let Some(since) = self.direction.wrong_since() {
            let due = since.saturating_add(patience);
            if time <= due {
                self.due = self.due.min(due);
            } else {
                findings.add(self.direction.finding());
            }
        }
    }

    /// No time limit that runs from an edge of CLK is shorter.
    fn shortest_limit(&self) -> Nanos {
        let patience = self.master.as_ref().map(|master| master.patience(0));
        self.nominal_period.min(patience.unwrap_or(NEVER))
    }

    /// The period by which a missed edge is told.
    fn period(&self) -> Nanos {
        self.observer.measured_period().max(self.nominal_period)
    }
}
