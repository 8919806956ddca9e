//! The ways in which an acknowledge can be wrong.

use crate::check::rule::Rule;
use crate::chip::time::Nanos;

#[derive(Debug, Clone, Copy)]
pub(in crate::check) enum AckFault {
    Missing,
    Unexpected,
    /// SDA is low only `setup` before SCL rises.
    Late {
        setup: Nanos,
    },
    /// The pull begins, or ends, too long after SCL falls.
    Slow {
        pulls: bool,
        delay: Nanos,
        limit: Nanos,
    },
    /// The pull begins, or ends, while SCL is high.
    SclHigh {
        pulls: bool,
    },
    OutsideSlot,
    /// The pull lasts into the next bit.
    Held,
    /// The line is high although the chip pulls it.
    Line,
    Undefined,
}

impl AckFault {
    pub fn rule(self) -> Rule {
        match self {
            Self::Missing => Rule::AckMissing,
            Self::Unexpected => Rule::AckUnexpected,
            Self::Late { .. } | Self::Slow { pulls: true, .. } => Rule::AckLate,
            Self::Held | Self::Slow { pulls: false, .. } => Rule::AckNotReleased,
            Self::SclHigh { .. } => Rule::AckWhileSclHigh,
            Self::OutsideSlot => Rule::AckOutsideSlot,
            Self::Line => Rule::SdaLine,
            Self::Undefined => Rule::UndefinedOutput,
        }
    }
}
