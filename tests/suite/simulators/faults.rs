//! Simulators that are missing, fail or hang, and designs that they cannot run.

use std::fs;

use rstest::rstest;

use super::target::{ENDLESS, ICARUS, assert_nothing_is_left, target};
use super::{TABLE, command, reports, run};
use crate::dut::shared::assert_exit;
use crate::support::{json, stderr};

const OPTIONS: &str = "--dut dut.toml --no-wave --json";
const ADDRESS: &str = "write 0x38 40\n";

#[rstest]
#[case::unknown(
    "simulator = 'spice'",
    "dut.toml:6: `simulator` is \"verilator\", \"icarus\""
)]
#[case::one_string("simulator.run = 'vvp a.out'", "`run` is a list of arguments")]
#[case::no_pipes("simulator.run = ['vvp']", "+pipes={pipes}")]
#[case::empty("simulator = { build = [[]], run = ['{pipes}'] }", "name of a program")]
#[case::placeholder("simulator.run = ['{pipe}']", "`{pipe}` is no placeholder")]
#[case::missing(
    "simulator.run = ['no-such-simulator', '{pipes}']",
    "cannot run `no-such-simulator`"
)]
#[case::no_shell("simulator.run = ['true; true', '{pipes}']", "cannot run `true; true`")]
#[case::build_fails(
    "simulator = { build = [['ls', 'absent']], run = ['{pipes}'] }",
    "`ls` failed"
)]
#[case::build_prints(
    "simulator = { build = [['yes']], run = ['{pipes}'] }",
    "more than 64 MiB"
)]
#[case::exits("simulator.run = ['echo', 'no licence', '{pipes}']", "no licence")]
#[case::prints(
    "simulator.run = ['yes', '{pipes}']",
    "did not start: `yes` printed more than"
)]
#[case::pattern(
    "simulator = { run = ['{pipes}'], error_pattern = '(' }",
    "dut.toml:6: `error_pattern` cannot be used"
)]
#[case::empty_pattern(
    "simulator = { run = ['{pipes}'], error_pattern = 'x|' }",
    "matches an empty line"
)]
#[case::no_entity("simulator = 'ghdl'", "no VHDL source declares the entity `target`")]
fn a_simulator_that_does_not_start_is_an_error(#[case] keys: &str, #[case] cause: &str) {
    let folder = target(keys, "");
    let output = run(folder.path(), ADDRESS, OPTIONS);
    assert_exit(&output, 2);
    assert!(stderr(&output).contains(cause), "{}", stderr(&output));
    assert_nothing_is_left(folder.path());
}

#[rstest]
#[case::finish("initial #30000 begin $display(\"bye\"); $finish; end", "bye")]
#[case::fatal("initial #30000 $fatal(1, \"broken\");", "broken")]
#[case::error("initial #30000 $error(\"wrong\");", "wrong")]
#[case::error_after_write(
    "initial #30000 begin $write(\"on: \"); $error(\"wrong\"); end",
    "wrong"
)]
#[case::assertion_after_write("initial begin $write(\"on\"); #30000 assert (n); end", "ERROR")]
#[case::hang(ENDLESS, "hung for")]
#[case::prints("always @(negedge scl_i) forever $display(\"%10000d\", n);", "")]
#[case::pull_up("pullup (sda);", "pullup (weak1)")]
#[case::long_delay("initial #0.5e6 pull = 1;", "timing = true")]
#[ignore = "run by make simulators"]
fn a_simulation_that_goes_wrong_fails_its_test(#[case] body: &str, #[case] cause: &str) {
    let folder = target(ICARUS, body);
    fs::write(
        folder.path().join("t.lcd"),
        format!("{ADDRESS}wait 1 ms\n{ADDRESS}"),
    )
    .unwrap();
    let mut command = command(folder.path(), &format!("run t.lcd --no-trials {OPTIONS}"));
    if body == ENDLESS {
        command.env("LCD_COSIM_SIMULATOR_TIMEOUT", "2");
    }
    let output = command.output().unwrap();
    assert_exit(&output, 1);
    assert!(
        reports(&output, "design-stopped", cause),
        "{}",
        json(&output)["mismatches"]
    );
    assert_nothing_is_left(folder.path());
}

