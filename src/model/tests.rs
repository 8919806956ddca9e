//! The model against the datasheets' tables, with every value written out.

use rstest::rstest;

use super::Strictness::{Choices, Datasheet};
use super::*;
use crate::chip::board;
use crate::chip::part::Part::{self, Pca85233, Pca85262, Pcf8576d, Pcf85132, Pcf85162};

/// A chip at 0x38 with this subaddress, initialised by PCA85262 section 7.4 if it has no reset.
/// It gets its bank-select in static drive.
fn chip(part: Part, subaddress: u8, strictness: Strictness) -> GoldenChip {
    let mut chip = powered(part, subaddress, strictness);
    match part {
        Pca85262 => send(&mut chip, "00 / 70 C1 F8 C0 80 E0 70"),
        Pca85233 => send(&mut chip, "00 / 70 00 C1 F8 C0 00 E0 F0"),
        _ => String::new(),
    };
    chip
}

fn powered(part: Part, subaddress: u8, strictness: Strictness) -> GoldenChip {
    let strapped = board::Chip::parse(&format!("0x38:{subaddress}"), part).unwrap();
    GoldenChip::new(strapped, strictness)
}

/// Sends transfers, separated by `/`, and returns the acknowledges of the last. `+3` cuts a
/// transfer after three more bits.
fn send(chip: &mut GoldenChip, transfers: &str) -> String {
    let mut acks = String::new();
    for transfer in transfers.split('/') {
        acks.clear();
        chip.start();
        for word in transfer.split_whitespace() {
            if let Some(bits) = word.strip_prefix('+') {
                chip.cut(bits.parse().unwrap());
            } else {
                let ack = chip.byte(u8::from_str_radix(word, 16).unwrap()).ack;
                acks.push(ack.map_or('?', |ack| if ack { 'A' } else { 'N' }));
            }
        }
        chip.stop();
    }
    acks
}

fn ram(chip: &GoldenChip, columns: std::ops::Range<usize>) -> [String; 4] {
    (chip.picture().ram).map(|row| row.text(columns.end)[columns.clone()].to_owned())
}

#[rstest]
#[case(Pca85262, 0x48, "mode-set 1:4 on")]
#[case(Pca85262, 0xC1, "mode-set static off")]
#[case(Pca85262, 0x4D, "mode-set static on")]
#[case(Pca85262, 0x4E, "mode-set 1:2 bias 1/2 on")]
#[case::unused_bit_set(Pca85262, 0xDB, "mode-set 1:3 on")]
#[case(Pca85262, 0x9F, "load-data-pointer 31")]
#[case(Pca85262, 0x20, "undefined 20")]
#[case(Pca85262, 0xE3, "device-select 3")]
#[case(Pca85262, 0x64, "undefined 64")]
#[case(Pca85262, 0x68, "undefined 68")]
#[case(Pca85262, 0x7A, "bank-select in 1 out 0")]
#[case(Pca85262, 0xF6, "blink-select 2 alternate")]
#[case(Pca85262, 0x7C, "undefined 7C")]
#[case(Pcf85162, 0x67, "device-select 7")]
#[case(Pcf8576d, 0xA7, "load-data-pointer 39")]
#[case(Pca85233, 0x4F, "load-data-pointer 79")]
#[case(Pca85233, 0xC8, "mode-set 1:4 on")]
#[case(Pca85233, 0xD8, "undefined D8")]
#[case(Pca85233, 0x80, "undefined 80")]
#[case(Pca85233, 0xE8, "undefined E8")]
#[case(Pca85233, 0xF9, "bank-select in 0 out 1")]
#[case(Pcf85132, 0x09, "load-data-pointer-MSB 9")]
#[case(Pcf85132, 0x4F, "load-data-pointer-LSB 15")]
#[case(Pcf85132, 0x10, "undefined 10")]
#[case(Pcf85132, 0x70, "undefined 70")]
#[case(Pcf85132, 0xEE, "frequency-ctrl 6")]
#[case(Pcf85132, 0xF0, "blink-select off")]
fn table_5_decodes(#[case] part: Part, #[case] byte: u8, #[case] text: &str) {
    assert_eq!(Opcode::decode(part, byte).to_string(), text);
}

