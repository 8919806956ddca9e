//! Which tests run on a design's real divider although the bench could stand in for it. A stand-in
//! must hide nothing, so these are the tests of the clock and one test of every other requirement.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::results::Plan;
use super::testplan::{self, Requirement};
use crate::chip::board::ClockSource;
use crate::stimulus::budget::chip_time;

/// How many tests ran each way.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct DividerCounts {
    pub real: u64,
    pub stand_in: u64,
}

impl DividerCounts {
    pub fn add(&mut self, other: Self) {
        self.real = self.real.saturating_add(other.real);
        self.stand_in = self.stand_in.saturating_add(other.stand_in);
    }
}

impl fmt::Display for DividerCounts {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { real, stand_in } = self;
        write!(
            formatter,
            "{stand_in} of {} tests ran on the stand-in, and {real} on the real divider",
            real.saturating_add(*stand_in)
        )
    }
}

impl Plan {
    /// The scenarios to run on the real divider, in order of name. No filter changes them, so a test
    /// runs the same way in every regression.
    pub(super) fn choose_real_divider_tests(&self) -> Vec<String> {
        let mut chosen = Vec::new();
        for requirement in testplan::requirements() {
            let count = if requirement.of_the_clock {
                usize::MAX
            } else {
                1
            };
            chosen.extend(self.best_first(requirement).into_iter().take(count));
        }
        chosen.sort();
        chosen.dedup();
        chosen
    }

    /// Whether the test of this name, such as `pca85262/pointer`, runs on the real divider.
    pub(super) fn runs_real_divider(&self, test: &str) -> bool {
        let (_, name) = test.split_once('/').unwrap_or_default();
        self.real_divider || self.real_divider_tests.iter().any(|real| real == name)
    }

    /// The scenarios of a requirement that the design can run: first those in which the divider makes
    /// CLK, and among equals the shortest.
    fn best_first(&self, requirement: &Requirement) -> Vec<String> {
        let mut ranked = Vec::new();
        for scenario in testplan::scenarios() {
            let is_listed = requirement
                .scenarios
                .iter()
                .any(|name| name == scenario.name);
            for &part in &self.parts {
                if is_listed
                    && requirement.parts.contains(&part)
                    && scenario.parts.contains(&part)
                    && let Ok(Some(script)) = scenario.script_for(part, self.pins)
                {
                    let is_external = script.board.clock != ClockSource::Internal;
                    ranked.push((is_external, chip_time(&script), scenario.name));
                }
            }
        }
        ranked.sort_unstable();
        ranked
            .into_iter()
            .map(|(.., name)| name.to_owned())
            .collect()
    }
}
