//! Runs a script: stimulus into the board, pins into the checker and the trace, a verdict out.

mod call_sites;
mod edge_by_edge;
mod environment;
mod execute;
mod expectations;
mod firmware;
mod hindsight;
mod interactive;
mod options;
mod pin_levels;
pub(crate) mod rest;
mod subscribers;
mod test_run;
#[cfg(test)]
mod tests;
pub(crate) mod trace_check;
mod trace_options;

pub(crate) use hindsight::UNPULSED_RESET;
pub use interactive::Bench;
pub use options::Options;
pub(crate) use options::{DEFAULT_SEED, Trial};
pub use pin_levels::{ChipLevels, PinLevels, Voltage};
pub use trace_options::TraceOptions;

use self::subscribers::Caller;
use self::test_run::TestRun;
use crate::check::Note;
use crate::check::outcome::Outcome;
use crate::chip::pins::Subscriber;
use crate::error::Result;
use crate::stimulus::statement::Script;

/// Runs a script and three frames more, and gives the verdict.
///
/// # Errors
/// If the trace cannot be written or read back, or the design cannot be loaded. A design that
/// misbehaves is no error: see [`Outcome::mismatches`].
pub fn run(script: &Script, options: &Options) -> Result<Outcome> {
    rest::confirm_failure(options, |options| {
        TestRun::start(script, options, Caller::Nothing)?.finish()
    })
}

/// One run as in [`run`], which hands every note of the checker to `take`.
pub(crate) fn run_observed(
    script: &Script,
    options: &Options,
    take: &mut (dyn FnMut(&Note) + Send),
) -> Result<Outcome> {
    TestRun::start(script, options, Caller::Notes(take))?.finish()
}

/// One run as in [`run`], which hands the pins to `subscriber`. An error from it ends the run.
pub(crate) fn run_into(
    script: &Script,
    options: &Options,
    subscriber: &mut (dyn Subscriber + Send),
) -> Result<Outcome> {
    TestRun::start(script, options, Caller::Pins(subscriber))?.finish()
}
