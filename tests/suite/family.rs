//! What differs between the parts, and cascades of them.

use lcd_cosim::{Bench, Options, Part};
use rstest::rstest;

use crate::support::{in_memory, lit, passing, through_vcd};

/// PCA85262 table 20, PCA85233 table 11 and PCF85132 table 12.
#[rstest]
#[case::pca85262("part pca85262", "", 200.0)]
#[case::pcf85162("part pcf85162", "", 82.0)]
#[case::pcf8576d("part pcf8576d", "", 77.1)]
#[case::ff_high("part pca85233", "", 150.0)]
#[case::ff_low("part pca85233\npin ff low", "", 220.0)]
#[case::f_default("part pcf85132", "", 75.0)]
#[case::f0("part pcf85132", "frequency 0", 60.0)]
#[case::f1("part pcf85132", "frequency 1", 1557.0 / 24.0)]
#[case::f2("part pcf85132", "frequency 2", 1694.0 / 24.0)]
#[case::f3("part pcf85132", "frequency 3", 75.0)]
#[case::f4("part pcf85132", "frequency 4", 80.0)]
#[case::f5("part pcf85132", "frequency 5", 2057.0 / 24.0)]
#[case::f6("part pcf85132", "frequency 6", 2174.0 / 24.0)]
#[case::f7("part pcf85132", "frequency 7", 75.0)]
#[case::external("clock external 1536 Hz", "", 64.0)]
#[case::external_ignores_ff("part pca85233\npin ff low\nclock external 1536 Hz", "", 64.0)]
#[case::external_ignores_f("part pcf85132\nclock external 1536 Hz", "frequency 0", 64.0)]
fn frame_rate_from_the_pins(#[case] board: &str, #[case] command: &str, #[case] hz: f64) {
    let outcome = passing(through_vcd(&format!(
        "{board}\ninit\nfill D2\n{command}\nmode 1:4 on"
    )));
    let measured = outcome.chips[0].frame_hz.unwrap();
    assert!((measured - hz).abs() < 0.1, "{measured}");
}

#[rstest]
#[case::pca85262(Part::Pca85262, ["70 4E", "70 1D A5", "70 61", "70 7A", "70 76"])]
#[case::pcf8576d(Part::Pcf8576d, ["70 4E", "70 25 A5", "70 61", "70 7A", "70 76"])]
#[case::pca85233(Part::Pca85233, ["70 00 CE", "70 80 4D 40 A5", "70 00 E1", "70 00 FA", "70 00 F6"])]
#[case::pcf85132(Part::Pcf85132, ["70 00 CE", "70 80 09 80 4D 40 A5", "70 00 E1", "70 00 FA", "70 00 F6"])]
fn readable_statements_encode_for_the_part(#[case] part: Part, #[case] bytes: [&str; 5]) {
    let outcome = passing(in_memory(&format!(
        "part {part}\ninit\nmode 1:2 bias 1/2 on\npointer end-3\ndata A5\n\
         select 1\nbank in 1 out 0\nblink 2 alternate"
    )));
    let sent: Vec<&str> = outcome
        .transfers
        .iter()
        .map(|transfer| transfer.bytes.as_str())
        .collect();
    assert!(sent.ends_with(&bytes), "{sent:?}");
}

/// One transfer fills a whole address. Each chip acknowledges its share, and no chip the byte after.
#[rstest]
#[case(Part::Pca85262, 4)]
#[case(Part::Pcf85162, 7)]
#[case(Part::Pca85233, 4)]
#[case(Part::Pcf85132, 4)]
#[case(Part::Pcf8576d, 7)]
fn data_carries_through_a_cascade(#[case] part: Part, #[case] chips: usize) {
    let ids: String = (0..chips)
        .map(|subaddress| format!(" 0x38:{subaddress}"))
        .collect();
    let share = part.columns() / 2;
    let data: String = (0..chips)
        .map(|chip| format!(" {chip}F").repeat(share))
        .collect();
    let outcome = passing(through_vcd(&format!(
        "part {part}\nchips{ids}\ninit\nmode 1:4 on\ndata{data} FF"
    )));
    let acks = &outcome.transfers.last().unwrap().acks;
    assert_eq!(acks.trim_start_matches('A'), "N");
    for chip in 0..chips {
        let last_but_one = |row: &String| row.as_bytes()[part.columns() - 2] as char;
        let nibble: String = outcome.chips[chip].lit.iter().map(last_but_one).collect();
        assert_eq!(nibble, format!("{chip:04b}"));
    }
}

