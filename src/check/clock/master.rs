//! The clock that the first chip makes from its oscillator.

use std::ops::RangeInclusive;

use super::{Fault, JITTER, Period, SHORTEST_PHASE};
use crate::board::Board;
use crate::check::findings::Findings;
use crate::check::{RACE, Settings};
use crate::model::{Command, Registers, Section};
use crate::outcome::Level;
use crate::part::CLOCKS_PER_FRAME;
use crate::time::{Nanos, Readable, SECOND};

/// The spread of the oscillator: 3505 to 6240 Hz around 4800 Hz (PCA85262 table 20).
const SPREAD: RangeInclusive<f64> = 0.73..=1.301;
/// Half the smallest step between the divisors of PCF85132 table 12.
const DIVISOR_TOLERANCE: f64 = 0.025;
/// The periods that a design may take to follow a command: two frames, and one at each end.
const GRACE: u64 = 2 * CLOCKS_PER_FRAME + 2;
/// The periods averaged, as a divider need not make them equal. With the grace, under three frames.
const AVERAGED: u64 = CLOCKS_PER_FRAME / 2;

#[derive(Debug)]
pub(super) struct Master {
    board: Board,
    foreign: bool,
    /// Every period is held to the nominal one. Otherwise averages are held to the spread.
    exact: bool,
    /// Whether CLK is to run, and since when.
    runs: Option<bool>,
    since: Nanos,
    select: Option<u8>,
    /// The nominal periods that F allows now, and has allowed since the last rise of CLK.
    periods: (Nanos, Nanos),
    allowed: (Nanos, Nanos),
    selected_at: Nanos,
    /// The byte in flight has restarted the clock.
    touched: bool,
    /// Since the last command that bears on CLK.
    rises: u64,
    /// `None` until an average has begun since then.
    average_start: Option<Nanos>,
    /// The nominal period of the last average, and its rate as a fraction of nominal.
    last_rate: Option<(Nanos, f64)>,
}

impl Master {
    pub fn new(board: &Board, settings: Settings) -> Self {
        let mut master = Self {
            board: board.clone(),
            foreign: settings.foreign,
            exact: settings.level == Level::Exact && !settings.foreign,
            runs: None,
            since: 0,
            select: None,
            periods: (0, 0),
            allowed: (0, 0),
            selected_at: 0,
            touched: false,
            rises: 0,
            average_start: None,
            last_rate: None,
        };
        master.runs = (!master.is_programmable()).then_some(true);
        master.periods = master.nominal_periods();
        master.allowed = master.periods;
        master
    }

    pub fn is_gated_off(&self) -> bool {
        self.runs == Some(false)
    }

    pub fn ran_since(&self, time: Nanos) -> bool {
        self.runs == Some(true) && time > self.since + RACE
    }

    /// With E = 0 there is "no clock signal on pin CLK" (PCF85132 section 7.2), driven or not.
    pub fn may_release_pad(&self) -> bool {
        !self.exact && self.runs != Some(true)
    }

    pub fn restart(&mut self, time: Nanos) {
        (self.since, self.rises, self.average_start) = (time, 0, None);
    }

    pub fn update(&mut self, time: Nanos, set: Registers, by: Option<Command>, in_flight: bool) {
        if !self.is_programmable() {
            return;
        }
        let commanded = matches!(by, Some(Command::ModeSet(_) | Command::FrequencyCtrl(_)));
        let retuned = commanded || set.frequency != self.select;
        if set.enabled() != self.runs || (retuned && !self.exact) {
            self.runs = set.enabled();
            self.touched = in_flight && !self.exact;
            self.restart(time);
        }
        if set.frequency != self.select {
            (self.select, self.selected_at) = (set.frequency, time);
            self.periods = self.nominal_periods();
            let (shortest, longest) = self.allowed;
            self.allowed = (shortest.min(self.periods.0), longest.max(self.periods.1));
        }
    }

    /// The acknowledge slot is over, so any design has acted on the byte.
    pub fn byte_landed(&mut self, time: Nanos) {
        if std::mem::take(&mut self.touched) {
            self.restart(time);
        }
    }

    /// How long CLK may take to start or to stop.
    #[inline]
    pub fn patience(&self, measured_period: Nanos) -> Nanos {
        match self.exact {
            true => self.allowed.1 + RACE + JITTER,
            false => self.allowed.1.max(measured_period).saturating_mul(GRACE),
        }
    }

    /// From when its patience runs, if CLK last moved at `edge`.
    pub fn still_since(&self, edge: Nanos) -> Nanos {
        edge.max(self.since)
    }

