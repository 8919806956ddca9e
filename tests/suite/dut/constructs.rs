//! What the user is told of a construct that Verilator gets wrong. `idioms.rs` compares the pins.

use rstest::rstest;

use super::shared::{assert_exit, copy_of, with_cache};
use super::{Project, assert_has};
use crate::support::{json, stderr};

const TARGET: &str = "part = 'pca85262'\ntop = 'target'\nsources = 'target.sv'\nfeatures.display = false\n\
    ports = { scl_i = 'scl', sda = 'sda', sa0_i = false, subaddr_i = false }\n";

/// A design whose `body` begins on line 2.
fn project(keys: &str, body: &str) -> Project {
    let project = Project::new(&format!("{keys}\n{TARGET}"));
    let source = format!("module target (input wire scl, inout wire sda);\n{body}\nendmodule\n");
    project.write("target.sv", &source);
    project
}

#[rstest]
#[case::z_in_a_variable(
    "",
    "logic drive; assign sda = drive;\nalways_comb begin drive = 1'bz; if (!scl) drive = 0; end",
    "assign pad = pull ?"
)]
#[case::weak_driver("", "\nassign (weak0, weak1) sda = 1'b1;", "`pullup (pad);`")]
#[case::strength_from_a_macro(
    "",
    "`define WEAK (weak0, weak1)\nassign `WEAK sda = 1'b1;",
    "`pullup (pad);`"
)]
#[case::pullup_with_a_strength("", "\npullup (weak1) (sda);", "`pullup (pad);`")]
#[case::net_delay_behind_a_port(
    "timing = true",
    "assign sda = late ? 1'bz : 1'b0;\nwire #60 late;\npass u (scl, late);\nendmodule\n\
     module pass (input wire i, output wire o); assign o = i;",
    "as it is written"
)]
#[ignore = "run by make dut-tests"]
fn a_refusal_names_the_line_and_the_ways_out(
    #[case] keys: &str,
    #[case] body: &str,
    #[case] other_form: &str,
) {
    let output = project(keys, body).run();
    assert_exit(&output, 2);
    for part in ["target.sv:3:", other_form, "--simulator icarus"] {
        assert_has(&stderr(&output), part);
    }
}

#[test]
#[ignore = "run by make dut-tests"]
fn a_construct_in_a_module_that_is_not_used_is_no_reason_to_refuse() {
    let body = "endmodule\nmodule unused (inout wire pad); assign (weak0, weak1) pad = 1'b1;";
    let output = project("", body).run();
    // The design was run, and acknowledges nothing.
    assert_exit(&output, 1);
    assert_eq!(json(&output)["mismatches"][0]["rule"], "ack-missing");
}

#[test]
#[ignore = "run by make dut-tests"]
fn a_design_with_delayed_assignments_in_a_loop_passes_with_timing() {
    let copy = copy_of("examples/plain");
    let path = copy.path().join("dut.toml");
    let text = std::fs::read_to_string(&path).unwrap();
    std::fs::write(&path, format!("timing = true\n{text}")).unwrap();
    let mut command = with_cache();
    command.current_dir(copy.path());
    command.args("run hello.lcd --dut dut.toml --no-wave --no-trials".split(' '));
    assert_exit(&command.output().unwrap(), 0);
}

#[test]
fn a_verdict_lists_the_pads_and_the_ties_that_it_rests_on() {
    let mut command = with_cache();
    command.args([
        "run",
        super::HELLO,
        "--dut",
        super::EXAMPLE,
        "--no-wave",
        "--json",
    ]);
    assert_eq!(
        json(&command.output().unwrap())["rests_on"],
        serde_json::json!([
            "the bench's own spike filter on SCL and SDA (pads)",
            "the bench's own hold delay on SDA (pads)",
            "inputs that are tied: T1 = 0"
        ])
    );
}
