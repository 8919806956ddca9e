//! A command or data byte as one chip took it.

use crate::model::{Effect, Place, Registers, Store};

#[derive(Debug, Clone, Copy)]
pub(super) struct TakenByte {
    pub place: Place,
    /// The number of its transfer.
    pub transfer: u32,
    /// Its number within that transfer, where the address has 0.
    pub index: u32,
    pub effect: Effect,
    /// The chip's registers after the byte.
    pub registers: Registers,
}

impl TakenByte {
    /// The cells that it wrote: row, column and the mask of the byte's bit.
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize, u8)> + use<> {
        self.effect.store.into_iter().flat_map(Store::cells)
    }
}
