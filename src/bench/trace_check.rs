//! Checks one trace, of ours or from another simulator.

use std::path::Path;

use super::pin_levels::PinLevels;
use super::trace_options::TraceOptions;
use crate::check::outcome::Outcome;
use crate::check::{Checker, Settings, waiver};
use crate::chip::board::{Board, Fixture};
use crate::chip::part::Part;
use crate::chip::pins::{Pins, Subscriber};
use crate::chip::time::{Nanos, Readable};
use crate::error::{Error, Result};
use crate::model::Level;
use crate::model::warning::{Warning, WarningCode};
use crate::trace::foreign::{Foreign, Search, map};
use crate::trace::reader::Logic;
use crate::trace::{self, Trace, TraceEnd};

/// Hears of every change of the pins.
pub(crate) type Visitor<'a> = Option<&'a mut dyn FnMut(&PinLevels)>;

/// Hands a trace to the checker and to a visitor.
struct VisitedChecker<'a, 'v> {
    checker: &'a mut Checker,
    visitor: Visitor<'v>,
    board: &'a Board,
    sda_pulls_hidden: bool,
}

impl Subscriber for VisitedChecker<'_, '_> {
    fn sample(&mut self, time: Nanos, pins: &Pins) -> Result<()> {
        if let Some(visit) = &mut self.visitor {
            let mut levels = PinLevels::new(time, self.board, pins);
            if self.sda_pulls_hidden {
                levels.chips.iter_mut().for_each(|chip| chip.sda = Logic::X);
            }
            visit(&levels);
        }
        self.checker.sample(time, pins)
    }

    fn gap(&mut self, since: Nanos, until: Nanos) {
        self.checker.gap(since, until);
    }

    fn script_line(&mut self, time: Nanos, line: u32) -> Result<()> {
        self.checker.script_line(time, line)
    }
}

/// Returns the board that the trace shows, and the verdict. `note` hears where each chip was found.
pub(crate) fn check_trace(
    path: &Path,
    options: &TraceOptions,
    note: &mut dyn FnMut(&str),
    visitor: Visitor,
) -> Result<(Board, Outcome)> {
    if path
        .metadata()
        .is_ok_and(|file| !file.is_file() && !file.is_dir())
    {
        let cause = "is a pipe or a device, but a trace is read twice; save it to a file";
        return Err(Error::new(cause).in_file(path.display()));
    }
    let trace = Trace::open(path)?;
    let (board, checker, ending) = match trace::board_of(&trace)? {
        Some((board, settings)) if options.map.is_none() && options.scope.is_empty() => {
            own(options, trace, board, settings, visitor)?
        }
        board => foreign(
            options,
            trace,
            board.map(|(board, ..)| board.part()),
            note,
            visitor,
        )?,
    };
    let mut outcome = outcome(checker, ending, path);
    if options.deny_warnings {
        outcome.deny_warnings();
    }

    Ok((board, outcome))
}

fn own(
    options: &TraceOptions,
    trace: Trace,
    board: Board,
    as_run: Settings,
    visitor: Visitor,
) -> Result<(Board, Checker, TraceEnd)> {
    if let Some(part) = options.part.filter(|&part| part != board.part()) {
        let cause = format!("is a trace of a {}, but --part says {part}", board.part());
        return Err(Error::new(cause).in_file(trace.path.display()));
    }
    let settings = Settings {
        level: options.level.unwrap_or(as_run.level),
        ..as_run
    };
    let mut checker = Checker::new(&board, settings);
    checker.progress = options.progress.clone();
    let mut visited = VisitedChecker {
        checker: &mut checker,
        visitor,
        board: &board,
        sda_pulls_hidden: false,
    };
    let ending = trace::replay_trace(trace, &board, &mut visited)?;
    Ok((board, checker, ending))
}

fn foreign(
    options: &TraceOptions,
    trace: Trace,
    part: Option<Part>,
    note: &mut dyn FnMut(&str),
    visitor: Visitor,
) -> Result<(Board, Checker, TraceEnd)> {
    let (mut searches, waivers) = match &options.map {
        Some(path) => map::read(path)?,
        None => (vec![Search::default()], Vec::new()),
    };
    match searches.as_mut_slice() {
        [only] => only.part = options.part.or(only.part).or(part),
        // The chips of a mixed cascade keep their own parts.
        many => (many.iter_mut()).for_each(|one| one.part = one.part.or(options.part).or(part)),
    }
    if !options.scope.is_empty() {
        let [search] = searches.as_slice() else {
            return Err(Error::new(
                "--scope cannot be used with a map that has several [[chip]]",
            ));
        };
        let within = |scope: &String| Search {
            scope: Some(scope.clone()),
            ..search.clone()
        };
        searches = options.scope.iter().map(within).collect();
    }

    let path = trace.path.clone();
    let found = Foreign::find(trace, &searches)?;
    for (chip, scope) in found.board().chips.iter().zip(found.scopes()) {
        note(&format!("chip {} is {scope}", chip.id));
    }
    let settings = Settings {
        level: options.level.unwrap_or(Level::Datasheet),
        notes: false,
        foreign: true,
        absent: found.absent_pins(),
        fixture: Fixture {
            unfiltered: true,
            outputs: found.outputs(),
            ..Fixture::default()
        },
    };
    let mut checker = Checker::new(found.board(), settings);
    checker.progress = options.progress.clone();
    let test = waiver::test_of_file(found.board().part(), &path);
    checker.waive(waiver::for_test(&waivers, &test));
    if found.sda_pulls_hidden() {
        checker.hide_sda_pulls();
    }
    let ending = found.replay(&mut VisitedChecker {
        checker: &mut checker,
        visitor,
        board: found.board(),
        sda_pulls_hidden: found.sda_pulls_hidden(),
    })?;
    Ok((found.board().clone(), checker, ending))
}

fn outcome(checker: Checker, ending: TraceEnd, path: &Path) -> Outcome {
    let mut outcome = checker.finish(ending.time);
    outcome.vcd = Some(path.to_owned());
    outcome.provenance.source = path.to_owned();
    // Our own traces carry the lines of their script, which would be taken for lines of the trace.
    outcome.retain_lines(|_| false);
    outcome.warnings.extend(ending.truncated.map(|why| Warning {
        code: WarningCode::TruncatedTrace.to_string(),
        message: format!(
            "the trace is truncated ({why}); it is checked up to {}",
            Readable(ending.time)
        ),
        time_ns: ending.time,
        line: None,
        count: 1,
    }));
    outcome
}
