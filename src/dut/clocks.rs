//! Where a design's clocks come from, and when they may stop.

/// When the sample clock may stop until an input next moves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rest {
    Never,
    /// This many cycles after the last input moved.
    After(u32),
    /// When `idle_o` is high.
    Reported,
}

/// How a design makes its internal clock.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Oscillator {
    /// From `osc_i`.
    Input,
    /// From its sample clock, or from delays.
    Own,
    /// It cannot, so a board of these always has an external clock.
    Absent,
}
