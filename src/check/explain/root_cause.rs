//! Faults from which all others follow, and which are therefore named first.

use crate::check::explanation::Listed;
use crate::check::finding::Finding;
use crate::check::rule::Rule;
use crate::chip::board::Board;
use crate::chip::time::{Nanos, Readable};
use crate::model::warning::{Warning, WarningCode};

/// SDA was low through the last byte of the run and beyond.
#[derive(Debug, Clone, Copy)]
pub(in crate::check) struct StuckSda {
    /// Who pulls it, and since when, if the trace has the pulls.
    pub by: Option<(usize, Nanos)>,
}

/// Names the root causes in the first mismatch, and takes out the warnings that they led to.
pub(in crate::check) fn name(
    listed: &mut [Listed],
    warnings: &mut Vec<Warning>,
    stuck: Option<StuckSda>,
    clocks: u64,
    board: &Board,
) {
    if listed.is_empty() {
        return;
    }
    let mut causes = Vec::new();
    causes.extend(stuck.map(|stuck| match stuck.by {
        Some((chip, since)) => format!(
            "SDA is stuck low: chip {} pulls it from {} to the end, so no transfer gets through",
            board.chips[chip].id,
            Readable(since)
        ),
        None => "SDA is stuck low, so no transfer gets through".to_owned(),
    }));
    let still = first_of(listed, &[Rule::ClockStill, Rule::ClockDirection]);
    // A divider may give one edge on its way to rest.
    if clocks < 2
        && let Some(chip) = still.and_then(|found| found.chip)
    {
        let chip = board.chips[chip].id;
        causes.push(format!(
            "CLK never ran: with OSC low, chip {chip} must drive it, and no frame can pass without it"
        ));
    }
    let clock_fails = still.is_some();

    // From then on, the traffic on the wires is no longer what the controller sent.
    let garbled = first_of(
        listed,
        &[
            Rule::AckLate,
            Rule::AckNotReleased,
            Rule::AckWhileSclHigh,
            Rule::AckOutsideSlot,
            Rule::SclDriven,
        ],
    );
    let garbled = stuck.map(|_| 0).or(garbled.map(|found| found.time));
    let follows = |warning: &Warning| match warning.kind() {
        Some(WarningCode::ClockStopped) => clock_fails,
        Some(code) if code.is_about_the_design() => false,
        _ => garbled.is_some_and(|since| warning.time_ns >= since),
    };
    warnings.retain(|warning| !follows(warning));
    listed[0].explanation.causes = causes;
}

fn first_of<'a>(listed: &'a [Listed], rules: &[Rule]) -> Option<&'a Finding> {
    let mut findings = listed.iter().map(|listed| &listed.finding);
    findings.find(|finding| rules.contains(&finding.rule()))
}
