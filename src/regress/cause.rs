//! How a test failed, and what failures with one cause have in common.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::check::outcome::Mismatch;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) enum TestFailure {
    /// The first one of the run.
    Mismatch(Box<Mismatch>),
    /// The test could not be run, and so has no verdict.
    Error(String),
    Crash(String),
    Timeout(Duration),
}

impl TestFailure {
    /// What a single run tells of the cause. A regression adds the bus conditions that it needs.
    pub fn cause(&self) -> String {
        match self {
            TestFailure::Mismatch(mismatch) => cause_of(mismatch),
            TestFailure::Error(_) => "error".to_owned(),
            TestFailure::Crash(_) => "crash".to_owned(),
            TestFailure::Timeout(_) => "timeout".to_owned(),
        }
    }

    pub fn message(&self) -> String {
        match self {
            TestFailure::Mismatch(mismatch) => mismatch.message.clone(),
            TestFailure::Error(message) => message.clone(),
            TestFailure::Crash(how) => format!("the simulation crashed: {how}"),
            TestFailure::Timeout(limit) => {
                format!("the simulation did not end within {limit:?}; --timeout sets the limit")
            }
        }
    }

    pub fn mismatch(&self) -> Option<&Mismatch> {
        match self {
            TestFailure::Mismatch(mismatch) => Some(mismatch),
            _ => None,
        }
    }
}

/// The rule broken and the kind of pin, but not the time, chip or column: those differ from test to
/// test for one bug.
pub(super) fn cause_of(mismatch: &Mismatch) -> String {
    let pin = mismatch
        .signal
        .trim_end_matches(|c: char| c.is_ascii_digit());
    match pin {
        "" => mismatch.rule.clone(),
        "S" => format!("{} on a segment", mismatch.rule),
        "BP" => format!("{} on a backplane", mismatch.rule),
        _ => format!("{} on {pin}", mismatch.rule),
    }
}
