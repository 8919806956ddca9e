//! The work of `run`: from the arguments to a report. With `--dut` a child process does it.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use super::args::RunArgs;
use super::report::Report;
use crate::bench::{DEFAULT_SEED, Options, Trial, rest};
use crate::check::outcome::Outcome;
use crate::cli::shared::tell;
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
        real_divider: args.real_divider,
        trust_rest: args.trust_rest,
        dut,
        deny_warnings: args.deny_warnings,
        trial: Trial::default(),
        test: args.as_test.clone(),
    };

    host.begin(&script, &options)?;
    if let Some(advice) = rest::examine(&options)? {
        format!("note: {advice}").lines().for_each(tell);
    }
    rest::spot_check(&script, &options)?;
    options.dut.iter().try_for_each(Dut::clear_coverage)?;
    let mut outcome = run(&script, &options, host)?;
    options.dut.iter().try_for_each(Dut::report_coverage)?;
    if !args.no_trials {
        outcome = after_trials(outcome, script, options, host)?;
    }
    Report::new(&outcome, args, view)
}

fn run(script: &Script, options: &Options, host: &dyn Host) -> Result<Outcome> {
    rest::confirm_failure(options, |options| {
        host.begin(script, options)?;
        host.run(script, options)
    })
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
        outcome = run(&script, &options.seed(unlucky), host)?;
        if let Some(first) = outcome.mismatches.first_mut() {
            regress::name_the_luck(first, seed, unlucky);
        }
    }
    Ok(outcome)
}