#[rstest]
#[case::static_drive("C9 00 B4", ["10110100?", "?????????", "?????????", "?????????"], 8)]
#[case::mux2("CA 00 B4", ["1100?????", "0110?????", "?????????", "?????????"], 4)]
#[case::mux3("CB 00 B4", ["110??????", "000??????", "11???????", "?????????"], 3)]
#[case::mux4("C8 00 B4", ["10???????", "01???????", "10???????", "10???????"], 2)]
#[case::static_bank_1("C9 FA 00 B4", ["?????????", "?????????", "10110100?", "?????????"], 8)]
#[case::mux2_bank_1("CA FA 00 B4", ["?????????", "?????????", "1100?????", "0110?????"], 4)]
#[case::no_banks_in_mux4("C8 FA 00 B4", ["10???????", "01???????", "10???????", "10???????"], 2)]
#[case::table_13("CB 00 A5 3C E1", ["100010100", "001010101", "11?11?10?", "?????????"], 9)]
#[case::table_14(
    "CB 00 A5 / 70 02 3C / 70 04 E1", ["1001100??", "0001101??", "111110???", "?????????"], 7
)]
fn figure_4_fills_the_ram(#[case] bytes: &str, #[case] rows: [&str; 4], #[case] pointer: u8) {
    let mut chip = chip(Pca85262, 0, Datasheet);
    send(&mut chip, &format!("70 {bytes}"));
    assert_eq!(ram(&chip, 0..9), rows);
    assert_eq!(chip.pointer(), Some(pointer));
}

#[rstest]
#[case::ours(Pca85262, "70 C8 00 FF", "AAAA", "AAAA")]
#[case::read(Pca85262, "71 FF", "NN", "NN")]
#[case::other_address(Pca85262, "72 70 C8", "NNN", "NNN")]
#[case::other_subaddress(Pca85262, "70 E1 00 FF", "AAAN", "AAAN")]
#[case::exactly_full(Pca85262, "70 1E FF FF", "AAAN", "AAA?")]
#[case::over_the_end(Pca85262, "70 1F FF FF", "AANN", "AA??")]
#[case::over_the_end_by_section_7_3_4(Pca85233, "70 80 4F 40 FF FF", "AAAANN", "AAAANN")]
#[case::carried_in(Pcf8576d, "70 E7 27 FF FF", "AAAAA", "AAA??")]
#[case::past_a_two_pin_counter(Pca85262, "70 E3 1E FF FF", "AAANN", "AAAN?")]
#[case::past_a_full_cascade(Pca85233, "70 80 E3 80 4E 40 FF FF", "AAAAAANN", "AAAAAAN?")]
#[case::exactly_full_of_40(Pcf8576d, "70 26 FF FF", "AAAN", "AAAN")]
#[case::refilled_without_device_select(Pca85262, "70 1E FF / 70 00 FF", "AAN", "AA?")]
#[case::refilled_after_device_select(Pca85262, "70 1E FF / 70 E0 00 FF", "AAAA", "AAAA")]
#[case::two_chips_before(Pca85262, "70 E2 1E FF FF", "AAANN", "AAANN")]
#[case::undefined_opcode(Pca85262, "70 FF 00 FF", "AAAA", "A???")]
#[case::undefined_opcode_with_control_bytes(Pca85233, "70 00 FF C8", "AAAA", "AA??")]
#[case::pointer_out_of_range(Pcf8576d, "70 28 FF", "AAN", "AA?")]
#[case::pointer_out_of_range_between_its_halves(
    Pcf85132,
    "70 80 0F 80 00 40 FF",
    "AAAAAAA",
    "AAAAAAA"
)]
#[case::after_a_cut_data_byte(Pca85262, "70 00 +3 / 70 48 FF", "AAA", "AA?")]
#[case::after_a_cut_command(Pca85262, "70 +6 / 70 48 FF", "AAA", "AAA")]
#[case::after_eight_rises_of_a_command(Pca85262, "70 +7 / 70 48 FF", "AAA", "AA?")]
fn acknowledges(
    #[case] part: Part,
    #[case] transfers: &str,
    #[case] with_choices: &str,
    #[case] by_datasheet: &str,
) {
    assert_eq!(send(&mut chip(part, 0, Choices), transfers), with_choices);
    assert_eq!(send(&mut chip(part, 0, Datasheet), transfers), by_datasheet);
}

