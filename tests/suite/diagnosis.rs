//! What a failure tells its user. One copy of examples/plain has all the bugs, each behind a plusarg.

use std::fs;
use std::process::Output;

use rstest::rstest;
use serde_json::Value;
use tempfile::TempDir;

use crate::dut::shared::{assert_exit, copy_of, with_cache};
use crate::support::{edited, json, stdout};

/// In each file: what to replace, and by what. `bug(N)` holds under `+bug=N`.
const EDITS: [(&str, &[(&str, &str)]); 4] = [
    (
        "lcd_regs.v",
        &[
            (
                "ptr <= #1 rx_data[4:0];",
                "ptr <= #1 bug(19) ? rx_data[3:0] : rx_data[4:0] + (bug(1) && rx_data[4:0] != 0);",
            ),
            (
                "wbyte <= #1 rx_data; left <= #1 8;",
                "wbyte <= #1 bug(2) ? {<<{rx_data}} : bug(3) ? ~rx_data : bug(16) && mux == 0 ? {rx_data[3:0], rx_data[7:4]} : rx_data; left <= #1 bug(4) && disp_en ? 0 : 8;",
            ),
            (
                "is_cmd <= #1 rx_data[7];",
                "is_cmd <= #1 rx_data[7] && !(bug(17) && rx_data[6:2] == 5'b10010);",
            ),
            ("{in_bank & (", "{in_bank & !bug(5) & ("),
            (
                "wrow == last_row || left == 1",
                "wrow == last_row || left == 1 && !bug(6)",
            ),
            (
                "ram[{row, ptr}] <= #1 wbyte[7];",
                "ram[{bug(7) && row < 2 || bug(24) ? row ^ 2'd1 : row, ptr}] <= #1 wbyte[7] ^ (bug(8) && ptr == 9);",
            ),
            ("(sub == hw_sub);", "(sub == hw_sub) | bug(14);"),
        ],
    ),
    (
        "i2c_rx.v",
        &[
            (
                "pending <= #1 5;",
                "pending <= #1 bug(9) ? 1 : bug(10) ? 7 : 5;",
            ),
            (
                "if (start) begin",
                "if (bug(11) || bug(20) && jam == 0) sda_oe <= #1 1; else if (start) begin",
            ),
            (
                "input      [6:0] my_addr,",
                "input [6:0] my_addr, input [2:0] jam,",
            ),
        ],
    ),
    (
        "lcd_timing.v",
        &[
            ("(out_bank ^", "(out_bank & !bug(21) ^"),
            ("|| bias_half)", "|| bias_half && !bug(22))"),
            (
                "integer i;",
                "integer i; reg was_on = 0;\n always @(posedge clk) was_on <= was_on || disp_en;",
            ),
            (
                "!disp_en ? 2'd3 : (sel",
                "!disp_en ? (bug(23) && was_on ? 2'd0 : 2'd3) : (sel",
            ),
            ("cnt >= 23", "cnt >= 23 + bug(15)"),
            ("== 2 ? frames[5]", "== 2 ? frames[bug(25) ? 4 : 5]"),
            (
                "input      [127:0] ram,",
                "input [127:0] ram, input written,",
            ),
            (
                "wire [31:0] bits = dark ?",
                "reg [4:0] blank = 0;\n always @(posedge clk) blank <= written && bug(12) ? 30 : blank - (tick && blank != 0);\n wire [31:0] bits = dark || blank != 0 ?",
            ),
        ],
    ),
    (
        "lcd_top_osc.v",
        &[
            (
                ".sync_oe(sync_oe),",
                ".written(rx_valid && !u_regs.is_cmd), .sync_oe(sync_oe),",
            ),
            (
                "wire rst_n = sys_rst_n & por[2];",
                "reg was_reset = 0;\n always @(posedge sys_clk) was_reset <= was_reset || !sys_rst_n;\n wire rst_n = sys_rst_n & por[2] & (was_reset || !bug(18));",
            ),
            (
                "i2c_rx u_i2c (",
                "reg [2:0] jam;\n always @(posedge sys_clk) jam <= sys_rst_n ? jam : 3'd1;\n i2c_rx u_i2c (.jam(jam),",
            ),
            (
                ".ram(ram),\n        .written",
                ".ram(bug(26) && u_i2c.state != 0 ? 128'd0 : ram), .written",
            ),
            ("cfg_osc ? 1'bz : osc", "cfg_osc ? 1'bz : osc && !bug(13)"),
        ],
    ),
];
const BUG: &str = "integer chosen = 0;\ninitial if (!$value$plusargs(\"bug=%d\", chosen)) chosen = 0;\n\
                   function bug(input integer number); bug = chosen == number; endfunction\nendmodule";

