//! A board that Rust code drives step by step.

use std::panic::Location;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::call_sites::CallSites;
use super::options::Options;
use super::subscribers::Caller;
use super::test_run::TestRun;
use crate::check::outcome::{Outcome, Shown};
use crate::check::rule::Rule;
use crate::chip::pins::Subscriber;
use crate::error::{Error, ErrorKind, Result};
use crate::sim::dut::Dut;
use crate::stimulus::board_setup::BoardSetup;
use crate::stimulus::parse::{Parser, UNNAMED};
use crate::stimulus::statement::{Script, Step};
use crate::stimulus::test_board::CallSite;

/// A powered board with the checker watching, driven step by step.
///
/// It takes typed commands as a [`TestBoard`](crate::TestBoard), levels on its pins, and script
/// statements. It implements the `I2c` and `DelayNs` traits of `embedded-hal` for firmware
/// drivers. A clone is another handle to the same board, so a driver may own one while the test
/// keeps another.
///
/// ```
/// use lcd_cosim::ElementState::{Off, On};
/// use lcd_cosim::{Bench, Bias, Command, DriveMode, Options, Part, TestBoard};
///
/// let mut bench = Bench::power_on(Part::Pcf85162, &Options::new())?;
/// let on = Command::ModeSet { mode: DriveMode::Static, bias: Bias::Third, enable: true };
/// bench.send(&[on, Command::LoadDataPointer(0)], &[0xA5])?;
/// assert_eq!(bench.elements()?[0][..4], [On, Off, On, Off]);
/// bench.finish()?.assert_passed();
/// # Ok::<(), lcd_cosim::Error>(())
/// ```
///
/// # Panics
/// As [`Outcome::assert_passed`], if the last handle is dropped without [`finish`](Self::finish)
/// and the run has a mismatch or an error that no call has returned. A thread that is panicking already only
/// prints them.
#[derive(Clone)]
#[must_use = "only `finish` gives the verdict"]
pub struct Bench(Arc<SharedRun>);

struct SharedRun(Mutex<RunState>);

struct RunState {
    /// `None` once it is finished.
    running: Option<Running>,
    /// An error ends the run for good, so that it cannot pass with a part missing.
    error: Option<Error>,
    /// The error came from a delay, and no call has returned it since.
    is_error_unseen: bool,
}

struct Running {
    test_run: TestRun<'static>,
    parser: Parser,
    /// `None` where line numbers are those of a script.
    sites: Option<CallSites>,
}

impl Bench {
    /// Powers a board on, and waits until its bus may be used. A [`Part`](crate::Part) stands for
    /// one chip.
    ///
    /// The lines in the outcome and in the trace are those of your Rust. Without
    /// [`Options::name`], a trace is named after the test. A waiver's `tests` filter on that name.
    ///
    /// # Errors
    /// If no such board can be built, if the [`Dut`] in the options is another part, or if the
    /// trace cannot be created.
    #[track_caller]
    pub fn power_on(board: impl Into<BoardSetup>, options: &Options) -> Result<Self> {
        let (board, site) = (board.into(), Location::caller());
        if let Some(dut) = options.dut.as_ref().filter(|dut| dut.part() != board.part) {
            let cause = format!("the design is a {}, not a {}", dut.part(), board.part);
            return Err(Error::new(cause).called_at(site));
        }
        let (parser, script) = read(&board.statements(), site.file(), options)
            .map_err(|error| error.called_at(site))?;
        let name = options.name.clone().or_else(name_of_test);
        let options = Options {
            test: name.as_ref().map(|name| format!("{}/{name}", board.part)),
            name,
            ..options.clone()
        };
        Self::start(parser, &script, &options, Some(CallSites::default()))
    }

    /// Powers on the board that `script` describes, and runs the statements that it has.
    /// With a [`Dut`] in the options, the part is that design's.
    ///
    /// # Errors
    /// As [`Script::parse`] and [`run`](crate::run).
    pub fn new(script: &str, options: &Options) -> Result<Self> {
        let (parser, script) = read(script, UNNAMED, options)?;
        Self::start(parser, &script, options, None)
    }

    /// Runs more statements, one a line. After [`new`](Self::new), their line numbers count on
    /// from the text before.
    ///
    /// # Errors
    /// If a line is not valid, in which case none runs, or if the trace cannot be written.
    #[track_caller]
    pub fn execute(&mut self, statements: &str) -> Result<()> {
        let site = Location::caller();
        let steps = self.state().running()?.read_more(statements, site)?;
        self.with_site(site, |test_run| test_run.execute(&steps))
    }

    /// Waits for a settled frame as `expect lit` does, and tells what each chip shows.
    ///
    /// # Errors
    /// If the trace cannot be written.
    #[track_caller]
    pub fn shown(&mut self) -> Result<Vec<Shown>> {
        self.settled(Location::caller())
    }

    /// Runs three frames more, and gives the verdict, which is then yours to assert.
    ///
    /// # Errors
    /// As [`run`](crate::run), or with the error of an earlier step.
    pub fn finish(self) -> Result<Outcome> {
        let mut state = self.state();
        let running = state.running.take();
        state.error.take().map_or(Ok(()), Err)?;
        running.ok_or_else(finished)?.finish()
    }

