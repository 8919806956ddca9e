//! The data pointer and the subaddress counter: where the next data byte goes.

use super::{DriveMode, Strictness};
use crate::part::Spec;

/// One bit for each value that the 3-bit subaddress counter may hold.
pub(super) type Subaddresses = u8;

const ANY: Subaddresses = u8::MAX;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Cursor {
    /// The pointer's high and low four bits, which the PCF85132 loads one at a time.
    pub high: Option<u8>,
    pub low: Option<u8>,
    pub counter: Subaddresses,
    /// The counter moved on by itself, on a part that does not promise to carry data over.
    pub strayed: bool,
}

impl Cursor {
    pub const UNKNOWN: Self = Self {
        high: None,
        low: None,
        counter: ANY,
        strayed: false,
    };

    pub const RESET: Self = Self {
        high: Some(0),
        low: Some(0),
        counter: 1,
        strayed: false,
    };

    pub fn pointer(&self) -> Option<u8> {
        Some(self.high? << 4 | self.low?)
    }

    pub fn load(&mut self, pointer: Option<u8>) {
        self.high = pointer.map(|pointer| pointer >> 4);
        self.low = pointer.map(|pointer| pointer & 15);
    }

    pub fn subaddress(&self) -> Option<u8> {
        (self.counter.count_ones() == 1).then_some(self.counter.trailing_zeros() as u8)
    }

    pub fn select(&mut self, subaddress: u8) {
        (self.counter, self.strayed) = (1 << subaddress, false);
    }

    /// Whether the chip with this subaddress takes the column under the pointer.
    pub fn selects(&self, subaddress: u8) -> Option<bool> {
        match self.counter {
            counter if counter >> subaddress & 1 == 0 => Some(false),
            counter if counter == 1 << subaddress && !self.strayed => Some(true),
            _ => None,
        }
    }

    /// Whether a byte in this mode may reach the last column.
    pub fn may_overflow(&self, spec: &Spec, mode: Option<DriveMode>) -> bool {
        let step = mode.unwrap_or(DriveMode::Static).columns_per_byte();
        self.pointer()
            .is_none_or(|pointer| usize::from(pointer) + usize::from(step) >= spec.columns)
    }

    /// The pointer has passed the last column (PCA85262 section 7.3.2).
    pub fn overflow(&mut self, spec: &Spec, strictness: Strictness) {
        let datasheet = strictness == Strictness::Datasheet;
        // No datasheet gives the counter's width. Those that promise the carry do say that data
        // past the last chip of a cascade is dropped (PCA85233 section 7.3.4).
        let last = if spec.carry_promised {
            7
        } else {
            spec.subaddresses() - 1
        };
        self.counter = if datasheet && self.counter >> last != 0 {
            ANY
        } else {
            self.counter.rotate_left(1)
        };
        self.strayed |= datasheet && !spec.carry_promised;
    }

    /// The pointer may have passed the last column.
    pub fn perhaps_overflow(&mut self, spec: &Spec, strictness: Strictness) {
        let before = self.counter;
        self.overflow(spec, strictness);
        self.counter |= before;
    }
}
