//! A finding that is listed in the outcome, with what leads to its cause.

use super::finding::Finding;
use super::outcome::Origin;

#[derive(Debug)]
pub(super) struct Listed {
    pub finding: Finding,
    pub explanation: Explanation,
}

/// What [`super::explain`] adds to a finding. None of it bears on the verdict.
#[derive(Debug, Default)]
pub(super) struct Explanation {
    /// The explainer has seen the finding.
    pub begun: bool,
    /// The script line that was running.
    pub line: Option<u32>,
    pub frame: Option<u64>,
    pub clock: Option<u8>,
    pub origin: Option<Origin>,
    pub shape: Option<String>,
    pub causes: Vec<String>,
    pub no_tap: Option<NoTapReason>,
}

/// Why an output that is given as switches or as a voltage is undefined.
#[derive(Debug, Clone, Copy)]
pub(super) enum NoTapReason {
    NoSwitch,
    SeveralSwitches,
    /// It passed too quickly to tell which.
    NoneOrSeveral,
    OffTheLadder,
}