#[rstest]
#[case::short_delay("", "", 0)]
#[case::weak_pull_up("", "pullup (weak1) (sda);", 0)]
#[case::in_time("timing = true\nparameters.Delay = 700", "", 0)]
#[case::too_late("timing = true\nparameters.Delay = 1100", "", 1)]
#[case::unknown_to_verilator("", "wire a, b; rtranif1 (a, b, scl_i);", 0)]
#[case::options(
    "defines.N = 3\nplusargs = '+go'",
    "initial if (`N != 3 || !$test$plusargs(\"go\")) $stop;",
    0
)]
#[ignore = "run by make simulators"]
fn a_table_runs_the_design_as_it_is_written(
    #[case] keys: &str,
    #[case] body: &str,
    #[case] status: i32,
) {
    let folder = target(&format!("{keys}\n{TABLE}"), body);
    let output = run(folder.path(), ADDRESS, OPTIONS);
    assert_exit(&output, status);
    assert!(!reports(&output, "design-stopped", ""));
}

#[rstest]
#[case::own_form("$display(\"at 30 us: CHECK 7 failed\");", true)]
#[case::known_form("$display(\"CRC Error: 0\");", false)]
#[ignore = "run by make simulators"]
fn a_table_says_which_lines_report_an_error(#[case] statement: &str, #[case] fails: bool) {
    let keys = format!("{TABLE}error_pattern = 'CHECK \\d+ failed$'");
    let folder = target(&keys, &format!("initial #30000 {statement}"));
    let output = run(folder.path(), ADDRESS, OPTIONS);
    assert_exit(&output, i32::from(fails));
    assert_eq!(reports(&output, "design-stopped", "CHECK 7"), fails);
}

#[rstest]
#[case::syntax("scanner.vhd", "end architecture;", "", 2, "scanner.vhd:")]
#[case::foreign_port(
    "pcf85162.vhd",
    "scl, osc, sa0 ",
    "n : integer; scl, osc, sa0",
    2,
    "pcf85162.vhd:7: the port `n`"
)]
#[case::no_generic(
    "dut.toml",
    "[ports]",
    "parameters.Hz = 1\n[ports]",
    2,
    "no generic `Hz`"
)]
#[case::assertion(
    "scanner.vhd",
    "  timing :",
    "assert frames(0) = 'U' report \"counted\"; timing :",
    1,
    "counted"
)]
#[ignore = "run by make simulators"]
fn a_fault_in_vhdl_is_named(
    #[case] file: &str,
    #[case] from: &str,
    #[case] to: &str,
    #[case] status: i32,
    #[case] cause: &str,
) {
    let folder = crate::dut::shared::copy_of("examples/vhdl");
    super::edit(&folder, file, from, to);
    let output = run(folder.path(), ADDRESS, OPTIONS);
    assert_exit(&output, status);
    assert!(
        json(&output).to_string().contains(cause),
        "{}",
        json(&output)
    );
    assert_nothing_is_left(folder.path());
}

#[rstest]
#[case::and_passes("", 0)]
#[case::and_then_fails(
    "always @(negedge scl_i) begin n = n + 1; if (n == 60) $error(\"late\"); end",
    1
)]
#[ignore = "run by make simulators"]
fn a_design_may_print_more_than_a_log_holds(#[case] ending: &str, #[case] status: i32) {
    // Each falling SCL prints 1.5 MB, and there are more than 50 of them.
    let flood = "always @(negedge scl_i) repeat (150) $display(\"%10000d\", n);";
    let folder = target(ICARUS, &format!("{flood} {ending}"));
    let script = ADDRESS.repeat(3) + "wait 1 ms\n" + ADDRESS;
    let output = run(folder.path(), &script, OPTIONS);
    assert_eq!(output.status.code(), Some(status), "{}", json(&output));
    assert_eq!(reports(&output, "design-stopped", "late"), status == 1);
    assert!(output.stderr.len() < 1_100_000);
}
