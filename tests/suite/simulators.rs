//! Designs in Icarus Verilog and GHDL. `make simulators` runs the tests that need those.

mod edges;
mod faults;
mod signals;
mod target;

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use rstest::rstest;
use serde_json::Value;
use tempfile::TempDir;

use crate::dut::shared::{assert_exit, copy_of, with_cache};
use crate::support::{edited, json, stderr, stdout};

const SHOW: &str = "init\nfill D2 71\nmode 1:4 on\n";
const TABLE: &str = r#"
[simulator]
build = [["iverilog", "-g2012", "-o", "a bench", "-s", "lcd_cosim_bench", "-D{defines}", "{sources}"]]
run = ["vvp", "-n", "a bench", "+pipes={pipes}", "{plusargs}"]
"#;

/// The binary in `folder`, with `folder/scratch` for its temporary files.
fn command(folder: &Path, arguments: &str) -> Command {
    let (mut command, scratch) = (with_cache(), folder.join("scratch"));
    fs::create_dir_all(&scratch).unwrap();
    command
        .current_dir(folder)
        .env("TMPDIR", scratch)
        .args(arguments.split_whitespace());
    command
}

fn run(folder: &Path, script: &str, options: &str) -> Output {
    fs::write(folder.join("t.lcd"), script).unwrap();
    command(folder, &format!("run t.lcd --no-trials {options}"))
        .output()
        .unwrap()
}

fn edit(folder: &TempDir, file: &str, from: &str, to: &str) {
    let path = folder.path().join(file);
    fs::write(
        &path,
        edited(&fs::read_to_string(&path).unwrap(), &[(from, to)]),
    )
    .unwrap();
}

/// Whether a mismatch has this rule, and this text in its signal or message.
fn reports(output: &Output, rule: &str, text: &str) -> bool {
    let fits = |found: &Value| {
        found["rule"] == rule && format!("{} {}", found["signal"], found["message"]).contains(text)
    };
    json(output)["mismatches"]
        .as_array()
        .unwrap()
        .iter()
        .any(fits)
}

fn our_rtl(part: &str) -> TempDir {
    let folder = copy_of("rtl");
    let keys = "sources = 'rtl.f'\nsample_clock = '20 MHz'\nports.idle_o = 'idle_o'\npower_on_reset = true";
    fs::write(
        folder.path().join("dut.toml"),
        format!("part = '{part}'\ntop = '{part}'\n{keys}"),
    )
    .unwrap();
    folder
}

/// The changes in a VCD of ours, from the first statement of its script on.
fn changes(folder: &Path) -> Vec<String> {
    let vcd = fs::read_to_string(folder.join("waves/t.vcd")).unwrap();
    let is_early = |line: &&str| {
        line.strip_prefix('#')
            .is_none_or(|time| time.parse::<u64>().unwrap() < 1_000_000)
    };
    vcd.lines()
        .skip_while(is_early)
        .map(str::to_owned)
        .collect()
}

#[rstest]
#[case::cascade("pcf85162", "chips 0x39:0 0x39:5")]
#[case::external_clock("pcf8576d", "clock external 2400 Hz")]
#[ignore = "run by make simulators"]
fn our_rtl_gives_the_same_pins_as_in_verilator(#[case] part: &str, #[case] board: &str) {
    let folder = our_rtl(part);
    let script = format!("part {part}\n{board}\n{SHOW}wait 1 frames\nmode 1:3 bias 1/2 on\n");
    let [icarus, verilator] = ["--dut dut.toml --simulator icarus", ""].map(|design| {
        assert_exit(
            &run(
                folder.path(),
                &script,
                &format!("--level exact --pins-only {design}"),
            ),
            0,
        );
        changes(folder.path())
    });
    assert!(verilator.len() > 2000, "{}", verilator.len());
    assert_eq!(icarus.iter().zip(&verilator).find(|(a, b)| a != b), None);
    assert_eq!(icarus.len(), verilator.len());
}

#[rstest]
#[ignore = "run by make simulators"]
fn no_x_survives_in_our_other_parts(#[values("pca85262", "pca85233", "pcf85132")] part: &str) {
    let script = "clock external 2400 Hz\ninit\nmode static off\nfill D2\nmode static on\n";
    let output = run(
        our_rtl(part).path(),
        script,
        "--dut dut.toml --simulator icarus --level exact --json",
    );
    assert_exit(&output, 0);
    assert!(
        json(&output)["chips"][0]["lit"][0]
            .as_str()
            .unwrap()
            .starts_with("11010010")
    );
}

