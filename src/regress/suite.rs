//! The tests of a regression, one by one in the caller's process.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::plan::MOST_SEEDS;
use super::results::{Plan, Shard, Test, TestId};
use super::run::REST_CLAIM_TESTS;
use super::{failure_files, folder};
use crate::bench::{self, Options, rest};
use crate::check::outcome::Outcome;
use crate::error::{Error, Result};
use crate::sim::dut::Dut;
use crate::stimulus::parse::parse;
use crate::stimulus::statement::Script;

/// The directed and random tests that `lcd-cosim regress` runs, for `cargo test`.
///
/// They run in the caller's process, with no time-out, coverage or shrinking.
///
/// ```
/// use lcd_cosim::{Options, TestSuite};
///
/// let suite = TestSuite::new(&Options::new(), 2)?;
/// let case = suite.cases().find(|case| case.name() == "pca85262/random-000001").unwrap();
/// case.run()?.assert_passed();
/// # Ok::<(), lcd_cosim::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct TestSuite(Arc<PlannedSuite>);

#[derive(Debug)]
struct PlannedSuite {
    plan: Plan,
    options: Options,
    out: Option<PathBuf>,
}

/// One test of a [`TestSuite`]. It may be sent to another thread.
#[derive(Debug, Clone)]
pub struct TestCase {
    suite: TestSuite,
    id: TestId,
}

impl TestSuite {
    /// The directed tests, the DUT file's own scripts and `seeds` random tests, for the design in
    /// `options` or else for each part of our RTL. The seed in `options` is the base seed, and their
    /// name and `deny_warnings` do not apply.
    ///
    /// # Errors
    /// If a script of the DUT file is not valid, if a claim of rest in that file changes the pins,
    /// if the signal of its `[oscillator]` does not run,
    /// or if `seeds` is above a billion.
    pub fn new(options: &Options, seeds: u32) -> Result<Self> {
        if seeds > MOST_SEEDS {
            return Err(Error::new(format!(
                "a part has at most {MOST_SEEDS} random tests"
            )));
        }
        let mut plan = Plan::new(options, Some(seeds));
        let failures = options.out.clone().unwrap_or_default();
        plan.select(options.dut.as_ref(), &[], &failures, &mut |_| {})?;
        let (out, options) = (options.out.clone(), plan.options(options.dut.clone()));
        rest::examine(&options)?;
        for test in REST_CLAIM_TESTS.map(Test::Random) {
            let part = plan.parts[0];
            let script = plan.script(&TestId { test, part })?;
            rest::spot_check(&script, &options)?;
        }
        Ok(Self(Arc::new(PlannedSuite { plan, options, out })))
    }

    /// In the order of `regress --list`.
    pub fn cases(&self) -> impl Iterator<Item = TestCase> {
        let case = |id| TestCase {
            suite: self.clone(),
            id,
        };
        self.0.plan.tests(Shard::WHOLE).map(case)
    }

    /// What the tests do without because of the design, each with its cause.
    pub fn left_out(&self) -> Vec<String> {
        self.0.plan.left_out()
    }
}

impl TestCase {
    /// Such as `pca85262/random-000017`, which `regress` takes as a filter.
    pub fn name(&self) -> String {
        self.id.to_string()
    }

    /// Runs the test in memory. With [`Options::out`], a failure then runs again, and leaves its
    /// script and its trace in that folder.
    ///
    /// # Errors
    /// As [`run`](crate::run).
    pub fn run(&self) -> Result<Outcome> {
        let PlannedSuite { plan, options, out } = &*self.suite.0;
        let options = &plan.options_of(&self.name(), options);
        let script = plan.script(&self.id)?;
        let is_a_file = plan.own_script(&self.id.test).is_some();
        let mut outcome = bench::run(&script, options)?;
        if let Some(out) = out.as_ref().filter(|_| !outcome.passed()) {
            let stem = failure_files::stem(&self.id, out, &plan.inputs());
            let script = if is_a_file {
                script
            } else {
                self.save(&script, out, &stem)?
            };
            let traced = bench::run(&script, &options.clone().out(out).name(stem))?;
            // A design that fails only now and then has still failed.
            if !traced.passed() {
                return Ok(traced);
            }
        }
        if !is_a_file {
            outcome.retain_lines(|_| false);
            outcome.provenance.source = self.name().into();
        }
        Ok(outcome)
    }

    fn save(&self, script: &Script, out: &Path, stem: &str) -> Result<Script> {
        let path = out.join(format!("{stem}.lcd"));
        let text = format!("# {}\n{script}", self.id);
        folder::create(out)?;
        folder::write_atomically(&path, |file| file.write_all(text.as_bytes()))?;
        let overrides = self.suite.0.options.dut.as_ref().map(Dut::overrides);
        parse(&text, &path, &overrides.unwrap_or_default())
    }
}
