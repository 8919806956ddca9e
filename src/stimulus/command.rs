//! Encodes commands and display data for a part. The golden model decodes with tables of its own.

use std::collections::BTreeMap;

use crate::chip::board::{Board, Chip};
use crate::chip::command::{Bank, Bias, BlinkMode};
pub(crate) use crate::chip::command::{Command, DriveMode};
use crate::chip::part::{Framing, Part, PointerFormat};
use crate::error::{Error, Result};

/// In a control byte: one byte follows, and then another control byte.
pub(crate) const CO: u8 = 0x80;
/// In a control byte: what follows is display data.
pub(crate) const RS: u8 = 0x40;

impl Command {
    /// The one or two bytes of the command, with the C bit clear where the part has one.
    /// Its fields must fit the part.
    pub(crate) fn opcodes(self, part: Part) -> Vec<u8> {
        let spec = part.spec();
        let opcode = match self {
            Command::ModeSet { mode, bias, enable } => {
                let m = mode.backplanes() as u8 % 4;
                0xC0 | u8::from(enable) << 3 | u8::from(bias == Bias::Half) << 2 | m
            }
            Command::LoadDataPointer(column) if spec.pointer == PointerFormat::Split => {
                return vec![column >> 4, 0x40 | column & 0x0F];
            }
            Command::LoadDataPointer(column) => column,
            Command::DeviceSelect(subaddress) => 0xE0 | subaddress,
            Command::BankSelect { input, output } => 0xF8 | (input as u8) << 1 | output as u8,
            Command::BlinkSelect { mode, alternate } => {
                0xF0 | u8::from(alternate) << 2 | mode as u8
            }
            Command::FrequencyCtrl(select) => 0xE8 | select,
        };
        match spec.framing {
            Framing::ContinuationBit => vec![opcode & 0x7F],
            Framing::ControlByte => vec![opcode],
        }
    }
}

/// The bytes after the address of a transfer that carries `opcodes` and then `data`.
/// On a part with a C bit, data needs at least one opcode ahead of it.
pub(crate) fn frame(part: Part, opcodes: &[u8], data: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(2 * opcodes.len() + 1 + data.len());
    match part.spec().framing {
        Framing::ContinuationBit => {
            bytes.extend(opcodes.iter().map(|opcode| opcode | 0x80));
            if let Some(last) = bytes.last_mut() {
                *last &= 0x7F;
            }
        }
        Framing::ControlByte if data.is_empty() => {
            bytes.push(0x00);
            bytes.extend(opcodes);
        }
        Framing::ControlByte => {
            bytes.extend(opcodes.iter().flat_map(|&opcode| [CO, opcode]));
            bytes.push(RS);
        }
    }
    bytes.extend(data);
    bytes
}

/// As [`frame`], from commands.
pub(crate) fn transfer(part: Part, commands: &[Command], data: &[u8]) -> Vec<u8> {
    let opcodes: Vec<u8> = commands
        .iter()
        .flat_map(|command| command.opcodes(part))
        .collect();
    frame(part, &opcodes, data)
}

/// As [`transfer`], for values that a user chose.
pub(crate) fn checked_transfer(part: Part, commands: &[Command], data: &[u8]) -> Result<Vec<u8>> {
    let spec = part.spec();
    for command in commands {
        let (name, value, most) = match *command {
            Command::LoadDataPointer(column) => ("load-data-pointer", column, spec.last_pointer()),
            Command::DeviceSelect(subaddress) => {
                ("device-select", subaddress, spec.subaddresses() - 1)
            }
            Command::FrequencyCtrl(select) if spec.has_frequency_ctrl() => {
                ("frequency-ctrl", select, 7)
            }
            Command::FrequencyCtrl(_) => {
                return Err(Error::new(format!(
                    "the {part} has no frequency-ctrl command"
                )));
            }
            _ => continue,
        };
        if value > most {
            return Err(Error::new(format!(
                "{name} of the {part} takes 0 to {most}, not {value}"
            )));
        }
    }
    if spec.framing == Framing::ContinuationBit && commands.is_empty() && !data.is_empty() {
        return Err(Error::new(format!(
            "the {part} takes data only after a command in the same transfer"
        )));
    }
    Ok(transfer(part, commands, data))
}

/// The chip that commands to `address` are encoded for.
pub(crate) fn chip_at(board: &Board, address: u8) -> Result<Chip> {
    let mut chips = board.chips.iter().filter(|chip| chip.id.address == address);
    let first = *chips.next().ok_or_else(|| {
        Error::new(format!(
            "no chip is at {address:#04x}; add one with `chips`"
        ))
    })?;
    let dialect = |part: Part| {
        (
            part.spec().framing,
            part.spec().pointer == PointerFormat::Split,
        )
    };
    let (part, mut parts) = (first.part, chips.map(|chip| chip.part));
    match parts.find(|&other| dialect(other) != dialect(part)) {
        None => Ok(first),
        Some(other) => Err(Error::new(format!(
            "the {part} and the {other} at {address:#04x} encode commands differently; \
             give each its own address, or send the bytes with `write`"
        ))),
    }
}

/// The transfer that makes sure of bank 0 after [`initialisation`], whose own bank-select comes in
/// 1:4, where a design may drop it (PCA85262 table 10). It leaves the mode as it found it.
pub(crate) fn bank_initialisation(chip: &Chip) -> Vec<u8> {
    let [with_banks, as_before] =
        [DriveMode::Static, DriveMode::Mux4].map(|mode| Command::ModeSet {
            mode,
            bias: Bias::Third,
            enable: false,
        });
    let commands = [with_banks, Command::banks(false, false), as_before];
    transfer(
        chip.part,
        &commands.map(|command| chip.features.nearest(command)),
        &[],
    )
}

/// The transfers of PCA85262 section 7.4 for a board, as address and bytes.
pub(crate) fn initialisation(board: &Board) -> Vec<(u8, Vec<u8>)> {
    // A chip that powers on holding SDA hides the first START from the others, and one of those
    // may then acknowledge across the STOP. A second round frees the bus.
    let without_reset = board
        .chips
        .iter()
        .filter(|chip| !chip.part.spec().power_on_reset);
    let mut transfers = vec![(0x00, Vec::new()); without_reset.count().min(2)];
    let commands = [
        Command::ModeSet {
            enable: false,
            bias: Bias::Third,
            mode: DriveMode::Mux4,
        },
        Command::LoadDataPointer(0),
        Command::DeviceSelect(0),
        Command::BankSelect {
            input: Bank::Zero,
            output: Bank::Zero,
        },
        Command::BlinkSelect {
            mode: BlinkMode::Off,
            alternate: false,
        },
    ];
    let chips = board.chips.iter().rev();
    let first_at: BTreeMap<_, _> = chips.map(|chip| (chip.id.address, chip)).collect();
    for (address, chip) in first_at {
        let commands = commands.map(|command| chip.features.nearest(command));
        transfers.push((address, transfer(chip.part, &commands, &[])));
    }
    transfers
}

/// The last frequency-ctrl value in a transfer to a part that has the command.
#[cfg(feature = "sim")]
pub(crate) fn frequency_in(mut bytes: &[u8]) -> Option<u8> {
    let mut select = None;
    while let [control, rest @ ..] = bytes {
        let count = if control & CO == 0 {
            rest.len()
        } else {
            rest.len().min(1)
        };
        let payload;
        (payload, bytes) = rest.split_at(count);
        if control & RS == 0 {
            let found = payload.iter().rfind(|&&opcode| opcode & 0xF8 == 0xE8);
            select = found.map(|opcode| opcode & 7).or(select);
        }
    }
    select
}