#[rstest]
#[case::promised(Pcf8576d, Datasheet, "70 C9 24 A5", "AAAA", "0101?")]
#[case::our_choice(Pcf85162, Choices, "70 C9 1C A5", "AAAA", "0101?")]
fn data_carries_into_the_next_chip_inside_a_byte(
    #[case] part: Part,
    #[case] strictness: Strictness,
    #[case] transfer: &str,
    #[case] acks: &str,
    #[case] row: &str,
) {
    let mut next = chip(part, 1, strictness);
    assert_eq!(send(&mut next, transfer), acks);
    assert_eq!(ram(&next, 0..5)[0], row);
    assert_eq!((next.pointer(), next.counter()), (Some(4), Some(1)));
}

/// Three bytes of ones in 1:4 from column 30 of chip 0, into RAMs that hold zeros.
#[rstest]
#[case::own_chip(0, "AAAA??", "00000000000000000000000000000011")]
#[case::next_chip(1, "AAAN??", "????0000000000000000000000000000")]
#[case::chip_after_that(2, "AAANNN", "00000000000000000000000000000000")]
fn a_32_column_pointer_overflows_at_32_or_later(
    #[case] subaddress: u8,
    #[case] acks: &str,
    #[case] row: &str,
) {
    let mut chip = chip(Pca85262, subaddress, Datasheet);
    send(
        &mut chip,
        &format!("70 E{subaddress} 00{}", " 00".repeat(16)),
    );
    assert_eq!(send(&mut chip, "70 E0 1E FF FF FF"), acks);
    assert_eq!(ram(&chip, 0..32), [row; 4]);
    assert_eq!((chip.pointer(), chip.counter()), (None, None));
}

/// From column 30 of chip 0 on a board with `overflow 40`, into RAMs that hold zeros.
#[rstest]
#[case::ram_filled_exactly(0, "C8 E0 1E FF", "AAAAA", "0000", (32, 0))]
#[case::no_ram_but_acknowledged(0, "C8 E0 1E FF FF FF FF FF FF", "AAAAAAAAAN", "0000", (2, 1))]
#[case::next_chip(1, "C8 E0 1E FF FF FF FF FF FF", "AAAANNNNNA", "1100", (2, 1))]
#[case::inside_a_byte(1, "C9 E0 1E FF 3F", "AAAANA", "1111", (6, 1))]
fn a_pointer_that_overflows_at_40(
    #[case] subaddress: u8,
    #[case] bytes: &str,
    #[case] acks: &str,
    #[case] row: &str,
    #[case] cursor: (u8, u8),
) {
    let mut board = board::Board::single(Pcf85162);
    (board.chips[0].id.subaddress, board.overflow_at_40) = (subaddress, true);
    let mut chip = GoldenChip::all_on(&board, Choices).remove(0);
    send(&mut chip, &format!("70 E{subaddress} 00 00 00"));
    assert_eq!(send(&mut chip, &format!("70 {bytes}")), acks);
    assert_eq!(ram(&chip, 0..4)[0], row);
    assert_eq!(chip.pointer().zip(chip.counter()), Some(cursor));
}

