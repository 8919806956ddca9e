//! A board that Rust code drives step by step.

use std::path::Path;

use super::options::Options;
use super::session::Session;
use crate::dut::Dut;
use crate::error::Result;
use crate::outcome::{Outcome, Shown};
use crate::stimulus::parse::{Overrides, Parser, UNNAMED};

/// A powered board with the checker watching, driven step by step.
///
/// It takes script statements, and implements the `I2c` and `DelayNs` traits of `embedded-hal`
/// for firmware drivers. Nothing is judged until [`Bench::finish`].
///
/// ```
/// use lcd_cosim::{Bench, Options};
///
/// let mut bench = Bench::new("part pcf85162", &Options::new())?;
/// bench.execute("mode static on\n pointer 0\n data A5")?;
/// assert!(bench.shown()?[0].lit[0].starts_with("10100101?"));
/// assert!(bench.finish()?.passed());
/// # Ok::<(), lcd_cosim::Error>(())
/// ```
#[must_use = "only `finish` gives the verdict"]
pub struct Bench {
    pub(super) session: Session<()>,
    parser: Parser,
}

impl Bench {
    /// Powers on the board that `script` describes, and runs the statements that it has.
    /// With a [`Dut`] in the options, the part is that design's.
    ///
    /// # Errors
    /// As [`Script::parse`](crate::Script::parse) and [`run`](crate::run).
    pub fn new(script: &str, options: &Options) -> Result<Self> {
        let overrides = Overrides {
            part: options.dut.as_ref().map(Dut::part),
            ..Overrides::default()
        };
        let (parser, script) = Parser::begin(script, Path::new(UNNAMED), &overrides)?;
        let session = Session::start(&script, options, ())?;
        Ok(Self { session, parser })
    }

    /// Runs more statements, one a line. Their line numbers count on from the text before.
    ///
    /// # Errors
    /// If a line is not valid, in which case none runs, or if the trace cannot be written.
    pub fn execute(&mut self, statements: &str) -> Result<()> {
        let steps = self.parser.more(statements)?;
        self.session.execute(&steps)
    }

    /// Waits for a settled frame as `expect lit` does, and tells what each chip shows.
    ///
    /// # Errors
    /// If the trace cannot be written.
    pub fn shown(&mut self) -> Result<Vec<Shown>> {
        self.session.settle()?;
        self.session.look(None);
        let checker = &self.session.rig.watchers.checker;
        Ok((0..self.session.board.chips.len())
            .map(|chip| checker.shown(chip))
            .collect())
    }

    /// Runs three frames more, and gives the verdict.
    ///
    /// # Errors
    /// As [`run`](crate::run).
    pub fn finish(self) -> Result<Outcome> {
        self.session.finish()
    }
}
