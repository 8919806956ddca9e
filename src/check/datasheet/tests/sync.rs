//! Pulling SYNC, and answering it.

use rstest::rstest;

use super::*;

#[rstest]
#[case::none(FakeDesign { sync_before_end: 99, ..PLAIN }, "sync-count SYNC")]
#[case::half_a_clock_ahead(FakeDesign { sync_before_end: 13, ..PLAIN }, "pass")]
#[case::a_clock_early(FakeDesign { sync_before_end: 14, ..PLAIN }, "sync-slot SYNC")]
#[case::at_clock_0(FakeDesign { sync_before_end: 48, ..PLAIN }, "sync-slot SYNC")]
#[case::short(FakeDesign { sync_width: 999, ..PLAIN }, "sync-width SYNC")]
fn in_1_to_4(#[case] design: FakeDesign, #[case] verdict: &str) {
    assert_eq!(
        Harness::new(1, &mux4()).run(&[design], 8).verdict(),
        verdict
    );
}

#[rstest]
#[case::once_a_frame(OFF, "pass")]
#[case::never(FakeDesign { sync_before_end: 99, ..OFF }, "pass")]
#[case::twice_a_frame(FakeDesign { warp: |at| 2 * at, ..OFF }, "sync-count SYNC")]
#[case::on_every_clock(FakeDesign { warp: |at| 36 + at % 2, ..OFF }, "sync-count SYNC")]
#[case::every_30_clocks(FakeDesign { warp: |at| (at % 60).min(47), ..OFF }, "sync-count SYNC")]
#[case::short(FakeDesign { sync_width: 999, ..OFF }, "sync-width SYNC")]
fn while_disabled(#[case] design: FakeDesign, #[case] verdict: &str) {
    let rig = Harness::new(1, &disabled(mux4()));
    assert_eq!(rig.run(&[design], 8).verdict(), verdict);
}

#[test]
fn the_line_must_be_let_go() {
    let mut rig = Harness::new(1, &disabled(mux4())).run(&[OFF], 2);
    rig = rig.halves(&[OFF], 35);
    for _ in 0..20 {
        rig.half += 1;
        rig.pins.lines.clk ^= 1;
        rig.sync(0, 1, false);
    }
    assert_eq!(rig.verdict(), "sync-width SYNC");
}

#[rstest]
#[case::answered(1000, 36, "pass")]
#[case::answered_on_the_next_clock(1000, 34, "pass")]
#[case::ignored(1000, 0, "sync-ignored SYNC")]
#[case::answered_wrongly(1000, 12, "sync-ignored SYNC")]
#[case::too_short_and_answered(999, 36, "pass")]
#[case::too_short_and_ignored(999, 0, "pass")]
fn noise(#[case] width: Nanos, #[case] ahead: u64, #[case] verdict: &str) {
    let blinking = FakeDesign {
        blink: Some((1536, 768, Dark::AllOff)),
        ..PLAIN
    };
    let blinks = picture(DriveMode::Mux4, false, 1, false);
    for (picture, design) in [(mux4(), PLAIN), (disabled(mux4()), OFF), (blinks, blinking)] {
        let rig = Harness::new(1, &picture).run(&[design], 4).noise(width);
        assert_eq!(
            rig.run(&[FakeDesign { ahead, ..design }], 4).verdict(),
            verdict
        );
    }
}

#[rstest]
#[case::the_frame_goes_on(FakeDesign { sync_before_end: 6, ..PLAIN }, "sync-count SYNC")]
#[case::the_frame_jumps(FakeDesign { ahead: 20, ..PLAIN }, "pass")]
fn after_mode_set_a_pull_moves_only_with_the_frame(
    #[case] after: FakeDesign,
    #[case] verdict: &str,
) {
    let rig = Harness::new(1, &mux4()).run(&[PLAIN], 4).mode_set(&mux4());
    assert_eq!(rig.run(&[after], 4).verdict(), verdict);
}

#[test]
fn a_chip_may_not_jump_for_no_reason() {
    let rig = Harness::new(1, &mux4()).run(&[PLAIN], 4);
    let jumped = FakeDesign { ahead: 36, ..PLAIN };
    assert_eq!(rig.run(&[jumped], 4).verdict(), "scan-order BP3");
}

#[rstest]
#[case::back_in_step(FakeDesign { warp: |at| if at <= 36 { at + 46 } else { at }, ..PLAIN }, "pass")]
#[case::a_clock_apart(FakeDesign { ahead: 2, ..PLAIN }, "cascade-step BP0")]
#[case::far_apart(FakeDesign { ahead: 20, ..PLAIN }, "sync-ignored SYNC")]
#[case::other_polarity(FakeDesign { spoil: |_, d| (d.bp, d.seg[0]) = (!d.bp, !d.seg[0]), ..PLAIN }, "cascade-step BP0")]
fn a_cascade_falls_in_step(#[case] second: FakeDesign, #[case] verdict: &str) {
    let mut rig = Harness::new(2, &mux4());
    rig.half = 1;
    rig.pins.drives = vec![PLAIN.at(1).0, second.at(1).0];
    rig.sample(0, true);
    assert_eq!(rig.run(&[PLAIN, second], 8).verdict(), verdict);
}
