//! Says how outputs that match none of a chip's possible states differ from the closest.

use super::sample::OutputSample;
use crate::check::columns::Output;
use crate::check::finding::{Manner, Panels, WrongLevel};
use crate::chip::part::ROWS;
use crate::chip::pins::Drive;
use crate::model::{Levels, Picture, Row, Timing};

/// Names the first wrong output against the closest of `states`. `frame_of` gives the number of
/// the frame from the clock within it.
pub(super) fn wrong_level(
    picture: &Picture,
    states: &[Timing],
    sample: &OutputSample,
    manner: Manner,
    frame_of: impl Fn(Option<u8>) -> u64,
) -> WrongLevel {
    let candidates = states
        .iter()
        .map(|state| (wrong_outputs(picture, state, sample), state));
    let closest = candidates.min_by_key(|(wrong, _)| wrong.len());
    let (wrong, state) = closest.expect("a chip is always in some state");
    let output = wrong[0];
    let levels = state.levels(picture);
    WrongLevel {
        output,
        expected: level(output, &levels.drive),
        actual: (output.tap(&sample.undefined) == 0).then(|| level(output, &sample.drive)),
        manner,
        others: wrong.len() - 1,
        disabled: picture.registers.enabled() == Some(false),
        frame: frame_of(state.clock()),
        clock: state.clock(),
        panels: Panels {
            columns: picture.columns,
            expected: panel(picture, state, &levels.drive, &levels),
            actual: panel(picture, state, &sample.drive, &levels),
        },
    }
}

/// Those come first whose fault would explain the others'.
fn wrong_outputs(picture: &Picture, state: &Timing, sample: &OutputSample) -> Vec<Output> {
    let differences = state
        .levels(picture)
        .differences(&sample.drive, &sample.undefined);
    let mut outputs = vec![Output::HalfBias];
    outputs.extend((0..ROWS).map(Output::Backplane));
    outputs.extend((0..picture.columns).map(Output::Segment));
    outputs.retain(|output| output.tap(&differences) != 0);
    outputs
}

fn level(output: Output, drive: &Drive) -> u8 {
    match output {
        Output::HalfBias => output.tap(drive),
        _ => drive.sixths(output.tap(drive)),
    }
}

/// The model's panel, with the backplane that is being driven read from `drive`.
fn panel(picture: &Picture, state: &Timing, drive: &Drive, levels: &Levels) -> Vec<Row> {
    let second_half = state.second_half(picture) == Some(true);
    let rows = (0..picture.backplanes()).map(|backplane| picture.lit(backplane, second_half));
    let mut rows: Vec<Row> = rows.collect();
    if let Some(mode) = picture.registers.mode()
        && let Some(clock) = state.clock()
    {
        let backplane = usize::from(clock / mode.slot_clocks());
        for column in 0..picture.columns {
            let taps = (drive.seg_tap(column), drive.bp_tap(backplane));
            let known = levels.known.seg_tap(column) != 0;
            rows[backplane].set(column, known.then_some(matches!(taps, (0, 3) | (3, 0))));
        }
    }
    rows
}