const POINTER_OFF_BY_ONE: u8 = 1;
const LSB_FIRST: u8 = 2;
const INVERTS_DATA: u8 = 3;
const DEAF_WHILE_ON: u8 = 4;
const NO_INPUT_BANK: u8 = 5;
const MUX3_STEPS_BY_TWO: u8 = 6;
const CROSSED_ROWS: u8 = 7;
const BAD_COLUMN: u8 = 8;
const NO_HOLD_TIME: u8 = 9;
const SLOW_START: u8 = 10;
const HOLDS_SDA: u8 = 11;
const BLANKS_ON_WRITE: u8 = 12;
const NO_CLOCK: u8 = 13;
const ALWAYS_ACKNOWLEDGES: u8 = 14;
const LONG_FRAME: u8 = 15;
const NIBBLES_SWAPPED_IN_MUX4: u8 = 16;
const ENABLING_ENDS_THE_COMMANDS: u8 = 17;
const WAITS_FOR_RESET: u8 = 18;
const POINTER_OF_FOUR_BITS: u8 = 19;
/// From one power-on state in eight.
const HOLDS_SDA_UNTIL_RESET: u8 = 20;
const NO_OUTPUT_BANK: u8 = 21;
const SEGMENTS_MISS_HALF_BIAS: u8 = 22;
const DISABLES_TO_V_SS: u8 = 23;
const ROWS_CROSSED_IN_PAIRS: u8 = 24;
const BLINKS_TWICE_AS_FAST: u8 = 25;
const BLANKS_WHILE_ADDRESSED: u8 = 26;

struct Buggy(TempDir);

impl Buggy {
    fn with(bug: u8) -> Self {
        let folder = copy_of("examples/plain");
        let change = |name: &str, change: &dyn Fn(String) -> String| {
            let path = folder.path().join(name);
            fs::write(&path, change(fs::read_to_string(&path).unwrap())).unwrap();
        };
        for (name, edits) in EDITS {
            change(name, &|text| edited(&text, edits).replace("endmodule", BUG));
        }
        change("dut.toml", &|text| {
            format!("plusargs = ['+bug={bug}']\n{text}")
        });
        Self(folder)
    }

    fn command(&self, arguments: &str) -> Output {
        let mut command = with_cache();
        command
            .current_dir(self.0.path())
            .args(arguments.split(' '));
        command.args(["--dut", "dut.toml"]).output().unwrap()
    }

    /// `script` has its lines apart by semicolons.
    fn run(&self, script: &str, flags: &str) -> Output {
        fs::write(self.0.path().join("t.lcd"), script.replace("; ", "\n")).unwrap();
        let output = self.command(&format!("run t.lcd {flags}"));
        assert_exit(&output, 1);
        output
    }

    fn first_mismatch(&self, script: &str, flags: &str) -> Value {
        json(&self.run(script, &format!("--json --no-wave{flags}")))["mismatches"][0].take()
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }
}

#[test]
fn the_origin_is_the_bit_that_set_the_cell_and_not_the_last_line() {
    let design = Buggy::with(BAD_COLUMN);
    let script = "init; pointer 6; data 00; data 4F; wait 1 frames; mode 1:4 on; wait 3 frames";
    let mismatch = json(&design.run(script, "--json --no-trials"))["mismatches"][0].take();
    let origin = &mismatch["origin"];
    assert_eq!(
        (&origin["line"], &origin["byte"]),
        (&4.into(), &"4F".into())
    );
    let backplane = 3 - origin["bit"].as_u64().unwrap();
    let said = format!(
        "BP{backplane}/S9 was set to 1 by bit {} of 4Fh, in 1:4 at column 8",
        3 - backplane
    );
    assert_eq!(origin["message"], said);
    assert_eq!(mismatch["clock"].as_u64().unwrap() / 6, backplane);
    assert_eq!(
        mismatch["frame"],
        mismatch["time_ns"].as_u64().unwrap() / 5_000_000
    );
    let markers = format!(" {} {} -1", mismatch["time_ns"], origin["time_ns"]);
    assert!(design.read("waves/t.gtkw").contains(&markers));

    let text = stdout(&design.run(script, "--no-wave"));
    assert!(text.starts_with("mismatch: t.lcd:4: "), "{text}");
    assert!(text.lines().count() <= 24, "{text}");
}