#[rstest]
fn a_full_bus_shows_a_mode_on_each_address(
    #[values(
        Part::Pca85262,
        Part::Pcf85162,
        Part::Pca85233,
        Part::Pcf85132,
        Part::Pcf8576d
    )]
    part: Part,
    #[values("internal", "external 2000 Hz")] clock: &str,
) {
    let each = if matches!(part, Part::Pcf85162 | Part::Pcf8576d) {
        8
    } else {
        4
    };
    let ids: String = (0..2 * each)
        .map(|at| format!(" {:#x}:{}", 0x38 + at / each, at % each))
        .collect();
    let outcome = passing(in_memory(&format!(
        "part {part}\nchips{ids}\nclock {clock}\ninit\nfill D2\nmode 1:4 on\n\
         target 0x39\nmode 1:2 off\nfill D2\nmode 1:2 on\nwait 2 frames"
    )));
    for chip in 0..each {
        assert_eq!(lit(&outcome, chip, 4), ["1010", "1010", "0101", "1010"]);
        assert_eq!(lit(&outcome, each + chip, 4), ["1001", "1100"]);
    }
}

const A_SLOT_LOST: &str = "drop-clock 0x38:1\nwait 1 clock\ndrop-clock 0x38:1\nwait 1 clock\n\
                           drop-clock 0x38:1\nwait 1 clock\ndrop-clock 0x38:1\nwait 1 clock\n\
                           drop-clock 0x38:1\nwait 1 clock\ndrop-clock 0x38:1\nwait 1 clock";

/// The upset comes at every clock of the frame. In the very first frame after the next SYNC,
/// the second chip's segments show the picture against the first chip's backplanes.
#[rstest]
fn a_cascade_is_back_in_step_within_a_frame(
    #[values(("static", 0), ("1:2", 12), ("1:3", 16), ("1:4", 18))] mode_and_sync_clock: (&str, u8),
    #[values(
        "drop-clock 0x38:0",
        "drop-clock 0x38:1",
        A_SLOT_LOST,
        "noise sync 1 us after 20 us",
        "mode 1:3\nmode MODE"
    )]
    upset: &str,
) {
    let (mode, sync_clock) = mode_and_sync_clock;
    let to_end_of_next_frame = (24 - sync_clock) % 24 + 25;
    let upset = upset.replace("MODE", mode);
    let start = format!("chips 0x38:0 0x38:1\ninit\nfill D2 71\nmode {mode} on\nwait 2 frames");
    let mut bench = Bench::new(&start, &Options::new()).unwrap();
    for clock in 0..24 {
        let statements = format!(
            "await sync\nwait {clock} clocks\n{upset}\nwait 1 clock\nawait sync\n\
             wait {to_end_of_next_frame} clocks\nexpect now lit 0x38:1 bp0 of 0x38:0 1000..."
        );
        bench.execute(&statements).unwrap();
    }
    assert_eq!(passing(bench.finish().unwrap()).compared.expectations, 24);
}

/// The test above can fail: while a chip is a slot behind, the shared glass shows it.
#[test]
fn a_chip_out_of_step_puts_the_wrong_picture_on_the_glass() {
    let outcome = in_memory(&format!(
        "chips 0x38:0 0x38:1\ninit\nfill D2 71\nmode 1:4 on\nwait 2 frames\nawait sync\n\
         {A_SLOT_LOST}\nwait 25 clocks\nexpect now lit 0x38:1 bp1 of 0x38:0 1010"
    ));
    let [mismatch] = &outcome.mismatches[..] else {
        panic!("{:#?}", outcome.mismatches)
    };
    assert_eq!(mismatch.actual, "1000");
}
