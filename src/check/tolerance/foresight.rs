//! What a design may have made of a byte before the model takes it, when SCL falls after bit 8.
//! That matters when the controller pauses in mid-byte.

use crate::check::bus::{Event, Kind};
use crate::model::{ByteKind, GoldenChip, Opcode, Picture};

/// What a rise of SCL may have done to a chip.
#[derive(Debug)]
pub(in crate::check) enum Early {
    /// Data may be stored bit by bit, as it arrives (PCA85262 section 7.3). The cells that the byte
    /// is meant for are unknown in this picture.
    Data(Picture),
    /// A command may act as soon as its last bit is in.
    Command(Picture, Option<Opcode>),
}

/// The bits of the byte on the bus.
#[derive(Debug, Default)]
pub(in crate::check) struct Foresight {
    bits: u8,
    count: u8,
}

impl Foresight {
    /// Takes every bus event, and returns whether [`Self::early`] may have something to say.
    #[inline]
    pub fn event(&mut self, event: &Event) -> bool {
        match event.kind {
            Kind::Rise => return matches!(self.count, 0 | 7),
            Kind::Bit { index, value } => {
                (self.bits, self.count) = (self.bits << 1 | u8::from(value), index + 1);
            }
            Kind::Byte(_) | Kind::Start { .. } | Kind::Stop { .. } => self.count = 0,
            _ => {}
        }
        false
    }

    /// SCL has risen with SDA at this level.
    pub fn early(&self, chip: &GoldenChip, sda: bool) -> Option<Early> {
        match (chip.next_kind(), self.count) {
            (ByteKind::Data | ByteKind::Unknown, 0) => {
                let mut chip = chip.clone();
                chip.cut(1);
                Some(Early::Data(*chip.picture()))
            }
            (ByteKind::Command, 7) => {
                let mut chip = chip.clone();
                let effect = chip.byte(self.bits << 1 | u8::from(sda));
                Some(Early::Command(*chip.picture(), effect.command))
            }
            _ => None,
        }
    }
}
