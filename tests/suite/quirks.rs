//! Level `datasheet` from both sides: the rows of `tests/quirks/`, each a set of plusargs for the
//! design in `tests/duts/quirky/`. `QUIRK=name make quirks` runs the rows whose name holds that.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{env, fs};

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::Deserialize;
use serde_json::Value;
use tempfile::TempDir;

use crate::dut::shared::with_cache;
use crate::support::{edited, json};

/// The random tests that a legal design must pass.
const SEEDS: &str = "8";

/// The random combinations of legal rows, and how many rows each has.
const COMBINATIONS: u64 = 24;
const ROWS_COMBINED: usize = 8;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Row {
    /// What the design does.
    what: String,
    /// `pca85262` unless given.
    part: Option<String>,
    /// The plusargs that make it do so.
    quirks: Vec<String>,
    /// The rule that a bug breaks first. A row without one is legal.
    breaks: Option<String>,
    /// The beginnings of the names of the tests to run. A bug names one that shows it, and a legal
    /// row that names none gets every scenario.
    test: Option<String>,
    /// The one warning about the design that a legal row gets.
    warns: Option<String>,
    /// What a legal row cannot share with another: a freedom that it uses to the limit, or a plusarg
    /// that it needs left alone. Two rows that name the same here or in `quirks` are not combined.
    #[serde(default)]
    uses: Vec<String>,
}

fn folder(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

fn texts(name: &str, extension: &str) -> Vec<String> {
    let entries = fs::read_dir(folder(name)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().is_some_and(|found| found == extension));
    paths
        .map(|path| fs::read_to_string(path).unwrap())
        .collect()
}

fn rows() -> BTreeMap<String, Row> {
    toml::from_str(&texts("tests/quirks", "toml").concat()).unwrap()
}

impl Row {
    fn part(&self) -> &str {
        self.part.as_deref().unwrap_or("pca85262")
    }

    /// What no other row of a combination may have.
    fn claims(&self) -> BTreeSet<&str> {
        let keys = self
            .quirks
            .iter()
            .map(|quirk| quirk.split_once('=').unwrap().0);
        keys.chain(self.uses.iter().map(String::as_str)).collect()
    }

    /// The results of a regression that stops at its first failure.
    fn results(&self, arguments: &[&str]) -> Value {
        let (design, scratch) = (folder("tests/duts/quirky"), TempDir::new().unwrap());
        let text = fs::read_to_string(design.join(self.part()).with_extension("toml")).unwrap();
        let sources = format!("{:?}", design.join("quirky.f"));
        let text = edited(&text, &[("\"quirky.f\"", &sources)]);
        let plusargs: Vec<String> = (self.quirks.iter().map(|quirk| format!("+{quirk}"))).collect();
        let file = scratch.path().join("dut.toml");
        fs::write(&file, format!("plusargs = {plusargs:?}\n{text}")).unwrap();

        let mut command = with_cache();
        command.args(["regress", "--fail-fast", "--no-shrink", "--jobs", "1"]);
        let names = self.test.iter().flat_map(|names| names.split(' '));
        command.args(names.map(|name| format!("/{name}")));
        command.args(arguments).args(["--json", "--dut"]).arg(file);
        json(&command.arg("--out").arg(scratch.path()).output().unwrap())
    }

    fn shortfall_as_bug(&self, rule: &str) -> Option<String> {
        let results = self.results(&["--trust-rest"]);
        let broken = &results["failures"][0]["mismatch"]["rule"];
        (broken != rule).then(|| format!("should break {rule}, but {}", told(&results)))
    }

    fn shortfall_as_legal(&self) -> Option<String> {
        let results = self.results(&["--seeds", SEEDS]);
        if results["verdict"] != "pass" {
            return Some(told(&results));
        }
        let warnings = results["warnings"].as_array().unwrap().iter();
        let codes: Vec<&str> = warnings
            .map(|warning| warning["code"].as_str().unwrap())
            .collect();
        let wanted = Vec::from_iter(self.warns.as_deref());
        (codes != wanted).then(|| format!("warns of {codes:?}, not of {wanted:?}"))
    }
}

fn told(results: &Value) -> String {
    let Some(failure) = results["failures"].get(0) else {
        return format!("no test fails, and the verdict is {}", results["verdict"]);
    };
    let (test, cause) = (&failure["first"]["test"], &failure["cause"]);
    format!("{test} fails with {cause}: {}", failure["message"])
}

fn assert_rows_hold(bugs: bool) {
    let wanted = env::var("QUIRK").unwrap_or_default();
    let mut rows = rows();
    rows.retain(|name, _| name.contains(&wanted));
    assert!(!rows.is_empty(), "no row has `{wanted}` in its name");
    rows.retain(|_, row| row.breaks.is_some() == bugs);
    let mut shortfalls = Vec::new();
    for (name, row) in &rows {
        let shortfall = match &row.breaks {
            Some(rule) => row.shortfall_as_bug(rule),
            None => row.shortfall_as_legal(),
        };
        shortfalls.extend(shortfall.map(|text| format!("{name} ({}): {text}", row.what)));
    }
    let kind = if bugs { "bugs" } else { "legal designs" };
    let held = rows.len() - shortfalls.len();
    println!("{held} of {} {kind} get the right verdict", rows.len());
    assert!(shortfalls.is_empty(), "\n{}", shortfalls.join("\n"));
}

/// A design with the quirks of several legal rows. Every fourth is a PCF85132, which is slower to
/// simulate and so gets only random tests.
fn combination(rows: &BTreeMap<String, Row>, seed: u64) -> Row {
    let (part, test) = if seed.is_multiple_of(4) {
        ("pcf85132", "random-")
    } else {
        (
            "pca85262",
            "lit- sync- blink-alternate cascade-some random-",
        )
    };
    let mut candidates: Vec<_> = rows.iter().collect();
    candidates.retain(|(_, row)| row.breaks.is_none() && !row.quirks.is_empty());
    candidates.retain(|(_, row)| row.part.as_deref().is_none_or(|own| own == part));
    candidates.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(seed));
    let mut claimed = BTreeSet::new();
    let mut names = Vec::new();
    let mut quirks = Vec::new();
    for (name, row) in candidates {
        if names.len() < ROWS_COMBINED && row.claims().is_disjoint(&claimed) {
            claimed.extend(row.claims());
            names.push(name.as_str());
            quirks.extend_from_slice(&row.quirks);
        }
    }
    Row {
        what: names.join(" + "),
        part: Some(part.to_owned()),
        quirks,
        test: Some(test.to_owned()),
        ..Row::default()
    }
}

