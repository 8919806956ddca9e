//! When a design's assertions begin to count.
//!
//! A register without an initial value powers on at random, so an assertion about it may fail until
//! the reset, or the sequence of PCA85262 section 7.4, has given it a value. Until then a failure is
//! held back, and the verdict names it.

use super::design::Design;
use crate::chip::time::{MICROSECOND, MILLISECOND, Nanos, Readable};

/// The time that a design gets to act on its initialisation, or on a reset that its part lacks.
pub(super) const REACTION: Nanos = 10 * MICROSECOND;
/// The time that a power-on reset may take (PCF85132 section 7.2).
const POWER_ON_RESET: Nanos = MILLISECOND;

/// How long after the end of a reset the design's state is defined; `None` if it has no reset.
pub(super) fn reset_time(design: &Design) -> Option<Nanos> {
    if design.part.spec().power_on_reset {
        Some(POWER_ON_RESET)
    } else if design.power_on_reset && design.reset_input {
        Some(REACTION)
    } else {
        None
    }
}

/// An assertion that failed before the assertions began to count.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct HeldFailure {
    pub time: Nanos,
    pub message: String,
}

impl HeldFailure {
    /// What the verdict says of it.
    pub fn left_out(&self, is_initialised: bool) -> String {
        let span = if is_initialised {
            "before the reset or the initialisation had acted"
        } else {
            "on a chip that was never initialised"
        };
        format!(
            "assertions {span} (the first failed at {}: {})",
            Readable(self.time),
            self.message
        )
    }
}
