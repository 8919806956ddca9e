//! `lcd-cosim regress` and `merge`, as CI runs them.

mod failures;
mod own_scripts;
mod processes;
mod shards;

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use rstest::rstest;
use serde_json::Value;
use tempfile::tempdir;

use crate::cli::closed_pipe;
use crate::dut::shared::{assert_exit, with_cache};
use crate::support::{json, stderr, stdout};

/// A command line whose arguments hold no spaces, to be run in `folder`.
pub fn command(folder: &Path, arguments: &str) -> Command {
    let mut command = with_cache();
    command.current_dir(folder).args(arguments.split(' '));
    command
}

#[track_caller]
pub fn run(folder: &Path, arguments: &str, status: i32) -> Output {
    let output = command(folder, arguments).output().unwrap();
    assert_exit(&output, status);
    output
}

pub fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(path).unwrap()
}

pub fn write(folder: &Path, name: &str, text: &str) {
    let path = folder.join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

pub fn results(folder: impl AsRef<Path>) -> Value {
    serde_json::from_str(&read(folder.as_ref().join("results.json"))).unwrap()
}

fn without_times(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(without_times).collect(),
        Value::Object(fields) => fields
            .into_iter()
            .filter(|(key, _)| !key.ends_with("seconds"))
            .map(|(key, value)| (key, without_times(value)))
            .collect(),
        other => other,
    }
}

