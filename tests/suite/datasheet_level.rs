//! Level `datasheet` passes what the datasheets allow: our RTL, a design that differs from it
//! wherever it may, and one in plain Verilog.

use std::fs;

use rstest::rstest;
use serde_json::Value;
use tempfile::TempDir;

use crate::dut::shared::{assert_exit, copy_of, with_cache};
use crate::support::json;

const SEG32: &str = "examples/seg32/dut.toml";
const PLAIN: &str = "examples/plain/dut.toml";

fn results(arguments: &[&str]) -> Value {
    let out = TempDir::new().unwrap();
    let mut command = with_cache();
    command
        .args(arguments)
        .args(["--json", "--out"])
        .arg(out.path());
    json(&command.output().unwrap())
}

/// Every directed scenario, and some random tests.
fn assert_regression_passes(seeds: &str, design: [&str; 2]) {
    let options = [
        "regress",
        "--level",
        "datasheet",
        "--no-shrink",
        "--seeds",
        seeds,
    ];
    let results = results(&[&options[..], &design].concat());
    assert_eq!(results["verdict"], "pass", "{:#}", results["failures"]);
    let part = &results["parts"][0];
    assert!(part["directed"].as_object().unwrap().len() > 30);
    assert!(part["compared"]["frames"].as_u64().unwrap() > 1000);
}

#[rstest]
fn our_rtl_passes(
    #[values("pca85262", "pcf85162", "pca85233", "pcf85132", "pcf8576d")] part: &str,
) {
    assert_regression_passes("5", ["--part", part]);
}

#[test]
fn the_second_design_passes() {
    assert_regression_passes("20", ["--dut", SEG32]);
}

#[test]
fn the_third_design_passes() {
    assert_regression_passes("20", ["--dut", PLAIN]);
}

#[test]
#[ignore = "run by make bugs"]
fn the_second_design_passes_with_either_order_of_phases() {
    let copy = copy_of("examples/seg32");
    let file = copy.path().join("dut.toml");
    let text = fs::read_to_string(&file).unwrap();
    for inversion in [true, false] {
        fs::write(
            &file,
            format!("parameters.FrameInversion = {inversion}\n{text}"),
        )
        .unwrap();
        assert_regression_passes("300", ["--dut", file.to_str().unwrap()]);
    }
}

#[rstest]
fn check_holds_our_trace_to_the_level_of_its_run(#[values("vcd", "fst")] format: &str) {
    let out = TempDir::new().unwrap();
    let mut run = with_cache();
    run.args([
        "run",
        "examples/seg32/hello.lcd",
        "--dut",
        SEG32,
        "--format",
        format,
        "--out",
    ]);
    assert_exit(&run.arg(out.path()).output().unwrap(), 0);
    let check = |flags: &[&str]| {
        let trace = out.path().join(format!("hello.{format}"));
        json(
            &with_cache()
                .args(["check", "--json"])
                .args(flags)
                .arg(trace)
                .output()
                .unwrap(),
        )
    };
    let outcome = check(&[]);
    assert_eq!(
        (&outcome["verdict"], &outcome["level"]),
        (&"pass".into(), &"datasheet".into())
    );
    assert_eq!(check(&["--level", "exact"])["verdict"], "fail");
}
