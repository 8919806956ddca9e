//! What holds for every random test.

use std::collections::BTreeSet;
use std::path::Path;

use rstest::rstest;
use sha2::{Digest, Sha256};

use super::*;
use crate::bench::{self, Options};
use crate::chip::board::ClockSource;
use crate::stimulus::parse::{Overrides, parse};
use crate::tools::digest::name_of;

fn scripts(part: Part, level: Level, pins: DesignPins) -> impl Iterator<Item = Script> {
    (0..200).map(move |index| generate(Constraints::new(part, level, pins), 1, index))
}

fn statements(script: &Script) -> Vec<&Statement> {
    script.steps.iter().map(|step| &step.statement).collect()
}

#[test]
fn seed_part_and_index_each_change_the_test() {
    let text = |part, seed, index| {
        let script = generate(
            Constraints::new(part, Level::Exact, DesignPins::BUILT_IN),
            seed,
            index,
        );
        format!("{:?}", statements(&script))
    };
    let texts = BTreeSet::from([
        text(Part::Pca85262, 1, 8),
        text(Part::Pca85262, 1, 8),
        text(Part::Pca85262, 2, 8),
        text(Part::Pca85262, 1, 16),
        text(Part::Pcf85162, 1, 8),
    ]);
    assert_eq!(texts.len(), 4);
}

#[rstest]
fn every_test_can_be_written_as_a_script(#[values(Level::Exact, Level::Datasheet)] level: Level) {
    for script in Part::ALL
        .iter()
        .flat_map(|&part| scripts(part, level, DesignPins::BUILT_IN))
    {
        let text = script.to_string();
        let again = parse(&text, Path::new("test.lcd"), &Overrides::default())
            .unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(statements(&again), statements(&script), "{text}");
        assert_eq!(
            (again.board, again.power_on, again.seed),
            (script.board, script.power_on, script.seed)
        );
    }
}

#[rstest]
#[case::both_addresses(|b: &Board| b.chips.iter().any(|c| c.id.address != b.chips[0].id.address))]
#[case::mixed_parts(|b: &Board| b.chips.iter().any(|c| c.part != b.part()))]
#[case::full_bus(|b: &Board| b.chips.len() == 8)]
#[case::internal_clock(|b: &Board| b.clock == ClockSource::Internal)]
#[case::ff_low(|b: &Board| b.ff_low)]
#[case::sdaack_open(|b: &Board| b.sdaack_open)]
fn boards_of_every_kind_are_made(#[case] wanted: fn(&Board) -> bool) {
    let constraints = Constraints::new(Part::Pca85233, Level::Exact, DesignPins::BUILT_IN);
    assert!((0..1000).any(|index| wanted(&generate(constraints, 1, index).board)));
}

/// PCA85262 table 20: t_SYNC_NL.
#[test]
fn noise_on_sync_is_as_short_as_a_chip_must_answer_and_no_shorter() {
    let steps = scripts(Part::Pca85262, Level::Datasheet, DesignPins::BUILT_IN)
        .flat_map(|script| script.steps);
    let widths = steps.filter_map(|step| match step.statement {
        Statement::SyncNoise { width, .. } => Some(width),
        _ => None,
    });
    assert_eq!(widths.min(), Some(1000));
}

#[test]
fn tests_do_without_the_pins_that_a_design_lacks() {
    let bare = DesignPins {
        sa0: false,
        subaddress: false,
        ff: false,
        clk_in: false,
        sync: false,
        other_parts: false,
        ..DesignPins::BUILT_IN
    };
    for script in scripts(Part::Pca85233, Level::Exact, bare) {
        assert_eq!(script.board.chips, Board::single(Part::Pca85233).chips);
        assert!(bare.can_run(&script), "{script}");
    }
}

/// The model is the witness: no command asks for what the design lacks.
#[rstest]
#[case::smallest([true, false, false, false], 8)]
#[case::odd([false, true, true, false], 13)]
#[case::mux4([false, false, false, true], 24)]
fn tests_keep_to_the_features_of_a_design(#[case] modes: [bool; 4], #[case] columns: u8) {
    let features = Features {
        modes,
        third_bias: false,
        blink: false,
        banks: false,
        columns: Some(columns),
        address: 0x3E,
        ..Features::ALL
    };
    let design = DesignPins {
        features,
        other_parts: false,
        oscillator: false,
        ..DesignPins::BUILT_IN
    };
    for part in [Part::Pca85262, Part::Pcf85132] {
        for script in scripts(part, Level::Datasheet, design) {
            let mut kept = script.clone();
            kept.keep_to(features);
            assert!(kept == script && script.can_be_read_back(), "{script}");
            assert_eq!(script.board.chips[0].id.address & !1, 0x3E);
            assert_ne!(script.board.clock, ClockSource::Internal);
        }
    }
}

/// A change here renames every random test, so it must be meant.
#[rstest]
#[case::exact(Level::Exact, "a0ac849a1f9dd2b088c379e103f0fec8")]
#[case::datasheet(Level::Datasheet, "bafb9bfc271f22afcfacbcd7a09e71da")]
fn a_seed_gives_the_same_tests_on_every_machine(#[case] level: Level, #[case] digest: &str) {
    let mut hasher = Sha256::new();
    for &part in Part::ALL {
        scripts(part, level, DesignPins::BUILT_IN)
            .for_each(|script| hasher.update(script.to_string()));
    }
    assert_eq!(name_of(hasher), digest);
}

#[rstest]
#[case::exact(Level::Exact, &["clock-out-of-range"])]
#[case::datasheet(Level::Datasheet, &["clock-", "no-initialisation", "pointer-", "undefined-"])]
fn tests_keep_to_their_ground(#[case] level: Level, #[case] forbidden: &[&str]) {
    let bus_times = [
        "bus-scl",
        "bus-data",
        "bus-start",
        "bus-stop",
        "bus-free",
        "bus-too",
    ];
    let options = Options::new().level(level);
    for &part in Part::ALL {
        for script in scripts(part, level, DesignPins::BUILT_IN).take(24) {
            for warning in bench::run(&script, &options).unwrap().warnings {
                let mut codes = forbidden.iter().chain(&bus_times);
                assert!(
                    !codes.any(|code| warning.code.starts_with(code)),
                    "{warning:?}\n{script}"
                );
            }
        }
    }
}
