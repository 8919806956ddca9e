//! The child process of a `run`. It tells its parent how far it has come, so that the parent can
//! say where a design crashed.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::args::RunArgs;
use super::report::Report;
use super::simulate::{Host, simulate};
use crate::bench::{self, Options};
use crate::check::outcome::Outcome;
use crate::chip::part::Part;
use crate::chip::pins::{Pins, Subscriber};
use crate::chip::time::Nanos;
use crate::error::{Error, Result};
use crate::model::Level;
use crate::report::panel::View;
use crate::stimulus::statement::Script;
use crate::tools::subprocess::Parent;

const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);
/// A message for each of a capture's millions of statements would slow its run. So after this many,
/// only one statement in this many is reported, and without its line.
const REPORTED_STATEMENTS: u64 = 2000;

/// The first message to the child, which cannot see the user's standard output.
#[derive(Serialize, Deserialize)]
pub(super) struct Terminal {
    pub colour: bool,
    pub columns: usize,
}

/// From the child to its parent.
#[derive(Serialize, Deserialize)]
pub(super) enum Message {
    /// The child waits for an answer, which parts the build's notes from what the design prints.
    Begins(Beginning),
    Statement {
        time: Nanos,
        line: Option<u32>,
    },
    Progress(Nanos),
    /// The simulation that began has ended.
    Simulated,
    Done(Result<Report, String>),
}

#[derive(Serialize, Deserialize)]
pub(super) struct Beginning {
    pub part: Part,
    pub level: Level,
    pub seed: u64,
}

struct Supervised {
    parent: Parent,
    progress: Arc<AtomicU64>,
}

pub(super) fn serve(args: &RunArgs) -> Result<()> {
    let parent = Parent::connect().map_err(lost)?;
    let Some(Terminal { colour, columns }) = parent.receive().map_err(lost)? else {
        return Ok(());
    };
    let terminal = View {
        colour,
        columns,
        ..View::default()
    };
    let host = Arc::new(Supervised {
        parent,
        progress: Arc::default(),
    });
    let reporter = Arc::clone(&host);
    thread::spawn(move || reporter.report_progress());
    let result = simulate(args, &terminal, &*host);
    host.send(&Message::Done(result.map_err(|error| error.to_string())))
}

impl Supervised {
    fn send(&self, message: &Message) -> Result<()> {
        self.parent.send(message).map_err(lost)
    }

    /// Goes on until the parent has closed the socket.
    fn report_progress(&self) -> Result<()> {
        loop {
            thread::sleep(PROGRESS_INTERVAL);
            self.send(&Message::Progress(self.progress.load(Ordering::Relaxed)))?;
        }
    }
}

impl Host for Supervised {
    fn progress(&self) -> Arc<AtomicU64> {
        Arc::clone(&self.progress)
    }

    fn begin(&self, script: &Script, options: &Options) -> Result<()> {
        self.send(&Message::Begins(Beginning {
            part: script.board.part(),
            level: options.effective_level(),
            seed: options.effective_seed(script),
        }))?;
        self.parent.receive::<()>().map(drop).map_err(lost)
    }

    fn run(&self, script: &Script, options: &Options) -> Result<Outcome> {
        let mut statements = StatementReporter {
            host: self,
            count: 0,
        };
        let outcome = bench::run_into(script, options, &mut statements)?;
        self.send(&Message::Simulated)?;
        Ok(outcome)
    }
}

struct StatementReporter<'a> {
    host: &'a Supervised,
    count: u64,
}

impl Subscriber for StatementReporter<'_> {
    fn sample(&mut self, _: Nanos, _: &Pins) -> Result<()> {
        Ok(())
    }

    fn script_line(&mut self, time: Nanos, line: u32) -> Result<()> {
        self.count += 1;
        if self.count < REPORTED_STATEMENTS {
            let line = Some(line);
            self.host.send(&Message::Statement { time, line })?;
        } else if self.count.is_multiple_of(REPORTED_STATEMENTS) {
            self.host.send(&Message::Statement { time, line: None })?;
        }
        Ok(())
    }
}

fn lost(error: io::Error) -> Error {
    Error::new(format!("the design's process lost its run: {error}"))
}
