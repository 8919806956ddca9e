use rstest::rstest;

use super::*;
use crate::chip::board::Chip;
use crate::chip::part::Part;

const HALF: Nanos = 100_000;
const DISABLED: Drive = Drive {
    bp: 0xFF,
    seg: [u64::MAX, 0, 0, 0, 0],
    half_bias: false,
};

/// The outputs in a clock of the frame, with only the element of BP0 and S0 on.
fn drive(slots: usize, half_bias: bool, clock: usize) -> Drive {
    let phase = clock % 24 / (12 / slots);
    let (slot, flip) = (phase / 2, 3 * (phase % 2) as u8);
    let rows = [[0, 0, 0, 0], [0, 1, 0, 1], [0, 1, 2, 1], [0, 1, 2, 3]][slots - 1];
    let tap = |at: usize| (if rows[at] == slot { 0 } else { 2 } ^ flip) << (2 * at);
    let off = u64::from(u8::from(slots > 1 && !half_bias) ^ flip);
    let first = if slot == 0 { u64::from(3 ^ flip) } else { off };
    Drive {
        bp: (0..4).map(tap).sum(),
        seg: [(off * 0x5555_5555_5555_5554) | first, 0, 0, 0, 0],
        half_bias,
    }
}

/// Two chips after `clocks` periods of 200 us.
fn run(clocks: usize, drives: impl Fn(usize) -> [Drive; 2]) -> (Glass, Nanos) {
    let mut board = Board::single(Part::Pca85262);
    let second = Chip::parse("0x38:1", Part::Pca85262).unwrap();
    board.chips.push(second);
    let (mut glass, mut pins) = (Glass::new(&board), Pins::new(2));
    for half in 0..2 * clocks {
        pins.lines.clk = if half % 2 == 0 { 3 } else { 0 };
        pins.drives = drives(half / 2).to_vec();
        glass.sample(half as Nanos * HALF, &pins);
    }
    (glass, 2 * clocks as Nanos * HALF)
}

#[rstest]
#[case(1, false, 1.0, 0.0)]
#[case(2, true, 0.791, 0.354)]
#[case(2, false, 0.745, 0.333)]
#[case(3, false, 0.638, 0.333)]
#[case(4, false, 0.577, 0.333)]
#[case(4, true, 0.661, 0.433)]
fn table_16(#[case] slots: usize, #[case] half: bool, #[case] on: f64, #[case] off: f64) {
    let (glass, now) = run(1007, |clock| [drive(slots, half, clock); 2]);
    let frame = glass.frame(now, 0, 0);
    assert_eq!((frame.v_on(), frame.v_off()), (Some(on), Some(off)));
    assert_eq!((frame.backplanes, frame.v_dc()), (Some(slots), Some(0.0)));
    assert_eq!(frame.hz.map(f64::round), Some(208.0));
    assert_eq!(frame.lit(0)[..2], [true, false]);
}

#[rstest]
#[case::a_segment(Drive { seg: [0b11 << 4, 0, 0, 0, 0], ..Drive::default() }, Some(0.333), Some(0.0))]
#[case::every_backplane(Drive { bp: 0xFF, ..Drive::default() }, None, None)]
fn an_x_is_no_voltage(#[case] mask: Drive, #[case] off: Option<f64>, #[case] dc: Option<f64>) {
    let (mut glass, mut pins) = (Glass::new(&Board::single(Part::Pca85262)), Pins::new(1));
    for half in 0..200 {
        pins.lines.clk = if half % 2 == 0 { 1 } else { 0 };
        let mut drive = drive(4, false, half / 2);
        // Undefined in one half clock of each frame.
        let mask = if half % 48 == 5 {
            mask
        } else {
            Drive::default()
        };
        drive.seg[0] &= !mask.seg[0];
        (pins.drives, pins.undefined_drives) = (vec![drive], vec![mask]);
        glass.sample(half as Nanos * HALF, &pins);
    }
    let frame = glass.frame(200 * HALF, 0, 0);
    assert_eq!((frame.v_off(), frame.v_dc()), (off, dc));
}

#[test]
fn the_frame_rate_comes_from_the_backplanes() {
    let (glass, now) = run(200, |clock| [drive(4, false, clock / 2); 2]);
    assert_eq!(glass.frame(now, 0, 0).hz.map(f64::round), Some(104.0));
}

#[test]
fn a_chip_a_slot_behind_lights_the_wrong_row_of_its_neighbour() {
    let (glass, now) = run(100, |clock| {
        [6, 0].map(|ahead| drive(4, false, clock + ahead))
    });
    let first_column = |frame: Frame| [0, 1, 2, 3].map(|row| frame.lit(row)[0]);
    assert_eq!(
        first_column(glass.frame(now, 1, 1)),
        [true, false, false, false]
    );
    assert_eq!(
        first_column(glass.frame(now, 1, 0)),
        [false, true, false, false]
    );
}

#[rstest]
fn a_disabled_display_is_blank(#[values(1, 100)] clocks: usize) {
    let (glass, now) = run(clocks, |_| [DISABLED; 2]);
    let frame = glass.frame(now, 0, 0);
    assert_eq!((frame.hz, frame.backplanes), (None, None));
    assert_eq!((frame.v_on(), frame.v_off()), (None, Some(0.0)));
}

#[test]
fn a_stopped_clock_leaves_dc() {
    let (glass, now) = run(97, |clock| [drive(4, false, clock); 2]);
    let frame = glass.frame(now + 50 * HALF, 0, 0);
    assert_eq!((frame.hz, frame.v_dc()), (None, Some(1.0)));
}
