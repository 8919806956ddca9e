//! The work of `run`: from the arguments to a report. With `--dut` a child process does it.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::Instant;

use super::args::RunArgs;
use super::report::Report;
use crate::bench::{DEFAULT_SEED, Options, Trial, spot_check};
use crate::check::outcome::Outcome;
use crate::cli::progress::tell_of_full_rate;
use crate::error::{Error, Result};
use crate::regress::{self, results::Plan};
use crate::report::panel::View;
use crate::sim::dut::Dut;
use crate::stimulus::parse::Overrides;
use crate::stimulus::statement::Script;

/// Where the simulations of a `run` take place.
pub(super) trait Host {
    /// Gets the simulated time reached.
    fn progress(&self) -> Arc<AtomicU64>;

    /// From now on the design's code may run, for this script.
    fn begin(&self, script: &Script, options: &Options) -> Result<()>;

    fn run(&self, script: &Script, options: &Options) -> Result<Outcome>;
}

/// `terminal` has the colour and the width of the user's standard output.
pub(super) fn simulate(args: &RunArgs, terminal: &View, host: &dyn Host) -> Result<Report> {
    let dut = match &args.dut {
        Some(path) => Some(Dut::open_for_one_script(
            path,
            args.simulator,
            args.code_coverage.as_deref(),
        )?),
        None => None,
    };
    let script = load_script(args, dut.as_ref())?;
    let view = View {
        colour: terminal.colour,
        columns: terminal.columns,
        ..args.panel.view(&script.board, script.digits)?
    };
    let dut = dut.map(|dut| dut.fit_for(&script)).transpose()?;
    let options = Options {
        progress: Some(host.progress()),
        seed: args.seed,
        level: args.level,
        out: (!args.no_wave).then(|| args.out.clone()),
        name: args.trace_name(),
        format: args.format,
        pins_only: args.pins_only,
        full_rate: args.full_rate,
        dut,
        deny_warnings: args.deny_warnings,
        trial: Trial::default(),
        test: args.as_test.clone(),
    };

    let started = Instant::now();
    host.begin(&script, &options)?;
    if !args.trust_rest {
        spot_check::rest_claim(&script, &options, spot_check::SPAN)?;
    }
    options.dut.iter().try_for_each(Dut::clear_coverage)?;
    let mut outcome = host.run(&script, &options)?;
    tell_of_full_rate(options.dut.as_ref(), options.full_rate, started.elapsed());
    options.dut.iter().try_for_each(Dut::report_coverage)?;
    if !args.no_trials {
        outcome = after_trials(outcome, script, options, host)?;
    }
    Report::new(&outcome, args, view)
}

fn load_script(args: &RunArgs, dut: Option<&Dut>) -> Result<Script> {
    let designed_as = dut.map(Dut::part);
    if let (Some(asked), Some(designed_as)) = (args.part, designed_as)
        && asked != designed_as
    {
        return Err(Error::new(format!(
            "--part is {asked}, but the design of --dut is a {designed_as}"
        )));
    }
    let overrides = Overrides {
        part: args.part.or(designed_as),
        chips: args.chips.clone(),
        features: dut.map(Dut::features).unwrap_or_default(),
    };
    args.capture.load(&args.input, &overrides)
}

/// A failure with the conditions that it needs, or in place of a pass by luck, a run that fails.
fn after_trials(
    mut outcome: Outcome,
    script: Script,
    options: Options,
    host: &dyn Host,
) -> Result<Outcome> {
    let seed = outcome.seed.unwrap_or(DEFAULT_SEED);
    if let Some(first) = outcome.mismatches.first_mut() {
        let script = Script {
            seed: Some(seed),
            ..script
        };
        let plan = Plan::new(&options, Some(0));
        let test = options.test_name(&script);
        regress::find_needs(first, &script, (&plan, &test), &|| false);
    } else if let Some(unlucky) = regress::unlucky_seed(&script, &options)? {
        let options = options.seed(unlucky);
        host.begin(&script, &options)?;
        outcome = host.run(&script, &options)?;
        if let Some(first) = outcome.mismatches.first_mut() {
            regress::name_the_luck(first, seed, unlucky);
        }
    }
    Ok(outcome)
}
