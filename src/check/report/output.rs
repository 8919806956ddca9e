//! The words for a fault of the LCD outputs or SYNC at level `datasheet`.

use std::fmt::{self, Display};

use super::wording::{Wording, should_be};
use crate::check::columns::Output;
use crate::check::finding::{Element, OutputFault};
use crate::check::tolerance::windows::{SETTLING, SYNC_LOW_TIME};
use crate::chip::part::CLOCKS_PER_FRAME;
use crate::chip::time::Readable;
use crate::model::Section;

impl Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "element BP{}/S{}", self.backplane, self.column)
    }
}

pub(super) fn section(fault: OutputFault) -> Section {
    use OutputFault::*;
    match fault {
        Undefined(_) | Dc { .. } => Section::Waveforms,
        NotDisabled(_) | Blank => Section::ModeSet,
        Lit { .. } => Section::Ram,
        Voltage { .. } | Bias { .. } | Backplanes { .. } | SlotLength { .. } => Section::Bias,
        Pairing { .. } => Section::Backplanes,
        ScanOrder { .. } => Section::ScanOrder,
        FrameLength(_) | Standing => Section::Clock,
        Late { .. } | SyncTooShort(_) => Section::Timing,
        BlinkPeriod { .. } => Section::Blinking,
        SyncMissing
        | SyncUnexpected
        | SyncIgnored
        | SyncSlot { .. }
        | SyncHeld
        | SyncOutOfStep
        | BackplaneOutOfStep(_) => Section::Cascade,
    }
}

pub(super) fn describe(fault: OutputFault) -> Wording {
    let in_step = "in step with the cascade";
    match fault {
        OutputFault::Undefined(pin) => should_be(pin, "driven", "x or z"),
        OutputFault::NotDisabled(pin) => should_be(
            format_args!("with the display disabled, {pin}"),
            "at V_LCD",
            "lower",
        ),
        OutputFault::Blank => should_be("the display", "enabled", "blank, all at V_LCD"),
        OutputFault::Lit { element, on: true } => should_be(element, "lit", "off"),
        OutputFault::Lit { element, on: false } => should_be(element, "off", "lit"),
        OutputFault::Voltage {
            element,
            expected,
            actual,
        } => should_be(
            format_args!("in its slot, the voltage across {element}"),
            volts(expected),
            volts(actual),
        ),
        OutputFault::Bias { half: true } => should_be("the bias", "1/2", "1/3"),
        OutputFault::Bias { half: false } => should_be("the bias", "1/3", "1/2"),
        OutputFault::Backplanes {
            mode,
            or_disabled,
            levels,
        } => should_be(
            "the pattern on BP0 to BP3",
            format_args!(
                "that of a phase in {mode} drive{}",
                if or_disabled {
                    " or of a disabled display, all at V_LCD"
                } else {
                    ""
                }
            ),
            levels.map(level_name).join(", "),
        ),
        OutputFault::Pairing { output, source } => should_be(
            Output::Backplane(output),
            format_args!("the same as BP{source}"),
            "different",
        ),
        OutputFault::ScanOrder {
            after,
            expected,
            actual,
        } => should_be(
            format_args!("the backplane selected after BP{after}"),
            Output::Backplane(expected),
            Output::Backplane(actual),
        ),
        OutputFault::FrameLength(length) => should_be(
            "the period of the backplanes",
            format_args!("{CLOCKS_PER_FRAME} clocks"),
            length.map_or("something else".into(), |count| format!("{count} clocks")),
        ),
        OutputFault::Standing => should_be(
            "with the display enabled, BP0",
            "alternating",
            "standing still",
        ),
        OutputFault::SlotLength {
            backplane,
            expected,
            half_clocks,
        } => should_be(
            format_args!("the time that BP{backplane} is selected in a frame"),
            clocks(2 * expected),
            clocks(half_clocks),
        ),
        OutputFault::Dc {
            backplane,
            half_clocks: [low, high],
        } => should_be(
            format_args!("to keep DC off the glass, BP{backplane}"),
            "at V_SS and at V_LCD equally long",
            format_args!("there for {} and {} of a frame", clocks(low), clocks(high)),
        ),
        OutputFault::Late { output, delay } => should_be(
            format_args!("the delay from CLK to {output} (t_PD(drv))"),
            format_args!("at most {}", Readable(SETTLING)),
            Readable(delay),
        ),
        OutputFault::BlinkPeriod { expected, actual } => should_be(
            "the blink period",
            format_args!("{expected} clocks"),
            actual.map_or("longer".into(), |count| format!("{count} clocks")),
        ),
        OutputFault::SyncMissing => should_be("SYNC", "pulled once a frame", "not pulled"),
        OutputFault::SyncUnexpected => should_be(
            "SYNC",
            "pulled once a frame, always in the same place",
            "pulled at another time",
        ),
        OutputFault::SyncIgnored => should_be(
            "after a SYNC pulse from outside, the chip's own next pulse",
            "a frame later",
            "not in step with it",
        ),
        OutputFault::SyncSlot { last } => should_be(
            "the SYNC pulse",
            format_args!("in the slot of BP{last}"),
            "outside it",
        ),
        OutputFault::SyncTooShort(width) => should_be(
            "the SYNC low time (t_SYNC_NL)",
            format_args!("at least {}", Readable(SYNC_LOW_TIME)),
            Readable(width),
        ),
        OutputFault::SyncHeld => should_be("SYNC", "released within a slot", "still pulled"),
        OutputFault::SyncOutOfStep => should_be(
            "two frames after the last upset, the chip's SYNC pulse",
            in_step,
            "out of step",
        ),
        OutputFault::BackplaneOutOfStep(pin) => should_be(pin, in_step, "out of step"),
    }
}

/// The name of an output's level, which is given in sixths of V_LCD.
pub(super) fn level_name(sixths: u8) -> &'static str {
    if sixths == 0 { "V_SS" } else { volts(sixths) }
}

/// The voltage between two taps, which is given in sixths of V_LCD.
fn volts(sixths: u8) -> &'static str {
    match sixths {
        0 => "0",
        2 => "1/3 V_LCD",
        3 => "1/2 V_LCD",
        4 => "2/3 V_LCD",
        _ => "V_LCD",
    }
}

fn clocks(half_clocks: u8) -> String {
    format!("{} clocks", f64::from(half_clocks) / 2.0)
}
