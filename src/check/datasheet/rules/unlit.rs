//! Judges a set of levels by the voltage across each element, where no waveform is prescribed: in
//! the dark half of a blink, and while the mode or the bias changes.

use crate::check::columns::{Columns, each_word};
use crate::check::datasheet::observer::HeldLevels;
use crate::check::datasheet::phase::V_LCD;
use crate::check::tolerance::{Allowed, AllowedSettings};
use crate::chip::part::ROWS;
use crate::chip::pins::{EVERY_COLUMN, widen};

/// Whether all outputs are at one level.
pub(super) fn has_no_voltage(levels: &HeldLevels, columns: &Columns) -> bool {
    is_within(levels, columns, 0)
}

/// Whether no element gets more than one that is off does at some time: half of V_LCD in a
/// multiplex mode, and nothing in static drive.
pub(super) fn lights_nothing(
    levels: &HeldLevels,
    settings: AllowedSettings,
    columns: &Columns,
) -> bool {
    let most = if settings.multiplexes() { V_LCD / 2 } else { 0 };
    is_within(levels, columns, most)
}

/// Whether no element is being lit that is off by both its old and its new value.
///
/// A backplane at a middle tap is not selected. Its elements see up to 2/3 of V_LCD where the ladder
/// and the waveform take a new bias at different times, which lights none of them.
pub(super) fn lights_only_what_may_be_lit(
    levels: &HeldLevels,
    allowed: &Allowed,
    columns: &Columns,
) -> bool {
    (0..ROWS).all(|backplane| {
        let selected = matches!(levels.drive.bp_tap(backplane), 0 | 3);
        let first = allowed.elements(backplane, false).on;
        let second = allowed.elements(backplane, allowed.settings.blinks()).on;
        let must_be_off = each_word(|word| columns[word] & !(first[word] | second[word]));
        !selected || is_within_on(levels, backplane, &must_be_off, V_LCD / 2)
    })
}

/// Whether no element has more than `most` sixths of V_LCD across it.
fn is_within(levels: &HeldLevels, columns: &Columns, most: u8) -> bool {
    (0..ROWS).all(|backplane| is_within_on(levels, backplane, columns, most))
}

fn is_within_on(levels: &HeldLevels, backplane: usize, columns: &Columns, most: u8) -> bool {
    let drive = &levels.drive;
    let own = drive.sixths(drive.bp_tap(backplane));
    let mut too_far = (0..4).filter(|&tap| drive.sixths(tap).abs_diff(own) > most);
    too_far.all(|tap| {
        (0..columns.len()).all(|word| {
            let at_tap = !widen(drive.seg[word] ^ (EVERY_COLUMN * u64::from(tap)));
            at_tap & columns[word] & !widen(levels.undefined.seg[word]) == 0
        })
    })
}
