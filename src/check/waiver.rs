//! Rules that a user's design may break, each for a stated reason.

use std::path::{Component, Path};

use serde::{Deserialize, Serialize};

use super::rule::Rule;
use crate::chip::part::Part;

/// One `[[waive]]` of a DUT file or a map.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Waiver {
    pub rule: String,
    /// It holds in the tests whose name has one of these in it, or in all if there is none.
    pub tests: Vec<String>,
    pub reason: String,
    pub line: u32,
}

/// A waiver, and how many mismatches it kept out of the verdict.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Waived {
    /// As in [`Mismatch::rule`](crate::Mismatch::rule).
    pub rule: String,
    /// Why the design may break it.
    pub reason: String,
    /// The line of the waiver in the DUT file or map.
    pub line: u32,
    /// 0 if the waiver matched nothing.
    pub count: u64,
}

impl Waiver {
    pub fn unused(&self) -> Waived {
        Waived {
            rule: self.rule.clone(),
            reason: self.reason.clone(),
            line: self.line,
            count: 0,
        }
    }
}

/// Counts a mismatch for the first waiver of its rule, and returns whether there is one.
pub(crate) fn count(waived: &mut [Waived], rule: &str) -> bool {
    let waiver = waived.iter_mut().find(|waiver| waiver.rule == rule);
    waiver.map(|waiver| waiver.count += 1).is_some()
}

/// The waivers that hold in a test, before any has matched.
pub(crate) fn for_test(waivers: &[Waiver], test: &str) -> Vec<Waived> {
    let holds = |waiver: &&Waiver| admits(&waiver.tests, test);
    waivers.iter().filter(holds).map(Waiver::unused).collect()
}

/// Whether a test's name holds one of the filters, which are in lower case, or there are none.
pub(crate) fn admits(filters: &[String], test: &str) -> bool {
    let test = test.to_lowercase();
    filters.is_empty() || filters.iter().any(|filter| test.contains(filter))
}

/// The name of the test that a script or a trace is on a part: `pca85262/tests/logo.lcd`.
pub(crate) fn test_of_file(part: Part, path: &Path) -> String {
    format!("{part}/{}", name_of_file(path))
}

/// A path as a test's name has it. Of an absolute path, which differs between machines, only the
/// last name counts.
pub(crate) fn name_of_file(path: &Path) -> String {
    let path = match path.file_name().filter(|_| path.is_absolute()) {
        Some(name) => Path::new(name),
        None => path,
    };
    let names = path.components().filter_map(|component| match component {
        Component::Normal(name) => Some(name.to_string_lossy()),
        _ => None,
    });
    names.collect::<Vec<_>>().join("/")
}

/// The rules that these waivers name.
pub(super) fn rules(waived: &[Waived]) -> Vec<Rule> {
    waived
        .iter()
        .filter_map(|waiver| waiver.rule.parse().ok())
        .collect()
}
