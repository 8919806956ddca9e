//! Idle cycles are skipped only where that changes nothing, and the verdict says what it took on trust.

use std::fs;
use std::process::Output;

use rstest::rstest;
use serde_json::Value;

use super::shared::{assert_exit, with_cache};
use super::{Project, assert_has};
use crate::support::{json, stderr};

const DESIGN: &str = r#"
part = "pca85262"
top = "restless"
sources = ["CRATE/tests/duts/restless.sv", "CRATE/examples/plain/lcd_top_osc.v",
           "CRATE/examples/plain/i2c_rx.v", "CRATE/examples/plain/lcd_regs.v",
           "CRATE/examples/plain/lcd_timing.v"]
sample_clock = "12 MHz"
power_on_reset = true
ports.sda = "sda"
ports.sync = "sync"
ports.lcd_clk = "lcd_clk"
"#;
const DIVIDER: &str = "defines.DIVIDER = true\n";
const TICK: &str = "[oscillator]\nsignal = 'u_ticker.tick'\nhold = ['u_ticker.count']\n";
const LIT: &str = "init\nfill D2\nmode 1:4 on\n";
/// SCL stays low for 1 ms in the middle of a transfer.
const PAUSE: &str = "init\nfill D2\nstart\nbyte 70\nwait 1 ms\nbyte 48\nstop\n";

fn project(keys: &str) -> Project {
    Project::new(&format!("{DESIGN}{keys}"))
}

fn run(keys: &str, script: &str, flags: &[&str]) -> Output {
    let project = project(keys);
    let mut command = project.command(project.write("test.lcd", script));
    command.args(["--no-wave", "--no-trials"]).args(flags);
    command.output().unwrap()
}

fn premises(output: &Output) -> String {
    json(output)["rests_on"].to_string()
}

fn false_claim(output: &Output) -> Option<String> {
    let outcome = json(output);
    let mut warnings = outcome["warnings"].as_array().unwrap().iter();
    let warning = warnings.find(|warning| warning["code"] == "false-rest-claim")?;
    Some(warning["message"].as_str().unwrap().to_owned())
}

/// The times and the values of one of the design's own bits in the trace of a script.
fn history(keys: &str, script: &str, flags: &[&str], name: &str) -> Vec<(u64, char)> {
    let project = project(keys);
    let mut command = project.command(project.write("test.lcd", script));
    let output = command.arg("--no-trials").args(flags).output().unwrap();
    assert_exit(&output, 0);
    let trace = fs::read_to_string(json(&output)["vcd"].as_str().unwrap()).unwrap();
    let declares = |line: &&str| line.starts_with("$var") && line.contains(&format!(" {name} "));
    let declaration = trace.lines().rfind(declares).unwrap();
    let code = declaration.split(' ').nth(3).unwrap();
    let mut time = 0;
    let mut history = Vec::new();
    for line in trace.lines() {
        if let Some(stamp) = line.strip_prefix('#') {
            time = stamp.parse().unwrap();
        } else if line.get(1..) == Some(code) {
            history.push((time, line.chars().next().unwrap()));
        }
    }
    history
}

#[rstest]
#[case::no_claim("")]
#[case::true_claim("rest_cycles = 16")]
fn rest_is_found_and_needs_no_word(#[case] claim: &str) {
    let output = run(claim, LIT, &[]);
    assert_exit(&output, 0);
    assert!(!stderr(&output).contains("every cycle"));
    assert!(!premises(&output).contains("claim"));
    assert_eq!(false_claim(&output), None);
    // Of the 180,000 cycles in three frames, only those near an edge run.
    let edges = history(claim, LIT, &[], "clk_i").len();
    assert!((1000..30_000).contains(&edges), "{edges}");
}

#[test]
fn a_time_out_behind_a_claim_is_found_and_named() {
    let keys = "rest_cycles = 64\nplusargs = '+time-out'";
    let output = run(keys, PAUSE, &[]);
    assert_exit(&output, 1);
    let keys = "rest_cycles = 8\nplusargs = '+time-out'";
    let warning = false_claim(&run(keys, LIT, &[])).unwrap();
    assert_has(
        &warning,
        "dut.toml:12: the claim of rest_cycles = 8 is false",
    );
    assert_has(&warning, "`low_for`");
}