#[test]
fn the_origin_of_an_acknowledge_is_the_device_select() {
    let script = "init; select 2; pointer 0; data 55";
    let mismatch = Buggy::with(ALWAYS_ACKNOWLEDGES).first_mismatch(script, " --no-trials");
    assert_eq!(
        (&mismatch["line"], &mismatch["origin"]["line"]),
        (&4.into(), &2.into())
    );
    assert_eq!(mismatch["origin"]["byte"], "62");
    assert_eq!(mismatch["frame"], 0);
}

#[rstest]
#[case::shifted(
    POINTER_OFF_BY_ONE,
    "fill 00; pointer 4; data D2 71; mode 1:4 on",
    Some("shifted by 1 column:")
)]
#[case::shifted_while_lit(
    POINTER_OFF_BY_ONE,
    "fill 00; mode 1:4 on; wait 3 frames; pointer 4; data D2 71",
    Some("shifted by 1 column:")
)]
#[case::reversed(
    LSB_FIRST,
    "pointer 0; data D2 71 0B; mode 1:4 on",
    Some("bits reversed")
)]
#[case::inverted(INVERTS_DATA, "fill D2 71; mode 1:4 on", Some("inverted"))]
#[case::ignored(
    DEAF_WHILE_ON,
    "fill 5A; mode 1:4 on; pointer 2; data 71 0B",
    Some("the write was ignored")
)]
#[case::other_bank(
    NO_INPUT_BANK,
    "fill 00; mode 1:2 on; bank in 1 out 0; pointer 0; data D2",
    Some("the other bank")
)]
#[case::stride(
    MUX3_STEPS_BY_TWO,
    "fill 00; mode 1:3 on; pointer 0; data D2 71 AB",
    Some("shifted more with each byte: the pointer moves by 2")
)]
#[case::rows(
    CROSSED_ROWS,
    "fill 92 71 4B; mode 1:4 on",
    Some("rows swapped: BP0 with BP1")
)]
#[case::pairs_of_rows(
    ROWS_CROSSED_IN_PAIRS,
    "fill 92 71 4B; mode 1:4 on",
    Some("rows swapped: BP0 with BP1 and BP2 with BP3")
)]
#[case::blank(
    BLANKS_ON_WRITE,
    "fill FF; mode 1:4 on; wait 5 frames; pointer 0; data FF; wait 2 frames",
    Some("a passing blank")
)]
#[case::a_rhythm(LONG_FRAME, "wait 4 frames", Some("its latest pulls came 25, 25"))]
#[case::columns(
    NIBBLES_SWAPPED_IN_MUX4,
    "pointer 4; data 0D; mode 1:4 on",
    Some("columns reversed")
)]
#[case::far_off(
    POINTER_OF_FOUR_BITS,
    "fill 00; mode 1:4 on; pointer 30; data 0F",
    Some("shifted by 16 columns")
)]
#[case::none_explains_one_column(BAD_COLUMN, "fill D2 71; mode 1:4 on", None)]
fn a_shape_is_named_if_it_explains_every_element(
    #[case] bug: u8,
    #[case] script: &str,
    #[case] shape: Option<&str>,
) {
    let mismatch = Buggy::with(bug).first_mismatch(&format!("init; {script}"), " --no-trials");
    let named = mismatch["shape"].as_str();
    assert_eq!(named.is_some(), shape.is_some(), "{mismatch:#}");
    let named = named.unwrap_or_default();
    assert!(
        named.starts_with(shape.unwrap_or_default()) && !named.contains("; or "),
        "{named}"
    );
}

#[test]
fn a_blank_at_each_write_is_not_called_a_blink_period() {
    let script = "init; fill FF; mode 1:4 on; wait 4 frames; blink 1; \
                  repeat 12; wait 5 frames; pointer 0; data FF; end";
    let design = Buggy::with(BLANKS_ON_WRITE);
    let text = stdout(&design.run(script, "--no-wave --no-trials"));
    assert!(
        text.contains("a passing blank") && !text.contains("period"),
        "{text}"
    );
}