    /// CLK has stayed `high` or low for too long. In a foreign trace the testbench may hold the
    /// oscillator back until the display needs it.
    pub fn stands(&self, time: Nanos, high: bool, display_on: bool) -> Option<Fault> {
        let (rule, subject, expected, actual) = match self.runs? {
            true if self.foreign && !display_on => return None,
            true => (
                "clock-still",
                "with OSC low, CLK",
                "running",
                "standing still",
            ),
            false if high && self.exact => ("clock-gating", "with E = 0, CLK", "low", "high"),
            false => return None,
        };
        Some(fault(time, rule, subject, expected, actual))
    }

    /// Takes a rise of CLK and the period that it ends.
    pub fn rise(
        &mut self,
        time: Nanos,
        period: Option<Period>,
        findings: &mut Findings,
    ) -> Option<Fault> {
        self.rises += 1;
        let allowed = self.allowed;
        if time > self.selected_at + RACE {
            self.allowed = self.periods;
        }
        if !self.runs? {
            let late = if self.exact {
                time > self.since + RACE
            } else {
                self.rises > GRACE
            };
            return late.then(|| fault(time, "clock-gating", "with E = 0, CLK", "off", "running"));
        }
        let period = period.filter(|period| self.ran_since(period.start))?;
        match self.exact {
            true => exact_period(period, allowed),
            false => self.average_rate(period, findings),
        }
    }

    fn is_programmable(&self) -> bool {
        self.board.part().spec().has_frequency_ctrl()
    }

    /// The shortest and the longest, which differ while F is unknown.
    fn nominal_periods(&self) -> (Nanos, Nanos) {
        let selects = self.select.map_or(0..=7, |select| select..=select);
        let period = |select| (SECOND as f64 / self.board.clock_hz(Some(select))) as Nanos;
        selects
            .map(period)
            .fold((Nanos::MAX, 0), |(shortest, longest), period| {
                (shortest.min(period), longest.max(period))
            })
    }

    fn average_rate(&mut self, period: Period, findings: &mut Findings) -> Option<Fault> {
        let (nominal, longest) = self.periods;
        let grace = if self.is_programmable() { GRACE } else { 2 };
        let counted = self.rises.checked_sub(grace)?;
        if !counted.is_multiple_of(AVERAGED) || nominal != longest {
            return None;
        }
        let end = period.start + period.length;
        let start = self.average_start.replace(end)?;
        let rate = (AVERAGED * nominal) as f64 / (end - start) as f64;
        let hz = |rate: f64| format!("{:.0} Hz", rate * SECOND as f64 / nominal as f64);
        let before = self.last_rate.replace((nominal, rate));
        if let Some((other, expected)) = before
            && other != nominal
            && (rate / expected - 1.0).abs() > DIVISOR_TOLERANCE
        {
            let subject = "after frequency-ctrl, CLK";
            return Some(fault(start, "clock-rate", subject, hz(expected), hz(rate)));
        }
        if SPREAD.contains(&rate) {
            let phase = period.shorter_phase();
            let (rule, subject) = ("clock-duty", "each phase of CLK");
            return (phase < SHORTEST_PHASE && !self.foreign).then(|| {
                fault(
                    period.start,
                    rule,
                    subject,
                    "at least 60 us",
                    Readable(phase),
                )
            });
        }
        let expected = format!("{} to {}", hz(*SPREAD.start()), hz(*SPREAD.end()));
        if !self.foreign {
            return Some(fault(start, "clock-rate", "CLK", expected, hz(rate)));
        }
        if before.is_none_or(|(_, rate)| SPREAD.contains(&rate)) {
            findings.warn(start, "clock-out-of-range", || {
                let (actual, section) = (hz(rate), Section::Clock.of(self.board.part()));
                format!(
                    "CLK runs at {actual}, but the internal clock is {expected} ({section}); \
                     check the oscillator of the testbench"
                )
            });
        }
        None
    }
}

fn exact_period(period: Period, (shortest, longest): (Nanos, Nanos)) -> Option<Fault> {
    let Period {
        start,
        high,
        length,
    } = period;
    if !(shortest - JITTER..=longest + JITTER).contains(&length) {
        let expected = Readable(length.clamp(shortest, longest));
        return Some(fault(
            start,
            "clock-rate",
            "the period of CLK",
            expected,
            Readable(length),
        ));
    }
    // An odd divisor cannot be halved.
    let lopsided = shortest == longest && high.abs_diff(length / 2) > length / 20;
    let subject = "the high time of CLK";
    lopsided.then(|| {
        fault(
            start,
            "clock-duty",
            subject,
            Readable(length / 2),
            Readable(high),
        )
    })
}

#[cold]
fn fault(
    time: Nanos,
    rule: &'static str,
    subject: &'static str,
    expected: impl ToString,
    actual: impl ToString,
) -> Fault {
    Fault {
        time,
        rule,
        subject,
        expected: expected.to_string(),
        actual: actual.to_string(),
    }
}
