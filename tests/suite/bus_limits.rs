//! The bus at the limits of PCA85262 table 20. The checker follows every byte to the outputs.

use std::fmt::Write;

use rstest::rstest;

use crate::support::{in_memory, passing, warning_codes};

const START: &str = "init\nfill 00\nmode 1:4 on\n";

/// Statements that expect `byte` in two columns of a 1:4 display.
fn expect_byte(column: usize, byte: u8) -> String {
    let row = |bp: usize| {
        let (first, second) = (byte >> (7 - bp) & 1, byte >> (3 - bp) & 1);
        format!("expect lit 0x38:0 bp{bp} from {column} {first}{second}\n")
    };
    (0..4).map(row).collect()
}

/// Sends each byte after its own statements, and expects all of them on the glass.
fn sweep(setting: &str, bytes: &[(String, u8)]) -> String {
    let mut script = format!("{START}{setting}\n");
    for batch in bytes.chunks(15) {
        for (at, (before, byte)) in batch.iter().enumerate() {
            writeln!(
                script,
                "{before}\nwrite 0x38 {:02X} {byte:02X}\nexpect acks AAA",
                2 * at
            )
            .unwrap();
        }
        script.extend(
            batch
                .iter()
                .enumerate()
                .map(|(at, entry)| expect_byte(2 * at, entry.1)),
        );
    }
    script
}

const SHORTEST_HIGH: &str = "timing high 600 ns\ntiming low 1907 ns\ntiming setup 100 ns";
const ZERO_HOLD: &str = "timing hold 0 ns\ntiming high 1207 ns";
const SLOW_FALL: &str = "timing lead 300 ns\ntiming high 907 ns";

/// Every byte value, so every pair of neighbouring bits at every position. The odd periods walk
/// the edges through the phases of the sample clock.
#[rstest]
#[case::standard_mode("bus 100 kHz")]
#[case::fast_mode("bus 400 kHz")]
#[case::shortest_high_and_set_up(SHORTEST_HIGH)]
#[case::zero_hold(ZERO_HOLD)]
#[case::slow_fall(SLOW_FALL)]
fn every_byte_arrives(#[case] timing: &str) {
    let bytes: Vec<_> = (0..=255).map(|byte| (String::new(), byte)).collect();
    let outcome = passing(in_memory(&sweep(timing, &bytes)));
    assert_eq!(warning_codes(&outcome), [""; 0]);
}

/// One spike a transfer, from START to STOP in steps that are prime to the 50 ns sample clock.
#[rstest]
fn a_spike_anywhere_is_ignored(
    #[values("scl", "sda")] line: &str,
    #[values("", SHORTEST_HIGH, ZERO_HOLD, SLOW_FALL)] timing: &str,
) {
    let bytes: Vec<_> = (0..71_000u32)
        .step_by(37)
        .map(|after| {
            (
                format!("spike {line} 50 ns after {after} ns"),
                (after * 59) as u8,
            )
        })
        .collect();
    passing(in_memory(&sweep(timing, &bytes)));
}

#[rstest]
fn a_transfer_may_end_after_any_bit(
    #[values("", "byte 70", "byte 70 04")] complete: &str,
    #[values(1, 2, 3, 4, 5, 6, 7)] bits: usize,
    #[values("stop", "")] end: &str,
) {
    let cut = &"0100101"[..bits];
    passing(in_memory(&format!(
        "{START}start\n{complete}\nbits {cut}\n{end}\nwrite 0x38 00 D2\nexpect acks AAA\n{}{}",
        expect_byte(0, 0xD2),
        expect_byte(4, 0x00)
    )));
}

/// After eight bits the chip holds SDA, so a STOP or START can follow only a byte that it declines.
#[rstest]
fn a_transfer_may_end_in_a_declined_acknowledge(#[values("stop", "")] end: &str) {
    passing(in_memory(&format!(
        "{START}start\nbyte 70 61\nbits 11111111\n{end}\nwrite 0x38 E0 00 D2\nexpect acks AAAA\n{}",
        expect_byte(0, 0xD2)
    )));
}

#[rstest]
fn a_controller_may_pause_at_any_bit(#[values("low", "high")] phase: &str) {
    const BITS: &str = "011100001000000001110100101";
    for at in 1..BITS.len() - 1 {
        passing(in_memory(&format!(
            "{START}start\nbits {}\ntiming {phase} 7 ms\nbits {}\nbus 400 kHz\nbits {}\nstop\n\
             expect acks AAA\n{}",
            &BITS[..at],
            &BITS[at..=at],
            &BITS[at + 1..],
            expect_byte(0, 0xD2)
        )));
    }
}

/// Each kind of byte, in steps of half a sample around the CLK edge that starts a frame, one that
/// starts a slot, and the one that asserts SYNC.
#[rstest]
#[case::data("pointer 0\ndata 2D", "pointer 0\ndata D2")]
#[case::mode("mode 1:3 on", "mode 1:2 on")]
#[case::enable("mode 1:2 off", "mode 1:2 on")]
#[case::bank("bank in 0 out 1", "bank in 0 out 0")]
#[case::blink("blink 1 alternate", "wait 17 frames\nblink off")]
fn a_byte_may_race_with_clk(#[case] racer: &str, #[case] undo: &str, #[values(10, 22)] clocks: u8) {
    let mut script = "init\nfill D2 71\nmode 1:2 on\nwait 2 frames\n".to_owned();
    for offset in (-1200..=1200).step_by(25) {
        writeln!(
            script,
            "await sync\nwait {clocks} clocks\nwait 10 us\nrace {offset} ns\n{racer}\n\
             wait 2 frames\n{undo}\nwait 2 frames"
        )
        .unwrap();
    }
    let outcome = passing(in_memory(&script));
    assert!(outcome.compared.frames > 300, "{:?}", outcome.compared);
}

#[rstest]
#[case::f_scl("bus 500 kHz\ntiming low 1300 ns\ntiming high 700 ns", "f_SCL")]
#[case::t_low("timing low 1200 ns\ntiming high 1300 ns", "t_LOW")]
#[case::t_high("timing high 550 ns\ntiming low 2000 ns", "t_HIGH")]
#[case::t_su_dat("timing setup 80 ns", "t_SU;DAT")]
#[case::t_buf("timing free 1 us", "t_BUF")]
#[case::t_su_sto("timing stop-setup 500 ns", "t_SU;STO")]
#[case::t_hd_sta("timing start-hold 550 ns", "t_HD;STA")]
#[case::t_su_sta("timing start-setup 500 ns\nstart\nbyte 70", "t_SU;STA")]
fn a_broken_limit_is_a_warning_that_names_it(#[case] timing: &str, #[case] parameter: &str) {
    let outcome = passing(in_memory(&format!(
        "{START}{timing}\nwrite 0x38 00 A5\nwrite 0x38 02 5A"
    )));
    let named = outcome
        .warnings
        .iter()
        .any(|warning| warning.message.contains(parameter));
    assert!(named, "{:#?}", outcome.warnings);
}
