use rstest::rstest;

use super::*;
use crate::check::outcome::{Mismatch, Shown};

fn rows(lit: &[&str]) -> Vec<String> {
    lit.iter().map(|&row| row.into()).collect()
}

fn view(look: Look, columns: usize) -> View {
    View {
        look,
        columns,
        ..View::default()
    }
}

fn drawn(lit: &[&str], view: &View) -> Vec<String> {
    let chip = Shown {
        lit: rows(lit),
        ..Shown::default()
    };
    let text = text::shown(&[chip], view);
    text.lines().skip(1).map(String::from).collect()
}

fn compared(expected: &[&str], actual: &[&str], view: &View) -> Vec<String> {
    let mismatch = Mismatch {
        expected_lit: rows(expected),
        actual_lit: rows(actual),
        ..Mismatch::default()
    };
    let text = text::comparison(&Comparison::of(&mismatch, &view.look).unwrap(), view);
    text.lines().map(String::from).collect()
}

/// Elements a, b, g, e, d and the point, at their places in the RAM maps of PCA85262 figure 4.
#[rstest]
#[case::static_drive(&["01101111"])]
#[case::mux2(&["1011", "1101"])]
#[case::mux3(&["110", "111", "010"])]
#[case::mux4(&["10", "01", "11", "11"])]
fn a_two_with_its_point_looks_the_same_in_every_mode(#[case] lit: &[&str]) {
    let two = ["   ━━", "     ┃", "   ━━", "  ┃", "   ━━ ●"];
    assert_eq!(drawn(lit, &view(Look::Digits, 80)), two);
}

#[test]
fn unknown_elements_are_neither_lit_nor_dark() {
    assert_eq!(
        drawn(&["10?"], &view(Look::Dots, 80)),
        ["      S0", "  BP0 ● · ?", "  ? unknown to the model"]
    );
}

#[test]
fn differing_elements_are_marked_without_colour() {
    assert_eq!(
        compared(&["110?"], &["1011"], &view(Look::Dots, 80)),
        [
            "  expected        actual",
            "      S0              S0",
            "  BP0 ● X o ?     BP0 ● o X ●",
            "  differing: X lit, o dark",
            "  ? unknown to the model",
        ]
    );
}

#[test]
fn a_difference_that_no_digit_shows_is_drawn_as_dots() {
    let lines = compared(
        &["000", "000", "000"],
        &["000", "000", "001"],
        &view(Look::Digits, 80),
    );
    assert_eq!(lines[4], "  BP2 · · o     BP2 · · X");
}

#[rstest]
fn the_largest_panel_fits_any_terminal_and_loses_nothing(
    #[values(26, 40, 80, 200)] columns: usize,
    #[values((Look::Dots, 640), (Look::Digits, 880))] (look, strokes): (Look, usize),
) {
    let lines = drawn(&[&*"1".repeat(160); 4], &view(look, columns));
    assert!(
        lines.iter().all(|line| line.chars().count() <= columns),
        "{lines:#?}"
    );
    assert_eq!(lines.concat().matches(['●', '━', '┃']).count(), strokes);
}

#[rstest]
fn two_large_panels_are_cut_to_the_first_columns_that_differ(
    #[values(26, 40, 80, 200)] columns: usize,
) {
    let dark = "0".repeat(160);
    let wrong = format!("{}1{}1", &dark[..96], &dark[..62]);
    let lines = compared(
        &[&*dark; 4],
        &[&wrong, &dark, &dark, &dark],
        &view(Look::Dots, columns),
    );
    let fits = lines.len() <= 14 && lines.iter().all(|line| line.chars().count() <= columns);
    assert!(fits, "{lines:#?}");
    let text = lines.concat();
    assert!(text.contains("S96"), "{lines:#?}");
    // The legend has an X too.
    assert_eq!(
        text.matches('X').count() + text.matches("more columns").count(),
        3,
        "{lines:#?}"
    );
}

#[test]
fn text_cannot_steer_a_terminal_or_leave_its_element() {
    let text = "a\u{1b}[2J\n\u{202e}<é&\u{ffff}";
    assert_eq!(
        Harmless(text).to_string(),
        r"a\u{1b}[2J\n\u{202e}<é&\u{ffff}"
    );
    assert_eq!(
        Markup(text).to_string(),
        r"a\u{1b}[2J\n\u{202e}&#60;é&#38;\u{ffff}"
    );
}
