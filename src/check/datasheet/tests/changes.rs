//! The two frames after a change.

use rstest::rstest;

use super::*;

const NEW: FakeDesign = FakeDesign { data: 15, ..PLAIN };
const ALL_ON: FakeDesign = FakeDesign {
    spoil: |at, drive| drive.seg[0] = if at % 12 < 6 { u64::MAX } else { 0 },
    ..PLAIN
};

fn lit() -> Harness {
    Harness::new(1, &mux4()).run(&[PLAIN], 3)
}

#[rstest]
#[case::at_once(0, "pass")]
#[case::two_frames_late(96, "pass")]
#[case::later(97, "lit S0")]
fn the_old_value_may_show_for_two_frames(#[case] late: u64, #[case] verdict: &str) {
    let rig = lit().change(&inverted(mux4())).halves(&[PLAIN], late);
    assert_eq!(rig.run(&[NEW], 3).verdict(), verdict);
}

#[rstest]
#[case::two_frames_after_it(1, 96, "pass")]
#[case::later(1, 97, "lit S0")]
#[case::four_frames_in_all(3, 48, "pass")]
#[case::no_longer(3, 49, "lit S0")]
fn a_mode_set_may_put_off_a_value_that_waits(
    #[case] mode_sets: u64,
    #[case] late: u64,
    #[case] verdict: &str,
) {
    let mut rig = lit().change(&inverted(mux4()));
    for _ in 0..mode_sets {
        rig = rig.run(&[PLAIN], 1).mode_set(&inverted(mux4()));
    }
    assert_eq!(rig.halves(&[PLAIN], late).run(&[NEW], 3).verdict(), verdict);
}

#[test]
fn an_element_that_a_write_does_not_touch_stays_right() {
    let mut picture = mux4();
    picture.ram[0].set(0, Some(true));
    let rig = lit().change(&picture).halves(&[NEW], 1);
    assert_eq!(rig.verdict(), "lit S1");
}

#[rstest]
#[case::right(PLAIN, "pass")]
#[case::wrong(FakeDesign { data: 8, ..PLAIN }, "lit S0")]
fn a_display_that_is_refreshed_without_pause_is_compared(
    #[case] design: FakeDesign,
    #[case] verdict: &str,
) {
    let (mut rig, mut picture) = (lit(), mux4());
    for half in 0..400 {
        picture.ram[0].set(0, Some(half % 2 == 1));
        let design = if half < 300 { PLAIN } else { design };
        rig = rig.change(&picture).halves(&[design], 1);
    }
    assert_eq!(rig.findings.shares[0].compared(), 1.0);
    assert_eq!(rig.verdict(), verdict);
}

#[rstest]
#[case::write(false, "frame-rate BP0")]
#[case::mode_set(true, "pass")]
fn only_a_command_may_restart_the_frame(#[case] mode_set: bool, #[case] verdict: &str) {
    let rig = lit().halves(&[PLAIN], 4);
    let rig = match mode_set {
        true => rig.mode_set(&mux4()),
        false => rig.change(&inverted(mux4())),
    };
    let again = FakeDesign { ahead: 44, ..PLAIN };
    assert_eq!(rig.run(&[again], 1).verdict(), verdict);
}

#[rstest]
#[case::all_on(ALL_ON, "lit S0")]
#[case::blank(OFF, "lit BP0")]
#[case::frozen(FakeDesign { warp: |_| 0, ..PLAIN }, "frame-rate BP0")]
#[case::other_mode(FakeDesign { slots: 2, ..PLAIN }, "rms BP0")]
fn a_mode_set_with_the_old_values_changes_nothing(
    #[case] passing: FakeDesign,
    #[case] verdict: &str,
) {
    let rig = lit().mode_set(&mux4()).run(&[passing], 1);
    assert_eq!(rig.run(&[PLAIN], 3).verdict(), verdict);
}

#[rstest]
fn a_new_mode_may_begin_anywhere_in_two_frames(#[values(1, 2, 3)] slots: u64) {
    let picture = picture(DriveMode::ALL[slots as usize - 1], false, 0, false);
    for late in 0..=96 {
        let rig = lit().mode_set(&picture).halves(&[PLAIN], late);
        let new = FakeDesign {
            slots,
            ahead: 7 * late,
            sync_before_end: 5,
            ..PLAIN
        };
        assert_eq!(rig.run(&[new], 5).verdict(), "pass", "{late}");
    }
}

#[rstest]
#[case::old_picture(PLAIN, "pass")]
#[case::all_on(ALL_ON, "lit S0")]
#[case::only_the_backplanes(FakeDesign { spoil: |_, d| d.bp = 0xFF, ..PLAIN }, "disabled S0")]
fn disabling_shows_the_old_picture_or_none(#[case] passing: FakeDesign, #[case] verdict: &str) {
    let rig = lit().mode_set(&disabled(mux4())).run(&[passing], 1);
    assert_eq!(rig.run(&[OFF], 3).verdict(), verdict);
}

#[rstest]
#[case::still_blank(OFF, "pass")]
#[case::where_it_stopped(PLAIN, "pass")]
#[case::all_on(ALL_ON, "lit S16")]
fn enabling_shows_the_new_picture_or_an_old_one(
    #[case] passing: FakeDesign,
    #[case] verdict: &str,
) {
    let mut picture = mux4();
    picture.ram[0].on[0] |= u64::from(u32::MAX);
    let new = FakeDesign {
        spoil: |at, drive| match at % 48 / 6 {
            0 => drive.seg[0] |= u64::from(u32::MAX),
            1 => drive.seg[0] &= !u64::from(u32::MAX),
            _ => {}
        },
        ..PLAIN
    };
    let rig = lit().mode_set(&disabled(mux4())).run(&[OFF], 3);
    let rig = rig.change(&disabled(picture)).run(&[OFF], 3);
    let rig = rig.mode_set(&picture).run(&[passing], 1);
    assert_eq!(rig.run(&[new], 3).verdict(), verdict);
}

#[rstest]
#[case::old_picture(PLAIN, "pass")]
#[case::all_on(ALL_ON, "lit S0")]
#[case::all_low(FakeDesign { spoil: |_, d| *d = Drive::default(), ..PLAIN }, "rms BP0")]
fn a_reset_shows_the_old_picture_or_none(#[case] passing: FakeDesign, #[case] verdict: &str) {
    let mut rig = lit();
    let mut picture = disabled(mux4());
    picture.ram = Default::default();
    rig.outputs.set_awake(rig.half * HALF + 50_000, false);
    rig = rig.change(&picture).halves(&[passing], 2);
    rig.outputs.set_awake(rig.half * HALF + 50_000, true);
    assert_eq!(rig.run(&[OFF], 3).verdict(), verdict);
}

#[rstest]
#[case::in_the_acknowledge(false, "pass")]
#[case::after_it(true, "lit S0")]
fn two_frames_count_from_the_end_of_the_byte(#[case] ended: bool, #[case] verdict: &str) {
    let mut rig = lit();
    rig.bus(Kind::Bit {
        index: 6,
        value: true,
    });
    rig = rig.change(&inverted(mux4()));
    if ended {
        rig.bus(Kind::AckEnd);
    }
    assert_eq!(rig.run(&[PLAIN], 5).verdict(), verdict);
}