    fn start(
        parser: Parser,
        script: &Script,
        options: &Options,
        sites: Option<CallSites>,
    ) -> Result<Self> {
        let test_run = TestRun::start(script, options, Caller::Nothing)?;
        let state = RunState {
            running: Some(Running {
                test_run,
                parser,
                sites,
            }),
            error: None,
            is_error_unseen: false,
        };
        Ok(Self(Arc::new(SharedRun(Mutex::new(state)))))
    }

    fn state(&self) -> MutexGuard<'_, RunState> {
        self.0.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn settled(&self, site: CallSite) -> Result<Vec<Shown>> {
        self.with_site(site, |test_run| {
            test_run.settle()?;
            test_run.env.catch_up(None);
            let checker = &test_run.env.subscribers.checker;
            Ok((0..test_run.board.chips.len())
                .map(|chip| checker.shown(chip))
                .collect())
        })
    }

    /// Acts on the board.
    pub(super) fn with<T>(
        &self,
        action: impl FnOnce(&mut TestRun<'static>) -> Result<T>,
    ) -> Result<T> {
        self.state().step(|running| action(&mut running.test_run))
    }

    /// The same for a caller that cannot return an error, which then waits for the next step, for
    /// `finish` or for the drop.
    pub(super) fn with_deferred_error(
        &self,
        action: impl FnOnce(&mut TestRun<'static>) -> Result<()>,
    ) {
        let mut state = self.state();
        if state.error.is_none() {
            let result = state.step(|running| action(&mut running.test_run));
            state.is_error_unseen = result.is_err();
        }
    }

    /// The same for a line of the user's Rust, which findings from now on name.
    pub(super) fn with_site<T>(
        &self,
        site: CallSite,
        action: impl FnOnce(&mut TestRun<'static>) -> Result<T>,
    ) -> Result<T> {
        self.state().step(
            |Running {
                 test_run, sites, ..
             }| {
                if let Some(sites) = sites {
                    sites.add(site);
                    let now = test_run.env.simulation.now();
                    test_run.env.subscribers.script_line(now, site.line())?;
                }
                action(test_run)
            },
        )
    }
}

impl RunState {
    fn running(&mut self) -> Result<&mut Running> {
        self.is_error_unseen = false;
        self.error.clone().map_or(Ok(()), Err)?;
        self.running.as_mut().ok_or_else(finished)
    }

    fn step<T>(&mut self, action: impl FnOnce(&mut Running) -> Result<T>) -> Result<T> {
        action(self.running()?).inspect_err(|error| self.error = Some(error.clone()))
    }
}

impl Running {
    fn read_more(&mut self, statements: &str, site: CallSite) -> Result<Vec<Step>> {
        let steps = self.parser.more(statements);
        if self.sites.is_none() {
            return steps;
        }
        let mut steps = steps.map_err(|error| error.called_at(site))?;
        steps.iter_mut().for_each(|step| step.line = site.line());
        Ok(steps)
    }

    fn finish(self) -> Result<Outcome> {
        let mut outcome = self.test_run.finish()?;
        if let Some(sites) = self.sites {
            sites.resolve(&mut outcome);
        }
        Ok(outcome)
    }
}

impl Drop for SharedRun {
    fn drop(&mut self) {
        // After a panic inside the bench, running on could panic again and abort the process.
        let Ok(state) = self.0.get_mut() else {
            return;
        };
        let Some(mut running) = state.running.take() else {
            return;
        };
        running.test_run.abandoned = true;
        let finished = running.finish();
        let error = match state.error.take() {
            // The test has been given this error, and may have expected it.
            Some(error) if !state.is_error_unseen => {
                eprintln!("the bench was dropped after an error: {error}");
                None
            }
            stored => stored.or(finished.as_ref().err().cloned()),
        };
        if let Some(error) = error {
            let mut message = format!("the bench was dropped after an error: {error}");
            if let Ok(outcome) = &finished
                && has_fault(outcome)
            {
                message += &format!("\nThe checker's verdict up to then:\n{outcome}");
            }
            if thread::panicking() {
                eprintln!("{message}");
            } else {
                panic!("{message}");
            }
        } else if let Ok(outcome) = finished {
            if thread::panicking() {
                if has_fault(&outcome) || outcome.vcd.is_some() {
                    eprint!("The checker's own verdict:\n{outcome}");
                }
            } else if has_fault(&outcome) {
                outcome.assert_passed();
            }
        }
    }
}

/// Comparing nothing is no fault of the design, and a test that drops its bench asked for no pass.
fn has_fault(outcome: &Outcome) -> bool {
    let mut rules = outcome.mismatches.iter().map(|mismatch| mismatch.kind());
    rules.any(|rule| rule != Some(Rule::NothingCompared))
}

fn read(script: &str, source: &str, options: &Options) -> Result<(Parser, Script)> {
    let overrides = options.dut.as_ref().map(Dut::overrides).unwrap_or_default();
    Parser::begin(script, Path::new(source), &overrides)
}

/// `cargo test` names each thread after its test.
fn name_of_test() -> Option<String> {
    let thread = thread::current();
    let words = thread
        .name()?
        .split(|c: char| !c.is_alphanumeric() && c != '_');
    Some(
        words
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join("-"),
    )
}

fn finished() -> Error {
    Error::new("the bench has been finished").of_kind(ErrorKind::Finished)
}
