//! The ways in which the voltage across an element can be wrong over a whole frame.

use super::output::Element;
use crate::check::rule::Rule;

#[derive(Debug, Clone, Copy)]
pub(in crate::check) struct WrongVoltage {
    pub element: Element,
    pub fault: VoltageFault,
}

/// Voltages are fractions of V_LCD.
#[derive(Debug, Clone, Copy)]
pub(in crate::check) enum VoltageFault {
    /// The mean voltage, and the most that the datasheet's tolerances account for.
    Dc { actual: f64, limit: f64 },
    /// The RMS voltage is neither V_on nor V_off. `expected` is the nearer of the two.
    Rms { expected: f64, actual: f64 },
    /// The RMS voltage is on the wrong side of the threshold for an element that should be `on`.
    Lit { on: bool, rms: f64 },
}

impl VoltageFault {
    pub fn rule(self) -> Rule {
        match self {
            Self::Dc { .. } => Rule::Dc,
            Self::Rms { .. } => Rule::Rms,
            Self::Lit { .. } => Rule::Lit,
        }
    }
}
