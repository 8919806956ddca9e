//! A design whose C code exits, crashes, hangs or prints without end. The tests share one build.

use std::process::Output;

use rstest::rstest;

use super::*;
use crate::dut::shared::{assert_exit, copy_of};
use crate::support::{edited, json, stderr, stdout};

const RUN: &str = "run t.lcd --dut dut.toml";
const CALLS: &str = r#"wire pull_sda, pull_sync;
  import "DPI-C" function void on_scl();
  import "DPI-C" function void at_end();
  always @(negedge SCL) on_scl();
  final at_end();"#;

fn project() -> TempDir {
    let project = copy_of("examples/seg32");
    let folder = project.path();
    for (name, edit) in [
        ("seg32.sv", ("wire pull_sda, pull_sync;", CALLS)),
        ("dut.toml", (r#""seg32.sv""#, r#""seg32.sv", "unruly.c""#)),
    ] {
        write(folder, name, &edited(&read(folder.join(name)), &[edit]));
    }
    write(folder, "unruly.c", include_str!("../../duts/unruly.c"));
    write(folder, "t.lcd", SCRIPT);
    project
}

#[track_caller]
fn with_fault(folder: &Path, fault: &str, arguments: &str, status: i32) -> Output {
    let output = command(folder, arguments)
        .env("FAULT", fault)
        .output()
        .unwrap();
    assert_exit(&output, status);
    output
}

#[rstest]
#[case::exit("exit", 1, "crashed: exit status: 0")]
#[case::exit_at_once("_exit", 1, "crashed: exit status: 0")]
#[case::abort("abort", 1, "after \"model gives up\"")]
#[case::null_pointer("null", 1, "SIGSEGV")]
#[case::exit_in_a_final_block("exit-at-end", 3, "crashed: exit status: 0")]
#[ignore = "builds a design"]
fn a_crash_is_a_failed_run(#[case] fault: &str, #[case] line: u32, #[case] message: &str) {
    let project = project();
    let folder = project.path();
    with_fault(folder, "none", RUN, 0);
    let printed = json(&with_fault(folder, fault, &format!("{RUN} --json"), 1));
    assert_eq!(printed["verdict"], "fail");
    let mismatch = &printed["mismatches"][0];
    assert_eq!(mismatch["rule"], "design-stopped");
    assert_eq!(mismatch["line"], line);
    let said = mismatch["message"].as_str().unwrap();
    assert!(said.contains(message), "{said}");
    assert_eq!(names(folder.join("waves")), [""; 0]);

    let said = stdout(&with_fault(folder, fault, RUN, 1));
    assert!(said.contains("\nFAIL t.lcd"), "{said}");
}

#[test]
#[ignore = "builds a design"]
fn the_replay_of_a_hang_ends_too() {
    let project = project();
    let regress = "regress ./t.lcd --dut dut.toml --timeout 2s --trust-rest --json";
    let regress = format!("{regress} --simulator verilator no-other-test");
    let printed = json(&with_fault(project.path(), "hang", &regress, 1));
    let replay = printed["failures"][0]["example"]["replay"]
        .as_str()
        .unwrap();
    let (_, arguments) = replay.split_once(" run ").unwrap();
    assert_eq!(
        arguments,
        "waves/failures/pca85262-own-t.lcd --dut dut.toml --simulator verilator \
         --level datasheet --trust-rest --timeout 2s"
    );
    let replayed = with_fault(project.path(), "hang", &format!("run {arguments}"), 1);
    assert!(stdout(&replayed).contains("did not end within 2s"));
}

#[test]
#[ignore = "builds a design"]
fn a_flood_of_text_is_cut_in_the_middle_and_stays_out_of_the_json() {
    let project = project();
    let output = with_fault(project.path(), "flood", &format!("{RUN} --json"), 0);
    assert_eq!(json(&output)["verdict"], "pass");
    let said = stderr(&output);
    assert!(said.len() < 1_100_000, "{} bytes", said.len());
    for words in [
        "first words\n",
        "are not shown; --print-all",
        "last words\n",
    ] {
        assert!(said.contains(words), "{words}");
    }

    let output = with_fault(project.path(), "flood", &format!("{RUN} --print-all"), 0);
    assert!(output.stderr.len() > 3_000_000);
}

#[test]
#[ignore = "builds a design"]
fn an_error_while_shrinking_keeps_the_results() {
    let project = project();
    let folder = project.path();
    write(folder, "t.lcd", FAILING);
    let regress = "regress ./t.lcd no-other-test --dut dut.toml --jobs 1";
    let said = stderr(&with_fault(folder, "edit", regress, 1));
    assert!(said.contains("could not be finished"), "{said}");
    let results = results(folder.join("waves"));
    assert_eq!(results["verdict"], "fail");
    assert_eq!(names(folder.join("waves/failures")), ["pca85262-own-t.lcd"]);
}
