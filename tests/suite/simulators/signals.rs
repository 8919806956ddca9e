//! A bench that gets a signal leaves no process and no temporary file, whatever it was doing.

use std::fs;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};

use rstest::rstest;

use super::target::{ENDLESS, ICARUS, assert_nothing_is_left, eventually, processes, target};
use super::{TABLE, command};
use crate::support::{edited, succeed};

/// Sends the signal as a terminal does, once a program named `awaited` runs.
fn interrupt(mut bench: Command, folder: &Path, awaited: &str, signal: &str) {
    fs::write(folder.join("t.lcd"), "write 0x38 40\n").unwrap();
    let mut bench = bench
        .args(["--dut", "dut.toml"])
        .process_group(0)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let is_awaited = |line: &String| line.split('\0').next().unwrap().ends_with(awaited);
    let started = eventually(|| processes(folder).iter().any(is_awaited));
    succeed(Command::new("sh").args(["-c", "kill -s $0 -- -$1", signal, &bench.id().to_string()]));
    assert!(!bench.wait().unwrap().success() && started);
    assert_nothing_is_left(folder);
}

#[rstest]
#[ignore = "run by make simulators"]
fn while_a_simulator_runs(
    #[values("INT", "KILL")] signal: &str,
    #[values("run t.lcd", "regress")] subcommand: &str,
) {
    // `timeout` stands for a launcher, whose child is the simulator.
    let launched = r#"["timeout", "--foreground", "200", "vvp""#;
    let folder = target(&edited(TABLE, &[(r#"["vvp""#, launched)]), ENDLESS);
    let bench = command(folder.path(), subcommand);
    interrupt(bench, folder.path(), "vvp", signal);
}

#[rstest]
#[ignore = "run by make simulators"]
fn while_icarus_compiles(
    #[values("INT", "KILL")] signal: &str,
    #[values("run t.lcd", "regress")] subcommand: &str,
) {
    // Icarus has made its temporary files by the time that it waits for this pipe.
    let folder = target(
        ICARUS,
        "\n`ifdef __ICARUS__\n`include \"pipe.vh\"\n`endif\n",
    );
    succeed(Command::new("mkfifo").arg(folder.path().join("pipe.vh")));
    let bench = command(folder.path(), subcommand);
    interrupt(bench, folder.path(), "ivlpp", signal);
}

#[rstest]
fn while_a_verilated_design_compiles(
    #[values("INT", "KILL")] signal: &str,
    #[values("run t.lcd", "regress")] subcommand: &str,
) {
    let folder = target("", "");
    let mut bench = command(folder.path(), subcommand);
    bench.env("LCD_COSIM_CACHE", folder.path().join("cache"));
    bench.env("CXX", "sh -c 'exec sleep 200'");
    interrupt(bench, folder.path(), "sleep", signal);
}