#[test]
#[ignore = "run by make simulators"]
fn icarus_reads_the_file_beside_each_source() {
    let folder = target::target(
        target::ICARUS,
        "`include \"word.vh\"\n own own(); other other();",
    );
    edit(
        &folder,
        "dut.toml",
        "'my target.v'",
        "['a/first.v', 'my target.v']",
    );
    fs::create_dir(folder.path().join("a")).unwrap();
    for (name, before, after) in [
        ("a/first.v", "module first;", "endmodule"),
        ("a/my target.v", "module target;", "endmodule"),
        ("a/word.vh", "", ""),
        ("a/own.v", "module own;", "endmodule"),
        ("a/other.v", "module other;", "endmodule"),
        ("word.vh", "", ""),
        ("own.v", "module own;", "endmodule"),
    ] {
        let text = format!("{before} initial $display(\"read {name}\"); {after}\n");
        fs::write(folder.path().join(name), text).unwrap();
    }
    let output = run(folder.path(), "write 0x38 40", "--dut dut.toml --no-wave");
    assert_exit(&output, 0);
    let log = stderr(&output);
    let mut read: Vec<_> = log
        .lines()
        .filter_map(|line| line.strip_prefix("read "))
        .collect();
    read.sort_unstable();
    assert_eq!(read, ["a/other.v", "own.v", "word.vh"]);
}

#[test]
#[ignore = "run by make simulators"]
fn a_table_of_commands_runs_a_regression() {
    let folder = copy_of("examples/plain");
    let dut = folder.path().join("dut.toml");
    fs::write(&dut, fs::read_to_string(&dut).unwrap() + TABLE).unwrap();
    let output = command(
        folder.path(),
        "regress --dut dut.toml --seeds 0 mode-static",
    )
    .output()
    .unwrap();
    assert_exit(&output, 0);
    assert!(stderr(&output).contains("; estimate: "));
    assert!(stdout(&output).contains("left out: random power-on state"));
    assert_eq!(
        fs::read_dir(folder.path().join("scratch")).unwrap().count(),
        0
    );
}

#[rstest]
#[case::no_reset(
    "lcd_timing.v",
    "cnt <= #1 0; frames",
    "frames",
    "undefined-output",
    ""
)]
#[case::sda(
    "lcd_top_osc.v",
    "sda_oe  ? 1'b0",
    "sda_oe  ? 1'bx",
    "undefined-output",
    "SDA"
)]
#[case::sync(
    "lcd_top_osc.v",
    "sync_oe ? 1'b0",
    "sync_oe ? 1'bx",
    "sync-count",
    "SYNC was x, first at"
)]
#[case::clk(
    "lcd_top_osc.v",
    "1'bz : osc",
    "1'bz : 1'bx",
    "clock-direction",
    "but is x"
)]
#[case::floating_segments(
    "lcd_top_osc.v",
    ".seg_lvl(seg_lvl)",
    ".seg_lvl()",
    "undefined-output",
    "S0"
)]
#[case::push_pull(
    "lcd_top_osc.v",
    "sda_oe  ? 1'b0 : 1'bz",
    "!sda_oe",
    "open-drain",
    "SDA"
)]
#[ignore = "run by make simulators"]
fn what_only_a_strength_or_an_x_shows_is_found(
    #[case] file: &str,
    #[case] from: &str,
    #[case] to: &str,
    #[case] rule: &str,
    #[case] text: &str,
) {
    let folder = copy_of("examples/plain");
    edit(&folder, file, from, to);
    let output = run(
        folder.path(),
        // A missing pull on SYNC is a fault only three frames and a clock after the last mode-set.
        &format!("{SHOW}wait 1 frames\n"),
        "--dut dut.toml --simulator icarus --json",
    );
    assert_exit(&output, 1);
    assert!(
        reports(&output, rule, text),
        "{}",
        json(&output)["mismatches"]
    );
}

#[test]
#[ignore = "run by make simulators"]
fn the_vhdl_example_passes() {
    let folder = copy_of("examples/vhdl");
    let tests = "mode- banks-static cascade-carry power-on-defaults";
    let output = command(
        folder.path(),
        &format!("regress --dut dut.toml --seeds 0 --json {tests}"),
    )
    .output()
    .unwrap();
    assert_exit(&output, 0);
    assert!(json(&output)["passed"].as_u64().unwrap() >= 7);
}

#[test]
#[ignore = "run by make simulators"]
fn a_bug_in_the_vhdl_example_fails_and_is_shrunk() {
    let folder = copy_of("examples/vhdl");
    edit(&folder, "controller.vhd", "(8, 4, 3, 2)", "(8, 4, 2, 2)");
    let output = command(folder.path(), "regress --dut dut.toml --seeds 0 mode-mux3")
        .output()
        .unwrap();
    assert_exit(&output, 1);
    assert!(
        stderr(&output).contains("FAIL pcf85162/mode-mux3"),
        "{}",
        stderr(&output)
    );
    assert!(stdout(&output).contains(".vcd"), "{}", stdout(&output));
}

#[test]
#[ignore = "run by make simulators"]
fn the_default_is_a_short_set() {
    let folder = copy_of("examples/vhdl");
    let list = |options: &str| {
        stdout(
            &command(
                folder.path(),
                &format!("regress --dut dut.toml --list {options}"),
            )
            .output()
            .unwrap(),
        )
    };
    let (short, scenarios) = (list(""), list("--seeds 0"));
    assert!(
        short.contains("/mode-mux4\n") && short.contains("/random-"),
        "{short}"
    );
    let directed = short
        .lines()
        .filter(|name| !name.contains("/random-"))
        .count();
    assert!(
        (10..scenarios.lines().count()).contains(&directed),
        "{short}"
    );
}
