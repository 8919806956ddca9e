//! Finds the byte, or the reset default, that an expected value came from.

use crate::check::byte::TakenByte;
use crate::check::columns::Output;
use crate::check::finding::{Element, Fault, Finding, Pin};
use crate::check::outcome::Origin;
use crate::check::rule::Rule;
use crate::chip::part::Part;
use crate::model::{DriveMode, Opcode};

/// A register, by the command that sets it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum OriginSetting {
    Mode,
    Blinking,
    Frequency,
    Subaddress,
}

impl OriginSetting {
    fn is_set_by(self, command: Opcode) -> bool {
        matches!(
            (self, command),
            (Self::Mode, Opcode::ModeSet(_))
                | (Self::Blinking, Opcode::BlinkSelect(_))
                | (Self::Frequency, Opcode::FrequencyCtrl(_))
                | (Self::Subaddress, Opcode::DeviceSelect(_))
        )
    }

    /// PCF85132 section 7.2.
    fn after_reset(self) -> &'static str {
        match self {
            Self::Mode => "the display disabled, in 1:4",
            Self::Blinking => "blinking off",
            Self::Frequency => "the nominal frame frequency",
            Self::Subaddress => "the subaddress counter at 0",
        }
    }

    fn origin(self, entries: &[TakenByte], part: Part) -> Option<Origin> {
        let sets = |entry: &&TakenByte| entry.effect.command.is_some_and(|by| self.is_set_by(by));
        match entries.iter().rfind(sets) {
            Some(entry) => {
                let effect = entry.effect;
                let message = format!("set by {:02X}h ({effect})", effect.value);
                Some(of_byte(entry, message))
            }
            None => part.spec().power_on_reset.then(|| Origin {
                message: format!("the power-on reset leaves {}", self.after_reset()),
                ..Origin::default()
            }),
        }
    }
}

/// The origin of a passing blank, which is the byte that it follows.
pub(super) fn of_blank(after: &TakenByte) -> Origin {
    let effect = after.effect;
    of_byte(
        after,
        format!("it follows {:02X}h ({effect})", effect.value),
    )
}

fn of_byte(entry: &TakenByte, message: String) -> Origin {
    Origin {
        line: entry.place.line,
        byte: Some(format!("{:02X}", entry.effect.value)),
        bit: None,
        index: Some(entry.index),
        time_ns: Some(entry.place.time),
        message,
    }
}

/// `entries` are the chip's up to the finding.
pub(super) fn of(finding: &Finding, entries: &[TakenByte], part: Part) -> Option<Origin> {
    let programmable = part.spec().has_frequency_ctrl();
    let setting = match finding.rule() {
        Rule::Lit | Rule::Level if matches!(finding.pin(), Pin::Output(Output::Segment(_))) => {
            let origin = of_element(finding, entries, part);
            return origin.or_else(|| OriginSetting::Mode.origin(entries, part));
        }
        Rule::AckMissing | Rule::AckUnexpected => return of_acknowledge(finding, entries, part),
        Rule::BlinkPeriod => OriginSetting::Blinking,
        Rule::ClockRate if programmable => OriginSetting::Frequency,
        Rule::ClockStill if programmable => OriginSetting::Mode,
        Rule::Lit
        | Rule::Level
        | Rule::Rms
        | Rule::Dc
        | Rule::FrameRate
        | Rule::ScanOrder
        | Rule::BackplanePairing
        | Rule::Disabled
        | Rule::ClockGating
        | Rule::SyncSlot
        | Rule::SyncMissing
        | Rule::SyncUnexpected => OriginSetting::Mode,
        _ => return None,
    };
    setting.origin(entries, part)
}

fn of_element(finding: &Finding, entries: &[TakenByte], part: Part) -> Option<Origin> {
    let registers = entries.last()?.registers;
    registers.enabled().filter(|&enabled| enabled)?;
    let element = finding.wrong_element()?;
    let Element { backplane, column } = element;
    let lit = finding.panels()?.should_be_lit(element);
    let in_half = |second_half| {
        let row = registers.first_row(second_half)? + backplane;
        let (entry, mask) = entries.iter().rev().find_map(|entry| {
            let mut cells = entry.cells();
            let cell = cells.find(|cell| (cell.0, cell.1) == (row, column))?;
            Some((entry, cell.2))
        })?;
        let (value, store) = (entry.effect.value, entry.effect.store?);
        let (mode, pointer, bit) = (store.mode?, store.pointer?, mask.trailing_zeros() as u8);
        let banked = mode.has_banks() || registers.mode().is_some_and(DriveMode::has_banks);
        let bank = match banked {
            true => format!(", bank {}", row / 2),
            false => String::new(),
        };
        let mut message = format!(
            "BP{backplane}/S{column} was set to {} by bit {bit} of {value:02X}h, in {mode} at \
             column {pointer}{bank}",
            u8::from(lit)
        );
        let mut later = entries
            .iter()
            .rev()
            .take_while(|it| it.place.time > entry.place.time);
        let beside = |it: &&TakenByte| {
            it.transfer != entry.transfer && it.cells().any(|cell| cell.1 == column)
        };
        if let Some(beside) = later.find(beside) {
            message += &format!(
                "; {} has since written other rows of the column",
                beside.effect
            );
        }
        (lit == (value & mask != 0)).then(|| Origin {
            bit: Some(bit),
            ..of_byte(entry, message)
        })
    };
    let blinks = registers.blink.is_some_and(|blink| blink.rate != 0);
    let dark_half = || {
        OriginSetting::Blinking
            .origin(entries, part)
            .filter(|_| blinks)
    };
    in_half(false).or_else(|| in_half(true)).or_else(dark_half)
}

/// Only the acknowledge of display data depends on an earlier byte.
fn of_acknowledge(finding: &Finding, entries: &[TakenByte], part: Part) -> Option<Origin> {
    let last = entries.last()?.effect;
    let counter = last.store?.counter?;
    if !matches!(finding.fault, Fault::Ack { byte: Some(byte), .. } if byte == last) {
        return None;
    }
    let mut origin = OriginSetting::Subaddress.origin(entries, part)?;
    let selected = entries.iter().rev().find_map(|it| match it.effect.command {
        Some(Opcode::DeviceSelect(subaddress)) => Some(subaddress),
        _ => None,
    });
    if origin.byte.is_some() {
        origin.message.insert_str(0, "the subaddress counter was ");
    }
    if counter != selected.unwrap_or(0) {
        origin.message += &format!(", and the pointer's overflow has moved it to {counter}");
    }
    Some(origin)
}
