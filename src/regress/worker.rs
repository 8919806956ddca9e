//! The process that runs tests, so that a design that hangs or crashes takes only one test with it.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::cause::TestFailure;
use super::plan::fingerprint;
use super::results::{Plan, TestId};
use crate::bench::{self, Trial, rest};
use crate::check::coverage::{Collector, CoverModel, Hits};
use crate::check::outcome::{Compared, Mismatch, Outcome};
use crate::check::waiver::Waived;
use crate::chip::part::Part;
use crate::error::{Error, Result};
use crate::model::warning::Warning;
use crate::sim::dut::Dut;
use crate::stimulus::parse::{self, LIMIT_MIB, UNNAMED};
use crate::stimulus::statement::Script;
use crate::text;
use crate::tools::subprocess::Parent;
use crate::trace::{self, Excerpt};

/// The first line to a worker, which answers with an error or `null`.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct WorkerSetup {
    pub plan: Plan,
    pub code_coverage: Option<PathBuf>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Request {
    Test(TestId),
    /// Looks into what keeps the design awake. A divider that does not run is an error.
    Examine,
    /// Holds a DUT to its claim of rest over the start of a test. A false claim is an error.
    RestClaim(TestId),
    /// A script to try, and the name of the test whose waivers hold for it.
    Script(String, String, Trial),
    /// A script to try on our own RTL, whatever the design under test.
    Reference(String),
    /// Runs a script file, and leaves a trace and a layout beside it.
    Trace(TestId, PathBuf),
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Reply {
    pub fault: Option<TestFailure>,
    /// How many statements of the script had begun when its first mismatch came.
    pub steps_begun: Option<usize>,
    pub compared: Compared,
    /// The model knows some element of the last frame.
    pub knows_picture: bool,
    /// Acknowledges, chip by chip, that the model left open.
    pub open_acks: u64,
    pub warnings: Vec<Warning>,
    pub waived: Vec<Waived>,
    pub hits: Hits,
    pub excerpt: Option<Excerpt>,
    /// The bench stood in for the design's divider.
    pub held_divider: bool,
    /// What to tell the user about the design's rest.
    pub advice: Option<String>,
}

impl From<TestFailure> for Reply {
    fn from(fault: TestFailure) -> Self {
        Self {
            fault: Some(fault),
            ..Self::default()
        }
    }
}

impl From<Outcome> for Reply {
    fn from(outcome: Outcome) -> Self {
        let first = outcome.mismatches.into_iter().next();
        let bytes: usize = outcome.transfers.iter().map(|it| it.acks.len()).sum();
        Self {
            open_acks: ((bytes * outcome.chips.len()) as u64).saturating_sub(outcome.compared.acks),
            fault: first.map(|mismatch| TestFailure::Mismatch(mismatch.into())),
            compared: outcome.compared,
            knows_picture: (outcome.chips.iter().flat_map(|chip| &chip.lit))
                .any(|row| row.contains(['0', '1'])),
            warnings: outcome.warnings,
            waived: outcome.waived,
            held_divider: outcome.provenance.held_divider,
            ..Self::default()
        }
    }
}

/// How many statements of `script` had begun by the time of its mismatch.
pub(super) fn steps_begun(script: &Script, mismatch: Option<&Mismatch>) -> Option<usize> {
    let line = mismatch?.line?;
    let last = script.steps.iter().rposition(|step| step.line == line)?;
    Some(last + 1)
}

/// Answers requests until the parent closes the socket.
pub(crate) fn serve() -> Result<()> {
    // Ctrl-C reaches every process of the terminal's group, and is the parent's to act on.
    ctrlc::set_handler(|| {}).map_err(|error| Error::new(error.to_string()))?;
    converse().map_err(|error| Error::new(format!("a worker lost its regression: {error}")))
}

fn converse() -> io::Result<()> {
    let parent = Parent::connect()?;
    let Some(setup) = parent.receive()? else {
        return Ok(());
    };
    let worker = match Worker::new(setup) {
        Ok(worker) => worker,
        Err(error) => return parent.send(&Some(error.to_string())),
    };
    parent.send(&None::<String>)?;
    while let Some(request) = parent.receive()? {
        let reply = worker.answer(request);
        let reply = reply.unwrap_or_else(|error| TestFailure::Error(error.to_string()).into());
        parent.send(&reply)?;
    }
    Ok(())
}

struct Worker {
    plan: Plan,
    options: bench::Options,
    models: BTreeMap<Part, CoverModel>,
}

impl Worker {
    fn new(
        WorkerSetup {
            plan,
            code_coverage,
        }: WorkerSetup,
    ) -> Result<Self> {
        let open = |path| Dut::reopen(Path::new(path), plan.simulator, code_coverage.as_deref());
        let dut = plan.dut.as_ref().map(open).transpose()?;
        let changed = |dut: &Dut| {
            fingerprint(Some(dut), &plan.scripts) != plan.fingerprint
                || dut.waivers() != plan.waivers
        };
        if dut.as_ref().is_some_and(changed) {
            return Err(Error::new(
                "the design was changed while its regression ran",
            ));
        }
        let model = |&part| (part, CoverModel::new(part, plan.level, plan.pins));
        Ok(Self {
            options: plan.options(dut),
            models: plan.parts.iter().map(model).collect(),
            plan,
        })
    }

    fn answer(&self, request: Request) -> Result<Reply> {
        match request {
            Request::Test(id) => self.test(&id),
            Request::Examine => Ok(Reply {
                advice: rest::examine(&self.options)?,
                ..Reply::default()
            }),
            Request::RestClaim(id) => {
                let script = self.plan.script(&id)?;
                rest::spot_check(&script, &self.options)?;
                Ok(Reply::default())
            }
            Request::Script(id, text, trial) => {
                let options = bench::Options {
                    trial,
                    ..self.options_of(&id)
                };
                let script = self.parse(&text, Path::new(UNNAMED))?;
                let outcome = bench::run(&script, &options)?;
                Ok(Reply {
                    steps_begun: steps_begun(&script, outcome.mismatches.first()),
                    ..outcome.into()
                })
            }
            Request::Reference(text) => {
                let options = bench::Options::new().level(self.plan.level);
                Ok(bench::run(&Script::parse(&text)?, &options)?.into())
            }
            Request::Trace(id, path) => self.trace(&id, &path),
        }
    }

    fn options_of(&self, id: &impl ToString) -> bench::Options {
        self.plan.options_of(&id.to_string(), &self.options)
    }

    fn parse(&self, text: &str, source: &Path) -> Result<Script> {
        let overrides = self.options.dut.as_ref().map(Dut::overrides);
        parse::parse(text, source, &overrides.unwrap_or_default())
    }

    fn test(&self, id: &TestId) -> Result<Reply> {
        let mut script = self.plan.script(id)?;
        // A generated script has no lines, and a mismatch needs one to name its statement.
        if script.steps.iter().all(|step| step.line == 0) {
            for (step, number) in script.steps.iter_mut().zip(1..) {
                step.line = number;
            }
        }
        let mut hits = Hits::default();
        let mut outcome = rest::confirm_failure(&self.options_of(id), |options| {
            let mut collector = Collector::new(&self.models[&id.part], &script.board);
            let outcome = bench::run_observed(&script, options, &mut |note| collector.note(note))?;
            if outcome.passed() {
                hits = collector.finish();
            }
            Ok(outcome)
        })?;
        let steps_begun = steps_begun(&script, outcome.mismatches.first());
        // Lines mean something only once the script is a file.
        outcome.retain_lines(|_| false);
        Ok(Reply {
            steps_begun,
            hits,
            ..outcome.into()
        })
    }

    fn trace(&self, id: &TestId, path: &Path) -> Result<Reply> {
        let script = self.parse(&text::read(path, LIMIT_MIB)?, path)?;
        let options = self.options_of(id).out(path.parent().unwrap_or(path));
        let outcome = bench::run(&script, &options)?;
        let excerpt = |vcd| trace::excerpt(vcd, &script.board, &outcome);
        Ok(Reply {
            // A report does without the picture sooner than without the mismatch.
            excerpt: outcome.vcd.as_deref().and_then(|vcd| excerpt(vcd).ok()),
            ..outcome.into()
        })
    }
}
