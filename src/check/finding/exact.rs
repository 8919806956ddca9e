//! The ways in which the outputs and SYNC can differ from the model at level `exact`.

use super::panels::Panels;
use crate::check::columns::Output;
use crate::check::rule::Rule;

/// How the outputs came to be wrong.
#[derive(Debug, Clone, Copy)]
pub(in crate::check) enum Manner {
    /// They moved in time, but not all to the right level.
    Wrong,
    /// None has moved, and the time to settle is up.
    Unmoved,
    /// They moved when nothing gave them cause to.
    Uncaused,
}

/// Levels are in sixths of V_LCD, or 0 and 1 for `half_bias_o`.
#[derive(Debug, Clone)]
pub(in crate::check) struct WrongLevel {
    pub output: Output,
    pub expected: u8,
    /// `None` for x or z.
    pub actual: Option<u8>,
    pub manner: Manner,
    /// How many more outputs are wrong.
    pub others: usize,
    pub disabled: bool,
    /// Where the model stood.
    pub frame: u64,
    pub clock: Option<u8>,
    /// Only the row of the selected backplane comes from the pins.
    pub panels: Panels,
}

impl WrongLevel {
    pub fn rule(&self) -> Rule {
        match self.actual {
            Some(_) => Rule::Level,
            None => Rule::UndefinedOutput,
        }
    }
}

/// A pull is `true` while the chip pulls SYNC low, and `None` for x or z.
#[derive(Debug, Clone, Copy)]
pub(in crate::check) struct WrongPull {
    pub expected: Option<bool>,
    pub actual: Option<bool>,
    /// Where the model stood.
    pub frame: u64,
    pub clock: Option<u8>,
}

impl WrongPull {
    pub fn rule(&self) -> Rule {
        match self.actual {
            Some(true) => Rule::SyncUnexpected,
            Some(false) => Rule::SyncMissing,
            None => Rule::UndefinedOutput,
        }
    }
}
