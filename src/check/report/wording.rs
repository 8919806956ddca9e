//! The three texts that every mismatch has.

use std::fmt::Display;

pub(super) struct Wording {
    pub expected: String,
    pub actual: String,
    /// The whole finding as one sentence.
    pub message: String,
}

impl Wording {
    pub fn new(expected: impl Display, actual: impl Display, message: impl Display) -> Self {
        Self {
            expected: expected.to_string(),
            actual: actual.to_string(),
            message: message.to_string(),
        }
    }
}

/// "`subject` should be `expected`, but is `actual`".
pub(super) fn should_be(
    subject: impl Display,
    expected: impl Display,
    actual: impl Display,
) -> Wording {
    let message = format!("{subject} should be {expected}, but is {actual}");
    Wording::new(expected, actual, message)
}
