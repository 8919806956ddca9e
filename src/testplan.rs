//! The testplan and the directed scenarios, which the binary carries.

use std::path::Path;
use std::sync::LazyLock;

use serde::Deserialize;

use crate::error::Result;
use crate::part::Part;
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
    #[serde(default = "every_part")]
    pub parts: Vec<Part>,
    #[serde(default)]
    pub scenarios: Vec<String>,
    /// Rust tests, as `file.rs::function`.
    #[serde(default)]
    pub tests: Vec<String>,
    /// Groups of functional coverage.
    #[serde(default)]
    pub coverage: Vec<String>,
}

fn every_part() -> Vec<Part> {
    Part::ALL.to_vec()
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
    struct Plan {
        requirement: Vec<Requirement>,
    }
    static PLAN: LazyLock<Plan> = LazyLock::new(|| {
        toml::from_str(include_str!("../tests/testplan.toml")).expect("the testplan is tested")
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
