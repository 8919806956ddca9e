//! Tells why a design fails with spikes: it has no filter, or its filter costs it the hold time.

use super::conditions::with_time;
use super::trials::Trials;
use crate::chip::bus_limits::{Parameter, WIDEST_SPIKE};
use crate::chip::command::Command;
use crate::chip::time::{Nanos, Readable};
use crate::stimulus::command;
use crate::stimulus::statement::{BusLine, BusTime, Script, Statement, Step};

const PROBE_HZ: u32 = 100_000;
const PROBE_PERIOD: Nanos = 10_000;
/// From a START to the middle of the first high phase of SCL, at that speed.
const FIRST_HIGH: Nanos = 12_400;
/// Each spike of the probe comes this much later than the last, so that some meet a sample.
const PROBE_STEP: Nanos = 7;
const PROBE_SPIKES: Nanos = 48;

/// The spikes that the failure of `script` needs, each in words that follow "only". `None` if the
/// script has no spikes, or if the trials cannot tell.
pub(super) fn needs(trials: &mut Trials, script: &Script) -> Option<Vec<String>> {
    let mut needs = Vec::new();
    let mut is_decided = false;
    for (line, name) in [(BusLine::Scl, "SCL"), (BusLine::Sda, "SDA")] {
        let widths = script.steps.iter().filter_map(|step| width(step, line));
        let Some(widest) = widths.max() else {
            continue;
        };
        let mut quiet = script.clone();
        quiet.steps.retain(|step| width(step, line).is_none());
        let fails = trials.fails(&quiet);
        is_decided |= fails.is_some();
        if fails == Some(false) {
            let why = reason(trials, script, line);
            needs.push(format!(
                "with spikes of {} on {name}{why}",
                Readable(widest)
            ));
        }
    }
    is_decided.then_some(needs)
}

fn width(step: &Step, on: BusLine) -> Option<Nanos> {
    match step.statement {
        Statement::Spike { line, width, .. } if line == on => Some(width),
        Statement::Spikes(Some(train)) if train.line == on => Some(train.width),
        _ => None,
    }
}

fn reason(trials: &mut Trials, script: &Script, line: BusLine) -> &'static str {
    let chip = trials.chip(script);
    match trials.has_mismatch(&probe(script, chip, Some(line))) {
        Some(true) if trials.has_mismatch(&probe(script, chip, None)) == Some(false) => {
            ": the design needs a spike filter there"
        }
        Some(false) => {
            let late_data = with_time(script, BusTime::Hold, Parameter::Low.minimum() / 2);
            if trials.fails(&late_data) == Some(false) {
                ", and a short t_HD;DAT: the filter works, but a spike beside an edge moves that \
                 edge, so the design needs a longer internal hold time"
            } else {
                ": those far from an edge do no harm"
            }
        }
        _ => "",
    }
}

/// Slow writes, each with one spike on `line` far from every edge. Any filter takes those out.
fn probe(script: &Script, chip: usize, line: Option<BusLine>) -> Script {
    let chip = script.board.chips[chip];
    let mut statements = vec![Statement::Bus { hz: PROBE_HZ }, Statement::Init];
    for count in 0..PROBE_SPIKES {
        // The middles of the high and low phases of the address byte, in turn.
        let after = FIRST_HIGH + count % 14 * PROBE_PERIOD / 2 + count * PROBE_STEP;
        statements.extend(line.map(|line| Statement::Spike {
            line,
            width: WIDEST_SPIKE,
            after,
        }));
        statements.push(Statement::Write {
            address: chip.id.address,
            bytes: command::transfer(chip.part, &[Command::LoadDataPointer(0)], &[]),
        });
    }
    Script {
        steps: statements.into_iter().map(Step::added).collect(),
        ..script.clone()
    }
}