#[test]
fn a_trusted_claim_is_kept_and_the_verdict_says_so() {
    let keys = "rest_cycles = 64\nplusargs = '+time-out'";
    let output = run(keys, PAUSE, &["--trust-rest"]);
    assert_exit(&output, 0);
    assert_has(&premises(&output), "rest_cycles = 64");
}

#[test]
fn a_state_that_repeats_is_no_rest() {
    let output = run("plusargs = '+half-rate'", LIT, &[]);
    assert_exit(&output, 0);
    let said = stderr(&output);
    assert_eq!(
        said.matches("`half_rate` keeps the design awake").count(),
        1
    );
    assert!(!said.contains("[oscillator]"), "{said}");
}

#[test]
fn a_trace_shows_a_register_for_as_long_as_it_moves() {
    let script = "init\nfill D2\nmode 1:4 on\nstart\nwait 1 ms\nstop\n";
    let bit = history("plusargs = '+time-out'", script, &[], "low_for [10]");
    assert_eq!(
        bit.iter().map(|&(_, value)| value).collect::<String>(),
        "010"
    );
}

#[test]
fn beyond_the_bound_a_trace_is_unknown_and_never_stale() {
    let keys = "plusargs = '+half-rate'";
    let bounded = history(keys, LIT, &[], "half_rate");
    assert!(bounded.iter().any(|&(_, value)| value == 'x'));
    for pair in bounded.windows(2) {
        let ((from, value), (to, _)) = (pair[0], pair[1]);
        assert!(value == 'x' || to - from <= 86, "{pair:?}");
    }
    let whole = history(keys, LIT, &["--full-rate"], "half_rate");
    assert!(whole.iter().all(|&(_, value)| value != 'x'));
    assert!(whole.len() > 180_000, "{}", whole.len());
}

#[test]
#[ignore = "run by make dut-tests"]
fn a_false_idle_is_found_and_named() {
    let keys = "ports.idle_o = 'always_idle'\nplusargs = '+time-out'";
    let output = run(keys, PAUSE, &[]);
    assert_exit(&output, 1);
    assert_has(&false_claim(&output).unwrap(), "`idle_o` is false");
}

#[rstest]
#[case::time("outside <= $time", "$time")]
#[case::random("outside <= $random", "$random")]
#[ignore = "run by make dut-tests"]
fn state_outside_the_model_needs_a_claim(#[case] statement: &str, #[case] cause: &str) {
    let keys = format!("defines.OUTSIDE = '{statement}'\n");
    let unclaimed = run(&keys, LIT, &[]);
    assert_has(&stderr(&unclaimed), &format!("restless.sv:51 uses {cause}"));
    assert!(history(&keys, LIT, &[], "clk_i").len() > 130_000);

    let claimed = run(&format!("{keys}rest_cycles = 16"), LIT, &[]);
    assert_exit(&claimed, 0);
    assert_has(&premises(&claimed), "rest_cycles = 16");
    assert_has(&premises(&claimed), cause);
}

#[test]
#[ignore = "run by make dut-tests"]
fn the_lines_that_are_offered_for_a_divider_work() {
    let output = run(DIVIDER, LIT, &[]);
    let said = stderr(&output);
    assert_has(&said, "`u_ticker.count` keeps the design awake");
    let lines = &said[said.find("[oscillator]").unwrap()..];
    assert_has(
        lines,
        "signal = \"u_ticker.tick\"\nhold = [\"u_ticker.count\"]",
    );

    let output = run(&format!("{DIVIDER}{lines}"), LIT, &[]);
    assert_exit(&output, 0);
    assert!(!stderr(&output).contains("every cycle"));
    assert_has(&premises(&output), "`u_ticker.tick`");
}

