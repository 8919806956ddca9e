//! Finds what a failure needs, by running its script again with one condition eased at a time.

use std::time::{Duration, Instant};

use super::bus_conditions::BusCondition;
use super::conditions::{self, Condition};
use super::pool::Runner;
use super::results::Plan;
use super::traffic::Traffic;
use super::trials::{Trials, script_for};
use super::worker::{WorkerSetup, steps_begun};
use super::{bus_needs, rewrite, spikes};
use crate::bench::UNPULSED_RESET;
use crate::check::outcome::Mismatch;
use crate::chip::time::MICROSECOND;
use crate::stimulus::command::{Command, DriveMode};
use crate::stimulus::statement::{PowerOn, Script};

const MOST_TIME: Duration = Duration::from_secs(10);

/// Fills in `needs` and `also_fails` of the first mismatch of `script`.
pub(crate) fn find_needs(
    mismatch: &mut Mismatch,
    script: &Script,
    (plan, test): (&Plan, &str),
    cancelled: &(dyn Fn() -> bool + Sync),
) {
    let Some(script) = script_for(mismatch, script, steps_begun(script, Some(mismatch))) else {
        return;
    };
    let started = Instant::now();
    let stopped = || cancelled() || started.elapsed() > MOST_TIME;
    let setup = WorkerSetup {
        plan: plan.clone(),
        code_coverage: None,
    };
    let mut runner = Runner::new(&setup, MOST_TIME, &stopped);
    let mut trials = Trials::new(&mut runner, plan, test, mismatch);
    if trials.fails(&script) != Some(true) {
        return;
    }
    if trials.passes_after_a_reset(&script) {
        return mismatch.causes.push(UNPULSED_RESET.to_owned());
    }
    let mut search = Search {
        trials,
        on_the_bus: Vec::new(),
        needs: Vec::new(),
        also_fails: Vec::new(),
    };
    // Any other change would move the spikes against the edges, and might seem a cure.
    if !search.needs_spikes(&script) {
        search.traffic_and_board(&script);
        let from_a_plain_ram = search.power_on(&script);
        mismatch.shape = mismatch.shape.take().or(from_a_plain_ram);
    }
    if stopped() {
        search.needs.push(format!(
            "perhaps more: the trials stopped after {MOST_TIME:?}"
        ));
    }
    search.also_fails.dedup();
    mismatch.needs = search.needs;
    mismatch.also_fails = search.also_fails;
}

struct Search<'a, 'r> {
    trials: Trials<'a, 'r>,
    /// The bus conditions among the needs.
    on_the_bus: Vec<BusCondition>,
    needs: Vec<String>,
    also_fails: Vec<String>,
}

impl Search<'_, '_> {
    fn needs_spikes(&mut self, script: &Script) -> bool {
        let Some(needs) = spikes::needs(&mut self.trials, script) else {
            return false;
        };
        if needs.is_empty() {
            self.also_fails.push("without the spikes".to_owned());
        }
        self.needs
            .extend(needs.iter().map(|need| format!("only {need}")));
        !needs.is_empty()
    }

    fn traffic_and_board(&mut self, script: &Script) {
        let pins = self.trials.plan.pins;
        self.on_the_bus = self.bus_conditions(script);
        if script.steps.iter().any(|step| step.statement.uses_bus()) {
            self.bus_timing(script);
        }
        self.each(conditions::of_upsets(script));
        self.each(conditions::of_framing(script));
        if pins.features.display {
            self.modes(&rewrite::with_first_mode_named(script));
            self.each(conditions::of_commands(script, pins.features));
        }
        let chip = self.trials.chip(script);
        self.each(conditions::of_the_board(script, chip, pins));
    }

    fn bus_conditions(&mut self, script: &Script) -> Vec<BusCondition> {
        let chip = script.board.chips[self.trials.chip(script)];
        let Some(traffic) = Traffic::of(script, chip) else {
            return Vec::new();
        };
        let mut found = bus_needs::find(&mut self.trials, script).unwrap_or_default();
        // These two have trials of their own, which say more.
        found.retain(|need| !matches!(need, BusCondition::Spikes | BusCondition::Timing));
        for need in &found {
            self.needs.push(format!("only {}", need.describe(&traffic)));
        }
        found
    }

    /// A script that has lost a needed bus condition passes for that reason, which says nothing new.
    fn fails(&mut self, script: &Script) -> Option<bool> {
        let chip = script.board.chips[self.trials.chip(script)];
        if let Some(traffic) = Traffic::of(script, chip) {
            let site = self.trials.site();
            let is_lost = |need: &BusCondition| need.eased(&traffic, site)[0] == traffic;
            if self.on_the_bus.iter().any(is_lost) {
                return None;
            }
        }
        self.trials.fails(script)
    }

