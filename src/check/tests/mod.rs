//! The checker has to fail on real traces with one thing wrong, and pass where there is latitude.

mod acks;
mod levels;
mod recording;
mod voltages;

use recording::{Recording, first};
use rstest::rstest;

use super::{Checker, NOTE_LAG, Settings, Topic};
use crate::chip::pins::Subscriber;
use crate::chip::time::MILLISECOND;
use crate::model::Level;

const BUSY: &str = "chips 0x38:0 0x38:1\n init\n fill D2 71\n mode 1:3 on\n blink 1\n \
                    wait 20 frames\n noise sync 2 us\n drop-clock 0x38:1\n wait 2 frames\n reset\n init";

#[rstest]
fn an_idle_bus_is_no_pass(#[values("pca85262", "pcf85162")] part: &str) {
    let mut recording = Recording::of(&format!("part {part}\n write 0x00\n wait 2 frames"));
    for (_, pins) in &mut recording.samples {
        (pins.lines.scl, pins.lines.sda, pins.lines.sda_low) = (true, true, 0);
    }
    assert_eq!(first(&recording.check()).0, "nothing-compared");
    recording.samples.clear();
    assert_eq!(first(&recording.check()).0, "nothing-compared");
}

/// A PCF85132 gives no CLK until it is enabled, so its first half clock reaches back to power-on.
#[test]
fn a_pull_on_sync_before_the_reset_has_acted_is_not_judged() {
    let recording = Recording::of("part pcf85132\n mode 1:2 on\n wait 3 frames");
    let recording = recording.alter(0..1, |pins| pins.lines.sync_low = 1);
    let outcome = recording.check_with(recording.checker(Level::Datasheet, false));
    assert_eq!(outcome.mismatches, []);
}

#[rstest]
#[case::dropped("mode static on\n pointer 0\n data FF", true)]
#[case::only_shown("fill 5A\n mode 1:2 on", true)]
#[case::selected_again("mode static on\n bank in 0 out 0\n pointer 0\n data FF", false)]
#[case::no_banks("mode 1:3 on\n pointer 0\n data FF", false)]
fn the_banks_that_init_leaves_unknown_are_warned_of(#[case] script: &str, #[case] warns: bool) {
    let recording = Recording::of(&format!("init\n {script}"));
    for (level, warns) in [(Level::Datasheet, warns), (Level::Exact, false)] {
        let warnings = recording
            .check_with(recording.checker(level, false))
            .warnings;
        assert_eq!(
            warnings
                .iter()
                .any(|warning| warning.code == "unknown-bank"),
            warns
        );
    }
}

#[test]
fn one_refused_read_is_something_compared() {
    let outcome = Recording::of("part pcf85162\n read 0x38").check();
    assert!(outcome.passed());
    assert_eq!(outcome.compared.acks, 1);
}

#[test]
fn mismatches_are_capped_and_the_first_are_kept() {
    let recording = Recording::of("init\n fill FF\n mode 1:4 on\n wait 10 frames");
    let (from, end) = (10 * MILLISECOND, recording.end);
    let outcome = recording
        .alter(from..end, |pins| pins.drives[0].seg[0] ^= 1)
        .check();
    assert_eq!(first(&outcome), ("level", "S0", from));
    assert_eq!(outcome.mismatches.len(), 20);
    assert!(outcome.mismatches_omitted > 50);
}

#[rstest]
fn notes_and_catching_up_change_nothing(#[values(Level::Exact, Level::Datasheet)] level: Level) {
    let span = 30 * MILLISECOND..60 * MILLISECOND;
    let recording = Recording::of(BUSY).alter(span, |pins| pins.drives[1].bp ^= 1);
    let settings = recording.checker(level, false).settings;
    let mut checker = Checker::new(
        &recording.board,
        Settings {
            notes: true,
            ..settings
        },
    );
    let (mut given, mut frames) = (0, 0);
    for (time, pins) in &recording.samples {
        let mut pins = pins.clone();
        pins.moved = 0b11;
        for step in [given + (time - given) / 100, *time] {
            checker.catch_up(step);
        }
        checker.sample(*time, &pins).unwrap();
        for note in checker.drain_notes() {
            assert!(
                level != Level::Exact || note.time + NOTE_LAG >= given,
                "{note:?} after {given}"
            );
            frames += usize::from(matches!(note.topic, Topic::Frame { .. }));
        }
        given = *time;
    }
    let outcome = checker.finish(recording.end);
    assert!(frames > 0 && !outcome.passed());
    assert_eq!(
        outcome,
        recording.check_with(recording.checker(level, false))
    );
}

#[test]
fn a_foreign_trace_may_begin_in_the_middle_of_a_blink() {
    let recording = Recording::of(
        "part pcf85162\n mode 1:4 on\n blink 1\n wait 11 frames\n \
         mode 1:4 on\n blink 1\n select 0\n fill FF\n wait 60 frames",
    );
    let late = recording.from(100 * MILLISECOND);
    let outcome = late.check_with(late.checker(Level::Exact, true));
    assert_eq!(outcome.mismatches, []);
    assert!(outcome.compared.frames > 55);

    // Having locked on, it knows when the display has to be dark.
    let is_on = |pins: &crate::chip::pins::Pins| pins.drives[0].seg[0] == u64::MAX;
    let last_lit = *late.rises(is_on).last().unwrap();
    let cut = late.alter(last_lit..last_lit + MILLISECOND, |pins| {
        pins.drives[0].seg[0] = 0x5555_5555_5555_5555;
    });
    let outcome = cut.check_with(cut.checker(Level::Exact, true));
    assert_eq!(first(&outcome), ("level", "S0", last_lit));
}
