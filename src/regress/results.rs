//! What a regression found, in the form of `results.json`.

use std::collections::BTreeMap;
use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::index_set::IndexSet;
use super::own_scripts::OwnScript;
use super::real_divider::DividerCounts;
use crate::check::coverage::Coverage;
use crate::check::outcome::{Compared, Mismatch, Verdict};
use crate::check::waiver::{Waived, Waiver};
use crate::chip::part::Part;
use crate::model::Level;
use crate::sim::Simulator;
use crate::stimulus::design_pins::DesignPins;

/// The results of a regression, of one shard of it, or of all its shards merged.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Results {
    pub format: u32,
    pub verdict: Verdict,
    /// Why the verdict is not a pass, a sentence each.
    pub reasons: Vec<String>,
    /// What the tests do without because the design lacks it, each with its cause.
    #[serde(default)]
    pub left_out: Vec<String>,
    /// What the bench took on trust or stood in for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rests_on: Vec<String>,
    pub passed: u64,
    pub failed: u64,
    /// Tests that were planned and never finished.
    pub not_run: u64,
    pub ending: Ending,
    pub plan: Plan,
    /// `None` for a whole regression.
    pub shard: Option<Shard>,
    /// The least coverage that each part must reach, in percent. A shard leaves it to `merge`.
    pub min_coverage: Option<f64>,
    /// Of merged shards, the longest.
    pub wall_seconds: f64,
    pub parts: Vec<PartResults>,
    pub requirements: Vec<RequirementResults>,
    pub coverage: Coverage,
    /// One for each cause, in the order of their first tests.
    pub failures: Vec<Failure>,
    /// One for each code, in the order of the codes.
    #[serde(default)]
    pub warnings: Vec<DesignWarning>,
    /// One for each waiver of the plan, summed over the tests.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub waived: Vec<Waived>,
    /// `None` unless the bench may stand in for the design's divider.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub divider: Option<DividerCounts>,
}

/// A warning about the design, and the tests that gave it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct DesignWarning {
    pub code: String,
    /// As in the first test.
    pub message: String,
    pub first: TestId,
    pub count: u64,
}

/// All that decides which tests there are and what they do. Shards of one regression agree on it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Plan {
    /// The version of lcd-cosim.
    pub version: String,
    /// A digest of the program and the design under test.
    pub fingerprint: String,
    pub parts: Vec<Part>,
    /// The base seed.
    pub seed: u64,
    /// Random tests for each part; `None` for as many as the time budget allows.
    pub seeds: Option<u32>,
    pub level: Level,
    /// The DUT file as the user named it; `None` for the built-in RTL.
    pub dut: Option<String>,
    #[serde(default, rename = "wiring")]
    pub pins: DesignPins,
    pub full_rate: bool,
    /// Every test runs on the real divider.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub real_divider: bool,
    /// The scenarios that run on the real divider, if the others run on a stand-in.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub real_divider_tests: Vec<String>,
    /// The claim of rest on which cycles are skipped, and the stand-in, in the words of the verdict.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rests_on: Vec<String>,
    /// Only tests whose name holds one of these are run; all if there is none.
    pub filters: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub waivers: Vec<Waiver>,
    /// In order of name.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub scripts: Vec<OwnScript>,
    #[serde(default, skip_serializing_if = "Simulator::is_verilator")]
    pub simulator: Simulator,
    /// In order. If there are any, these are run, with the user's own scripts, and no others.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub short_set: Vec<TestId>,
    /// What was found among the user's scripts and is not run, each with its cause.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub skipped: Vec<String>,
    /// Shards need not agree on these.
    #[serde(default)]
    pub replay: ReplayOptions,
}

/// Options of the command line that choose no test, and that a replay must repeat.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct ReplayOptions {
    /// The simulator that was named in place of the DUT file's.
    pub simulator: Option<Simulator>,
    pub trust_rest: bool,
    pub timeout: Option<Duration>,
}

/// One of several equal shares of a regression, counted from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shard {
    pub index: u32,
    pub count: u32,
}

/// Why a regression stopped. Of merged shards, the last in this order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Ending {
    Complete,
    TimeBudget,
    FailFast,
    Interrupted,
}

