//! The testplan and the directed scenarios, which the binary carries.

use std::path::Path;
use std::sync::LazyLock;

use serde::{Deserialize, Deserializer};

use crate::chip::part::{Part, parts_named};
use crate::error::Result;
use crate::stimulus::parse::{self, Overrides};
use crate::stimulus::statement::Script;

const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/scenarios.rs"));

/// One thing that a datasheet asks for, and what checks it.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Requirement {
    pub id: String,
    pub text: String,
    pub section: String,
    #[serde(default = "every_part", deserialize_with = "parts_or_groups")]
    pub parts: Vec<Part>,
    #[serde(default = "a_display")]
    pub needs: Vec<Need>,
    /// Its scenarios test the clock, so none of them runs on a stand-in for a divider.
    #[serde(default)]
    pub of_the_clock: bool,
    #[serde(default)]
    pub scenarios: Vec<String>,
    /// Rust tests, as `module::function`.
    #[serde(default)]
    #[cfg_attr(
        not(test),
        expect(dead_code, reason = "only the test of the plan reads them")
    )]
    pub tests: Vec<String>,
    /// Groups of functional coverage.
    #[serde(default)]
    pub coverage: Vec<String>,
}

/// What a design must have for the scenarios of a requirement to say anything.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Need {
    Display,
    /// Each drive mode that a scenario shows.
    Modes,
    Blink,
    Banks,
    Oscillator,
}

fn a_display() -> Vec<Need> {
    vec![Need::Display]
}

fn every_part() -> Vec<Part> {
    Part::ALL.to_vec()
}

fn parts_or_groups<'de, D: Deserializer<'de>>(words: D) -> Result<Vec<Part>, D::Error> {
    parts_named(&Vec::deserialize(words)?).map_err(serde::de::Error::custom)
}

/// A directed script.
#[derive(Debug)]
pub(crate) struct Scenario {
    /// The name of its file, without `.lcd`.
    pub name: &'static str,
    pub text: &'static str,
    /// The parts that it is written for.
    pub parts: Vec<Part>,
}

impl Scenario {
    pub fn script(&self, part: Part) -> Result<Script> {
        let overrides = Overrides {
            part: Some(part),
            ..Overrides::default()
        };
        parse::parse(
            self.text,
            Path::new(&format!("{}.lcd", self.name)),
            &overrides,
        )
    }
}

pub(crate) fn requirements() -> &'static [Requirement] {
    #[derive(Deserialize)]
    struct Testplan {
        requirement: Vec<Requirement>,
    }
    static PLAN: LazyLock<Testplan> = LazyLock::new(|| {
        toml::from_str(include_str!("../../tests/testplan.toml")).expect("the testplan is tested")
    });
    &PLAN.requirement
}

/// In order of name.
pub(crate) fn scenarios() -> &'static [Scenario] {
    static SCENARIOS: LazyLock<Vec<Scenario>> = LazyLock::new(|| {
        let scenario = |&(file, text): &(&'static str, &'static str)| Scenario {
            name: file.trim_end_matches(".lcd"),
            text,
            parts: parse::suited_parts(text).expect("every scenario is tested"),
        };
        FILES.iter().map(scenario).collect()
    });
    &SCENARIOS
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;
    use std::fs;

    use rstest::rstest;

    use super::*;

    fn test_exists(name: &str) -> bool {
        let (module, function) = name.split_once("::").unwrap_or_default();
        let source = fs::read_to_string(format!("tests/suite/{module}.rs")).unwrap_or_default();
        let before = source.split_once(&format!("\nfn {function}("));
        let attributes = before.and_then(|(before, _)| before.rsplit("\n\n").next());
        attributes.is_some_and(|text| text.contains("#[test]") || text.contains("#[rstest]"))
    }

    fn faults(requirement: &Requirement) -> Vec<String> {
        let (mut faults, mut tested) = (Vec::new(), BTreeSet::<Part>::new());
        for name in &requirement.scenarios {
            match scenarios().iter().find(|scenario| scenario.name == name) {
                Some(scenario) => tested.extend(&scenario.parts),
                None => faults.push(format!("no scenario {name}")),
            }
        }
        let missing = requirement.tests.iter().filter(|name| !test_exists(name));
        faults.extend(missing.map(|name| format!("no test {name}")));
        let untested = requirement
            .parts
            .iter()
            .filter(|part| !tested.contains(part));
        faults.extend(untested.map(|part| format!("nothing runs on the {part}")));
        faults
    }

    #[test]
    fn every_requirement_is_tested_on_each_of_its_parts() {
        assert!(!requirements().is_empty());
        for requirement in requirements() {
            assert_eq!(faults(requirement), [""; 0], "{}", requirement.id);
        }
    }

    #[rstest]
    #[case::no_test("", "nothing runs on the pca85262")]
    #[case::other_part("scenarios = ['clock-ff-low']", "nothing runs on the pca85262")]
    #[case::absent_scenario("scenarios = ['pointer', 'absent']", "no scenario absent")]
    #[case::not_a_test("scenarios = ['pointer']\ntests = ['cli::run']", "no test cli::run")]
    fn a_hole_in_the_plan_is_found(#[case] fields: &str, #[case] fault: &str) {
        let text = format!("id = ''\ntext = ''\nsection = ''\nparts = ['pca85262']\n{fields}");
        assert_eq!(faults(&toml::from_str(&text).unwrap()), [fault]);
    }

    #[test]
    fn every_scenario_is_planned_and_parses() {
        for scenario in scenarios() {
            let mut planned = requirements().iter().flat_map(|line| &line.scenarios);
            assert!(
                planned.any(|name| name == scenario.name),
                "{}",
                scenario.name
            );
            for &part in &scenario.parts {
                scenario.script(part).unwrap();
            }
        }
    }
}
