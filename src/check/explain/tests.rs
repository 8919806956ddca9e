use super::History;
use crate::chip::board::Board;
use crate::chip::part::Part;
use crate::model::{GoldenChip, Place, Strictness};

/// Sends one transfer, a byte each nanosecond from `time` on.
fn write(history: &mut History, chip: &mut GoldenChip, time: &mut u64, bytes: &[u8]) {
    chip.start();
    for &byte in [0x70].iter().chain(bytes) {
        *time += 1;
        let (effect, place) = (
            chip.byte(byte),
            Place {
                time: *time,
                line: None,
            },
        );
        history.byte(place, &effect, chip.picture().registers);
    }
    chip.stop();
}

#[test]
fn a_long_history_keeps_what_the_chip_still_holds_and_admits_what_it_lost() {
    let mut chip = GoldenChip::new(
        Board::single(Part::Pcf85162).chips[0],
        Strictness::Datasheet,
    );
    let (mut history, mut time) = (History::new(Board::single(chip.part).chips[0]), 0);
    write(&mut history, &mut chip, &mut time, &[0xC8, 0x1C, 0xA5]);
    for _ in 0..5000 {
        write(&mut history, &mut chip, &mut time, &[0x00, 0x11, 0x22]);
    }
    let kept = history.until(time).unwrap();
    let values: Vec<u8> = kept.iter().map(|entry| entry.effect.value).collect();
    assert_eq!(values[..2], [0xC8, 0xA5]);
    assert!(values.len() <= 2048);
    assert!(history.until(100).is_none());

    history.power_on(time + 1);
    assert!(history.until(time + 2).unwrap().is_empty());
}
