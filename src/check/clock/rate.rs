//! Rule `clock-rate`: the periods of a clock master's CLK, one by one and in runs.

use std::ops::RangeInclusive;

use super::observer::{JITTER, Period};
use crate::check::finding::ClockFault;
use crate::chip::board::{Board, Fixture};
use crate::chip::time::{Nanos, SECOND};

/// The periods in a mean that is compared with another. With the grace, under three frames.
const AVERAGED: u64 = 12;

/// Whose oscillator CLK is divided from.
#[derive(Debug)]
enum OscillatorRate {
    /// Its rate is nominal, so the divisor shows exactly. A programmable divider may still move
    /// an edge by `dither`, as PCF85132 table 12 gives only the ratio of the frequencies.
    Bench { dither: f64 },
    /// Its rate may be anywhere in this range, as a fraction of nominal.
    Other { tolerance: RangeInclusive<f64> },
}

/// Periods in a row that have one nominal length.
#[derive(Debug, Clone, Copy)]
struct PeriodRun {
    start: Nanos,
    nominal: f64,
    periods: u64,
    length: Nanos,
    /// The shortest and the longest period.
    extremes: (Nanos, Nanos),
    /// The least and the most by which a rise has come after its nominal time.
    lag: (f64, f64),
}

impl PeriodRun {
    fn new(start: Nanos, nominal: f64) -> Self {
        Self {
            start,
            nominal,
            periods: 0,
            length: 0,
            extremes: (Nanos::MAX, 0),
            lag: (0.0, 0.0),
        }
    }

    fn add(&mut self, period: Nanos) {
        self.periods += 1;
        self.length += period;
        self.extremes = (self.extremes.0.min(period), self.extremes.1.max(period));
        let lag = self.length as f64 - self.periods as f64 * self.nominal;
        self.lag = (self.lag.0.min(lag), self.lag.1.max(lag));
    }

    fn mean(&self) -> f64 {
        self.length as f64 / self.periods as f64
    }

    /// How far jitter, and half periods rounded to `grid`, may have moved the mean, as a fraction.
    fn uncertainty(&self, grid: f64) -> f64 {
        let jitter = (self.extremes.1 - self.extremes.0) as f64 / (self.periods as f64).sqrt();
        grid / self.nominal + jitter / self.mean()
    }
}

#[derive(Debug)]
pub(super) struct Rate {
    oscillator: OscillatorRate,
    /// The design moves CLK only at whole multiples of this.
    grid: f64,
    run: Option<PeriodRun>,
    /// The last run that was long enough for a mean.
    earlier: Option<PeriodRun>,
}

impl Rate {
    pub fn new(board: &Board, fixture: Fixture) -> Self {
        let spec = board.part().spec();
        let oscillator = if !fixture.oscillator {
            OscillatorRate::Other {
                tolerance: spec.oscillator_tolerance.clone(),
            }
        } else if spec.has_frequency_ctrl() {
            OscillatorRate::Bench {
                dither: SECOND as f64 / f64::from(board.oscillator_hz()),
            }
        } else {
            OscillatorRate::Bench { dither: 0.0 }
        };
        Self {
            oscillator,
            grid: JITTER.max(fixture.sample_period) as f64,
            run: None,
            earlier: None,
        }
    }

    /// After power-on the oscillator may have another rate.
    pub fn power_on(&mut self) {
        self.run = None;
        self.earlier = None;
    }

    /// The next period does not go on from the last.
    pub fn interrupt(&mut self) {
        let run = self.run.take().filter(|run| run.periods >= AVERAGED);
        self.earlier = run.or(self.earlier);
    }

    /// The shortest and the longest period that these `nominal` ones allow, if `period` lies outside.
    #[inline]
    pub fn missed_range(&self, period: Period, nominal: (f64, f64)) -> Option<(f64, f64)> {
        let (shortest, longest, dither) = match &self.oscillator {
            OscillatorRate::Bench { dither } => (nominal.0, nominal.1, *dither),
            OscillatorRate::Other { tolerance } => (
                nominal.0 / tolerance.end(),
                nominal.1 / tolerance.start(),
                0.0,
            ),
        };
        let slack = dither + self.grid;
        let fits = (shortest - slack..=longest + slack).contains(&(period.length as f64));
        (!fits).then_some((shortest, longest))
    }

    /// Judges a period together with those before it, which shows a wrong divisor.
    #[inline]
    pub fn step(
        &mut self,
        period: Period,
        (nominal, longest): (f64, f64),
    ) -> Option<(Nanos, ClockFault)> {
        if nominal != longest || self.run.is_some_and(|run| run.nominal != nominal) {
            self.interrupt();
            return None;
        }
        let run = self
            .run
            .get_or_insert_with(|| PeriodRun::new(period.start, nominal));
        run.add(period.length);
        match self.oscillator {
            OscillatorRate::Bench { dither } if run.lag.1 - run.lag.0 <= dither + self.grid => None,
            OscillatorRate::Bench { .. } => self.run.take().map(drift),
            OscillatorRate::Other { .. } => wrong_ratio(run, &self.earlier?, self.grid),
        }
    }
}

#[cold]
fn drift(run: PeriodRun) -> (Nanos, ClockFault) {
    let fault = ClockFault::Drift {
        periods: run.periods,
        expected: (run.periods as f64 * run.nominal) as Nanos,
        actual: run.length,
    };
    (run.start + run.length, fault)
}

/// Whatever the rate of the oscillator, two runs must have the ratio of their divisors.
fn wrong_ratio(run: &PeriodRun, earlier: &PeriodRun, grid: f64) -> Option<(Nanos, ClockFault)> {
    if run.periods != AVERAGED || earlier.nominal == run.nominal {
        return None;
    }
    let expected = earlier.mean() / earlier.nominal * run.nominal;
    let actual = run.mean();
    let slack = earlier.uncertainty(grid) + run.uncertainty(grid);
    let wrong = (actual / expected - 1.0).abs() > slack;
    wrong.then_some((run.start, ClockFault::Ratio { expected, actual }))
}
