//! Runs a regression: hands the tests to workers, and gathers what they find.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use super::bus_conditions::BusCondition;
use super::cause::TestFailure;
use super::example::{self, Effort};
use super::pool::Runner;
use super::real_divider::DividerCounts;
use super::results::{DesignWarning, Ending, Failure, Plan, Results, Shard, Test, TestId};
use super::worker::{Reply, Request, WorkerSetup};
use super::{bus_needs, failure_files, folder, tally};
use crate::check::coverage::{CoverModel, Coverage, Hits};
use crate::error::{Error, Result};
use crate::model::warning::WarningCode;

/// One on the internal clock, and one with a cascade.
pub(super) const REST_CLAIM_TESTS: [u32; 2] = [2, 4];

/// A plan, and how to go about it.
pub(crate) struct Regression<'a> {
    pub plan: Plan,
    pub shard: Option<Shard>,
    pub out: &'a Path,
    pub jobs: usize,
    /// For one test.
    pub timeout: Duration,
    /// After this long no test is started.
    pub time_budget: Option<Duration>,
    pub fail_fast: bool,
    pub shrink: bool,
    pub min_coverage: Option<f64>,
    pub code_coverage: Option<PathBuf>,
    /// Set from outside, to stop now and keep what is finished.
    pub interrupt: &'a AtomicBool,
}

