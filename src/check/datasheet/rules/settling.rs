//! Rule `settling`: outputs move within 30 us of an edge of CLK (PCA85262 table 20), and once.

use crate::check::columns::Output;
use crate::check::datasheet::observer::{HalfClock, Moves};
use crate::check::finding::OutputFault;
use crate::check::tolerance::{Cells, Tolerance};
use crate::chip::time::Nanos;

pub(in crate::check::datasheet) enum Unsettled {
    Late(OutputFault),
    /// The output moved more than once, which is only worth a warning.
    Bounced(Output),
}

/// Judges the moves in a half clock, each of which stands alone.
#[inline]
pub(in crate::check::datasheet) fn step(
    half_clock: &HalfClock,
    tolerance: &Tolerance,
) -> Option<(Nanos, Unsettled)> {
    if tolerance.may_restart() || half_clock.began < tolerance.waking_until() {
        return None;
    }
    if let Some(late) = &half_clock.late
        && let Some(output) = first_without_reason(late, tolerance)
    {
        let delay = late.time - half_clock.began;
        return Some((
            late.time,
            Unsettled::Late(OutputFault::Late { output, delay }),
        ));
    }
    let bounced = half_clock.bounced.as_ref()?;
    let output = first_without_reason(bounced, tolerance)?;
    Some((bounced.time, Unsettled::Bounced(output)))
}

/// Only a segment that may show either of two values has a reason to move on its own.
fn first_without_reason(moves: &Moves, tolerance: &Tolerance) -> Option<Output> {
    let changing = tolerance.allowed().columns_where(Cells::undecided);
    moves.outputs.without(&changing).first()
}
