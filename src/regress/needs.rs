//! Finds what a failure needs, by running its script again with one condition eased at a time.

use std::time::{Duration, Instant};

use super::cause::TestFailure;
use super::conditions::{self, Condition};
use super::pool::Runner;
use super::results::Plan;
use super::rewrite;
use super::worker::{Reply, Request, WorkerSetup};
use crate::bench::{Trial, UNPULSED_RESET};
use crate::check::outcome::Mismatch;
use crate::chip::time::MICROSECOND;
use crate::stimulus::command::{Command, DriveMode};
use crate::stimulus::statement::{PowerOn, Script};

const MOST_TIME: Duration = Duration::from_secs(10);
/// A longer script would spend that time on its first trial.
const MOST_STEPS: usize = 20_000;

/// Fills in `needs` and `also_fails` of the first mismatch of `script`. The trials run in a worker,
/// so that one which hangs, crashes or prints does no harm; one that cannot be run says nothing.
pub(crate) fn find_needs(
    mismatch: &mut Mismatch,
    script: &Script,
    (plan, test): (&Plan, &str),
    cancelled: &(dyn Fn() -> bool + Sync),
) {
    let mut script = rewrite::without_expectations(script);
    let last = (script.steps.iter()).rposition(|step| Some(step.line) == mismatch.line);
    script
        .steps
        .truncate(last.map_or(usize::MAX, |last| last + 1));
    // Whatever follows from a root cause needs nothing but that.
    if !mismatch.blames_the_design()
        || !mismatch.causes.is_empty()
        || script.steps.len() > MOST_STEPS
    {
        return;
    }
    rewrite::run_on(&mut script);
    let started = Instant::now();
    let stopped = || cancelled() || started.elapsed() > MOST_TIME;
    let setup = WorkerSetup {
        plan: plan.clone(),
        code_coverage: None,
    };
    let mut trials = Trials {
        runner: Runner::new(&setup, MOST_TIME, &stopped),
        stopped: &stopped,
        plan,
        test,
        cause: TestFailure::Mismatch(mismatch.clone().into()).cause(),
        on_bus: mismatch.signal == "SDA",
        on_picture: !mismatch.expected_lit.is_empty() && mismatch.signal.starts_with('S'),
        open_acks: None,
        needs: Vec::new(),
        also_fails: Vec::new(),
        shape: None,
    };
    if trials.fails(&script) != Some(true) {
        return;
    }
    if trials.passes_after_a_reset(&script) {
        return mismatch.causes.push(UNPULSED_RESET.to_owned());
    }
    let chip = (mismatch.chip.as_ref()).and_then(|id| script.board.index_of(id.parse().ok()?));
    trials.bus_timing(&script);
    trials.each(conditions::of_upsets(&script));
    trials.each(conditions::of_framing(&script));
    trials.modes(&rewrite::with_first_mode_named(&script));
    trials.each(conditions::of_commands(&script));
    trials.each(conditions::of_the_board(&script, chip.unwrap_or(0)));
    let from_a_plain_ram = trials.power_on(&script);
    mismatch.shape = mismatch.shape.take().or(from_a_plain_ram);
    if stopped() {
        trials.needs.push(format!(
            "perhaps more: the trials stopped after {MOST_TIME:?}"
        ));
    }
    trials.also_fails.dedup();
    (mismatch.needs, mismatch.also_fails) = (trials.needs, trials.also_fails);
}

struct Trials<'a> {
    runner: Runner<'a>,
    stopped: &'a dyn Fn() -> bool,
    plan: &'a Plan,
    /// The name of the test whose waivers hold.
    test: &'a str,
    cause: String,
    on_bus: bool,
    on_picture: bool,
    /// How many acknowledges the model left open in the failure itself, once that has run.
    open_acks: Option<u64>,
    needs: Vec<String>,
    also_fails: Vec<String>,
    /// Of the wrong picture in the last trial.
    shape: Option<String>,
}

impl Trials<'_> {
    /// Whether the script fails in the same way or passes; `None` if it does neither. A lost write
    /// goes unseen if the RAM powered on with its value, so a right picture is tried on the opposite.
    fn fails(&mut self, script: &Script) -> Option<bool> {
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

    fn fails_as_it_is(&mut self, script: &Script) -> Option<bool> {
        let mut within_features = script.clone();
        within_features.keep_to(self.plan.pins.usable_features());
        (self.plan.pins.can_run(script) && within_features == *script).then_some(())?;
        self.judge(script, Trial::default())
    }

    fn judge(&mut self, script: &Script, trial: Trial) -> Option<bool> {
        (!(self.stopped)()).then_some(())?;
        let request = Request::Script(self.test.to_owned(), script.to_string(), trial);
        let (reply, _): (Reply, _) = self.runner.run(&request).ok()??;
        if self.open_acks.is_none() {
            // A level can be wrong for any picture, and so where none is known.
            self.on_picture &= reply.knows_picture;
        }
        // A pass in which the model did not know what had been wrong is no evidence.
        let compared = match *self.open_acks.get_or_insert(reply.open_acks) {
            before if self.on_bus => reply.open_acks <= before,
            _ => reply.compared.levels > 0 && (!self.on_picture || reply.knows_picture),
        };
        self.shape = (reply.fault.as_ref()).and_then(|fault| fault.mismatch()?.shape.clone());
        match reply.fault {
            Some(fault) => (fault.cause() == self.cause).then_some(true),
            None => compared.then_some(false),
        }
    }

    fn passes_after_a_reset(&mut self, script: &Script) -> bool {
        let trial = Trial {
            pulse_reset: true,
            ..Trial::default()
        };
        self.plan.dut.is_some() && self.judge(script, trial) == Some(false)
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
        let is_set = |wanted: &DriveMode| {
            (commands.iter())
                .any(|it| matches!(it, Command::ModeSet { mode, .. } if mode == wanted))
        };
        let used: Vec<DriveMode> = DriveMode::ALL.into_iter().filter(is_set).collect();
        let (mut needs, mut in_every_mode) = (Vec::new(), !used.is_empty());
        for from in used {
            let results = DriveMode::ALL.map(|to| {
                let mut other = script.clone();
                rewrite::change_mode(&mut other, from, to);
                if to == from {
                    Some(true)
                } else {
                    self.fails(&other)
                }
            });
            let named = |fails, joint| {
                let names = DriveMode::ALL
                    .iter()
                    .zip(results)
                    .filter(|it| it.1 == Some(fails));
                names
                    .map(|it| it.0.to_string())
                    .collect::<Vec<_>>()
                    .join(joint)
            };
            let (failing, passing) = (named(true, " or "), named(false, " or "));
            let undecided = results.contains(&None);
            in_every_mode &= passing.is_empty() && !undecided;
            match (passing.is_empty(), undecided) {
                (true, _) => {}
                (false, false) => needs.push((from, format!("only in {failing}"))),
                (false, true) => needs.push((from, format!("only in {failing}, not in {passing}"))),
            }
        }
        let several = needs.len() > 1;
        self.needs
            .extend(needs.into_iter().map(|(from, need)| match several {
                true => format!("{need}, where the script has {from}"),
                false => need,
            }));
        self.also_fails
            .extend(in_every_mode.then(|| "in every drive mode".to_owned()));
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
                .then(|| self.fails_as_it_is(&other))
                .flatten()
            {
                None => {}
                Some(true) => {
                    shape = shape.or(self.shape.take().filter(|_| power_on == PowerOn::Zeros));
                    tried = true;
                }
                Some(false) => {
                    let why = match self.on_picture {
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
