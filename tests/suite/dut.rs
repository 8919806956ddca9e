//! A user's own RTL, through `--dut`. Tests marked `ignore` each need a C++ build of their own.

mod absent_pins;
mod assertions;
mod behavioural;
mod cache;
mod constructs;
mod features;
mod forms;
mod idioms;
mod linking;
mod power_on;
mod rest;
pub mod shared;
mod sources;
mod strays;

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use rstest::rstest;
use tempfile::TempDir;

use self::shared::{assert_exit, with_cache};
use crate::support::{json, stderr};

const CRATE: &str = env!("CARGO_MANIFEST_DIR");
const EXAMPLE: &str = "examples/seg32/dut.toml";
const HELLO: &str = "examples/seg32/hello.lcd";

const FAULTY: &str = r#"
part = "pca85262"
top = "faulty"
sources = "CRATE/tests/duts/faulty.sv"
include_dirs = "CRATE/examples/seg32"
pads = ["spike-filter", "hold-delay"]
ports = { sda = "SDA", sync = "SYNC", lcd_clk = "CLK" }
"#;

const OUR_RTL: &str = r#"
part = "pca85262"
top = "pca85262"
sources = "CRATE/rtl/rtl.f"
sample_clock = "20 MHz"
"#;

const STUB: &str = r#"part = "pca85262"
top = "stub"
sources = "stub.sv"
"#;

const REWIRED: &str = r#"
part = "pca85262"
top = "rewired"
sources = "CRATE/tests/duts/rewired.f"
sample_clock = 20e6
parameters = { Hz = 20_000_000, Kind = "cell", Key = "8'hA5" }
[ports]
clk_i = "sample.clock"
scl_i = "!scl_n"
sda_i = "sda"
sda_low_o = "!SDAACK"
sync = "SYNC"
lcd_clk = "CLK"
sa0_i = "straps[1]"
subaddr_i = "straps[2:3]"
ext_clk_i = "clocks[1]"
bp_o = "com"
seg_o = ["low_segments[{0..15}]", "~high_segments_n"]
osc_i = "rc"
idle_o = "quiet"
tie = { "straps[4]" = 0, "clocks[0]" = 1, unlock = 0xA5 }
"#;

/// Two chips at each address, upset once, from a state that does not depend on the build.
const CASCADE: &str = "chips 0x38:0 0x38:1 0x38:2 0x39:1\npower-on zeros\ninit\n\
    mode 1:3 bias 1/2\nfill 5A C3 7E\ntarget 0x39\nmode 1:3\nfill 81 3C\nwait 2 frames\n";

/// A scratch folder with a DUT file in it.
struct Project {
    folder: PathBuf,
    _root: TempDir,
}

impl Project {
    fn new(toml: &str) -> Self {
        Self::named("project", toml)
    }

    fn named(name: &str, toml: &str) -> Self {
        let root = TempDir::new().unwrap();
        let project = Self {
            folder: root.path().join(name),
            _root: root,
        };
        project.write("dut.toml", &toml.replace("CRATE", CRATE));
        project
    }

    /// The stub, with a comment that no build has seen before.
    fn with_stub(self, name: &str) -> Self {
        let unique = self.folder.display();
        self.write(
            name,
            &format!("{}// {unique}\n", include_str!("../duts/stub.sv")),
        );
        self
    }

    fn write(&self, name: &str, content: &str) -> PathBuf {
        let path = self.folder.join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    fn define_word(&self, name: &str, word: &str) {
        self.write(name, &format!("`define WORD \"{word}\"\n"));
    }

    fn command(&self, script: impl AsRef<Path>) -> Command {
        let mut command = with_cache();
        command.arg("run").arg(script.as_ref()).arg("--json");
        command.arg("--dut").arg(self.folder.join("dut.toml"));
        command.arg("--out").arg(self.folder.join("waves"));
        command
    }

    fn run(&self) -> Output {
        self.command(HELLO).output().unwrap()
    }
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in:\n{text}");
}

/// Every change of a line or port in a run's trace, as time, signal and value.
fn pin_changes(output: &Output) -> Vec<(u64, String, String)> {
    let trace = fs::read_to_string(json(output)["vcd"].as_str().unwrap()).unwrap();
    let is_pin =
        |name: &str| name.ends_with("_o") || ["scl", "sda", "clk", "sync_n"].contains(&name);
    let (mut pins, mut time, mut changes) = (HashSet::new(), 0, Vec::new());
    for line in trace.lines().filter(|line| line.len() > 1) {
        let (value, id) = line.rsplit_once(' ').unwrap_or(line.split_at(1));
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["$var", _, _, id, name, ..] if is_pin(name) => _ = pins.insert(id),
            _ if value == "#" => time = id.parse().unwrap(),
            _ if pins.contains(id) => changes.push((time, id.to_owned(), value.to_owned())),
            _ => {}
        }
    }
    changes
}