    fn each(&mut self, conditions: Vec<Condition>) {
        let mut is_needed = vec![false; conditions.len()];
        for (at, condition) in conditions.into_iter().enumerate() {
            if is_needed[condition.unless].contains(&true) {
                continue;
            }
            match self.fails(&condition.eased) {
                Some(true) => self.also_fails.extend(condition.without.map(str::to_owned)),
                Some(false) => {
                    is_needed[at] = true;
                    self.needs.push(format!("only {}", condition.needed));
                }
                None => {}
            }
        }
    }

    fn bus_timing(&mut self, script: &Script) {
        match self.fails(&conditions::on_a_slow_bus(script)) {
            Some(true) => return self.also_fails.push("at 100 kHz".to_owned()),
            None => return,
            Some(false) => {}
        }
        // Every change of a bus time also moves the traffic against CLK.
        let delays = [7 * MICROSECOND, 130 * MICROSECOND, 1700 * MICROSECOND];
        let mut later = delays.into_iter().map(|by| conditions::delayed(script, by));
        if later.any(|later| self.fails(&later) == Some(false)) {
            return (self.needs)
                .push("only when the traffic comes at this point of the frame".to_owned());
        }
        let before = self.needs.len();
        self.each(conditions::of_the_data_point(script));
        if self.needs.len() == before {
            self.each(conditions::of_bus_times(script));
        }
        // If any of several times will do, it is their sum that counts.
        if !(1..=2).contains(&(self.needs.len() - before)) {
            self.needs.truncate(before);
            self.needs
                .push("only at this bus speed: it passes at 100 kHz".to_owned());
        }
    }

    fn modes(&mut self, script: &Script) {
        let commands = rewrite::commands(script);
        let mut results = Vec::new();
        for from in DriveMode::ALL {
            let sets_it =
                |it: &Command| matches!(it, Command::ModeSet { mode, .. } if *mode == from);
            if commands.iter().any(sets_it) {
                results.push(self.other_modes(script, from));
            }
        }
        if !results.is_empty() && results.iter().all(OtherModes::all_fail) {
            self.also_fails.push("in every drive mode".to_owned());
        }
        results.retain(|result| !result.passing.is_empty());
        let several = results.len() > 1;
        self.needs
            .extend(results.iter().map(|result| result.describe(several)));
    }

    fn other_modes(&mut self, script: &Script, from: DriveMode) -> OtherModes {
        let mut result = OtherModes {
            from,
            failing: Vec::new(),
            passing: Vec::new(),
        };
        for to in DriveMode::ALL {
            let fails = if to == from {
                Some(true)
            } else {
                let mut other = script.clone();
                rewrite::change_mode(&mut other, from, to);
                self.fails(&other)
            };
            match fails {
                Some(true) => result.failing.push(to),
                Some(false) => result.passing.push(to),
                None => {}
            }
        }
        result
    }

    /// Returns the shape that a wrong picture has from all zeros, where stray cells do not blur it.
    fn power_on(&mut self, script: &Script) -> Option<String> {
        let (mut shape, mut tried) = (None, false);
        for (power_on, name) in [(PowerOn::Zeros, "all zeros"), (PowerOn::Ones, "all ones")] {
            let other = Script {
                power_on,
                ..script.clone()
            };
            match (other != *script)
                .then(|| self.trials.fails_as_it_is(&other))
                .flatten()
            {
                None => {}
                Some(true) => {
                    let found = self.trials.shape.take();
                    if power_on == PowerOn::Zeros {
                        shape = shape.or(found);
                    }
                    tried = true;
                }
                Some(false) => {
                    let why = match self.trials.on_picture {
                        true => ": a RAM cell or register keeps the value that it powered on with",
                        false => "",
                    };
                    (self.needs).push(format!(
                        "only from some power-on states, not from {name}{why}"
                    ));
                    return shape;
                }
            }
        }
        self.also_fails
            .extend(tried.then(|| "from other power-on states".to_owned()));
        shape
    }
}

/// How a script fares with each drive mode in the place of one of its own.
struct OtherModes {
    from: DriveMode,
    failing: Vec<DriveMode>,
    passing: Vec<DriveMode>,
}

impl OtherModes {
    fn all_fail(&self) -> bool {
        self.failing.len() == DriveMode::ALL.len()
    }

    /// `several` says that the failure depends on more than one of the script's modes.
    fn describe(&self, several: bool) -> String {
        let failing = either(&self.failing);
        let passing = either(&self.passing);
        if several {
            let from = self.from;
            format!("only with the mode-set to {from}: it passes with {passing} in its place")
        } else if self.failing.len() + self.passing.len() == DriveMode::ALL.len() {
            format!("only in {failing}")
        } else {
            format!("only in {failing}, not in {passing}")
        }
    }
}

fn either(modes: &[DriveMode]) -> String {
    let names: Vec<String> = modes.iter().map(DriveMode::to_string).collect();
    names.join(" or ")
}
