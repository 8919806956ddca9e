//! Runs changed forms of a failing script, and tells whether each still fails in the same way.
//!
//! The trials run in a worker, so that one which hangs, crashes or prints does no harm. One that
//! cannot be run says nothing.

use super::bus_conditions::Site;
use super::cause::cause_of;
use super::pool::Runner;
use super::results::Plan;
use super::rewrite;
use super::worker::{Reply, Request};
use crate::bench::Trial;
use crate::check::outcome::Mismatch;
use crate::check::rule::Rule;
use crate::chip::board::ChipId;
use crate::stimulus::statement::{PowerOn, Script};

/// A longer script would take too long to try.
const MOST_STEPS: usize = 20_000;

/// The script for the trials of a mismatch that came within the first `steps` statements; `None` if
/// there are to be no trials.
pub(super) fn script_for(
    mismatch: &Mismatch,
    script: &Script,
    steps: Option<usize>,
) -> Option<Script> {
    let mut script = script.clone();
    script.steps.truncate(steps.unwrap_or(usize::MAX));
    let mut script = rewrite::without_expectations(&script);
    // Whatever follows from a root cause needs nothing but that.
    if !mismatch.blames_the_design()
        || !mismatch.causes.is_empty()
        || script.steps.len() > MOST_STEPS
    {
        return None;
    }
    rewrite::run_on(&mut script);
    Some(script)
}

pub(super) struct Trials<'a, 'r> {
    runner: &'a mut Runner<'r>,
    pub plan: &'a Plan,
    /// The name of the test whose waivers hold.
    test: &'a str,
    cause: String,
    chip: Option<ChipId>,
    site: Site,
    /// The failure shows only in elements whose value the model knows.
    pub on_picture: bool,
    /// How many acknowledges the model left open in the first trial that failed.
    open_acks: Option<u64>,
    /// Of the wrong picture in the last trial.
    pub shape: Option<String>,
}

impl<'a, 'r> Trials<'a, 'r> {
    pub fn new(
        runner: &'a mut Runner<'r>,
        plan: &'a Plan,
        test: &'a str,
        mismatch: &Mismatch,
    ) -> Self {
        let on_picture = !mismatch.expected_lit.is_empty() && mismatch.signal.starts_with('S');
        let site = if mismatch.signal == "SDA" {
            Site::Bus
        } else if on_picture {
            Site::Picture
        } else if mismatch.kind() == Some(Rule::Lit) && mismatch.signal.starts_with("BP") {
            Site::Blank
        } else {
            Site::Elsewhere
        };
        Self {
            runner,
            plan,
            test,
            cause: cause_of(mismatch),
            chip: mismatch.chip_id(),
            site,
            on_picture,
            open_acks: None,
            shape: None,
        }
    }

    pub fn site(&self) -> Site {
        self.site
    }

    /// The index of the chip at fault, or of the first if none is.
    pub fn chip(&self, script: &Script) -> usize {
        let index = self.chip.and_then(|id| script.board.index_of(id));
        index.unwrap_or(0)
    }

    /// Whether the script fails in the same way or passes; `None` if it does neither. A lost write
    /// goes unseen if the RAM powered on with its value, so a right picture is tried on the opposite.
    pub fn fails(&mut self, script: &Script) -> Option<bool> {
        let fails = self.fails_as_it_is(script)?;
        let power_on = match script.power_on {
            PowerOn::Zeros => PowerOn::Ones,
            _ => PowerOn::Zeros,
        };
        let by_luck = !fails
            && self.on_picture
            && self.fails_as_it_is(&Script {
                power_on,
                ..script.clone()
            }) == Some(true);
        (!by_luck).then_some(fails)
    }

    pub fn fails_as_it_is(&mut self, script: &Script) -> Option<bool> {
        let mut within_features = script.clone();
        within_features.keep_to(self.plan.pins.usable_features());
        if !self.plan.pins.can_run(script) || within_features != *script {
            return None;
        }
        self.judge(script, Trial::default())
    }

    /// Whether the script breaks any rule at all; `None` if it cannot be run to its end.
    pub fn has_mismatch(&mut self, script: &Script) -> Option<bool> {
        match self.run(script, Trial::default())?.fault {
            Some(fault) => fault.mismatch().map(|_| true),
            None => Some(false),
        }
    }

    pub fn passes_after_a_reset(&mut self, script: &Script) -> bool {
        let trial = Trial {
            pulse_reset: true,
            ..Trial::default()
        };
        self.plan.dut.is_some() && self.judge(script, trial) == Some(false)
    }

    fn run(&mut self, script: &Script, trial: Trial) -> Option<Reply> {
        if (self.runner.cancelled)() {
            return None;
        }
        let request = Request::Script(self.test.to_owned(), script.to_string(), trial);
        let (reply, _) = self.runner.run(&request).ok()??;
        Some(reply)
    }

    fn judge(&mut self, script: &Script, trial: Trial) -> Option<bool> {
        let reply = self.run(script, trial)?;
        let Some(fault) = &reply.fault else {
            self.shape = None;
            return self.is_evidence(&reply).then_some(false);
        };
        self.shape = fault.mismatch().and_then(|mismatch| mismatch.shape.clone());
        if fault.cause() != self.cause {
            return None;
        }
        if self.open_acks.is_none() {
            self.open_acks = Some(reply.open_acks);
            // A level can be wrong for any picture, and so where none is known.
            self.on_picture &= reply.knows_picture;
        }
        Some(true)
    }

    /// A pass in which the model did not know what had been wrong is no evidence.
    fn is_evidence(&self, pass: &Reply) -> bool {
        if self.site == Site::Bus {
            self.open_acks.is_none_or(|before| pass.open_acks <= before)
        } else {
            pass.compared.levels > 0 && (!self.on_picture || pass.knows_picture)
        }
    }
}