#[rstest]
#[case::datasheet_by_default(&[], 0, "datasheet")]
#[case::exact(&["--level", "exact"], 1, "exact")]
fn the_example_passes_datasheet_and_fails_exact(
    #[case] arguments: &[&str],
    #[case] exit: i32,
    #[case] level: &str,
) {
    let mut command = with_cache();
    command.args(["run", HELLO, "--dut", EXAMPLE, "--json", "--no-wave"]);
    let output = command.args(arguments).output().unwrap();
    assert_exit(&output, exit);
    assert_eq!(json(&output)["level"], level);
    assert_eq!(json(&output)["compared"]["expectations"], 3);
}

#[test]
fn the_manual_shows_the_example_file_in_under_ten_lines() {
    let file = include_str!("../../examples/seg32/dut.toml");
    assert!(file.lines().count() < 10);
    assert_has(
        include_str!("../../docs/your-rtl.md"),
        &format!("```toml\n{file}```"),
    );
}

#[rstest]
#[case("finish-at-once", "faulty.sv:28: $finish")]
#[case("finish-twice", "faulty.sv:38: $finish")]
#[case("stop", "faulty.sv:41: $stop")]
#[case("fatal", "gave up")]
#[case("fatal-at-end", "left over")]
#[case("assertion", "bit 79 is wrong")]
#[case("ring", "never settles")]
#[case("echo", "never settles")]
#[case("endless-loop", "a loop never ends")]
fn a_design_that_stops_fails_with_its_trace(#[case] fault: &str, #[case] cause: &str) {
    let project = Project::new(&format!("{FAULTY}plusargs = '+fault={fault}'"));
    let output = project.run();
    assert_exit(&output, 1);
    let result = json(&output);
    let mut mismatches = result["mismatches"].as_array().unwrap().iter();
    let stopped = mismatches.find(|found| found["rule"] == "design-stopped");
    assert_has(stopped.unwrap()["message"].as_str().unwrap(), cause);
    assert!(Path::new(result["vcd"].as_str().unwrap()).is_file());
}

#[test]
fn a_stop_before_any_output_is_driven_is_the_only_mismatch_whatever_the_seed() {
    let project = Project::new(&format!("{FAULTY}plusargs = '+fault=finish-at-once'"));
    for seed in 1..=32 {
        let mut command = project.command(HELLO);
        command.args(["--no-trials", "--seed", &seed.to_string()]);
        let output = command.output().unwrap();
        assert_exit(&output, 1);
        let result = json(&output);
        let mismatches = result["mismatches"].as_array().unwrap();
        let rules: Vec<_> = mismatches.iter().map(|found| &found["rule"]).collect();
        assert_eq!(rules, ["design-stopped"], "seed {seed}");
    }
}

#[test]
fn a_design_that_holds_sda_low_fails_with_its_trace() {
    let project = Project::new(&format!("{FAULTY}plusargs = '+fault=stuck-sda'"));
    let output = project.run();
    assert_exit(&output, 1);
    let result = json(&output);
    assert_eq!(result["mismatches"][0]["signal"], "SDA");
    assert!(Path::new(result["vcd"].as_str().unwrap()).is_file());
}

#[test]
fn what_a_design_prints_stays_off_standard_output() {
    let output = Project::new(&format!("{FAULTY}plusargs = '+fault=chatter'")).run();
    assert_exit(&output, 0);
    assert_eq!(json(&output)["verdict"], "pass");
    assert_has(&stderr(&output), "by display\nby descriptor\nby channel\n");
}

