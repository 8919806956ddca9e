//! What one byte did to one chip.

use std::fmt;

use super::{DriveMode, Opcode};

/// What a byte is to a chip. A later kind tells more about the byte.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum ByteKind {
    /// The transfer is not for this chip.
    Ignored,
    /// The state of the chip's bus logic is unknown.
    Unknown,
    /// The first byte of a transfer, whoever it is for.
    Address,
    Control,
    Command,
    Data,
}

/// What one byte did to one chip. It prints as a waveform label: `mode-set 1:4 on`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Effect {
    pub value: u8,
    pub kind: ByteKind,
    /// Whether the chip acknowledges.
    pub ack: Option<bool>,
    /// Set for [`ByteKind::Command`].
    pub command: Option<Opcode>,
    /// Set for [`ByteKind::Data`].
    pub store: Option<Store>,
}

/// Where a data byte went. The registers are as they stood before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Store {
    pub mode: Option<DriveMode>,
    pub input_bank: Option<bool>,
    pub pointer: Option<u8>,
    pub counter: Option<u8>,
    /// The column at which the pointer returns to 0.
    pub overflow: u8,
    /// The bits of the byte that this chip is known to have stored.
    pub stored: u8,
    /// The chip has only a part of the byte, and its datasheet does not say who acknowledges that.
    pub ack_is_shared: bool,
}

impl Store {
    /// The cells that are known to have been written: row, column and the mask of the byte's bit.
    #[cfg_attr(not(feature = "sim"), expect(dead_code))]
    pub fn cells(self) -> impl Iterator<Item = (usize, usize, u8)> + Clone {
        (0..8).filter_map(move |bit| {
            let (mode, mask) = (self.mode?, 0x80 >> bit);
            let first_row = 2 * usize::from(mode.has_banks() && self.input_bank?);
            let column =
                (usize::from(self.pointer?) + bit / mode.backplanes()) % usize::from(self.overflow);
            (self.stored & mask != 0).then_some((first_row + bit % mode.backplanes(), column, mask))
        })
    }

    /// The bits of the byte that fall between the last column and the overflow, where no RAM is.
    pub fn past_the_ram(&self, columns: usize) -> u8 {
        let falls_there = |bit: &usize| {
            let place = self.pointer.zip(self.mode);
            let column =
                place.map(|(pointer, mode)| usize::from(pointer) + bit / mode.backplanes());
            column.is_some_and(|column| (columns..self.overflow.into()).contains(&column))
        };
        (0..8).filter(falls_there).map(|bit| 0x80u8 >> bit).sum()
    }

    /// Whether it is known which cells the byte was meant for, and the pointer can reach them.
    pub fn is_placed(&self) -> bool {
        let rows_known = |mode: DriveMode| !mode.has_banks() || self.input_bank.is_some();
        let in_range = |pointer| pointer < self.overflow;
        self.mode.is_some_and(rows_known)
            && self.pointer.is_some_and(in_range)
            && self.counter.is_some()
    }
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.value;
        let pick = |bit: u8, set, clear| if value >> bit & 1 != 0 { set } else { clear };
        match (self.kind, self.command, self.store) {
            (_, Some(command), _) => command.fmt(f),
            (_, _, Some(Store { pointer, .. })) => match pointer {
                Some(pointer) => write!(f, "data {value:02X} at {pointer}"),
                None => write!(f, "data {value:02X} at ?"),
            },
            (ByteKind::Address, ..) => {
                write!(f, "{} {:#04x}", pick(0, "read", "write"), value >> 1)
            }
            (ByteKind::Control, ..) => {
                let (count, kind) = (pick(7, "one", "all"), pick(6, "data", "command"));
                write!(f, "control: {count} {kind}")
            }
            _ => write!(f, "{value:02X}"),
        }
    }
}

impl Effect {
    /// Of what one byte did to each chip, the effect that tells most.
    pub fn most_telling(effects: &[Self]) -> Option<&Self> {
        let stored = |effect: &Self| effect.store.map(|store| store.stored);
        effects
            .iter()
            .max_by_key(|effect| (effect.kind, stored(effect)))
    }
}
