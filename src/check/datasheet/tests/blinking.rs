//! The blink period, and what each half shows.

use rstest::rstest;

use super::*;

fn blinking(period: u64, dark: u64, how: Dark) -> FakeDesign {
    FakeDesign {
        blink: Some((period, dark, how)),
        ..PLAIN
    }
}

#[rstest]
#[case::all_off(1, blinking(1536, 768, Dark::AllOff), "pass")]
#[case::at_vlcd(2, blinking(3072, 1536, Dark::AtVlcd), "pass")]
#[case::slowest(3, blinking(6144, 3072, Dark::AllOff), "pass")]
#[case::short_dark_half(1, blinking(1536, 384, Dark::AllOff), "blink-duty")]
#[case::long_dark_half(1, blinking(1536, 1152, Dark::AllOff), "blink-duty")]
#[case::too_fast(2, blinking(1536, 768, Dark::AllOff), "blink-period S0")]
#[case::too_slow(1, blinking(3072, 1536, Dark::AllOff), "blink-period S0")]
#[case::a_clock_short(1, blinking(1534, 768, Dark::AllOff), "blink-period S0")]
#[case::a_clock_long(1, blinking(1538, 768, Dark::AllOff), "blink-period S0")]
#[case::never(1, PLAIN, "blink-period S0")]
#[case::unasked(0, blinking(1536, 768, Dark::AllOff), "lit S1")]
fn in_1_to_4(#[case] rate: u8, #[case] design: FakeDesign, #[case] verdict: &str) {
    for ahead in [0, 624] {
        let rig = Harness::new(1, &picture(DriveMode::Mux4, false, rate, false));
        let found = rig
            .run(&[FakeDesign { ahead, ..design }], 40 << rate)
            .verdict();
        assert_eq!(found, verdict, "{ahead}");
    }
}

#[rstest]
#[case::one_frame(|at| if at < 48 { at } else { at - 48 }, "pass")]
#[case::two_frames(|at| if at < 96 { at } else { at - 96 }, "blink-period S0")]
fn the_first_period_may_begin_late(#[case] warp: fn(u64) -> u64, #[case] verdict: &str) {
    let rig = Harness::new(1, &picture(DriveMode::Mux4, false, 1, false));
    let design = FakeDesign {
        warp,
        ahead: 754,
        ..blinking(1536, 768, Dark::AllOff)
    };
    assert_eq!(rig.run(&[design], 80).verdict(), verdict);
}

#[rstest]
#[case(true, Dark::OtherBank, "pass")]
#[case(true, Dark::AllOff, "lit S1")]
#[case(false, Dark::OtherBank, "lit S1")]
fn alternate_banks(#[case] alternate: bool, #[case] dark: Dark, #[case] verdict: &str) {
    let rig = Harness::new(1, &picture(DriveMode::Mux2, false, 1, alternate));
    let design = FakeDesign {
        slots: 2,
        ..blinking(1536, 768, dark)
    };
    assert_eq!(rig.run(&[design], 80).verdict(), verdict);
}

#[rstest]
#[case::kept(blinking(1536, 768, Dark::AllOff), "pass")]
#[case::never_reached(PLAIN, "blink-period S0")]
fn writes_do_not_stop_the_timing(#[case] design: FakeDesign, #[case] verdict: &str) {
    let mut picture = picture(DriveMode::Mux4, false, 1, false);
    let mut rig = Harness::new(1, &picture);
    for frame in 0..80 {
        picture.ram[0].set(0, Some(frame % 2 == 1));
        rig = rig.change(&picture).run(&[design], 1);
    }
    assert_eq!(rig.verdict(), verdict);
}

#[rstest]
#[case::together(0, "pass")]
#[case::against_each_other(768, "blink-phase")]
fn two_chips(#[case] ahead: u64, #[case] verdict: &str) {
    let design = blinking(1536, 768, Dark::AllOff);
    let rig = Harness::new(2, &picture(DriveMode::Mux4, false, 1, false));
    let rig = rig.run(&[design, FakeDesign { ahead, ..design }], 40);
    assert_eq!(rig.verdict(), verdict);
}
