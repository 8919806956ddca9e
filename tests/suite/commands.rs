//! The tables and figures of the PCA85262 datasheet, with their values written out.

use lcd_cosim::{Bench, Options};
use rstest::rstest;

use crate::support::{lit, passing, through_vcd};

const INIT: &str = "write 0x00\nwrite 0x38 C0 80 E0 F8 70\n";

/// Figure 4: the backplane and the column of each bit of a byte, most significant first.
#[rstest]
#[case::static_drive(0xC9, [(0, 0), (0, 1), (0, 2), (0, 3), (0, 4), (0, 5), (0, 6), (0, 7)])]
#[case::mux2(0xCA, [(0, 0), (1, 0), (0, 1), (1, 1), (0, 2), (1, 2), (0, 3), (1, 3)])]
#[case::mux3(0xCB, [(0, 0), (1, 0), (2, 0), (0, 1), (1, 1), (2, 1), (0, 2), (1, 2)])]
#[case::mux4(0xC8, [(0, 0), (1, 0), (2, 0), (3, 0), (0, 1), (1, 1), (2, 1), (3, 1)])]
fn each_bit_lights_its_element(#[case] mode_set: u8, #[case] places: [(usize, usize); 8]) {
    for (bit, place) in places.into_iter().enumerate() {
        let script = format!(
            "{INIT}fill 00\nwrite 0x38 {mode_set:02X} 00 {:02X}",
            0x80 >> bit
        );
        let outcome = passing(through_vcd(&script));
        let rows = outcome.chips[0].lit.iter().enumerate();
        let on: Vec<_> = rows
            .flat_map(|(backplane, row)| row.match_indices('1').map(move |at| (backplane, at.0)))
            .collect();
        assert_eq!(on, [place], "bit {}", 7 - bit);
    }
}

/// Figure 4 again: a 7 is the elements a, b and c.
#[rstest]
#[case::static_drive("static", "70 49 E0")]
#[case::mux2("1:2", "70 4A C4")]
#[case::mux3("1:3", "70 4B B0")]
#[case::mux4("1:4", "70 48 E0")]
fn digits_follow_the_wiring(#[case] mode: &str, #[case] bytes: &str) {
    let outcome = passing(through_vcd(&format!("init\nmode {mode} on\ndigits 7")));
    assert_eq!(outcome.transfers.last().unwrap().bytes, bytes);
}

/// Section 7.3.1: the second byte starts 8, 4, 3 or 2 columns on.
#[rstest]
#[case::static_drive(0xC9, "000000001")]
#[case::mux2(0xCA, "00001")]
#[case::mux3(0xCB, "0001")]
#[case::mux4(0xC8, "001")]
fn pointer_advances_after_a_byte(#[case] mode_set: u8, #[case] row: &str) {
    let outcome = passing(through_vcd(&format!(
        "{INIT}write 0x38 {mode_set:02X} 00 00 80"
    )));
    assert_eq!(lit(&outcome, 0, row.len())[0], row);
}

/// Table 13 with a = D2, b = 71, c = 0F: row 2 of every third column is never written.
#[test]
fn standard_filling_in_mux3() {
    let outcome = passing(through_vcd(&format!("{INIT}write 0x38 CB 00 D2 71 0F")));
    assert_eq!(
        lit(&outcome, 0, 10),
        ["111010001?", "100101011?", "00?10?01??"]
    );
}

/// Table 14 with the same bytes: each starts on the last column of the one before.
#[test]
fn entire_filling_in_mux3() {
    let script = format!("{INIT}write 0x38 CB 00 D2\nwrite 0x38 02 71\nwrite 0x38 04 0F");
    let outcome = passing(through_vcd(&script));
    assert_eq!(lit(&outcome, 0, 8), ["1101001?", "1010011?", "001001??"]);
}

/// Table 16, and equations 1 and 2 for the biases that it leaves out.
#[rstest]
#[case::static_drive(0xC9, 1.0, 0.0)]
#[case::static_ignores_bias(0xCD, 1.0, 0.0)]
#[case::mux2_half(0xCE, 0.791, 0.354)]
#[case::mux2_third(0xCA, 0.745, 0.333)]
#[case::mux3_third(0xCB, 0.638, 0.333)]
#[case::mux3_half(0xCF, 0.707, 0.408)]
#[case::mux4_third(0xC8, 0.577, 0.333)]
#[case::mux4_half(0xCC, 0.661, 0.433)]
#[case::unused_bit_set(0xD8, 0.577, 0.333)]
fn rms_and_dc_from_the_pins(#[case] mode_set: u8, #[case] v_on: f64, #[case] v_off: f64) {
    let outcome = passing(through_vcd(&format!(
        "{INIT}fill D2 71\nwrite 0x38 {mode_set:02X}"
    )));
    let shown = &outcome.chips[0];
    assert!((shown.v_on.unwrap() - v_on).abs() < 0.001, "{shown:?}");
    assert!((shown.v_off.unwrap() - v_off).abs() < 0.001, "{shown:?}");
    assert!(shown.v_dc.unwrap().abs() < 0.001, "{shown:?}");
}

