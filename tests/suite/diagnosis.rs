//! What a failure tells its user.

mod buggy;

use std::fs;

use rstest::rstest;

use self::buggy::*;
use crate::dut::shared::{assert_exit, with_cache};
use crate::support::{json, stdout};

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
#[case::both_buses(
    BOTH_BUSES_REVERSED,
    "fill 00; mode 1:4 on; data A7 FD CB",
    Some("both buses reversed")
)]
#[case::both_buses_in_mux3(
    BOTH_BUSES_REVERSED,
    "fill 00; mode 1:3 on; pointer 0; data A7 FD CB",
    Some("both buses reversed")
)]
#[case::both_buses_in_mux2(
    BOTH_BUSES_REVERSED,
    "fill 00; mode 1:2 on; bank in 0 out 0; pointer 0; data A7 FD CB",
    Some("both buses reversed")
)]
#[case::segments(
    SEGMENTS_REVERSED,
    "pointer 0; data A7 FD CB; mode 1:4 on",
    Some("segments reversed")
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
#[case::repeated_start(MISSES_REPEATED_START, "start; byte 70; write 0x38", &["only with a repeated START, such as this START after the address"])]
#[case::repeated_start_after_data(MISSES_REPEATED_START_AFTER_DATA, "start; byte 70 00 55; mode 1:4 on", &["only with a repeated START after data"])]
#[case::stop_after_address(DEAF_AFTER_BARE_ADDRESS, "write 0x38; mode 1:4 on", &["only with a STOP after the address"])]
#[case::start_after_data(DEAF_AFTER_DATA, "pointer 0; data 55; mode 1:4 on", &["only with a START after data"])]
#[case::not_acknowledged(DEAF_AFTER_DECLINED_BYTE, "select 1; pointer 0; data 55; mode 1:4 on", &["only after an earlier byte that was not acknowledged: data for another subaddress"])]
#[case::another_chip(DEAF_AFTER_OTHER_CHIP, "write 0x38; start; byte A0 12; mode 1:4 on", &["only with another chip's transfer, here one that is not acknowledged"])]
#[case::unused_bit(DECODES_UNUSED_BIT, "fill FF; write 0x38 E0 58", &["only with an unused bit that is set: bit 4 of mode-set"])]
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
    fs::write(correct.folder().join("t.lcd"), script).unwrap();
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
    fs::write(design.folder().join("t.lcd"), "init\nfill 00\nmode 1:4 on").unwrap();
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
            .arg(design.folder().join("waves/t.vcd"))
            .output()
            .unwrap(),
        1,
    );

    let with_reset = format!("power_on_reset = true\n{}", design.read("dut.toml"));
    fs::write(design.folder().join("dut.toml"), with_reset).unwrap();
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

#[test]
fn a_segment_is_named_if_only_segments_are_wrong_after_disabling() {
    let design = Buggy::with(DISABLES_SEGMENTS_TO_A_THIRD);
    let script = "power-on zeros; init; mode 1:4 on; wait 3 frames; mode 1:4 off";
    let mismatch = design.first_mismatch(script, " --no-trials");
    assert_eq!(mismatch["rule"], "disabled");
    assert_eq!(mismatch["signal"], "S0");
}

#[rstest]
#[case::no_filter(NO_FILTER_ON_SCL, "needs a spike filter", "hold time")]
#[case::no_hold_time(FILTERS_WITHOUT_HOLD_TIME, "hold time", "needs a spike filter")]
fn only_a_design_without_a_filter_is_told_to_get_one(
    #[case] bug: u8,
    #[case] says: &str,
    #[case] never: &str,
) {
    let script = "init; spikes scl 50 ns every 1237 ns; pointer 0; data 55 AA 55 AA 55 AA";
    let needs = Buggy::with(bug).first_mismatch(script, "")["needs"].to_string();
    assert!(needs.contains(says) && !needs.contains(never), "{needs}");
}

#[test]
fn failures_with_different_needs_are_different_causes_and_are_shrunk_apart() {
    let design = Buggy::with(TWO_BUS_BUGS);
    let bare = "write 0x38\nwrite 0x38 48\n";
    let repeated = "start\nbyte 70 61\nwrite 0x38\n";
    for (name, first, second) in [("a", bare, repeated), ("b", repeated, bare)] {
        let script = format!("init\nwrite 0x50 00\n{first}{second}");
        fs::write(design.folder().join(format!("{name}.lcd")), script).unwrap();
    }
    let results = json(&design.command("regress /hello ./a.lcd ./b.lcd --seeds 0 --json"));
    let failures = results["failures"].as_array().unwrap();
    assert_eq!(failures.len(), 2, "{failures:#?}");
    let needs = ["with a STOP after the address", "with a repeated START"];
    for (failure, need) in failures.iter().zip(needs) {
        assert_eq!(failure["cause"], format!("ack-missing on SDA, {need}"));
        let said = failure["mismatch"]["needs"].to_string();
        assert!(said.contains(need), "{said}");
    }
}
