//! How a test failed, and what failures with one cause have in common.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::outcome::Mismatch;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) enum Fault {
    /// The first one of the run.
    Mismatch(Box<Mismatch>),
    /// The test could not be run, and so has no verdict.
    Error(String),
    Crash(String),
    Timeout(Duration),
}

impl Fault {
    /// The rule broken and the kind of pin, but not the time, chip or column: those differ from
    /// test to test for one bug.
    pub fn cause(&self) -> String {
        match self {
            Fault::Mismatch(mismatch) => {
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
            Fault::Error(_) => "error".to_owned(),
            Fault::Crash(_) => "crash".to_owned(),
            Fault::Timeout(_) => "timeout".to_owned(),
        }
    }

    pub fn message(&self) -> String {
        match self {
            Fault::Mismatch(mismatch) => mismatch.message.clone(),
            Fault::Error(message) => message.clone(),
            Fault::Crash(how) => format!("the simulation crashed: {how}"),
            Fault::Timeout(limit) => {
                format!("the simulation did not end within {limit:?}; --timeout sets the limit")
            }
        }
    }

    pub fn mismatch(&self) -> Option<&Mismatch> {
        match self {
            Fault::Mismatch(mismatch) => Some(mismatch),
            _ => None,
        }
    }
}
