//! How to check.

use crate::chip::board::Fixture;
use crate::chip::pins::AbsentPins;
use crate::model::Level;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Settings {
    pub level: Level,
    /// Keep notes for `Checker::drain_notes`.
    pub notes: bool,
    /// The trace is from another simulator, so it need not begin with power-on.
    pub foreign: bool,
    pub absent: AbsentPins,
    pub fixture: Fixture,
}

impl Settings {
    /// For a run on this bench, as it goes or from its trace.
    pub fn of_a_run(level: Level, absent: AbsentPins, fixture: Fixture) -> Self {
        Self {
            level,
            notes: false,
            foreign: false,
            absent,
            fixture,
        }
    }
}
