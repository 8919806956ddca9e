//! The words for faults of the wiring, and for a run that compared nothing.

use super::wording::Wording;
use crate::check::explanation::NoTapReason;
use crate::check::finding::Pin;
use crate::chip::part::Part;
use crate::chip::pins::StrayDrive;
use crate::model::Section;

/// A chip drives `pin` in a way that no chip of the family can.
pub(super) fn describe_stray(pin: Pin, drive: StrayDrive) -> Wording {
    let actual = match drive {
        StrayDrive::SclLow => "pulled low",
        StrayDrive::SclHigh | StrayDrive::SdaHigh | StrayDrive::SyncHigh => "driven high",
        _ => "driven",
    };
    let (expected, kind) = match pin {
        Pin::Sda | Pin::Sync => ("low or z", "an open-drain line"),
        _ => ("not driven", "only an input"),
    };
    let pin = match pin {
        Pin::Subaddress => "a subaddress pin".to_owned(),
        _ => pin.to_string(),
    };
    let message = format!("{pin} is {actual} by the chip, but it is {kind}");
    Wording::new(expected, actual, message)
}

pub(super) fn stray_section(drive: StrayDrive, part: Part) -> &'static str {
    match drive {
        StrayDrive::SdaHigh => "PCA85262 section 8",
        StrayDrive::SyncHigh => Section::Cascade.of(part),
        _ => Section::Pins.of(part),
    }
}

pub(super) fn describe_sync_line() -> Wording {
    Wording::new(
        "low",
        "high",
        "the SYNC line is high although the chip pulls it",
    )
}

/// An output that is given as switches or as a voltage is at no tap of the ladder.
pub(super) fn describe_no_tap(pin: Pin, reason: NoTapReason) -> Wording {
    let one_switch = "one switch closed";
    let (expected, actual) = match reason {
        NoTapReason::NoSwitch => (one_switch, "none closed"),
        NoTapReason::SeveralSwitches => (one_switch, "several closed, which shorts the ladder"),
        NoTapReason::NoneOrSeveral => (one_switch, "none or several closed"),
        NoTapReason::OffTheLadder => ("the voltage of a tap", "one that is off the ladder"),
    };
    let message = format!("{pin} should have {expected}, but has {actual}");
    Wording::new(expected, actual, message)
}

pub(super) fn describe_nothing_compared(bus_was_idle: bool) -> Wording {
    let cause = if bus_was_idle {
        "the bus carries no byte"
    } else {
        "no byte on the bus found a chip in a defined state"
    };
    let message = format!("nothing was compared that the design had to answer: {cause}");
    Wording::new("an acknowledge slot to compare", "none", message)
}