#[rstest]
#[case::unknown_key("source = 'a.v'", "dut.toml:4: unknown key `source`, expected one of")]
#[case::not_toml("pads = [", "dut.toml:4: ")]
#[case::unknown_pad("pads = ['filter']", "dut.toml:4: unknown variant `filter`")]
#[case::frequency("sample_clock = 'fast'", "dut.toml:4: `sample_clock` is a frequency")]
#[case::no_clock_port(
    "sample_clock = '8 MHz'",
    "missing ports; give their names under [ports]:\n  clk_i "
)]
#[case::rest_without_clock("rest_cycles = 4", "dut.toml:4: `rest_cycles` counts cycles")]
#[case::plusarg("plusargs = ['fast']", "dut.toml:4: `fast` is not a plusarg")]
#[case::no_folder("include_dirs = ['inc']", "dut.toml:4: there is no folder ")]
#[case::parameter("parameters.Depth = 3", "not found in the design: Depth")]
#[case::missing_port(
    "[ports]\nscl_i = 'SCL'",
    "dut.toml:5: `scl_i`: there is no `SCL`\nfound: scl_i, sda_i, sa0_i, lcd_clk_i, sync_ni, \
     subaddr_i[1:0], sda_low_o, sync_low_o, half_bias_o, bp_o[7:0], seg_o[63:0]"
)]
#[case::wrong_width(
    "[ports]\nseg_o = 'bp_o'",
    "dut.toml:5: `seg_o` needs 64 bits on the pca85262, two an output, but `bp_o` has 8\nfound: "
)]
#[case::wrong_direction("ports.scl_i = 'sda_low_o'", "dut.toml:4: `sda_low_o` is an output")]
#[case::not_an_inout("ports.sda = 'sda_i'", "dut.toml:4: `sda_i` is an input, not an inout")]
#[case::essential("ports.bp_o = false", "dut.toml:4: no design can do without `bp_o`")]
#[case::floating(
    "ports.sa0_i = false",
    "nothing drives these inputs of stub, or some of their bits: sa0_i"
)]
#[case::driven_twice("ports.tie.scl_i = 1", "two entries under [ports] drive `scl_i`")]
#[case::tie_too_large("ports.tie.sa0_i = 2", "dut.toml:4: `tie`: 2 does not fit in `sa0_i`")]
fn a_bad_dut_file_is_refused_before_any_build(#[case] lines: &str, #[case] message: &str) {
    let project = Project::new(&format!("{STUB}{lines}"));
    project.write("stub.sv", include_str!("../duts/stub.sv"));
    project.define_word("word.svh", "unused");
    let output = project.run();
    assert_exit(&output, 2);
    assert_has(&stderr(&output), message);
    assert!(!stderr(&output).contains("compiling"));
}

#[rstest]
#[case::syntax(
    "my top.sv",
    "module stub;\nwire wire;\nendmodule\n",
    "%Error: my top.sv:2:6: syntax error"
)]
#[case::interface_port(
    "a.sv",
    "interface bus; logic scl; endinterface\nmodule stub(bus b); endmodule\n",
    "`stub` has an interface as a port"
)]
#[case::other_top("a.sv", "module other;\nendmodule\n", "'stub' was not found")]
#[case::vhdl("a.vhd", "", "dut.toml:3: a.vhd is not Verilog")]
#[case::empty_list("a.f", "// nothing\n", "dut.toml:3: `sources` names no Verilog file")]
#[case::missing_in_list("a.f", "\nb.sv\n", "a.f:2: cannot read ")]
#[case::circular_list("a.f", "-f a.f\n", "a.f:1: the list includes itself")]
#[case::unset_variable(
    "a.f",
    "$NO_SUCH_ROOT/b.sv\n",
    "a.f:1: the environment variable `NO_SUCH_ROOT`"
)]
#[case::every_shape_of_port(
    "a.sv",
    "typedef enum logic [2:0] {A} e; typedef union packed {e x; logic [2:0] y;} u;\n\
     module stub(input e a, input u [1:0] b, output [-1:2] c, output [1:0] d [2:3], input real r);\n\
     function f(input x); f = x; endfunction endmodule\n",
    "found: a[2:0], b[5:0], b[{0..1}][2:0], c[-1:2], d[3:0], d[{2..3}][1:0]\n"
)]
fn a_bad_source_is_refused(#[case] name: &str, #[case] content: &str, #[case] message: &str) {
    let project = Project::new(&STUB.replace("stub.sv", name));
    project.write(name, content);
    let output = project.run();
    assert_exit(&output, 2);
    assert_has(&stderr(&output), message);
}

#[rstest]
#[case::verilator("LCD_COSIM_VERILATOR", "LCD_COSIM_VERILATOR: ")]
#[case::compiler("CXX", "cannot run the C++ compiler")]
#[case::cache("LCD_COSIM_CACHE", "cannot write to the build cache")]
fn an_unusable_tool_is_named(#[case] variable: &str, #[case] message: &str) {
    let project = Project::new(STUB).with_stub("stub.sv");
    project.define_word("word.svh", "unused");
    let mut command = project.command(HELLO);
    let output = command
        .env(variable, project.folder.join("dut.toml/nothing"))
        .output()
        .unwrap();
    assert_exit(&output, 2);
    assert_has(&stderr(&output), message);
}

