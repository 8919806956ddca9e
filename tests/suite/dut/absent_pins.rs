//! Each "if the design lacks it" cell of the manual, on a design that has no such port.
//! `examples/seg32` has no `clk_i`, and none of these has `ff_i` or `idle_o`.

use std::process::Output;

use rstest::rstest;

use super::shared::{assert_exit, with_cache};
use super::{EXAMPLE, HELLO, Project, assert_has};
use crate::support::{json, stderr, stdout};

const BARE: &str = "rst_ni sa0_i subaddr_i ext_clk_i lcd_clk_i lcd_clk_oe_o sync_ni sync_low_o \
    half_bias_o";

/// A design without these ports, and the DUT file that the manual asks for.
fn lacking(part: &str, ports: &str) -> Project {
    let (columns, subaddress_bits, hz) = match part {
        "pca85262" => (32, 2, 4800),
        "pcf85162" => (32, 3, 1968),
        "pca85233" => (80, 2, 230_400),
        _ => (160, 2, 115_200),
    };
    let lacks = |port| ports.split(' ').any(|lacked| lacked == port);
    let mut toml = format!(
        "part = '{part}'\ntop = 'lacking'\nsample_clock = '12 MHz'\n\
         sources = ['CRATE/rtl/rtl.f', 'CRATE/tests/duts/lacking.sv']\n\
         parameters = {{ Columns = {columns}, SubaddrBits = {subaddress_bits}, OscillatorHz = {hz} }}\n\
         defines.CHIP = '{part}'\n"
    );
    if !lacks("osc_i") || lacks("lcd_clk_o") {
        toml += "rest_cycles = 32\n";
    }
    for port in ports.split(' ') {
        toml += &format!("defines.NO_{port} = true\n");
        toml += &match port {
            "ext_clk_i" | "osc_i" => continue,
            "lcd_clk_o" if lacks("osc_i") => continue,
            "sync_low_o" if lacks("sync_ni") => continue,
            "sync_ni" if lacks("sync_low_o") => "ports.sync = false\n".to_owned(),
            "half_bias_o" => "ports.half_bias_o = 0\n".to_owned(),
            _ => format!("ports.{port} = false\n"),
        };
    }
    Project::new(&toml)
}

fn regress(project: &Project, arguments: &[&str]) -> Output {
    let mut command = with_cache();
    command.args(["regress", "--no-shrink", "--dut", "dut.toml"]);
    command.args(arguments).current_dir(&project.folder);
    command.output().unwrap()
}

/// What the verdict leaves out, each without its cause. The list of scenarios is passed over.
fn left_out(output: &Output) -> Vec<String> {
    let text = stdout(output);
    let lines = text.lines().filter_map(|l| l.strip_prefix("left out: "));
    let features = lines.filter_map(|line| line.split_once(" ("));
    features.map(|(what, _)| what.to_owned()).collect()
}

#[test]
fn a_design_with_the_fewest_pins_passes_and_the_verdict_says_what_is_left_out() {
    let project = lacking("pcf85162", BARE);
    let output = regress(&project, &["--seeds", "10"]);
    assert_exit(&output, 0);
    assert_eq!(
        left_out(&output),
        [
            "SA0 high",
            "subaddresses other than 0",
            "external clocks and cascades",
            "SYNC and cascades",
            "outputs at 1/2 bias"
        ]
    );
    assert_has(&stdout(&output), "left out: the scenarios ");
}

#[rstest]
fn a_trace_remembers_the_absent_pins(#[values("datasheet", "exact")] level: &str) {
    let project = lacking("pcf85162", BARE);
    let script = "part pcf85162\ninit\nfill F0\nmode 1:4 bias 1/2\nexpect lit 0x38:0 bp0 10\n\
        mode 1:4\nexpect lit 0x38:0 bp0 10\n";
    let mut run = project.command(project.write("t.lcd", script));
    let run = run.args(["--level", level]).output().unwrap();
    assert_exit(&run, 0);
    let run = json(&run);
    assert_eq!(run["compared"]["expectations"], 1);
    let expected = [
        "SYNC (the design does not drive it)",
        "outputs at 1/2 bias (half_bias_o is 0)",
    ];
    let skipped = "1 `expect lit`, from line 5 on (the design lacks what the script has set)";
    let with_the_script = [&expected[..], &[skipped]].concat();
    assert_eq!(run["left_out"], serde_json::json!(with_the_script));

    let check = |map: Option<&str>| {
        let mut check = with_cache();
        check.args(["check", run["vcd"].as_str().unwrap(), "--level", level]);
        if let Some(map) = map {
            check.arg("--map").arg(project.write("map.toml", map));
        }
        check.output().unwrap()
    };
    for map in [None, Some("ports = { sync = false, half_bias_o = 0 }")] {
        let output = check(map);
        assert_exit(&output, 0);
        for what in expected {
            assert_has(&stdout(&output), &format!("left out  {what}"));
        }
    }
    for one_of_two in ["ports.sync = false", "ports.half_bias_o = 0"] {
        assert_exit(&check(Some(one_of_two)), 1);
    }
}

