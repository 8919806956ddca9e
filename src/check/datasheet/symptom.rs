//! What a rule has seen, before it becomes a finding.

use crate::check::finding::OutputFault;
use crate::check::rule::Rule;

#[derive(Debug, Clone, Copy)]
pub(super) enum Symptom {
    Fault(OutputFault),
    /// The backplanes have left their rhythm. The next frame tells whether the frame's length is
    /// wrong, a slot's length, or the balance of the polarities.
    Irregular,
    /// A half of the blink period began at the wrong time. Either the period is wrong, or what
    /// looked like a dark half is a passing blank. Lengths are in clocks.
    OffBeat {
        expected: u64,
        actual: Option<u64>,
    },
}

impl Symptom {
    /// Whether it may turn out to break `rule`.
    pub fn may_break(self, rule: Rule) -> bool {
        match self {
            Self::Fault(fault) => fault.rule() == rule,
            Self::Irregular => matches!(rule, Rule::FrameRate | Rule::Rms | Rule::Dc),
            Self::OffBeat { .. } => matches!(rule, Rule::BlinkPeriod | Rule::Lit),
        }
    }

    /// Whether the two may turn out to break the same rules.
    pub fn is_like(self, other: Self) -> bool {
        match (self, other) {
            (Self::Fault(one), Self::Fault(other)) => one.rule() == other.rule(),
            _ => std::mem::discriminant(&self) == std::mem::discriminant(&other),
        }
    }
}