#[rstest]
#[case::verilator("")]
#[case::icarus("simulator = 'icarus'\nrest_cycles = 16\n")]
#[ignore = "run by make dut-tests"]
fn the_stand_in_gives_the_pins_of_the_real_divider(#[case] keys: &str) {
    let project = project(&format!("{keys}{DIVIDER}{TICK}"));
    let script = project.write("test.lcd", LIT);
    let mut traces = Vec::new();
    for flags in [&[][..], &["--real-divider"]] {
        let mut command = project.command(&script);
        command.args(["--pins-only", "--no-trials"]).args(flags);
        let output = command.output().unwrap();
        assert_exit(&output, 0);
        assert_eq!(premises(&output).contains("stand-in"), flags.is_empty());
        traces.push(super::pin_changes(&output));
    }
    assert!(traces[0].len() > 500);
    assert!(traces[0] == traces[1]);
}

#[test]
#[ignore = "run by make dut-tests"]
fn a_trace_does_not_show_a_held_register_as_standing_still() {
    let keys = format!("{DIVIDER}{TICK}");
    assert_eq!(history(&keys, LIT, &[], "count [0]"), []);
    assert!(history(&keys, LIT, &[], "tick").len() > 200);
}

#[test]
#[ignore = "run by make dut-tests"]
fn a_regression_counts_each_way_and_finds_what_the_stand_in_would_hide() {
    let regress = |plusarg: &str| {
        let project = project(&format!("plusargs = '{plusarg}'\n{DIVIDER}{TICK}"));
        let mut command = with_cache();
        command.current_dir(&project.folder);
        command.args(["regress", "power-on", "random-000002", "--dut", "dut.toml"]);
        json(&command.args(["--json", "--no-shrink"]).output().unwrap())
    };
    let results = regress("+none");
    assert_eq!(results["verdict"], "pass");
    let count = |way: &str| results["divider"][way].as_u64().unwrap();
    assert!(count("real") > 0 && count("stand_in") > 0, "{results}");
    assert_eq!(
        Value::from(count("real") + count("stand_in")),
        results["passed"]
    );

    let results = regress("+fast-when-lit");
    assert_eq!(results["verdict"], "fail");
    assert_has(&results["failures"].to_string(), "on CLK");
}

#[test]
#[ignore = "run by make dut-tests"]
fn a_signal_that_does_not_run_is_an_error() {
    let output = run(&format!("plusargs = '+stopped'\n{DIVIDER}{TICK}"), LIT, &[]);
    assert_exit(&output, 2);
    assert_has(
        &stderr(&output),
        "dut.toml:15: [oscillator]: `u_ticker.tick` does not run",
    );
}

#[rstest]
#[case::no_signal(
    "'tock'",
    "['u_ticker.count']",
    "14: [oscillator]: `tock` is not in the design"
)]
#[case::no_register(
    "'tick'",
    "['count']",
    "15: [oscillator]: `count` is not in the design; is it `u_ticker.count`?"
)]
#[case::wide(
    "'period'",
    "['u_ticker.count']",
    "14: [oscillator]: `period` is not one bit wide"
)]
#[case::a_bit(
    "'period[3]'",
    "['u_ticker.count']",
    "`period[3]` is part of a variable"
)]
#[case::no_name(
    "'tick; $finish'",
    "['u_ticker.count']",
    "14: `tick; $finish` is not the name"
)]
#[case::nothing_held("'tick'", "[]", "15: `hold` lists the divider's registers")]
#[case::more_than_a_divider(
    "'tick'",
    "['u_ticker.count', 'low_for']",
    "15: [oscillator]: `low_for` does not only make `tick`"
)]
#[case::another_instance("'tick'", "['u_other.count']", "`u_other.count` does not only make")]
fn a_wrong_oscillator_is_refused(#[case] signal: &str, #[case] hold: &str, #[case] message: &str) {
    let table = format!("[oscillator]\nsignal = {signal}\nhold = {hold}\n");
    let output = run(&format!("{DIVIDER}{table}"), LIT, &[]);
    assert_exit(&output, 2);
    assert_has(&stderr(&output), message);
}
