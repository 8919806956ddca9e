//! The words for a wrong voltage across an element.

use super::wording::{Wording, should_be};
use crate::check::finding::{VoltageFault, WrongVoltage};
use crate::model::Section;

pub(super) fn section(fault: VoltageFault) -> Section {
    match fault {
        VoltageFault::Dc { .. } => Section::Waveforms,
        VoltageFault::Rms { .. } => Section::Bias,
        VoltageFault::Lit { .. } => Section::Ram,
    }
}

pub(super) fn describe(wrong: WrongVoltage) -> Wording {
    let element = wrong.element;
    match wrong.fault {
        VoltageFault::Dc { actual, limit } => should_be(
            format_args!("over a frame, glitches included, the DC across {element}"),
            format_args!("at most {limit:.3} V_LCD"),
            format_args!("{actual:.3} V_LCD"),
        ),
        VoltageFault::Rms { expected, actual } => should_be(
            format_args!("over a frame, glitches included, the RMS voltage across {element}"),
            format_args!("{expected:.3} V_LCD"),
            format_args!("{actual:.3} V_LCD"),
        ),
        VoltageFault::Lit { on, rms } => {
            let (expected, actual) = if on { ("lit", "off") } else { ("off", "lit") };
            should_be(
                element,
                expected,
                format_args!("{actual}, at {rms:.3} V_LCD RMS"),
            )
        }
    }
}
