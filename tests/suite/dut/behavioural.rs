//! An oscillator that is made of delays is the design's own clock, also without a sample clock.

use rstest::rstest;
use serde_json::Value;

use super::Project;
use crate::support::json;

const DUT_FILE: &str = r#"
part = "pca85262"
top = "die"
sources = "die.sv"
include_dirs = "CRATE/examples/seg32"
timing = true
pads = ["spike-filter", "hold-delay"]
[ports]
scl_i = "SCL"
sda = "SDA"
sync = "SYNC_N"
lcd_clk = "CLK"
sa0_i = "SA0"
subaddr_i = ["A0", "A1"]
ext_clk_i = "OSC"
bp_o = "COM{0..3}"
seg_o = "SEG"
half_bias_o = "!THIRDS"
"#;

/// Runs the example with `oscillator` as the source of its `RC`.
fn outcome(oscillator: &str) -> Value {
    let project = Project::new(DUT_FILE);
    let source = format!(
        "module die (input wire SCL, OSC, SA0, A0, A1, inout wire SDA, SYNC_N, CLK,\n\
         output wire [1:0] COM0, COM1, COM2, COM3, output wire [1:0] SEG[32], output wire THIRDS);\n\
         reg RC = 0;\n{oscillator}\nseg32 chip (.T1(1'b0), .*);\nendmodule\n"
    );
    project.write("die.sv", &source);
    json(&project.run())
}

#[rstest]
#[case::toggled("always #104167 RC = !RC;")]
#[case::fed_back("initial #1 RC <= 1; always @(RC) RC <= #104167 !RC;")]
#[ignore = "run by make dut-tests"]
fn a_behavioural_oscillator_drives_clk(#[case] oscillator: &str) {
    let outcome = outcome(oscillator);
    assert_eq!(outcome["verdict"], "pass", "{outcome}");
    assert_eq!(outcome.get("left_out"), None);
}

#[test]
#[ignore = "run by make dut-tests"]
fn its_rate_is_checked() {
    let outcome = outcome("initial forever begin #52083 RC = 1; #52083 RC = 0; end");
    let mut mismatches = outcome["mismatches"].as_array().unwrap().iter();
    assert!(
        mismatches.any(|one| one["rule"] == "clock-rate"),
        "{outcome}"
    );
}

#[test]
#[ignore = "run by make dut-tests"]
fn a_delay_that_does_not_repeat_is_no_oscillator() {
    let outcome = outcome("initial #500 RC = 1;");
    assert_eq!(outcome["verdict"], "pass", "{outcome}");
    assert_eq!(
        outcome["left_out"][0],
        "the internal clock (the design makes none, so the bench drives CLK)"
    );
}
