//! The words for a wrong acknowledge.

use super::wording::Wording;
use crate::check::finding::AckFault;
use crate::chip::time::Readable;
use crate::model::{ByteKind, Effect, Section};

const LOW: &str = "low";
const RELEASED: &str = "released";

pub(super) fn section(fault: AckFault) -> Section {
    match fault {
        AckFault::Missing | AckFault::Unexpected => Section::Protocol,
        AckFault::Late { .. } => Section::Timing,
        AckFault::Slow { .. } => Section::ValidTime,
        _ => Section::Acknowledge,
    }
}

/// `last_byte` is what the last byte did to the chip.
pub(super) fn describe(fault: AckFault, last_byte: Option<Effect>) -> Wording {
    let byte = name_of(last_byte);
    match fault {
        AckFault::Missing => Wording::new(
            LOW,
            RELEASED,
            format!("the chip does not acknowledge {byte}"),
        ),
        AckFault::Unexpected => Wording::new(
            RELEASED,
            LOW,
            format!("the chip acknowledges {byte}, which it must not"),
        ),
        AckFault::Late { setup } => Wording::new(
            "low 100 ns before SCL rises",
            "low later",
            format!(
                "the acknowledge of {byte} comes only {} before SCL rises",
                Readable(setup)
            ),
        ),
        AckFault::Slow {
            pulls,
            delay,
            limit,
        } => {
            let (level, verb, symbol) = if pulls {
                (LOW, "starts", "t_VD;ACK")
            } else {
                (RELEASED, "ends", "t_VD;DAT")
            };
            let delay = Readable(delay);
            let limit = Readable(limit);
            Wording::new(
                format!("{level} within {limit} of the fall of SCL"),
                format!("{level} after {delay}"),
                format!(
                    "the acknowledge of {byte} {verb} {delay} after SCL falls, and {symbol} is \
                     at most {limit}"
                ),
            )
        }
        AckFault::SclHigh { pulls: true } => Wording::new(
            RELEASED,
            LOW,
            format!("the acknowledge of {byte} starts while SCL is high"),
        ),
        AckFault::SclHigh { pulls: false } => Wording::new(
            LOW,
            RELEASED,
            format!("the acknowledge of {byte} ends while SCL is high"),
        ),
        AckFault::OutsideSlot => Wording::new(
            RELEASED,
            LOW,
            format!("the chip pulls SDA outside an acknowledge slot, after {byte}"),
        ),
        AckFault::Held => Wording::new(
            RELEASED,
            LOW,
            format!("the chip does not release SDA in time for the next bit, after {byte}"),
        ),
        AckFault::Line => Wording::new(
            LOW,
            "high",
            format!("the SDA line is high although the chip acknowledges {byte}"),
        ),
        AckFault::Undefined => Wording::new(
            "0 or 1",
            "x",
            format!("the chip's pull on SDA is x or z, after {byte}"),
        ),
    }
}

fn name_of(byte: Option<Effect>) -> String {
    match byte {
        Some(effect) if effect.kind > ByteKind::Unknown => {
            format!("byte {:02X}h ({effect})", effect.value)
        }
        Some(effect) => format!(
            "byte {:02X}h of a transfer that is not for it",
            effect.value
        ),
        None => "power-on".to_owned(),
    }
}
