//! Finds out whether a design that passed without its reset did so by the luck of its seed.

use std::time::Duration;

use super::pool::Runner;
use super::results::Plan;
use super::worker::{Request, WorkerSetup};
use crate::bench::{Options, Trial, UNPULSED_RESET};
use crate::check::outcome::Mismatch;
use crate::error::Result;
use crate::stimulus::statement::{PowerOn, Script, Statement, Step};

/// A fault that one power-on in ten brings out escapes these about once in a thousand designs.
const SEEDS: u64 = 64;
const TRIAL_TIME: Duration = Duration::from_secs(10);

/// A seed from which `script` fails, and from which the bus comes up only if the reset is pulsed.
/// Only a design whose mapped reset is never pulsed is tried, and only where seeds set its state.
pub(crate) fn unlucky_seed(script: &Script, options: &Options) -> Result<Option<u64>> {
    let mut duts = options.dut.iter();
    let in_doubt =
        duts.any(|dut| dut.design().has_unpulsed_reset() && dut.simulator().is_verilator());
    if !in_doubt || script.power_on != PowerOn::Random {
        return Ok(None);
    }
    let setup = WorkerSetup {
        plan: Plan::new(options, Some(0)),
        code_coverage: None,
    };
    let mut runner = Runner::new(&setup, TRIAL_TIME, &|| false);
    let mut fails = |script: &Script, seed, trial| -> Result<bool> {
        let text = Script {
            seed: Some(seed),
            ..script.clone()
        };
        let request = Request::Script(options.test_name(script), text.to_string(), trial);
        let fault = runner.run(&request)?.and_then(|(reply, _)| reply.fault);
        Ok(fault.is_some_and(|fault| fault.mismatch().is_some()))
    };
    let init = Script {
        steps: vec![Step::added(Statement::Init)],
        ..script.clone()
    };
    let brief = Trial {
        cut_short: true,
        ..Trial::default()
    };
    let with_reset = Trial {
        pulse_reset: true,
        ..brief
    };
    for seed in 1..=SEEDS {
        if fails(&init, seed, brief)?
            && !fails(&init, seed, with_reset)?
            && fails(script, seed, Trial::default())?
        {
            return Ok(Some(seed));
        }
    }
    Ok(None)
}

/// Says why the failure from an [`unlucky_seed`] is reported in place of the run that was asked for.
pub(crate) fn name_the_luck(first: &mut Mismatch, lucky: u64, unlucky: u64) {
    if !first.causes.iter().any(|cause| cause == UNPULSED_RESET) {
        first.causes.push(UNPULSED_RESET.to_owned());
    }
    first.causes.push(format!(
        "the power-on state of seed {lucky} happens to pass, so this is the run from seed \
         {unlucky}; --no-trials keeps to the seed given"
    ));
}
