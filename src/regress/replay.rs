//! The command that runs the example of a failure again.

use std::env;
use std::path::Path;
use std::time::Duration;

use clap::ValueEnum;

use super::cause::TestFailure;
use super::results::{Failure, Plan, ReplayOptions};

/// For a POSIX shell, in the folder that this program was started in. The part, the board and the
/// seed are in the script.
pub(super) fn command(
    plan: &Plan,
    options: ReplayOptions,
    failure: &Failure,
    script: &Path,
) -> String {
    let program = env::args_os().next().unwrap_or("lcd-cosim".into());
    let mut words = vec![program.to_string_lossy().into_owned(), "run".to_owned()];
    words.push(as_argument(&script.to_string_lossy()));
    if let Some(dut) = &plan.dut {
        words.extend(["--dut".to_owned(), as_argument(dut)]);
    }
    // A table of commands has no name on the command line, and comes from the DUT file alone.
    if (options.simulator.is_some() || !plan.simulator.is_verilator())
        && let Some(simulator) = plan.simulator.to_possible_value()
    {
        words.extend(["--simulator".to_owned(), simulator.get_name().to_owned()]);
    }
    if plan.waivers.iter().any(|waiver| !waiver.tests.is_empty()) {
        words.extend(["--as-test".to_owned(), failure.first.to_string()]);
    }
    words.extend(["--level".to_owned(), plan.level.to_string()]);
    if plan.full_rate {
        words.push("--full-rate".to_owned());
    }
    if plan.runs_real_divider(&failure.first.to_string()) {
        words.push("--real-divider".to_owned());
    }
    if options.trust_rest {
        words.push("--trust-rest".to_owned());
    }
    if let Some(limit) = options.timeout
        && failure.cause == TestFailure::Timeout(limit).cause()
    {
        words.extend(["--timeout".to_owned(), in_seconds(limit)]);
    }
    let quoter = shlex::Quoter::new().allow_nul(true);
    quoter
        .join(words.iter().map(String::as_str))
        .unwrap_or_default()
}

fn as_argument(path: &str) -> String {
    if path.starts_with('-') {
        format!("./{path}")
    } else {
        path.to_owned()
    }
}

fn in_seconds(time: Duration) -> String {
    format!("{}s", time.as_secs_f64())
}
