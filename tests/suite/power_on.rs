//! Parts without a reset come up by the sequence of section 7.4, from any state.

use lcd_cosim::{Options, Script};
use rstest::rstest;

use crate::support::{in_memory, lit, passing};

const PCA85262: &str = "write 0x00\nwrite 0x38 C0 80 E0 F8 70\nexpect acks AAAAAA\n\
                        write 0x38 48 D2\nexpect acks AAA";
const PCA85233: &str = "write 0x00\nwrite 0x38 00 C0 00 E0 F8 F0\nexpect acks AAAAAAA\n\
                        write 0x38 80 C8 40 D2\nexpect acks AAAAA";

#[rstest]
// The prescaler makes the PCA85233's own clock costly, so most seeds take an external one.
#[case::pca85262("part pca85262", PCA85262, 10_000)]
#[case::pca85233("part pca85233\nclock external 3600 Hz", PCA85233, 10_000)]
#[case::pca85233_prescaler("part pca85233", PCA85233, 300)]
#[case::cascade("chips 0x38:0 0x38:1 0x38:2 0x38:3", PCA85262, 1_000)]
#[case::pca85262_zeros("power-on zeros", PCA85262, 1)]
#[case::pca85262_ones("power-on ones", PCA85262, 1)]
#[case::pca85233_zeros("part pca85233\npower-on zeros", PCA85233, 1)]
#[case::pca85233_ones("part pca85233\npower-on ones", PCA85233, 1)]
fn the_sequence_brings_the_chip_up(
    #[case] board: &str,
    #[case] sequence: &str,
    #[case] seeds: u64,
) {
    let script = Script::parse(&format!("{board}\n{sequence}")).unwrap();
    for seed in 0..seeds {
        let outcome = lcd_cosim::run(&script, &Options::new().seed(seed)).unwrap();
        assert!(outcome.passed(), "seed {seed}: {:#?}", outcome.mismatches);
        assert_eq!(
            lit(&outcome, 0, 3),
            ["10?", "10?", "01?", "10?"],
            "seed {seed}"
        );
    }
}

#[test]
fn what_is_not_initialised_is_unknown() {
    let outcome = in_memory("write 0x00\nwrite 0x38 C8 00 FF");
    assert_eq!(outcome.chips[0].lit, vec!["?".repeat(32); 4]);
}

#[test]
fn an_element_that_was_never_written_meets_no_expectation() {
    for state in ["zeros", "ones"] {
        let outcome = in_memory(&format!(
            "power-on {state}\ninit\nmode 1:4 on\nexpect lit 0x38:0 bp0 0"
        ));
        assert_eq!(outcome.mismatches[0].actual, "?");
    }
}

/// The reset ends with SCL high and SDA low, and the bits that follow spell our address.
#[rstest]
fn leaving_reset_is_no_start(#[values("pcf85162", "pcf85132", "pcf8576d")] part: &str) {
    passing(in_memory(&format!(
        "part {part}\ninit\nedges 2000:10\nreset\nbyte 70 40 FF\nstop\nwrite 0x38\nexpect acks A"
    )));
}

#[rstest]
fn a_reset_after_any_bit_recovers(
    #[values("pca85262", "pcf85162", "pca85233", "pcf85132")] part: &str,
) {
    const BITS: &str = "011100001010000001110100101";
    for sent in 1..=BITS.len() {
        let outcome = passing(in_memory(&format!(
            "part {part}\nclock external 2000 Hz\nseed {sent}\ninit\nstart\nbits {}\nreset\n\
             init\nmode 1:4 on\ndata D2",
            &BITS[..sent]
        )));
        assert_eq!(
            lit(&outcome, 0, 2),
            ["10", "10", "01", "10"],
            "after {sent} bits"
        );
    }
}