#[rstest]
#[case::a_mode(MUX3_STEPS_BY_TWO, "fill 00; mode 1:3 on; pointer 0; data D2 D2", &["only in 1:3"])]
#[case::a_bank(NO_INPUT_BANK, "fill 00; mode 1:2 on; bank in 1 out 0; pointer 0; data D2", &["only in static or 1:2", "only with input bank 1"])]
#[case::one_bank_of_two(NO_OUTPUT_BANK, "fill 00; mode 1:2 on; bank in 1 out 1; pointer 0; data D2", &["only in static or 1:2", "only with output bank 1"])]
#[case::the_mode_of_init(NIBBLES_SWAPPED_IN_MUX4, "pointer 0; data 0D; mode 1:4 on", &["only in 1:4"])]
#[case::framing(ENABLING_ENDS_THE_COMMANDS, "fill 00; write 0x38 C8 70", &["only when commands share a transfer (C = 1)", "only at 1/3 bias"])]
#[case::nothing(BAD_COLUMN, "fill 00; mode 1:4 on; pointer 0; data 11", &[])]
#[case::a_column(BAD_COLUMN, "mode 1:4 on; pointer 8; data 11", &["only with `pointer 8`"])]
#[case::no_mode_that_only_hides_it(ALWAYS_ACKNOWLEDGES, "select 2; pointer 28; data 55", &[])]
#[case::a_hold_time(NO_HOLD_TIME, "timing lead 300 ns; write 0x38", &["only when SDA moves 300 ns ahead of SCL: the design needs an internal hold time"])]
#[case::a_bus_time(SLOW_START, "mode 1:4 off", &["only at the minimum t_HD;STA of 600 ns"])]
fn a_failed_run_says_what_it_needs(#[case] bug: u8, #[case] script: &str, #[case] needs: &[&str]) {
    let mismatch = Buggy::with(bug).first_mismatch(&format!("init; {script}"), "");
    let found = mismatch["needs"].as_array().cloned().unwrap_or_default();
    assert_eq!(found, needs, "{mismatch:#}");
    assert!(
        mismatch["also_fails"]
            .as_array()
            .unwrap()
            .contains(&"from other power-on states".into())
    );
}

#[rstest]
#[case::sda(HOLDS_SDA, "cause: SDA is stuck low: chip 0x38:0 pulls it")]
#[case::clk(NO_CLOCK, "cause: CLK never ran")]
fn a_root_cause_comes_first_and_the_stimulus_is_not_blamed(#[case] bug: u8, #[case] cause: &str) {
    let text = stdout(&Buggy::with(bug).run("init; fill 00; mode 1:4 on", "--no-wave"));
    assert!(
        text.starts_with(cause) && text.contains("power_on_reset"),
        "{text}"
    );
    assert!(!text.contains("warning"), "{text}");
}

#[rstest]
#[case::commands(MUX3_STEPS_BY_TWO, "fill-mux3-standard", "\nmode 1:3 on\n")]
#[case::a_long_write(BAD_COLUMN, "mode-mux4", "\npointer 8\n")]
#[case::far_off(POINTER_OF_FOUR_BITS, "pointer", "\npointer ")]
#[case::traffic_stays(NO_CLOCK, "mode-mux4", "\ninit\n")]
fn a_shrunk_script_reads_as_commands_and_passes_on_a_correct_design(
    #[case] bug: u8,
    #[case] test: &str,
    #[case] holds: &str,
) {
    let design = Buggy::with(bug);
    let results = json(&design.command(&format!("regress /{test} --seeds 0 --json")));
    let failure = &results["failures"][0];
    let script = failure["example"]["script"].as_str().unwrap();
    assert!(
        script.contains(holds) && !script.contains("\nwrite"),
        "{script}"
    );
    assert!(
        failure["example"]["statements"].as_u64().unwrap() <= 4,
        "{script}"
    );
    if bug == POINTER_OF_FOUR_BITS {
        let shape = failure["mismatch"]["shape"].as_str().unwrap();
        assert!(shape.starts_with("shifted by 16 columns"), "{shape}");
    }
    if let Some(line) = failure["mismatch"]["origin"]["line"].as_u64() {
        let highlighted = format!("data-line=\"{line}\" class=\"failed\">data ");
        assert!(design.read("waves/report.html").contains(&highlighted));
    }
    let correct = Buggy::with(0);
    fs::write(correct.0.path().join("t.lcd"), script).unwrap();
    assert_exit(&correct.command("run t.lcd --no-wave"), 0);
}