#[test]
fn a_passing_regression_writes_its_reports_and_no_trace() {
    let folder = tempdir().unwrap();
    let output = run(folder.path(), "regress random- --seeds 3 --json", 0);
    let printed = json(&output);
    assert_eq!(printed["format"], 1);
    assert_eq!(printed["verdict"], "pass");
    assert_eq!(
        (&printed["passed"], &printed["failed"]),
        (&15.into(), &0.into())
    );
    let out = folder.path().join("waves");
    assert_eq!(without_times(printed), without_times(results(&out)));
    let mut files: Vec<_> = fs::read_dir(&out)
        .unwrap()
        .map(|f| f.unwrap().file_name())
        .collect();
    files.sort();
    assert_eq!(files, ["junit.xml", "report.html", "results.json"]);
    let junit = read(out.join("junit.xml"));
    assert_eq!(junit.matches("<testcase ").count(), 15);
    assert!(
        junit.contains(r#"name="random-000002" classname="pcf85132""#),
        "{junit}"
    );
    assert!(
        stderr(&output).starts_with("15 of 15 tests in "),
        "{}",
        stderr(&output)
    );
}

#[test]
fn random_tests_alone_close_the_coverage() {
    let folder = tempdir().unwrap();
    let arguments = "regress random- --part pca85262 --seeds 300 --min-coverage 100 --json";
    let coverage = &json(&run(folder.path(), arguments, 0))["coverage"];
    assert_eq!(
        (&coverage["hit"], &coverage["total"]),
        (&912.into(), &912.into())
    );
}

#[test]
fn a_missed_gate_fails_and_names_the_holes() {
    let folder = tempdir().unwrap();
    let output = run(
        folder.path(),
        "regress random- --part pcf85162 --seeds 2 --min-coverage 90",
        1,
    );
    let text = stdout(&output);
    assert!(
        text.contains("hole: pcf85162 blink: AB=0 BF=1; AB=1 BF=1; AB=0 BF=2; and 3 more"),
        "{text}"
    );
    assert!(text.contains("and 90 % is required"), "{text}");
    assert!(read(folder.path().join("waves/junit.xml")).contains("<failure message=\"coverage of"));
}

#[test]
fn a_selection_that_passes_names_no_holes() {
    let folder = tempdir().unwrap();
    let text = stdout(&run(folder.path(), "regress pca85262/random-000017", 0));
    let coverage = &results(folder.path().join("waves"))["coverage"];
    let [hit, total] = ["hit", "total"].map(|key| coverage[key].as_u64().unwrap());
    assert!(0 < hit && hit < total);
    let verdict = format!("1 of 1 tests passed, coverage {}.", 100 * hit / total);
    assert!(text.contains(&verdict), "{text}");
    assert!(!text.contains("hole:"), "{text}");
}

#[test]
fn scenarios_fill_in_the_testplan() {
    let folder = tempdir().unwrap();
    let printed = json(&run(
        folder.path(),
        "regress --part pca85262 --seeds 0 --json",
        0,
    ));
    let scenarios = printed["parts"][0]["directed"].as_object().unwrap();
    assert_eq!(printed["passed"], scenarios.len());
    let requirements = printed["requirements"].as_array().unwrap();
    let with_status = |status| {
        requirements
            .iter()
            .any(|r| r["parts"][0]["status"] == status)
    };
    assert!(with_status("passed") && with_status("partial") && !with_status("failed"));
}

#[rstest]
#[case::one_test("pcf8576d/random-000001", "pcf8576d/random-000001\n")]
#[case::any_case(
    "PCA85233/RANDOM --seeds 2",
    "pca85233/random-000000\npca85233/random-000001\n"
)]
#[case::a_shard(
    "random- --part pcf85132 --seeds 5 --shard 1/2",
    "pcf85132/random-000000\npcf85132/random-000001\n"
)]
fn the_list_names_the_tests_and_runs_none(#[case] arguments: &str, #[case] names: &str) {
    let folder = tempdir().unwrap();
    let output = run(folder.path(), &format!("regress --list {arguments}"), 0);
    assert_eq!(stdout(&output), names);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn the_list_is_one_json_object_too() {
    let folder = tempdir().unwrap();
    let output = run(
        folder.path(),
        "regress --list pcf8576d/random --seeds 2 --json",
        0,
    );
    let tests = ["pcf8576d/random-000000", "pcf8576d/random-000001"];
    assert_eq!(
        json(&output),
        serde_json::json!({"format": 1, "tests": tests})
    );
}

#[rstest]
fn a_list_of_billions_ends_with_its_reader(#[values("", " --json")] format: &str) {
    let folder = tempdir().unwrap();
    let mut list = command(
        folder.path(),
        &format!("regress --list --seeds 1000000000{format}"),
    );
    let output = list.stdout(closed_pipe()).output().unwrap();
    assert_exit(&output, 0);
    assert_eq!(stderr(&output), "");
}

#[rstest]
#[case("nonesuch", "no test's name holds `nonesuch`")]
#[case("--shard 0/4", "I from 1 to N")]
#[case("--shard 5/4", "I from 1 to N")]
#[case("--shard 2", "I from 1 to N")]
#[case("--jobs 0", "--jobs")]
#[case("--part pca1", "unknown part `pca1`")]
#[case("--min-coverage 101", "from 0 to 100")]
#[case("--min-coverage NaN", "from 0 to 100")]
#[case("--time-budget soon", "as in 90s")]
#[case("--timeout 0", "above zero")]
#[case("--code-coverage lines", "--dut")]
#[case("--dut absent.toml", "absent.toml")]
fn bad_arguments_leave_another_programs_results_alone(
    #[case] arguments: &str,
    #[case] cause: &str,
) {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("results.json"), "kept").unwrap();
    let output = run(folder.path(), &format!("regress --out . {arguments}"), 2);
    assert!(stderr(&output).contains(cause), "{}", stderr(&output));
    assert_eq!(read(folder.path().join("results.json")), "kept");
}

#[test]
fn a_shard_without_tests_is_no_pass() {
    let folder = tempdir().unwrap();
    let arguments = "regress random- --part pca85262 --seeds 1 --shard 1/2 --json";
    assert_eq!(
        json(&run(folder.path(), arguments, 1))["reasons"][0],
        "no test ran"
    );
}

#[test]
fn a_time_budget_ends_a_run_that_would_take_days() {
    let folder = tempdir().unwrap();
    let arguments = "regress --seeds 1000000000 --time-budget 500ms --jobs 1 --json";
    let printed = json(&run(folder.path(), arguments, 0));
    assert_eq!(printed["ending"], "time-budget");
    assert!(printed["not_run"].as_u64().unwrap() > 4_000_000_000);
}
