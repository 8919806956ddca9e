//! Runs a user's design in a child process, and gives the verdict if that process cannot.

use std::env;
use std::ffi::OsString;
use std::process::Stdio;
use std::sync::atomic::Ordering;
use std::time::Instant;

use super::args::RunArgs;
use super::report::Report;
use super::supervised::{Beginning, Message, Terminal};
use crate::check::outcome::{Compared, JSON_FORMAT, Mismatch, Outcome, Provenance, Verdict};
use crate::check::rule::Rule;
use crate::chip::time::Nanos;
use crate::cli::progress::TimeReached;
use crate::error::{Error, Result};
use crate::regress::TestFailure;
use crate::report::panel::View;
use crate::tools::subprocess::{Child, Echo, Silence};

/// The last that the child has said of its run.
#[derive(Default)]
struct Reached {
    /// `None` until the design's code may run.
    beginning: Option<Beginning>,
    /// When the simulation that is under way must have ended.
    deadline: Option<Instant>,
    time: Nanos,
    line: Option<u32>,
}

impl Reached {
    fn is_late(&self) -> bool {
        self.deadline.is_some_and(|at| Instant::now() >= at)
    }
}

pub(super) fn supervise(args: &RunArgs) -> Result<Report> {
    let echo = if args.print_all {
        Echo::Everything
    } else {
        Echo::Ends
    };
    let own_arguments = env::args_os().skip(2);
    let arguments = ["run", "--supervised"].map(OsString::from);
    // The script may come from standard input.
    let stdin = Stdio::inherit();
    let mut child = Child::spawn(arguments.into_iter().chain(own_arguments), stdin, echo)
        .map_err(|error| Error::new(format!("cannot start a process for the design: {error}")))?;

    let mut reached = Reached::default();
    let failure = match follow(&mut child, args, &mut reached) {
        Ok(result) => {
            child.let_end();
            return result.map_err(Error::new);
        }
        Err(Silence::Late) => TestFailure::Timeout(args.timeout.unwrap_or_default()),
        Err(Silence::Dead) => TestFailure::Crash(child.post_mortem()),
    };
    drop(child);
    let outcome = unfinished(&reached, &failure).ok_or_else(|| Error::new(failure.message()))?;
    // The trace breaks off at some point before the failure, and could pass when it is checked.
    args.remove_old_files()?;
    Report::new(&outcome, args, View::for_stdout())
}

/// Listens to the child until it gives its report or its error.
fn follow(
    child: &mut Child,
    args: &RunArgs,
    reached: &mut Reached,
) -> Result<Result<Report, String>, Silence> {
    let View {
        colour, columns, ..
    } = View::for_stdout();
    child.send(&Terminal { colour, columns })?;
    let mut progress = None;
    while !reached.is_late() {
        match child.receive(&|| reached.is_late())? {
            Message::Begins(beginning) => {
                *reached = Reached {
                    beginning: Some(beginning),
                    deadline: args.timeout.and_then(|it| Instant::now().checked_add(it)),
                    ..Reached::default()
                };
                progress = Some(TimeReached::show());
                child.send(&())?;
            }
            Message::Statement { time, line } => {
                reached.time = time;
                reached.line = line;
            }
            Message::Progress(time) => {
                if let Some(progress) = &progress {
                    progress.nanos.store(time, Ordering::Relaxed);
                }
            }
            Message::Simulated => {
                reached.deadline = None;
                progress = None;
            }
            Message::Done(result) => return Ok(result),
        }
    }
    Err(Silence::Late)
}

/// The outcome of a run that never gave its own; `None` if the design had not begun to run.
fn unfinished(reached: &Reached, failure: &TestFailure) -> Option<Outcome> {
    let beginning = reached.beginning.as_ref()?;
    let mismatch = Mismatch {
        time_ns: reached.time,
        line: reached.line,
        rule: Rule::DesignStopped.to_string(),
        expected: "a running design".to_owned(),
        actual: failure.cause(),
        message: failure.message(),
        ..Mismatch::default()
    };
    Some(Outcome {
        format: JSON_FORMAT,
        verdict: Verdict::Fail,
        part: beginning.part,
        level: beginning.level,
        seed: Some(beginning.seed),
        vcd: None,
        time_ns: reached.time,
        compared: Compared::default(),
        left_out: Vec::new(),
        rests_on: Vec::new(),
        transfers: Vec::new(),
        chips: Vec::new(),
        warnings: Vec::new(),
        mismatches: vec![mismatch],
        mismatches_omitted: 0,
        waived: Vec::new(),
        provenance: Provenance::default(),
    })
}