#[rstest]
#[case::ab(
    BLINKS_TWICE_AS_FAST,
    "blink-2-refreshed",
    "alternate",
    "needs",
    r#"["only while blinking"]"#
)]
#[case::bias(
    BLANKS_WHILE_ADDRESSED,
    "mode-static",
    "bias",
    "shape",
    "a passing blank"
)]
fn an_operand_that_the_failure_does_not_need_is_shrunk_away_and_blurs_no_diagnosis(
    #[case] bug: u8,
    #[case] test: &str,
    #[case] operand: &str,
    #[case] row: &str,
    #[case] says: &str,
) {
    let results = json(&Buggy::with(bug).command(&format!("regress /{test} --seeds 0 --json")));
    let failure = &results["failures"][0];
    let script = failure["example"]["script"].as_str().unwrap();
    assert!(!script.contains(operand), "{script}");
    let said = failure["mismatch"][row].to_string();
    assert!(said.contains(says), "{said}");
}

#[test]
fn a_reset_is_named_if_pulsing_it_cures_the_failure_and_not_otherwise() {
    let script = "init; fill D2; mode 1:4 on";
    let causes = |bug| Buggy::with(bug).first_mismatch(script, "")["causes"].to_string();
    assert!(causes(WAITS_FOR_RESET).contains("power_on_reset = true"));
    assert_eq!(causes(INVERTS_DATA), "null");
}

#[test]
fn a_pass_by_the_luck_of_the_seed_gives_way_to_a_run_that_needs_the_reset() {
    let design = Buggy::with(HOLDS_SDA_UNTIL_RESET);
    let once =
        |seed: u64| design.command(&format!("run t.lcd --no-wave --no-trials --seed {seed}"));
    fs::write(design.0.path().join("t.lcd"), "init\nfill 00\nmode 1:4 on").unwrap();
    let lucky = (1..=8).find(|&seed| once(seed).status.success()).unwrap();

    let outcome = json(&design.command(&format!("run t.lcd --json --seed {lucky}")));
    assert_eq!(outcome["verdict"], "fail");
    let causes = outcome["mismatches"][0]["causes"].to_string();
    for cause in [
        "SDA is stuck low",
        "power_on_reset = true",
        &format!("seed {lucky} happens to pass"),
    ] {
        assert!(causes.contains(cause), "{causes}");
    }
    let unlucky = outcome["seed"].as_u64().unwrap();
    assert_exit(&once(unlucky), 1);
    let mut check = with_cache();
    assert_exit(
        &check
            .arg("check")
            .arg(design.0.path().join("waves/t.vcd"))
            .output()
            .unwrap(),
        1,
    );

    let with_reset = format!("power_on_reset = true\n{}", design.read("dut.toml"));
    fs::write(design.0.path().join("dut.toml"), with_reset).unwrap();
    assert_exit(
        &design.command(&format!("run t.lcd --no-wave --seed {unlucky}")),
        0,
    );
}

#[test]
fn a_level_that_is_wrong_for_any_picture_has_its_needs_found_on_unwritten_ram() {
    let design = Buggy::with(SEGMENTS_MISS_HALF_BIAS);
    let needs = design.first_mismatch("init; mode 1:2 bias 1/2 on", "")["needs"].to_string();
    assert!(needs.contains("only at 1/2 bias"), "{needs}");
}

#[test]
fn a_wrong_level_after_disabling_names_what_a_disabled_display_shows() {
    let design = Buggy::with(DISABLES_TO_V_SS);
    let script = "power-on zeros; init; mode 1:4 on; wait 3 frames; mode 1:4 off";
    let message = design.first_mismatch(script, " --no-trials")["message"].to_string();
    let said = "or of a disabled display, all at V_LCD, but is V_SS, V_SS, V_SS, V_SS";
    assert!(message.contains(said), "{message}");
}
