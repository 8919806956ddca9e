//! Assertions count once the reset or the initialisation has had its chance, and not before.

use rstest::rstest;
use serde_json::Value;

use super::{Project, assert_has};
use crate::support::json;

const DESIGN: &str = r#"
part = "pca85262"
top = "asserting"
sources = ["CRATE/tests/duts/asserting.sv", "CRATE/examples/plain/lcd_top_osc.v",
           "CRATE/examples/plain/i2c_rx.v", "CRATE/examples/plain/lcd_regs.v",
           "CRATE/examples/plain/lcd_timing.v"]
sample_clock = "12 MHz"
rest_cycles = 16
ports = { sda = "sda", sync = "sync", lcd_clk = "lcd_clk" }
"#;
const RESET: &str = "power_on_reset = true";
const LIT: &str = "power-on ones\ninit\nfill D2\nmode 1:4 on\n";
const TWICE: &str =
    "power-on ones\ninit\nfill D2\nmode 1:4 on\nreset\ninit\nfill D2\nmode 1:4 on\n";
const WITHOUT_BLINK_SELECT: &str = "write 0x00\nwrite 0x38 C0 80 60 D2 D2\n";

fn run(keys: &str, check: &str, script: &str) -> Value {
    let project = Project::new(&format!("{DESIGN}{keys}\nplusargs = '+check={check}'"));
    let mut command = project.command(project.write("test.lcd", script));
    json(&command.args(["--no-wave", "--no-trials"]).output().unwrap())
}

fn stop(outcome: &Value) -> Option<&Value> {
    let mismatches = outcome["mismatches"].as_array().unwrap();
    mismatches
        .iter()
        .find(|found| found["rule"] == "design-stopped")
}

#[rstest]
#[case::reset(RESET, "reset", LIT)]
#[case::second_reset(RESET, "reset", TWICE)]
#[case::initialisation("", "init", LIT)]
#[case::second_initialisation("", "init", TWICE)]
fn the_power_on_state_fails_no_assertion(
    #[case] keys: &str,
    #[case] check: &str,
    #[case] script: &str,
) {
    let outcome = run(keys, check, script);
    assert_eq!(outcome["verdict"], "pass", "{outcome}");
    assert_has(&outcome["left_out"].to_string(), "asserting.sv:");
}

#[rstest]
#[case::after_the_reset(RESET, "after-reset", LIT)]
#[case::after_the_initialisation("", "after-init", "init\nmode 1:4 on\n")]
#[case::no_reset_comes("", "reset", LIT)]
#[case::the_reset_misses_a_register(RESET, "init", LIT)]
#[case::the_script_goes_on_to_data("", "init", WITHOUT_BLINK_SELECT)]
fn later_an_assertion_fails_the_test(
    #[case] keys: &str,
    #[case] check: &str,
    #[case] script: &str,
) {
    let outcome = run(keys, check, script);
    assert_has(
        &stop(&outcome).unwrap()["message"].to_string(),
        "asserting.sv:",
    );
}

#[rstest]
#[case("parameter", "the width is wrong")]
#[case("initial", "the depth is wrong")]
fn an_initial_block_fails_at_once(#[case] check: &str, #[case] message: &str) {
    let outcome = run("", check, LIT);
    let stop = stop(&outcome).unwrap();
    assert_has(&stop["message"].to_string(), message);
    assert_eq!(stop["time_ns"], 0);
}

#[test]
fn the_verdict_says_that_a_chip_was_never_initialised() {
    let outcome = run("", "init", "wait 1 frame\n");
    assert_eq!(stop(&outcome), None);
    assert_has(&outcome["left_out"].to_string(), "never initialised");
}

#[rstest]
#[case::before_the_initialisation("init", None)]
#[case::after_the_initialisation("after-init", Some("not one-hot"))]
#[case::initial_block("parameter", Some("the width is wrong"))]
#[ignore = "run by make dut-tests"]
fn the_same_holds_in_icarus(#[case] check: &str, #[case] message: Option<&str>) {
    let outcome = run("simulator = 'icarus'", check, LIT);
    match message {
        Some(message) => assert_has(&stop(&outcome).unwrap()["message"].to_string(), message),
        None => {
            assert_eq!(outcome["verdict"], "pass", "{outcome}");
            assert_has(&outcome["left_out"].to_string(), "not one-hot");
        }
    }
}
