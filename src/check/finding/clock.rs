//! The ways in which a chip's CLK pad can be wrong.

use crate::check::rule::Rule;
use crate::chip::time::Nanos;

/// Periods that are `f64` are in nanoseconds too.
#[derive(Debug, Clone, Copy)]
pub(in crate::check) enum ClockFault {
    /// The pad is driven against pin OSC, is not driven, or is x.
    Direction {
        is_master: bool,
        undefined: bool,
    },
    StandsStill,
    /// With E = 0.
    Runs,
    /// With E = 0, at level `exact`.
    RestsHigh,
    /// One period lies outside what the oscillator and the divisor allow.
    Period {
        shortest: f64,
        longest: f64,
        actual: Nanos,
    },
    /// The same at level `exact`.
    InexactPeriod {
        expected: Nanos,
        actual: Nanos,
    },
    /// Periods in a row have drifted from the bench's oscillator.
    Drift {
        periods: u64,
        expected: Nanos,
        actual: Nanos,
    },
    /// The mean period has not changed by the ratio of the divisors.
    Ratio {
        expected: f64,
        actual: f64,
    },
    /// CLK keeps a level only for this long.
    ShortLevel(Nanos),
    /// The high time at level `exact`.
    HighTime {
        expected: Nanos,
        actual: Nanos,
    },
}

impl ClockFault {
    pub fn rule(self) -> Rule {
        match self {
            Self::Direction { .. } => Rule::ClockDirection,
            Self::StandsStill => Rule::ClockStill,
            Self::Runs | Self::RestsHigh => Rule::ClockGating,
            Self::Period { .. }
            | Self::InexactPeriod { .. }
            | Self::Drift { .. }
            | Self::Ratio { .. } => Rule::ClockRate,
            Self::ShortLevel(_) | Self::HighTime { .. } => Rule::ClockDuty,
        }
    }
}
