//! The words for a fault of the CLK pad.

use super::wording::{Wording, should_be};
use crate::check::finding::ClockFault;
use crate::chip::time::{Nanos, Readable, SECOND};

pub(super) fn describe(fault: ClockFault) -> Wording {
    match fault {
        ClockFault::Direction {
            is_master,
            undefined,
        } => {
            let (subject, expected, actual) = if is_master {
                ("with OSC low, pin CLK", "an output", "not driven")
            } else {
                ("with OSC high, pin CLK", "an input", "driven")
            };
            should_be(subject, expected, if undefined { "x" } else { actual })
        }
        ClockFault::StandsStill => should_be("with OSC low, CLK", "running", "standing still"),
        ClockFault::Runs => should_be("with E = 0, CLK", "off", "running"),
        ClockFault::RestsHigh => should_be("with E = 0, CLK", "low", "high"),
        ClockFault::Period {
            shortest,
            longest,
            actual,
        } => should_be(
            "the period of CLK",
            periods(shortest, longest),
            period(actual as f64),
        ),
        ClockFault::InexactPeriod { expected, actual } => {
            should_be("the period of CLK", Readable(expected), Readable(actual))
        }
        ClockFault::Drift {
            periods,
            expected,
            actual,
        } => should_be(
            "with an exact divisor, the time that CLK takes",
            format_args!("{} for {periods} periods", Readable(expected)),
            format_args!("{} for {periods} periods", Readable(actual)),
        ),
        ClockFault::Ratio { expected, actual } => {
            should_be("after frequency-ctrl, CLK", hertz(expected), hertz(actual))
        }
        ClockFault::ShortLevel(length) => {
            should_be("each phase of CLK", "at least 60 us", Readable(length))
        }
        ClockFault::HighTime { expected, actual } => {
            should_be("the high time of CLK", Readable(expected), Readable(actual))
        }
    }
}

/// A period in nanoseconds, with its frequency.
pub(super) fn period(length: f64) -> String {
    format!("{} ({})", Readable(length as Nanos), hertz(length))
}

pub(super) fn periods(shortest: f64, longest: f64) -> String {
    if shortest == longest {
        period(shortest)
    } else {
        format!("{} to {}", period(shortest), period(longest))
    }
}

fn hertz(period: f64) -> String {
    format!("{:.0} Hz", SECOND as f64 / period)
}