#[test]
fn a_script_that_needs_an_absent_strap_is_told_so() {
    let project = lacking("pcf85162", BARE);
    let script = project.write("t.lcd", "part pcf85162\nchips 0x39:0\ninit\n");
    let output = project.command(script).output().unwrap();
    assert_exit(&output, 1);
    let left_out = json(&output)["left_out"].to_string();
    assert_has(&left_out, "strapping SA0 high (no sa0_i)");
}

#[test]
fn a_design_without_a_sample_clock_has_nothing_left_out() {
    let mut command = with_cache();
    command.args(["run", HELLO, "--dut", EXAMPLE, "--json", "--no-wave"]);
    let output = command.output().unwrap();
    assert_exit(&output, 0);
    assert!(json(&output).get("left_out").is_none());
}

#[test]
fn a_divided_clock_that_reaches_no_pin_is_refused() {
    let project = lacking("pca85233", "lcd_clk_i lcd_clk_o lcd_clk_oe_o");
    let output = regress(&project, &[]);
    assert_exit(&output, 2);
    assert_has(&stderr(&output), "counts frames in periods of CLK");
}

/// Until its own reset acts, such a design shows the state that it came up in, on CLK too.
#[test]
#[ignore = "run by make dut-tests"]
fn the_first_cycle_after_a_later_power_on_is_not_judged() {
    let project = lacking("pcf85132", "rst_ni");
    let script = format!("init\n{}", "reset\nwait 30 ms\n".repeat(16));
    let mut command = project.command(project.write("t.lcd", &script));
    assert_exit(&command.arg("--pins-only").output().unwrap(), 0);
}

#[rstest]
#[case::reset("pcf85132", "rst_ni", &[])]
#[case::sa0("pca85262", "sa0_i", &["SA0 high"])]
#[case::subaddress("pca85262", "subaddr_i", &["subaddresses other than 0"])]
#[case::osc_strap("pca85233", "ext_clk_i", &["external clocks and cascades"])]
#[case::osc_strap_and_enable("pca85262", "ext_clk_i lcd_clk_oe_o", &[])]
#[case::clk_enable("pcf85132", "lcd_clk_oe_o", &[])]
#[case::clk_input("pcf85132", "lcd_clk_i", &["external clocks and cascades"])]
#[case::clk_output("pcf85132", "lcd_clk_o lcd_clk_oe_o", &["the internal clock"])]
#[case::clk_output_and_oscillator("pca85233", "lcd_clk_o lcd_clk_oe_o osc_i", &["FF low", "the internal clock"])]
#[case::clk("pca85262", "lcd_clk_i lcd_clk_o lcd_clk_oe_o", &["external clocks and cascades"])]
#[case::sync("pca85262", "sync_ni sync_low_o", &["SYNC and cascades"])]
#[case::sync_input("pca85262", "sync_ni", &["SYNC and cascades"])]
#[case::sync_output("pca85262", "sync_low_o", &["SYNC and cascades"])]
#[case::half_bias("pca85262", "half_bias_o", &["outputs at 1/2 bias"])]
#[ignore = "run by make dut-tests"]
fn each_port_may_be_absent(#[case] part: &str, #[case] ports: &str, #[case] expected: &[&str]) {
    let output = regress(&lacking(part, ports), &["--seeds", "20"]);
    assert_exit(&output, 0);
    assert_eq!(left_out(&output), expected);
}

/// No cycle of such a design can be skipped, so it gets few tests.
#[test]
#[ignore = "run by make dut-tests"]
fn a_design_with_its_own_oscillator_may_lack_ff() {
    let arguments = ["random", "--seeds", "4"];
    let output = regress(&lacking("pca85233", "osc_i"), &arguments);
    assert_exit(&output, 0);
    assert_eq!(left_out(&output), ["FF low"]);
}
