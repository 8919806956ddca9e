//! What follows from the tests and the coverage: the counts, the testplan and the verdict.

use super::real_divider::DividerCounts;
use super::results::{
    Ending, PartResults, Plan, RequirementOnPart, RequirementResults, RequirementStatus, Results,
    Shard,
};
use super::testplan::{self, Requirement};
use crate::check::coverage::Coverage;
use crate::check::outcome::{JSON_FORMAT, Verdict};
use crate::check::waiver::Waiver;

impl Results {
    /// Before any test has run.
    pub(super) fn new(plan: Plan, shard: Option<Shard>, min_coverage: Option<f64>) -> Self {
        let untested = |&part| PartResults {
            part,
            ..PartResults::default()
        };
        Self {
            format: JSON_FORMAT,
            verdict: Verdict::Fail,
            reasons: Vec::new(),
            left_out: Vec::new(),
            rests_on: Vec::new(),
            passed: 0,
            failed: 0,
            not_run: 0,
            ending: Ending::Complete,
            parts: plan.parts.iter().map(untested).collect(),
            waived: plan.waivers.iter().map(Waiver::unused).collect(),
            divider: (!plan.real_divider_tests.is_empty()).then(DividerCounts::default),
            plan,
            shard,
            min_coverage,
            wall_seconds: 0.0,
            requirements: Vec::new(),
            coverage: Coverage::default(),
            failures: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Fills in all that follows from `parts`, `coverage` and `ending`.
    pub(super) fn conclude(&mut self) {
        self.passed = self.parts.iter().map(PartResults::passed).sum();
        self.failed = self.parts.iter().map(PartResults::failed).sum();
        let requirements = testplan::requirements().iter();
        self.requirements = requirements.map(|line| self.requirement(line)).collect();
        self.left_out = self.plan.left_out();
        self.rests_on = self.plan.rests_on.clone();
        self.rests_on
            .extend(self.divider.map(|counts| counts.to_string()));
        self.reasons = self.reasons_to_fail();
        self.verdict = match self.reasons.is_empty() {
            true => Verdict::Pass,
            false => Verdict::Fail,
        };
    }

    fn reasons_to_fail(&self) -> Vec<String> {
        let mut reasons = Vec::new();
        match (self.passed, self.failed) {
            (0, 0) => reasons.push("no test ran".to_owned()),
            (_, 0) => {}
            (passed, failed) => {
                reasons.push(format!("{failed} of {} tests failed", passed + failed))
            }
        }
        if self.ending == Ending::Interrupted {
            reasons.push("the regression was interrupted".to_owned());
        }
        let whole = self.shard.is_none_or(|shard| shard.count == 1);
        if let Some(least) = self.min_coverage.filter(|_| whole) {
            for &part in &self.plan.parts {
                let percent = self.coverage.of(part).percent();
                if percent < least {
                    reasons.push(format!(
                        "coverage of the {part} is {percent} %, and {least} % is required"
                    ));
                }
            }
        }
        reasons
    }

    fn requirement(&self, requirement: &Requirement) -> RequirementResults {
        let parts = self
            .parts
            .iter()
            .filter(|p| requirement.parts.contains(&p.part));
        RequirementResults {
            id: requirement.id.clone(),
            text: requirement.text.clone(),
            section: requirement.section.clone(),
            tests: requirement.scenarios.clone(),
            groups: requirement.coverage.clone(),
            parts: parts.map(|part| self.on_part(requirement, part)).collect(),
        }
    }

    fn on_part(&self, requirement: &Requirement, results: &PartResults) -> RequirementOnPart {
        let part = results.part;
        let named = |name: &str| requirement.scenarios.iter().any(|own| own == name);
        let tests = testplan::scenarios().iter();
        let tests = tests.filter(|scenario| named(scenario.name) && scenario.parts.contains(&part));
        let tests: Vec<_> = tests.map(|test| results.directed.get(test.name)).collect();
        let count = |passed| {
            tests
                .iter()
                .flatten()
                .filter(|t| t.passed == passed)
                .count() as u64
        };
        let (passed, failed) = (count(true), count(false));
        let groups = self.coverage.groups.iter();
        let groups = groups.filter(|g| g.part == part && requirement.coverage.contains(&g.name));
        let (hit, total) = groups.fold((0, 0), |sum, g| (sum.0 + g.hit, sum.1 + g.total));
        let status = match () {
            () if failed > 0 => RequirementStatus::Failed,
            () if passed + hit == 0 => RequirementStatus::NotRun,
            () if passed < tests.len() as u64 || hit < total => RequirementStatus::Partial,
            () => RequirementStatus::Passed,
        };
        RequirementOnPart {
            part,
            status,
            passed,
            failed,
            hit,
            total,
        }
    }
}