/// The tests of one part.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct PartResults {
    pub part: Part,
    /// By scenario name.
    pub directed: BTreeMap<String, DirectedResult>,
    pub random_passed: IndexSet,
    pub random_failed: IndexSet,
    /// The wall time of the random tests, summed.
    pub random_seconds: f64,
    /// Summed over the tests that passed.
    pub compared: Compared,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct DirectedResult {
    pub passed: bool,
    pub seconds: f64,
}

/// One line of the testplan.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct RequirementResults {
    pub id: String,
    pub text: String,
    /// The datasheet and its section.
    pub section: String,
    /// Scenario names.
    pub tests: Vec<String>,
    /// Cover group names.
    pub groups: Vec<String>,
    /// The parts of this regression to which the requirement applies.
    pub parts: Vec<RequirementOnPart>,
}

/// The scenarios and cover bins of one requirement on one part.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct RequirementOnPart {
    pub part: Part,
    pub status: RequirementStatus,
    pub passed: u64,
    pub failed: u64,
    pub hit: u64,
    pub total: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum RequirementStatus {
    /// Its scenarios passed and its bins are all hit.
    Passed,
    /// Nothing failed, but a scenario did not run or a bin is a hole.
    Partial,
    Failed,
    NotRun,
}

/// The tests that failed in one way, and the first of them as an example.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Failure {
    /// What the tests have in common, such as `level on a segment`, `timeout` or
    /// `ack-missing on SDA, with a repeated START`.
    pub cause: String,
    pub count: u64,
    pub tests: BTreeMap<Part, FailedTests>,
    pub first: TestId,
    /// What went wrong in the example, as one sentence.
    pub message: String,
    /// The example's first mismatch; `None` if it hung, crashed or could not be run.
    pub mismatch: Option<Mismatch>,
    /// `None` while the regression runs, and if the script could not be read or written.
    pub example: Option<Example>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct FailedTests {
    pub directed: Vec<String>,
    pub random: IndexSet,
}

/// A script that shows a failure. Its files are named relative to `results.json`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Example {
    /// The text that the lines of the mismatch refer to.
    pub script: String,
    /// Statements in `script`, without those that describe the board.
    pub statements: usize,
    /// The same before shrinking.
    pub original_statements: usize,
    /// The shell command that runs it again.
    pub replay: String,
    pub script_file: String,
    pub trace_file: Option<String>,
    pub layout_file: Option<String>,
    /// The signals around the mismatch, for the report.
    pub excerpt: Option<crate::trace::Excerpt>,
}

/// Names a test: `pca85262/hello` or `pca85262/random-000017`.  Tests are listed in this order.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct TestId {
    pub test: Test,
    pub part: Part,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Test {
    Directed(String),
    Random(u32),
}

impl PartResults {
    pub fn passed(&self) -> u64 {
        let directed = self.directed.values().filter(|test| test.passed);
        directed.count() as u64 + self.random_passed.count()
    }

    pub fn failed(&self) -> u64 {
        let directed = self.directed.values().filter(|test| !test.passed);
        directed.count() as u64 + self.random_failed.count()
    }
}

impl Failure {
    /// Every test that failed in this way.
    pub fn test_ids(&self) -> impl Iterator<Item = TestId> + '_ {
        self.tests.iter().flat_map(|(&part, tests)| {
            let directed = tests.directed.iter().cloned().map(Test::Directed);
            let random = tests.random.runs().flatten().map(Test::Random);
            directed
                .chain(random)
                .map(move |test| TestId { test, part })
        })
    }
}

impl Example {
    pub fn files(&self) -> impl Iterator<Item = &String> {
        let traces = self.trace_file.iter().chain(&self.layout_file);
        std::iter::once(&self.script_file).chain(traces)
    }
}

impl fmt::Display for DesignWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} [{}, in {}", self.message, self.code, self.first)?;
        match self.count {
            0 | 1 => f.write_str("]"),
            count => write!(f, " and {} more]", count - 1),
        }
    }
}

impl fmt::Display for Test {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Test::Directed(name) => f.write_str(name),
            Test::Random(index) => write!(f, "random-{index:06}"),
        }
    }
}

impl fmt::Display for TestId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.part, self.test)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}