/// Table 10, over RAM whose rows read 1000, 0100, 0010 and 0001.
#[rstest]
#[case::static_bank_0("C9 78", &["1000"])]
#[case::static_bank_1("C9 79", &["0010"])]
#[case::mux2_bank_0("CA 78", &["1000", "0100"])]
#[case::mux2_bank_1("CA 79", &["0010", "0001"])]
#[case::mux3_has_no_banks("CB 79", &["1000", "0100", "0010"])]
#[case::mux4_has_no_banks("C8 79", &["1000", "0100", "0010", "0001"])]
fn output_bank_picks_the_rows(#[case] commands: &str, #[case] rows: &[&str]) {
    let outcome = passing(through_vcd(&format!(
        "{INIT}write 0x38 00 84 21\nwrite 0x38 {commands}"
    )));
    assert_eq!(lit(&outcome, 0, 4), rows);
}

/// Table 10: FF goes into clear RAM, which is then shown in 1:4.
#[rstest]
#[case::static_bank_0("C1 F8", ["11", "00", "00", "00"])]
#[case::static_bank_1("C1 FA", ["00", "00", "11", "00"])]
#[case::mux2_bank_0("C2 F8", ["11", "11", "00", "00"])]
#[case::mux2_bank_1("C2 FA", ["00", "00", "11", "11"])]
#[case::mux3_has_no_banks("C3 FA", ["11", "11", "11", "00"])]
#[case::mux4_has_no_banks("C0 FA", ["11", "11", "11", "11"])]
fn input_bank_picks_the_rows(#[case] commands: &str, #[case] rows: [&str; 4]) {
    let script = format!("{INIT}fill 00\nwrite 0x38 {commands} 00 FF\nwrite 0x38 48");
    assert_eq!(lit(&passing(through_vcd(&script)), 0, 2), rows);
}

/// Table 6: once C is clear, what looks like a command is data.
#[test]
fn c_bit_ends_the_commands() {
    let outcome = passing(through_vcd(&format!("{INIT}write 0x38 C8 00 C1")));
    assert_eq!(lit(&outcome, 0, 2), ["10", "10", "00", "01"]);
}

/// Table 9 and section 8.7.
#[rstest]
#[case::selected("E0", "AAAA", "11")]
#[case::other_1("E1", "AAAN", "00")]
#[case::other_2("E2", "AAAN", "00")]
#[case::other_3("E3", "AAAN", "00")]
fn device_select_gates_data(#[case] select: &str, #[case] acks: &str, #[case] row: &str) {
    let script = format!("{INIT}fill 00\nmode 1:4 on\nwrite 0x38 {select} 00 FF");
    let outcome = passing(through_vcd(&script));
    assert_eq!(outcome.transfers.last().unwrap().acks, acks);
    assert_eq!(lit(&outcome, 0, 2)[0], row);
}

/// Table 12: the period in clocks, and what the first two columns show in each half of it.
#[rstest]
#[case::mode_1("C8 71", 768, ["10", "00"])]
#[case::mode_2("C8 72", 1536, ["10", "00"])]
#[case::mode_3("C8 73", 3072, ["10", "00"])]
#[case::static_swaps_banks("C9 75", 768, ["10", "01"])]
#[case::mux2_swaps_banks("CA 76", 1536, ["10", "01"])]
#[case::mux3_blinks_normally("CB 75", 768, ["10", "00"])]
fn blink_period(#[case] commands: &str, #[case] clocks: usize, #[case] halves: [&str; 2]) {
    let folder = tempfile::tempdir().unwrap();
    let script = format!("{INIT}fill 82\nwrite 0x38 {commands}");
    let mut bench = Bench::new(&script, &Options::new().out(folder.path())).unwrap();
    let frames: Vec<String> = (0..3 * clocks / 24)
        .map(|_| {
            bench.execute("wait 1 frame").unwrap();
            bench.shown().unwrap()[0].lit[0][..2].to_owned()
        })
        .collect();
    passing(bench.finish().unwrap());

    for half in halves {
        let begins = |&at: &usize| frames[at] == half && frames[at - 1] != half;
        let beginnings: Vec<usize> = (1..frames.len()).filter(begins).collect();
        assert_eq!(24 * (beginnings[1] - beginnings[0]), clocks, "{frames:?}");
    }
}

/// Table 7, note 2.
#[test]
fn a_disabled_display_is_blank() {
    let outcome = passing(through_vcd(
        "init\nfill FF\nmode 1:4 on\nwait 2 frames\nmode 1:4 off",
    ));
    assert_eq!(outcome.chips[0].lit, vec!["0".repeat(32); 4]);
    assert_eq!(outcome.chips[0].v_on, None);
}
