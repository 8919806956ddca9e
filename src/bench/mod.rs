//! Runs a script: stimulus into the board, pins into the checker and the trace, a verdict out.

mod examiner;
mod execute;
mod expectations;
mod firmware;
mod interactive;
mod options;
mod relay;
mod rig;
mod session;
pub(crate) mod spot_check;
#[cfg(test)]
mod tests;
mod watchers;

pub use interactive::Bench;
pub use options::Options;

use self::session::Session;
use crate::check::Note;
use crate::error::Result;
use crate::outcome::Outcome;
use crate::pins::Sink;
use crate::stimulus::statement::Script;

/// Runs a script and three frames more, and gives the verdict.
///
/// # Errors
/// If the trace cannot be written or read back, or the design cannot be loaded. A design that
/// misbehaves is no error: see [`Outcome::mismatches`].
pub fn run(script: &Script, options: &Options) -> Result<Outcome> {
    Session::start(script, options, ())?.finish()
}

/// As [`run`], and hands every note of the checker to `observer`.
pub(crate) fn run_observed(
    script: &Script,
    options: &Options,
    observer: &mut dyn FnMut(&Note),
) -> Result<Outcome> {
    Session::start(script, options, observer)?.finish()
}

/// As [`run`], and hands the pins to `sink`. An error from it ends the run.
pub(crate) fn run_into(script: &Script, options: &Options, sink: &mut dyn Sink) -> Result<Outcome> {
    Session::start(script, options, sink)?.finish()
}
