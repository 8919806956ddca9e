//! Adds up tests, or whole shards, into results. The sum does not depend on their order.

use std::collections::BTreeMap;
use std::time::Duration;

use super::bus_conditions::BusCondition;
use super::cause::TestFailure;
use super::results::{
    DesignWarning, DirectedResult, FailedTests, Failure, PartResults, Test, TestId,
};
use crate::check::outcome::Compared;
use crate::check::waiver::Waived;

impl PartResults {
    pub(super) fn record(&mut self, test: &Test, passed: Option<Compared>, took: Duration) {
        let seconds = took.as_secs_f64();
        match test {
            Test::Directed(name) => {
                let passed = passed.is_some();
                self.directed
                    .insert(name.clone(), DirectedResult { passed, seconds });
            }
            Test::Random(index) => {
                self.random_seconds += seconds;
                match passed {
                    Some(_) => self.random_passed.insert(*index),
                    None => self.random_failed.insert(*index),
                }
            }
        }
        self.add_compared(passed.unwrap_or_default());
    }

    pub(super) fn absorb(&mut self, other: &PartResults) {
        self.directed.extend(other.directed.clone());
        self.random_passed.extend(&other.random_passed);
        self.random_failed.extend(&other.random_failed);
        self.random_seconds += other.random_seconds;
        self.add_compared(other.compared);
    }

    fn add_compared(&mut self, more: Compared) {
        let sum = &mut self.compared;
        sum.acks = sum.acks.saturating_add(more.acks);
        sum.levels = sum.levels.saturating_add(more.levels);
        sum.frames = sum.frames.saturating_add(more.frames);
        sum.expectations = sum.expectations.saturating_add(more.expectations);
    }
}

impl Failure {
    pub(super) fn of_one(id: TestId, fault: &TestFailure, needs: &[BusCondition]) -> Self {
        let mut cause = fault.cause();
        for need in needs {
            cause += &format!(", {need}");
        }
        let mut tests = FailedTests::default();
        match &id.test {
            Test::Directed(name) => tests.directed.push(name.clone()),
            Test::Random(index) => tests.random.insert(*index),
        }
        Failure {
            cause,
            count: 1,
            tests: BTreeMap::from([(id.part, tests)]),
            first: id,
            message: fault.message(),
            mismatch: fault.mismatch().cloned(),
            example: None,
        }
    }
}

/// Joins `new` to the failure with its cause, and keeps `failures` in the order of first tests.
pub(super) fn add_failure(failures: &mut Vec<Failure>, mut new: Failure) {
    match failures.iter_mut().find(|old| old.cause == new.cause) {
        None => failures.push(new),
        Some(old) => {
            if new.first < old.first {
                std::mem::swap(old, &mut new);
            }
            old.count += new.count;
            for (part, more) in new.tests {
                let tests = old.tests.entry(part).or_default();
                tests.directed.extend(more.directed);
                tests.directed.sort();
                tests.random.extend(&more.random);
            }
        }
    }
    failures.sort_by(|a, b| a.first.cmp(&b.first));
}

/// Joins `new` to the warning with its code, and keeps `warnings` in the order of their codes.
pub(super) fn add_warning(warnings: &mut Vec<DesignWarning>, mut new: DesignWarning) {
    let at = warnings.partition_point(|old| old.code < new.code);
    match warnings.get_mut(at).filter(|old| old.code == new.code) {
        None => warnings.insert(at, new),
        Some(old) => {
            if new.first < old.first {
                std::mem::swap(old, &mut new);
            }
            old.count = old.count.saturating_add(new.count);
        }
    }
}

/// Adds what the waivers of one test matched to the sums of all the waivers.
pub(super) fn add_waived(sums: &mut [Waived], test: &[Waived]) {
    for one in test {
        let same = |sum: &&mut Waived| {
            (sum.line, &sum.rule, &sum.reason) == (one.line, &one.rule, &one.reason)
        };
        if let Some(sum) = sums.iter_mut().find(same) {
            sum.count = sum.count.saturating_add(one.count);
        }
    }
}
