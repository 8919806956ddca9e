//! A display that nothing changes.

use rstest::rstest;

use super::*;

#[rstest]
fn every_legal_waveform_passes(
    #[values(1, 2, 3, 4)] slots: u64,
    #[values(false, true)] bias_bit: bool,
) {
    let picture = picture(DriveMode::ALL[slots as usize - 1], bias_bit, 0, false);
    for (ahead, frame_inversion) in (0..48).zip([false, false, true].into_iter().cycle()) {
        let design = FakeDesign {
            slots,
            half_bias: bias_bit && slots > 1,
            ahead,
            frame_inversion,
            sync_before_end: 5,
            ..PLAIN
        };
        assert_eq!(
            Harness::new(1, &picture).run(&[design], 3).verdict(),
            "pass"
        );
    }
}

#[rstest]
#[case::slow_driver(FakeDesign { delay: 30_000, ..PLAIN }, "pass")]
#[case::columns_shifted(FakeDesign { spoil: |_, d| d.seg[0] = d.seg[0].rotate_left(2), ..PLAIN }, "lit S0")]
#[case::wrong_tap_once(FakeDesign { spoil: |at, d| d.seg[0] ^= u64::from(at == 300) << 10, ..PLAIN }, "rms S5")]
#[case::wrong_value_once(FakeDesign { spoil: |at, d| d.seg[0] ^= u64::from(at == 300) << 11, ..PLAIN }, "lit S5")]
#[case::blank_once(FakeDesign { spoil: |at, d| if at == 300 { *d = DISABLED }, ..PLAIN }, "lit BP0")]
#[case::wrong_bias(FakeDesign { half_bias: true, ..PLAIN }, "rms half_bias")]
#[case::one_polarity(FakeDesign { warp: |at| at / 12 * 12 + at % 6, sync_before_end: 11, ..PLAIN }, "dc BP0")]
#[case::uneven_slots(FakeDesign { warp: |at| if at % 48 / 2 == 6 { at - 12 } else { at }, ..PLAIN }, "rms BP0")]
#[case::frame_too_short(FakeDesign { warp: |at| 2 * at, sync_before_end: 99, ..PLAIN }, "frame-rate BP0")]
#[case::frame_too_long(FakeDesign { warp: |at| at / 50 * 48 + (at % 50).min(47), ..PLAIN }, "frame-rate BP0")]
#[case::standing(FakeDesign { warp: |_| 0, ..PLAIN }, "frame-rate BP0")]
#[case::scanned_backwards(FakeDesign { warp: |at| 36 - at % 48 / 12 * 12 + at % 12, ..PLAIN }, "scan-order BP2")]
fn in_1_to_4(#[case] design: FakeDesign, #[case] verdict: &str) {
    assert_eq!(
        Harness::new(1, &mux4()).run(&[design], 8).verdict(),
        verdict
    );
}

#[test]
fn a_driver_may_take_30_us_and_no_more() {
    let slow = FakeDesign {
        delay: 30_001,
        ..PLAIN
    };
    let rig = Harness::new(1, &mux4()).run(&[PLAIN], 1);
    assert_eq!(rig.run(&[slow], 2).verdict(), "settling BP0");
}

#[rstest]
#[case::while_settling(5_000, 100, "output-bounce")]
#[case::after_settling(60_000, 100, "settling S5")]
#[case::for_long(5_000, 40_000, "lit S5")]
fn a_glitch_between_two_edges(#[case] after: Nanos, #[case] span: Nanos, #[case] verdict: &str) {
    let rig = Harness::new(1, &mux4()).run(&[PLAIN], 2);
    let rig = rig.glitch(after, span, |drive| drive.seg[0] ^= 1 << 11);
    assert_eq!(rig.run(&[PLAIN], 2).verdict(), verdict);
}

#[test]
fn bp3_must_repeat_bp1_in_1_to_3() {
    let design = FakeDesign {
        slots: 3,
        spoil: |_, drive| drive.bp = drive.bp & 0x3F | drive.bp << 6,
        ..PLAIN
    };
    let rig = Harness::new(1, &picture(DriveMode::Mux3, false, 0, false));
    assert_eq!(rig.run(&[design], 3).verdict(), "backplane-pairing BP3");
}

#[rstest]
#[case(|_, d: &mut Drive| *d = DISABLED, "pass")]
#[case(|_, _: &mut Drive| {}, "disabled BP0")]
#[case(|_, d: &mut Drive| d.bp = 0xFF, "disabled S0")]
fn a_disabled_display_is_at_vlcd(#[case] spoil: fn(u64, &mut Drive), #[case] verdict: &str) {
    let rig = Harness::new(1, &disabled(mux4()));
    assert_eq!(
        rig.run(&[FakeDesign { spoil, ..PLAIN }], 3).verdict(),
        verdict
    );
}

#[rstest]
#[case::known(true, "undefined-output S5")]
#[case::unknown(false, "pass")]
fn x_is_wrong_on_a_known_column(#[case] known: bool, #[case] verdict: &str) {
    let mut picture = mux4();
    picture.ram[1].set(5, known.then_some(false));
    let mut rig = Harness::new(1, &picture);
    rig.pins.undefined_drives[0].seg[0] = 1 << 10;
    assert_eq!(rig.run(&[PLAIN], 3).verdict(), verdict);
}

#[test]
fn an_unknown_mode_leaves_nothing_to_compare() {
    let mut picture = mux4();
    picture.registers.mode_set = None;
    let findings = Harness::new(1, &picture).run(&[PLAIN], 5).finish();
    assert_eq!(findings.compared.frames, 0);
    assert_eq!(findings.shares[0].compared(), 0.0);
}

#[rstest]
#[case::as_written(0, "pass")]
#[case::lit_where_it_is_off(2, "lit S0")]
fn unknown_blinking_leaves_the_dark_elements_to_compare(#[case] data: u64, #[case] verdict: &str) {
    let mut picture = mux4();
    picture.registers.blink = None;
    let rig = Harness::new(1, &picture).run(&[FakeDesign { data, ..PLAIN }], 3);
    assert_eq!(rig.verdict(), verdict);
}

#[test]
fn a_wrong_element_comes_with_both_panels() {
    let design = FakeDesign { data: 4, ..PLAIN };
    let mut findings = Harness::new(1, &mux4()).run(&[design], 3).finish();
    let mismatch =
        crate::check::report::mismatch(findings.listed.remove(0), &Board::single(Part::Pca85262));
    assert_eq!(mismatch.message, "element BP2/S0 should be off, but is lit");
    assert_eq!(mismatch.expected_lit[2], "00001111".repeat(4));
    assert_eq!(mismatch.actual_lit[2], "11110000".repeat(4));
    assert_eq!(mismatch.actual_lit[3], mismatch.expected_lit[3]);
}
