//! What glitches cost the glass, and how much of it is compared.

use rstest::rstest;

use super::recording::Recording;
use crate::check::outcome::Outcome;
use crate::chip::pins::Pins;
use crate::chip::time::{MICROSECOND, MILLISECOND, Nanos};
use crate::model::Level;

/// The display has been on for a while by then.
const ON: Nanos = 10 * MILLISECOND;

fn display(mode: &str, fill: &str) -> Recording {
    Recording::of(&format!(
        "init\n mode static off\n bank in 0 out 0\n mode {mode} off\n fill {fill}\n \
         mode {mode} on\n wait 8 frames"
    ))
}

/// The outputs are spoilt for `length` after every edge of CLK.
fn with_glitches(mut recording: Recording, length: Nanos, spoil: fn(&mut Pins)) -> Recording {
    let mut edges = recording.rises(|pins| pins.lines.clk != 0);
    edges.extend(recording.rises(|pins| pins.lines.clk == 0));
    let end = recording.end;
    for edge in edges
        .into_iter()
        .filter(|edge| (ON..end - MILLISECOND / 10).contains(edge))
    {
        recording = recording.alter(edge + 1..edge + 1 + length, spoil);
    }
    recording
}

fn ground_segments(pins: &mut Pins) {
    pins.drives[0].seg[0] = 0;
}

fn open_switches(pins: &mut Pins) {
    ground_segments(pins);
    pins.undefined_drives[0].seg[0] = 0xAAAA_AAAA_AAAA_AAAA;
}

fn rules(outcome: &Outcome) -> Vec<&str> {
    outcome
        .mismatches
        .iter()
        .map(|found| &*found.rule)
        .collect()
}

#[rstest]
#[case::mux4("1:4", 10, &["dc"])]
#[case::static_drive("static", 10, &["dc"])]
#[case::no_dc_to_speak_of("static", 4, &["rms"])]
#[case::within_the_tolerances("1:4", 1, &[])]
fn a_glitch_fails_by_what_it_costs(
    #[case] mode: &str,
    #[case] microseconds: Nanos,
    #[case] broken: &[&str],
) {
    let recording = with_glitches(
        display(mode, "00"),
        microseconds * MICROSECOND,
        ground_segments,
    );
    let outcome = recording.check_with(recording.checker(Level::Datasheet, false));
    assert_eq!(rules(&outcome), broken);
}

#[test]
fn the_voltages_that_are_reported_include_glitches() {
    let recording = with_glitches(display("static", "00"), 10 * MICROSECOND, ground_segments);
    let outcome = recording.check_with(recording.checker(Level::Datasheet, false));
    // For half of the frame, 10 us in every 104 us have all of V_LCD across the elements.
    assert_eq!(outcome.chips[0].v_dc, Some(0.048));
    assert_eq!(outcome.chips[0].v_off, Some(0.219));
}

#[test]
fn the_glass_keeps_its_charge_between_two_switches() {
    let recording = with_glitches(display("static", "00"), 10 * MICROSECOND, open_switches);
    let outcome = recording.check_with(recording.checker(Level::Datasheet, false));
    assert_eq!(outcome.mismatches, []);
    assert_eq!(outcome.chips[0].v_dc, Some(0.0));
}

#[rstest]
#[case::every_cell("fill 00", 1.0)]
#[case::two_columns_of_32("pointer 0\n data FF", 0.0625)]
fn the_compared_share_counts_known_elements(
    #[values(Level::Exact, Level::Datasheet)] level: Level,
    #[case] write: &str,
    #[case] share: f64,
) {
    let recording = Recording::of(&format!("init\n {write}\n mode 1:4 on\n wait 100 frames"));
    let outcome = recording.check_with(recording.checker(level, false));
    let found = outcome.chips[0].compared_share;
    assert!((found - share).abs() < 0.02, "{found}");
}
