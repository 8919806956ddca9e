//! A regression as JUnit XML: one suite a part, and one for the regression's own verdict.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;
use std::time::Duration;

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use super::panel::Harmless;
use super::wording::{particulars, waiver};
use crate::error::Result;
use crate::regress::results::{Failure, PartResults, Test};
use crate::regress::{Results, write_atomically};

pub(crate) const JUNIT_FILE: &str = "junit.xml";

/// With more tests than this, consecutive random tests with one result become one case. It keeps
/// the file within what CI servers take, and this program within its memory.
const MOST_CASES: u64 = 120_000;

pub(crate) fn write(results: &Results, folder: &Path) -> Result<()> {
    let mut report = Report::new("lcd-cosim");
    report.set_time(duration(results.wall_seconds));
    report.add_test_suites(results.parts.iter().map(|part| suite(results, part)));
    // A server that reads only this file must not show a pass where the verdict is none.
    let beyond_tests = results.reasons.iter().skip(usize::from(results.failed > 0));
    let reasons: Vec<&str> = beyond_tests.map(String::as_str).collect();
    if !reasons.is_empty() {
        let mut status = TestCaseStatus::non_success(NonSuccessKind::Failure);
        status.set_message(reasons.join("; "));
        let mut case = TestCase::new("verdict", status);
        case.set_classname("regression");
        let mut suite = TestSuite::new("regression");
        suite.add_test_case(case);
        report.add_test_suite(suite);
    }
    write_atomically(&folder.join(JUNIT_FILE), |out| {
        report.serialize(out).map_err(io::Error::other)
    })
}

fn suite(results: &Results, part: &PartResults) -> TestSuite {
    let mut suite = TestSuite::new(part.part.name());
    let directed_seconds: f64 = part.directed.values().map(|test| test.seconds).sum();
    suite.set_time(duration(directed_seconds + part.random_seconds));
    suite.add_property(("seed", results.plan.seed.to_string().as_str()));
    suite.add_property(("level", results.plan.level.to_string().as_str()));
    for what in &results.left_out {
        suite.add_property(("left out", what.as_str()));
    }
    for what in &results.rests_on {
        suite.add_property(("rests on", what.as_str()));
    }
    for warning in (results.warnings.iter()).filter(|warning| warning.first.part == part.part) {
        suite.add_property(("warning", warning.to_string().as_str()));
    }
    for one in &results.waived {
        suite.add_property(("waived", Harmless(waiver(one)).to_string().as_str()));
    }
    let mut add = |test: &Test, name: String, failure: Option<&Failure>, seconds: Option<f64>| {
        let status = failure.map_or_else(TestCaseStatus::success, |failure| {
            failed(
                failure,
                failure.first.part == part.part && failure.first.test == *test,
            )
        });
        let mut case = TestCase::new(name, status);
        case.set_classname(part.part.name());
        case.time = seconds.map(duration);
        suite.add_test_case(case);
    };

    let failures = results.failures.iter();
    let failures = failures.filter_map(|failure| Some((failure, failure.tests.get(&part.part)?)));
    for (name, result) in &part.directed {
        let failure = failures
            .clone()
            .find(|(_, tests)| tests.directed.contains(name));
        let test = Test::Directed(name.clone());
        add(
            &test,
            name.clone(),
            failure.map(|f| f.0),
            Some(result.seconds),
        );
    }

    let passed = part.random_passed.runs().map(|run| (run, None));
    let failed = failures.flat_map(|(f, tests)| tests.random.runs().map(move |run| (run, Some(f))));
    let runs: BTreeMap<_, _> = passed
        .chain(failed)
        .map(|(run, f)| (run.into_inner(), f))
        .collect();
    for ((first, last), failure) in runs {
        if results.passed + results.failed > MOST_CASES && first < last {
            let test = Test::Random(first);
            add(
                &test,
                format!("{test} to {}", Test::Random(last)),
                failure,
                None,
            );
        } else {
            for test in (first..=last).map(Test::Random) {
                add(&test, test.to_string(), failure, None);
            }
        }
    }
    suite
}

/// The first test of a failure tells the whole story, and the others point to it.
fn failed(failure: &Failure, first: bool) -> TestCaseStatus {
    let mut status = TestCaseStatus::non_success(NonSuccessKind::Failure);
    status.set_type(&failure.cause);
    if !first {
        status.set_message(format!("{}, as in {}", failure.cause, failure.first));
        return status;
    }
    status.set_message(&failure.message);
    if let Some(example) = &failure.example {
        let causes = failure
            .mismatch
            .iter()
            .flat_map(|found| found.causes.iter().map(|it| ("cause", it.clone())));
        let rows = causes.chain(failure.mismatch.iter().flat_map(particulars));
        let rows: String = rows
            .map(|(label, value)| format!("{label:<9} {value}\n"))
            .collect();
        status.set_description(format!(
            "{rows}\n{}\nreplay: {}",
            example.script, example.replay
        ));
    }
    status
}

fn duration(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds).unwrap_or_default()
}