/// Two bytes of ones in 1:4 from column 78 of chip 3, into RAMs that hold zeros.
#[rstest]
#[case::last_chip(3, "AAAAAAAN", "0000")]
#[case::first_chip(0, "AAAAAAN?", "??00")]
#[case::second_chip(1, "AAAAAANN", "0000")]
fn the_counter_has_two_bits_or_more(#[case] subaddress: u8, #[case] acks: &str, #[case] row: &str) {
    let mut chip = chip(Pca85233, subaddress, Datasheet);
    send(&mut chip, &format!("70 80 E{subaddress} 40 00 00"));
    assert_eq!(send(&mut chip, "70 80 E3 80 4E 40 FF FF"), acks);
    assert_eq!(ram(&chip, 0..4), [row; 4]);
}

/// Rows 0 and 2 start as 01 and 00. The commands end in static drive, and 80h is written.
#[rstest]
#[case::taken_in_static_drive(Datasheet, "C9 FB", "01", "10", Some(true))]
#[case::our_choice(Choices, "C8 FB C9", "01", "10", Some(true))]
#[case::kept_or_dropped(Datasheet, "C8 FB C9", "??", "?0", None)]
#[case::only_the_output_changes(Datasheet, "CB F9 C9", "10", "00", None)]
#[case::only_the_input_changes(Datasheet, "CB FA C9", "??", "?0", Some(false))]
#[case::nothing_changes(Datasheet, "C8 F8 C9", "10", "00", Some(false))]
fn bank_select_in_a_mode_without_banks(
    #[case] strictness: Strictness,
    #[case] commands: &str,
    #[case] row_0: &str,
    #[case] row_2: &str,
    #[case] output_bank: Option<bool>,
) {
    let mut chip = chip(Pca85262, 0, strictness);
    send(&mut chip, &format!("70 00 08 / 70 {commands} 00 80"));
    let [first, _, third, _] = ram(&chip, 0..2);
    assert_eq!([first, third], [row_0, row_2]);
    assert_eq!(chip.picture().registers.output_bank, output_bank);
}

#[rstest]
#[case(Choices, "1111", Some(2))]
#[case(Datasheet, "11??", None)]
fn a_cut_data_byte(#[case] strictness: Strictness, #[case] row: &str, #[case] pointer: Option<u8>) {
    let mut chip = chip(Pca85262, 0, strictness);
    send(&mut chip, "70 00 FF FF / 70 02 +1");
    assert_eq!(
        (ram(&chip, 0..4)[0].as_str(), chip.pointer()),
        (row, pointer)
    );
}

#[rstest]
#[case(Choices, "AAAA?")]
#[case(Datasheet, "?????")]
fn nothing_is_kept_before_section_7_4(#[case] strictness: Strictness, #[case] acks: &str) {
    let mut chip = powered(Pca85262, 0, strictness);
    assert_eq!(send(&mut chip, "70 C8 E0 00 FF"), acks);
    assert_eq!(chip.picture().registers, Registers::default());
    assert_eq!(send(&mut chip, "00 / 70 C8 E0 00 F0"), "AAAAA");
    // Without blink-select the display may be in a dark phase.
    assert!(chip.picture().text(false)[0].starts_with("?0?"));
    send(&mut chip, "70 70");
    assert!(chip.picture().text(false)[0].starts_with("10?"));
}

/// The timing side just after it has stepped onto clock 0.
fn at_frame_start(picture: &Picture) -> Timing {
    let mut timing = Timing::all(picture, true).last().unwrap();
    timing.rise(picture, &mut Vec::new());
    timing.fall();
    timing
}

