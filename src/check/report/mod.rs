//! The last stage of the checker: puts findings and concerns into words.

mod ack;
mod board;
mod clock;
mod concern;
mod exact;
mod output;
mod voltage;
mod wording;

pub(super) use concern::warning;
use wording::Wording;

use super::explanation::Listed;
use super::finding::{Fault, Finding};
use super::outcome::Mismatch;
use crate::chip::board::Board;
use crate::chip::part::Part;
use crate::chip::time::Readable;
use crate::model::{Row, Section};

pub(super) fn mismatch(listed: Listed, board: &Board) -> Mismatch {
    let Listed {
        finding,
        explanation,
    } = listed;
    let chip = finding.chip.map(|index| board.chips[index]);
    let wording = match explanation.no_tap {
        Some(reason) => board::describe_no_tap(finding.pin(), reason),
        None => describe(&finding),
    };
    let section = chip.and_then(|chip| section(&finding.fault, chip.part));
    let mut mismatch = Mismatch {
        time_ns: finding.time,
        rule: finding.rule().to_string(),
        chip: chip.map(|chip| chip.id.to_string()),
        signal: finding.pin().to_string(),
        expected: wording.expected,
        actual: wording.actual,
        message: wording.message,
        frame: explanation.frame,
        clock: explanation.clock,
        line: explanation.line,
        section: section.map(str::to_owned),
        origin: explanation.origin,
        shape: explanation.shape,
        causes: explanation.causes,
        ..Mismatch::default()
    };
    if let Some(panels) = finding.panels() {
        mismatch.expected_lit = panel_text(&panels.expected, panels.columns);
        mismatch.actual_lit = panel_text(&panels.actual, panels.columns);
    }
    mismatch
}

fn describe(finding: &Finding) -> Wording {
    match &finding.fault {
        Fault::Ack { fault, byte, .. } => ack::describe(*fault, *byte),
        Fault::Clock(fault) => clock::describe(*fault),
        Fault::Output { fault, .. } => output::describe(*fault),
        Fault::PassingBlank { length, .. } => {
            let length = Readable(*length);
            let message = format!("the display should stay lit, but goes dark for {length}");
            Wording::new("lit", "dark", message)
        }
        Fault::Voltage(wrong) => voltage::describe(*wrong),
        Fault::Level(wrong) => exact::describe_level(wrong),
        Fault::Pull(wrong) => exact::describe_pull(wrong),
        Fault::Stray(drive) => board::describe_stray(finding.pin(), *drive),
        Fault::SyncLine => board::describe_sync_line(),
        Fault::NothingCompared { bus_was_idle } => board::describe_nothing_compared(*bus_was_idle),
    }
}

/// Where the datasheet of `part` forbids the fault.
fn section(fault: &Fault, part: Part) -> Option<&'static str> {
    let section = match fault {
        Fault::Ack { fault, .. } => ack::section(*fault),
        Fault::Clock(_) => Section::Clock,
        Fault::Output { fault, .. } => output::section(*fault),
        Fault::PassingBlank { .. } => Section::Ram,
        Fault::Voltage(wrong) => voltage::section(wrong.fault),
        Fault::Level(wrong) if wrong.disabled => Section::ModeSet,
        Fault::Level(_) => Section::Waveforms,
        Fault::Pull(_) | Fault::SyncLine => Section::Cascade,
        Fault::Stray(drive) => return Some(board::stray_section(*drive, part)),
        Fault::NothingCompared { .. } => return None,
    };
    Some(section.of(part))
}

fn panel_text(rows: &[Row], columns: usize) -> Vec<String> {
    rows.iter().map(|row| row.text(columns)).collect()
}