/// A misspelt quirk would leave the design as it is, and so pass as legal.
#[test]
fn the_design_knows_every_quirk() {
    let source = texts("tests/duts/quirky", "sv").concat();
    let quotes = |text: &str| source.contains(&format!("\"{text}\""));
    for (name, row) in rows() {
        assert!(row.breaks.is_none() || row.test.is_some(), "{name}");
        for quirk in &row.quirks {
            let (key, value) = quirk.split_once('=').unwrap();
            let named = value.parse::<i32>().is_ok() || quotes(&format!("={value}"));
            assert!(quotes(quirk) || quotes(key) && named, "{name}: {quirk}");
        }
    }
}

#[test]
fn a_regression_passes_a_doubtful_design_with_a_warning() {
    let results = rows()["short-dark-half"].results(&["/blink-1", "/mode-mux4"]);
    assert_eq!(results["verdict"], "pass");
    let [warning] = &results["warnings"].as_array().unwrap()[..] else {
        panic!("{}", results["warnings"])
    };
    assert_eq!(warning["code"], "blink-duty");
    assert_eq!(warning["first"]["test"], "blink-1");
}

#[test]
#[ignore = "run by make bugs"]
fn every_bug_fails_by_its_rule() {
    assert_rows_hold(true);
}

#[test]
#[ignore = "run by make bugs"]
fn every_legal_design_passes() {
    assert_rows_hold(false);
}

/// `COMBINATIONS=200 make quirks` tries more.
#[test]
#[ignore = "run by make bugs"]
fn random_combinations_of_legal_quirks_pass() {
    let count = env::var("COMBINATIONS").map_or(COMBINATIONS, |count| count.parse().unwrap());
    let rows = rows();
    let mut shortfalls = Vec::new();
    for seed in 1..=count {
        let design = combination(&rows, seed);
        let results = design.results(&[
            "--trust-rest",
            "--seeds",
            SEEDS,
            "--seed",
            &seed.to_string(),
        ]);
        if results["verdict"] != "pass" {
            shortfalls.push(format!("seed {seed}, {}: {}", design.what, told(&results)));
        }
    }
    println!(
        "{} of {count} combinations pass",
        count - shortfalls.len() as u64
    );
    assert!(shortfalls.is_empty(), "\n{}", shortfalls.join("\n"));
}
