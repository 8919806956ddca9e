//! A few signals around the first mismatch, small enough to keep with the results of a regression.

use std::fs::File;
use std::io::{self, BufReader};
use std::path::Path;

use serde::{Deserialize, Serialize};
use vcd::{Command, IdCode, Parser};

use super::focus::Focus;
use super::scribe::SWEEP;
use super::signals::{Kind, Signals};
use super::vcd_read;
use crate::board::Board;
use crate::error::{Error, Result};
use crate::outcome::Outcome;
use crate::time::Nanos;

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

/// A lane while it is read.
struct Reading {
    lane: Lane,
    /// The lowest bit first.
    codes: Vec<IdCode>,
    /// One value for each code.
    values: Vec<String>,
    changed: bool,
}

/// Cuts the excerpt from the VCD that the run of `outcome` wrote.
pub(crate) fn excerpt(trace: &Path, board: &Board, outcome: &Outcome) -> Result<Excerpt> {
    let unreadable = |error| Error::io("read the trace", trace, &error);
    let signals = Signals::of(board);
    let focus = Focus::of(trace, &signals, board, outcome);
    let mut parser = Parser::new(BufReader::new(File::open(trace).map_err(unreadable)?));
    let declared = vcd_read::Declared::in_header(&parser.parse_header().map_err(unreadable)?);
    let mut readings = Vec::new();
    for &id in focus.failing.iter().chain(&focus.context) {
        let signal = signals.get(id);
        let codes = declared
            .codes(signal)
            .map_err(|e| e.in_file(trace.display()))?;
        let lane = Lane {
            name: signal.label(),
            role: match focus.failing.iter().position(|&failing| failing == id) {
                Some(0) => Role::Failing,
                Some(_) if signal.is_expected() => Role::Expected,
                _ => Role::Context,
            },
            form: match signal.kind {
                Kind::Line | Kind::Bits(1) => Form::Bit,
                Kind::Real => Form::Level,
                Kind::Bits(_) | Kind::Text => Form::Text,
            },
            changes: Vec::new(),
        };
        let values = vec!["x".to_owned(); codes.len()];
        readings.push(Reading {
            lane,
            codes,
            values,
            changed: true,
        });
    }
    let last = outcome.time_ns.saturating_sub(SWEEP + 1);
    let mut excerpt = Excerpt {
        from_ns: focus.span.start,
        to_ns: focus.span.end.min(last.max(focus.span.start + 1)),
        marker_ns: focus.marker,
        lanes: Vec::new(),
    };
    read(parser, &excerpt, &mut readings).map_err(unreadable)?;
    excerpt.lanes = readings.into_iter().map(|reading| reading.lane).collect();
    Ok(excerpt)
}

fn read(
    commands: impl Iterator<Item = io::Result<Command>>,
    window: &Excerpt,
    readings: &mut [Reading],
) -> io::Result<()> {
    let mut now = 0;
    for command in commands {
        let (code, value) = match command? {
            Command::Timestamp(time) if time > window.to_ns => break,
            Command::Timestamp(time) => {
                if time > window.from_ns {
                    readings.iter_mut().for_each(|one| one.settle(now, window));
                }
                now = time;
                continue;
            }
            Command::ChangeScalar(code, value) => (code, value.to_string()),
            Command::ChangeReal(code, value) if value.is_nan() => (code, "x".into()),
            Command::ChangeReal(code, value) => (code, value.to_string()),
            Command::ChangeString(code, text) => (code, text.replace("\\040", " ")),
            _ => continue,
        };
        for reading in readings.iter_mut() {
            if let Some(bit) = reading.codes.iter().position(|&other| other == code) {
                reading.values[bit].clone_from(&value);
                reading.changed = true;
            }
        }
    }
    readings.iter_mut().for_each(|one| one.settle(now, window));
    Ok(())
}

impl Reading {
    /// Adds the value that the lane has come to at `time`.
    fn settle(&mut self, time: Nanos, window: &Excerpt) {
        if !std::mem::take(&mut self.changed) {
            return;
        }
        let value = match self.values.as_slice() {
            [value] => value.clone(),
            bits => {
                let binary: String = bits.iter().rev().map(String::as_str).collect();
                u64::from_str_radix(&binary, 2).map_or("x".into(), |number| number.to_string())
            }
        };
        let (time, changes) = (time.max(window.from_ns), &mut self.lane.changes);
        // Two changes a column keep a spike in sight, and a third keeps the value that follows.
        let column = (window.to_ns - window.from_ns).div_ceil(COLUMNS);
        if changes.len() > 2 && time - changes[changes.len() - 3].0 < column {
            changes.pop();
        }
        if changes.last().is_none_or(|(_, last)| *last != value) {
            changes.push((time, value));
        }
    }
}