/// What a regression has just done.
pub(crate) enum Progress<'a> {
    Tested {
        passed: u64,
        failed: u64,
    },
    /// How the design could run faster.
    Advice(&'a str),
    /// The first test to fail in this way.
    NewCause(&'a Failure),
    Shrinking(&'a Failure),
    /// An error has cost this failure its example, or a part of it.
    ExampleFailed(&'a Failure, &'a Error),
}

type OnProgress<'a> = &'a (dyn Fn(Progress) + Sync);

/// What the threads share. Each holds it for one test's bookkeeping at a time.
struct Gathered {
    results: Results,
    /// In the order of `results.parts`.
    hits: Vec<Hits>,
}

impl Regression<'_> {
    /// Writes the examples of failure into `out`, but not the results.
    pub fn run(&self, observe: OnProgress) -> Result<Results> {
        let started = Instant::now();
        folder::create(self.out)?;
        failure_files::remove_old(self.out, &self.plan.inputs())?;
        let setup = WorkerSetup {
            plan: self.plan.clone(),
            code_coverage: self.code_coverage.clone(),
        };
        if self.plan.dut.is_some() {
            self.examine_rest(&setup, observe)?;
        }
        let mut results = self.run_tests(&setup, started, observe)?;
        self.make_examples(&mut results.failures, observe)?;
        if self.interrupted() {
            results.ending = Ending::Interrupted;
        }
        results.wall_seconds = started.elapsed().as_secs_f64();
        results.conclude();
        let planned = self.plan.count(self.shard.unwrap_or(Shard::WHOLE));
        results.not_run = (planned.unwrap_or(0)).saturating_sub(results.passed + results.failed);
        Ok(results)
    }

    fn interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    /// A design that hangs or crashes here is left for the tests to report.
    fn examine_rest(&self, setup: &WorkerSetup, observe: OnProgress) -> Result<()> {
        let mut requests = vec![Request::Examine];
        for &part in &self.plan.parts {
            for test in REST_CLAIM_TESTS.map(Test::Random) {
                requests.push(Request::RestClaim(TestId { test, part }));
            }
        }
        let interrupted = || self.interrupted();
        self.in_parallel(setup, &interrupted, requests.iter(), |runner, request| {
            let Some((reply, _)) = runner.run(request)? else {
                return Ok(());
            };
            if let Some(advice) = &reply.advice {
                observe(Progress::Advice(advice));
            }
            match reply.fault {
                Some(TestFailure::Error(message)) => Err(Error::new(message)),
                _ => Ok(()),
            }
        })
    }

    fn run_tests(
        &self,
        setup: &WorkerSetup,
        started: Instant,
        observe: OnProgress,
    ) -> Result<Results> {
        let gathered = Mutex::new(Gathered {
            results: Results::new(self.plan.clone(), self.shard, self.min_coverage),
            hits: vec![Hits::default(); self.plan.parts.len()],
        });
        let failed_fast = AtomicBool::new(false);
        let cancelled = || self.interrupted() || failed_fast.load(Ordering::Relaxed);
        let mut out_of_time = false;
        let tests = self.plan.schedule(self.shard.unwrap_or(Shard::WHOLE));
        let tests = tests.take_while(|_| {
            out_of_time = self.time_budget.is_some_and(|b| started.elapsed() >= b);
            !out_of_time && !cancelled()
        });
        self.in_parallel(setup, &cancelled, tests, |runner, id| {
            if let Some((reply, took)) = runner.run(&Request::Test(id.clone()))? {
                let needs = self.needs_of(&id, &reply, runner).unwrap_or_default();
                if self.fail_fast && reply.fault.is_some() {
                    failed_fast.store(true, Ordering::Relaxed);
                }
                lock(&gathered).record(id, reply, &needs, took, observe);
            }
            Ok(())
        })?;

        let Gathered { results, hits } = &*lock(&gathered);
        let groups = self.plan.parts.iter().zip(hits);
        let groups = groups.flat_map(|(&part, hits)| {
            CoverModel::new(part, self.plan.level, self.plan.pins).report(hits)
        });
        Ok(Results {
            coverage: Coverage::new(groups.collect()),
            ending: match (failed_fast.load(Ordering::Relaxed), out_of_time) {
                (true, _) => Ending::FailFast,
                (false, true) => Ending::TimeBudget,
                (false, false) => Ending::Complete,
            },
            ..results.clone()
        })
    }

    /// The bus conditions that a failed test needs, which are part of its cause.
    fn needs_of(
        &self,
        id: &TestId,
        reply: &Reply,
        runner: &mut Runner,
    ) -> Option<Vec<BusCondition>> {
        reply.fault.as_ref()?.mismatch()?;
        let script = self.plan.script(id).ok()?;
        let test = id.to_string();
        if self.code_coverage.is_none() {
            return bus_needs::of_reply(reply, &script, (&self.plan, &test), runner);
        }
        // What the trials run is no part of the regression's code coverage.
        let setup = WorkerSetup {
            plan: self.plan.clone(),
            code_coverage: None,
        };
        let mut runner = Runner::new(&setup, self.timeout, runner.cancelled);
        bus_needs::of_reply(reply, &script, (&self.plan, &test), &mut runner)
    }

    fn make_examples(&self, failures: &mut [Failure], observe: OnProgress) -> Result<()> {
        // What the shrinker tries is no part of the regression's code coverage.
        let setup = WorkerSetup {
            plan: self.plan.clone(),
            code_coverage: None,
        };
        let cancelled = || self.interrupted();
        self.in_parallel(
            &setup,
            &cancelled,
            failures.iter_mut(),
            |runner, failure| {
                let effort = match failure.cause == TestFailure::Timeout(self.timeout).cause() {
                    false if self.shrink && !cancelled() => Effort::ShrinkAndTrace,
                    _ => Effort::ScriptOnly,
                };
                if effort == Effort::ShrinkAndTrace {
                    observe(Progress::Shrinking(failure));
                }
                if let Err(error) = example::make(failure, &self.plan, self.out, runner, effort) {
                    observe(Progress::ExampleFailed(failure, &error));
                }
                Ok(())
            },
        )
    }

    /// Works through `items` with one thread and one worker a job. The first error ends it.
    fn in_parallel<T>(
        &self,
        setup: &WorkerSetup,
        cancelled: &(dyn Fn() -> bool + Sync),
        items: impl Iterator<Item = T> + Send,
        work: impl Fn(&mut Runner, T) -> Result<()> + Sync,
    ) -> Result<()> {
        let items = Mutex::new(Some(items));
        let next = || lock(&items).as_mut()?.next();
        let job = || {
            let mut runner = Runner::new(setup, self.timeout, cancelled);
            let done = std::iter::from_fn(next).try_for_each(|item| work(&mut runner, item));
            *lock(&items) = None;
            done
        };
        thread::scope(|scope| {
            let jobs: Vec<_> = (0..self.jobs).map(|_| scope.spawn(job)).collect();
            let mut jobs = jobs.into_iter();
            jobs.try_for_each(|job| job.join().unwrap_or_else(|p| std::panic::resume_unwind(p)))
        })
    }
}

impl Gathered {
    fn record(
        &mut self,
        id: TestId,
        reply: Reply,
        needs: &[BusCondition],
        took: Duration,
        observe: OnProgress,
    ) {
        let results = &mut self.results;
        let passed = reply.fault.is_none().then_some(reply.compared);
        for (part, hits) in results.parts.iter_mut().zip(&mut self.hits) {
            if part.part == id.part {
                part.record(&id.test, passed, took);
                hits.add(&reply.hits);
            }
        }
        if let Some(counts) = &mut results.divider {
            counts.add(DividerCounts {
                real: u64::from(!reply.held_divider),
                stand_in: u64::from(reply.held_divider),
            });
        }
        tally::add_waived(&mut results.waived, &reply.waived);
        for warning in reply.warnings {
            if warning.kind().is_some_and(WarningCode::is_about_the_design) {
                let warning = DesignWarning {
                    code: warning.code,
                    message: warning.message,
                    first: id.clone(),
                    count: 1,
                };
                tally::add_warning(&mut results.warnings, warning);
            }
        }
        match &reply.fault {
            None => results.passed += 1,
            Some(fault) => {
                results.failed += 1;
                let failure = Failure::of_one(id, fault, needs);
                if results
                    .failures
                    .iter()
                    .all(|old| old.cause != failure.cause)
                {
                    observe(Progress::NewCause(&failure));
                }
                tally::add_failure(&mut results.failures, failure);
            }
        }
        observe(Progress::Tested {
            passed: results.passed,
            failed: results.failed,
        });
    }
}

fn lock<T>(mutex: &Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().expect("a thread of the regression panicked")
}