/// Each output over one frame, a digit for each clock, in sixths of V_LCD. S0 is lit on BP0 alone
/// and S1 on no backplane.
#[rstest]
#[case::static_drive(0xC9, 0, [
    "000000000000666666666666", "000000000000666666666666",
    "000000000000666666666666", "000000000000666666666666",
    "666666666666000000000000", "000000000000666666666666",
])]
#[case::mux2_half_bias(0xCE, 12, [
    "000000666666333333333333", "333333333333000000666666",
    "000000666666333333333333", "333333333333000000666666",
    "666666000000000000666666", "000000666666000000666666",
])]
#[case::mux2(0xCA, 12, [
    "000000666666444444222222", "444444222222000000666666",
    "000000666666444444222222", "444444222222000000666666",
    "666666000000222222444444", "222222444444222222444444",
])]
#[case::mux3(0xCB, 16, [
    "000066664444222244442222", "444422220000666644442222",
    "444422224444222200006666", "444422220000666644442222",
    "666600002222444422224444", "222244442222444422224444",
])]
#[case::mux4(0xC8, 18, [
    "000666444222444222444222", "444222000666444222444222",
    "444222444222000666444222", "444222444222444222000666",
    "666000222444222444222444", "222444222444222444222444",
])]
#[case::disabled(0xC0, 18, ["666666666666666666666666"; 6])]
fn figures_11_to_15(#[case] mode_set: u8, #[case] sync_clock: u8, #[case] outputs: [&str; 6]) {
    let mut chip = chip(Pca85262, 0, Choices);
    send(&mut chip, &format!("70 00 80 / 70 {mode_set:02X}"));
    let picture = chip.picture();
    let mut timing = at_frame_start(picture);
    let (mut seen, mut pulled) = ([const { String::new() }; 6], Vec::new());
    for _ in 0..24 {
        let drive = timing.levels(picture).drive;
        let taps = (0..4)
            .map(|bp| drive.bp_tap(bp))
            .chain((0..2).map(|s| drive.seg_tap(s)));
        for (text, tap) in seen.iter_mut().zip(taps) {
            text.push(char::from(b'0' + drive.sixths(tap)));
        }
        timing.rise(picture, &mut Vec::new());
        pulled.extend(timing.clock().filter(|_| timing.pulling == Some(true)));
        timing.fall();
    }
    assert_eq!(seen, outputs);
    assert_eq!(pulled, [sync_clock]);
}

#[rstest]
#[case("71", 768)]
#[case("72", 1536)]
#[case("73", 3072)]
fn table_12_blinks(#[case] blink_select: &str, #[case] period: usize) {
    let mut chip = chip(Pca85262, 0, Choices);
    let mut timing = at_frame_start(chip.picture());
    send(&mut chip, &format!("70 {blink_select}"));
    let mut turns = Vec::new();
    for clock in 1..=2 * period {
        let before = timing.second_half(chip.picture());
        timing.rise(chip.picture(), &mut Vec::new());
        turns.extend((timing.second_half(chip.picture()) != before).then_some(clock));
    }
    assert_eq!(turns, [period / 2, period, 3 * period / 2, 2 * period]);
}

#[rstest]
#[case::no_blinking("CA 70", "10", "10")]
#[case::normal("CA 71", "10", "00")]
#[case::alternate("CA 75", "10", "01")]
#[case::alternate_from_bank_1("CA F9 75", "01", "10")]
#[case::alternate_is_normal_in_mux4("C8 75", "10", "00")]
fn blinking_shows(#[case] commands: &str, #[case] first: &str, #[case] second: &str) {
    let mut chip = chip(Pca85262, 0, Choices);
    send(&mut chip, &format!("70 00 82 / 70 {commands}"));
    let halves = [false, true].map(|half| chip.picture().lit(0, half).text(2));
    assert_eq!(halves, [first, second]);
}

#[test]
fn sync_moves_a_chip_to_its_own_sync_clock_unless_it_is_pulling() {
    let mut chip = chip(Pca85262, 0, Choices);
    send(&mut chip, "70 4B");
    let (picture, forks) = (chip.picture(), &mut Vec::new());
    let mut timing = at_frame_start(picture);
    timing.sync(picture, forks);
    assert_eq!((timing.clock(), timing.pulling), (Some(16), Some(false)));
    (0..24).for_each(|_| timing.rise(picture, forks));
    send(&mut chip, "70 48");
    timing.sync(chip.picture(), forks);
    assert_eq!((timing.clock(), timing.pulling), (Some(16), Some(true)));
    assert!(forks.is_empty());
}
