//! Finds the bus conditions that a failure needs.
//!
//! One condition after another is taken out of the script, and stays out if the script still fails.
//! So the answer holds for a long script too, which may set off more than one bug. It depends on
//! the script alone, so shards agree on it.

use super::bus_conditions::{BusCondition, Site, with_starts_moved, without_data};
use super::conditions::delayed;
use super::pool::Runner;
use super::results::Plan;
use super::traffic::Traffic;
use super::trials::{Trials, script_for};
use super::worker::Reply;
use crate::chip::time::Nanos;
use crate::model::ByteKind;
use crate::stimulus::statement::Script;

/// Moves the traffic against CLK, and against any usual sample clock.
const SHIFT: Nanos = 130_037;

/// The needs of the failure in `reply`, which is what `script` gave as the test named `test`.
pub(super) fn of_reply(
    reply: &Reply,
    script: &Script,
    (plan, test): (&Plan, &str),
    runner: &mut Runner,
) -> Option<Vec<BusCondition>> {
    let mismatch = reply.fault.as_ref()?.mismatch()?;
    let script = script_for(mismatch, script, reply.steps_begun)?;
    find(&mut Trials::new(runner, plan, test, mismatch), &script)
}

/// `script` ends soon after its failure. `None` if the trials cannot tell.
pub(super) fn find(trials: &mut Trials, script: &Script) -> Option<Vec<BusCondition>> {
    let site = trials.site();
    let mut traffic = Traffic::of(script, script.board.chips[trials.chip(script)])?;
    let mut plain = traffic.clone();
    for condition in BusCondition::EASED_IN_TURN {
        plain = condition.eased(&plain, site).swap_remove(0);
    }
    let mut needs = Vec::new();
    // Most failures need none of the conditions, and one trial shows that.
    if plain == traffic || fails(trials, &plain) {
        traffic = plain;
    } else if fails(trials, &traffic) {
        needs = ease_in_turn(trials, &mut traffic);
    } else {
        return None;
    }
    if needs.is_empty() && needs_start_after_data(trials, &traffic) {
        needs.push(BusCondition::StartAfterData);
    }
    Some(needs)
}

/// Leaves `traffic` with no condition that it is known to fail without.
fn ease_in_turn(trials: &mut Trials, traffic: &mut Traffic) -> Vec<BusCondition> {
    let mut needs = Vec::new();
    for condition in BusCondition::EASED_IN_TURN {
        if !is_needed(trials, condition, traffic) {
            continue;
        }
        match condition {
            // Any change of the traffic would move a spike or a marginal edge, and seem a cure.
            BusCondition::Spikes | BusCondition::Timing => return vec![condition],
            BusCondition::RepeatedStart(_) => {
                needs.push(BusCondition::RepeatedStart(only_after(trials, traffic)));
            }
            _ => needs.push(condition),
        }
    }
    needs
}

/// Takes the condition out of `traffic` if that fails without it.
fn is_needed(trials: &mut Trials, condition: BusCondition, traffic: &mut Traffic) -> bool {
    let forms = condition.eased(traffic, trials.site());
    if forms[0] == *traffic {
        return false;
    }
    for form in &forms {
        match trials.fails(&form.script()) {
            Some(false) => {}
            Some(true) => {
                *traffic = form.clone();
                return false;
            }
            None => return false,
        }
    }
    // Spikes take no time, so the traffic is where it was without them.
    condition == BusCondition::Spikes || is_no_accident(trials, traffic, &forms[0])
}

/// The kind of byte that a repeated START must follow, if it does no harm after the others.
fn only_after(trials: &mut Trials, traffic: &Traffic) -> Option<ByteKind> {
    use ByteKind::{Address, Command, Data};
    for (kind, others) in [(Data, &[Address, Command][..]), (Address, &[Command][..])] {
        let is_harmless = |&other: &ByteKind| {
            let moved = with_starts_moved(traffic, kind, other);
            moved != *traffic && passes(trials, &moved)
        };
        if others.iter().all(is_harmless) {
            return Some(kind);
        }
    }
    None
}

fn needs_start_after_data(trials: &mut Trials, traffic: &Traffic) -> bool {
    let site = trials.site();
    let spaced = BusCondition::StartAfterData
        .eased(traffic, site)
        .swap_remove(0);
    if spaced == *traffic {
        return false;
    }
    if passes(trials, &spaced) {
        return is_no_accident(trials, traffic, &spaced);
    }
    // Data can be left out altogether only if the failure does not show in data.
    if !matches!(site, Site::Bus | Site::Blank) {
        return false;
    }
    let earlier_data = without_data(traffic, |transfer| transfer.last);
    let no_data = without_data(traffic, |_| true);
    passes(trials, &no_data) && is_no_accident(trials, &earlier_data, &no_data)
}

/// An easing also moves the later traffic, which alone may cure a failure. So the difference
/// between the two scripts must hold at another time as well.
fn is_no_accident(trials: &mut Trials, with: &Traffic, without: &Traffic) -> bool {
    trials.fails(&delayed(&with.script(), SHIFT)) == Some(true)
        && trials.fails(&delayed(&without.script(), SHIFT)) == Some(false)
}

fn fails(trials: &mut Trials, traffic: &Traffic) -> bool {
    trials.fails(&traffic.script()) == Some(true)
}

fn passes(trials: &mut Trials, traffic: &Traffic) -> bool {
    trials.fails(&traffic.script()) == Some(false)
}