#[rstest]
#[case::declared("rest_cycles = 40")]
#[case::reported("ports.idle_o = 'idle_o'")]
#[case::found("")]
fn our_rtl_gives_the_same_pins_as_built_in(#[case] claim: &str) {
    assert_same_pins_as_built_in(&Project::new(&format!("{OUR_RTL}{claim}")));
}

fn assert_same_pins_as_built_in(project: &Project) {
    let script = project.write("cascade.lcd", CASCADE);
    let theirs = project
        .command(&script)
        .args(["--level", "exact", "--pins-only"])
        .output()
        .unwrap();
    assert_exit(&theirs, 0);
    let mut built_in = with_cache();
    built_in
        .arg("run")
        .arg(&script)
        .args(["--json", "--pins-only"]);
    let built_in = built_in.arg("--out").arg(&project.folder).output().unwrap();
    let (theirs, built_in) = (pin_changes(&theirs), pin_changes(&built_in));
    assert!(built_in.len() > 3000, "{}", built_in.len());
    assert_eq!(theirs.iter().zip(&built_in).find(|(a, b)| a != b), None);
    assert_eq!(theirs.len(), built_in.len());
}

#[test]
fn a_list_for_another_build_runs_with_one_note() {
    let project = Project::new(&FAULTY.replace("CRATE/tests/duts/faulty.sv", "sim.files"));
    let list = format!("--binary -j 0 --trace-fst +nospecify\n{CRATE}/tests/duts/faulty.sv\n");
    project.write("sim.files", &list);
    let mut command = with_cache();
    command.current_dir(&project.folder);
    let output = command
        .args(["regress", "banks-static", "--dut", "dut.toml"])
        .output()
        .unwrap();
    assert_exit(&output, 0);
    let note =
        "left out, as for another build or simulator: --binary, -j 0, --trace-fst, +nospecify";
    assert_eq!(stderr(&output).matches(note).count(), 1);
}

#[test]
#[ignore = "run by make dut-tests"]
fn every_form_of_mapping_gives_the_same_pins_as_built_in() {
    assert_same_pins_as_built_in(&Project::new(REWIRED));
}

#[rstest]
#[case::own_oscillator("own oscillator", "")]
#[case::no_oscillator("cell", "lcd_clk_o = false")]
#[ignore = "run by make dut-tests"]
fn a_design_without_an_oscillator_input_still_scans(#[case] kind: &str, #[case] line: &str) {
    let toml = REWIRED.replace("\"cell\"", &format!("'{kind}'"));
    let toml = toml.replace(
        "osc_i = \"rc\"\nidle_o = \"quiet\"\ntie = {",
        &format!("{line}\ntie = {{ rc = 0,"),
    );
    let output = Project::new(&toml).run();
    assert_exit(&output, 0);
    let frame_hz = json(&output)["chips"][0]["frame_hz"].as_f64().unwrap();
    assert!((199.9..200.1).contains(&frame_hz), "{frame_hz}");
}

#[test]
#[ignore = "run by make dut-tests"]
fn paths_with_spaces_and_quotes_work() {
    let source = r#"it's "rtl" $HOME/my; `stub`.sv"#;
    let toml = STUB.replace("\"stub.sv\"", &format!("'''{source}'''")) + "include_dirs = 'a \"b\"'";
    let project = Project::named("my \"odd\" $(project)", &toml).with_stub(source);
    for word in ["one", "two"] {
        project.define_word("a \"b\"/word.svh", word);
        let output = project.run();
        assert_has(&stderr(&output), &format!("the word is {word}"));
        assert_eq!(
            json(&output)["mismatches"][0]["actual"],
            format!("{source}:13: $finish")
        );
    }
}

#[test]
#[ignore = "run by make dut-tests"]
fn code_coverage_shows_what_a_run_reached() {
    let folder = TempDir::new().unwrap();
    let mut command = with_cache();
    command.args([
        "run",
        HELLO,
        "--dut",
        EXAMPLE,
        "--no-wave",
        "--code-coverage",
    ]);
    let output = command.arg(folder.path()).output().unwrap();
    assert_exit(&output, 0);
    assert_has(&stderr(&output), "code coverage: line ");
    let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
    assert_has(&read("annotated/seg32.sv"), "MISSED ^ toggle T1");
    // `init` sends one blink-select.
    assert_has(&read("annotated/seg32_memory.sv"), "  1 |         4'b1110:");
    assert_has(
        &read("coverage.info"),
        "examples/seg32/seg32_scan.sv\nBRDA:",
    );
    assert!(!read("coverage.info").contains("wrapper"));
}
