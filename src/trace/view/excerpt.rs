//! A few signals around the first mismatch, small enough to keep with the results of a regression.

use std::ops::{ControlFlow, Range};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::focus::Focus;
use crate::check::outcome::Outcome;
use crate::chip::board::Board;
use crate::chip::time::Nanos;
use crate::error::Result;
use crate::trace::own::signals::{SignalKind, Signals};
use crate::trace::reader::{Logic, TimeStep, Trace};
use crate::trace::writer::encoder::SWEEP;

/// About one for each pixel of a picture. Changes that are denser are thinned out.
const COLUMNS: u64 = 900;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Excerpt {
    pub from_ns: Nanos,
    pub to_ns: Nanos,
    /// The time of the mismatch.
    pub marker_ns: Option<Nanos>,
    pub lanes: Vec<Lane>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Lane {
    pub name: String,
    pub role: Role,
    pub form: Form,
    /// Each value holds from its time on. An unknown one is `x`.
    pub changes: Vec<(Nanos, String)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Role {
    Failing,
    Expected,
    Context,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Form {
    /// 0 or 1.
    Bit,
    /// A fraction of V_LCD.
    Level,
    /// A word or a number.
    Text,
}

/// Cuts the excerpt from the VCD that the run of `outcome` wrote.
pub(crate) fn excerpt(path: &Path, board: &Board, outcome: &Outcome) -> Result<Excerpt> {
    let signals = Signals::of(board);
    let focus = Focus::of(path, &signals, board, outcome);
    let trace = Trace::open(path)?;
    // With each lane, its places among the values of a step.
    let (mut lanes, mut wanted) = (Vec::new(), Vec::new());
    for &id in focus.failing.iter().chain(&focus.context) {
        let (signal, first) = (signals.get(id), wanted.len());
        wanted.extend(signal.pieces(&trace)?.into_iter().map(|(_, piece)| piece));
        let lane = Lane {
            name: signal.label(),
            role: match focus.failing.iter().position(|&failing| failing == id) {
                Some(0) => Role::Failing,
                Some(_) if signal.is_expected() => Role::Expected,
                _ => Role::Context,
            },
            form: match signal.kind {
                SignalKind::Line | SignalKind::Bits(1) => Form::Bit,
                SignalKind::Real => Form::Level,
                SignalKind::Bits(_) | SignalKind::Text => Form::Text,
            },
            changes: Vec::new(),
        };
        lanes.push((lane, signal.kind, first..wanted.len()));
    }
    let last = outcome.time_ns.saturating_sub(SWEEP + 1);
    let window = focus.span.start..focus.span.end.min(last.max(focus.span.start + 1));
    trace.stream(&wanted, |step| {
        if step.time > window.end {
            return Ok(ControlFlow::Break(()));
        }
        for (lane, kind, places) in &mut lanes {
            if lane.changes.is_empty() || step.changed.iter().any(|place| places.contains(place)) {
                lane.add(step.time, spelled(*kind, step, places.clone()), &window);
            }
        }
        Ok(ControlFlow::Continue(()))
    })?;
    Ok(Excerpt {
        from_ns: window.start,
        to_ns: window.end,
        marker_ns: focus.marker,
        lanes: lanes.into_iter().map(|(lane, ..)| lane).collect(),
    })
}

fn spelled(kind: SignalKind, step: &TimeStep, places: Range<usize>) -> String {
    let values = &step.values[places];
    let number = || {
        values
            .iter()
            .rev()
            .try_fold(0u64, |sum, value| match value.bit(0) {
                Logic::X | Logic::Z => None,
                level => Some(sum << 1 | u64::from(level == Logic::High)),
            })
    };
    match kind {
        SignalKind::Text => values[0].text.replace("\\040", " "),
        SignalKind::Real if values[0].real.is_nan() => "x".into(),
        SignalKind::Real => values[0].real.to_string(),
        _ => number().map_or("x".into(), |number| number.to_string()),
    }
}

impl Lane {
    fn add(&mut self, time: Nanos, value: String, window: &Range<Nanos>) {
        let (time, changes) = (time.max(window.start), &mut self.changes);
        // Two changes a column keep a spike in sight, and a third keeps the value that follows.
        let column = (window.end - window.start).div_ceil(COLUMNS);
        if time == window.start || changes.len() > 2 && time - changes[changes.len() - 3].0 < column
        {
            changes.pop();
        }
        if changes.last().is_none_or(|(_, last)| *last != value) {
            changes.push((time, value));
        }
    }
}
