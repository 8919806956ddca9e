//! The golden model: what the datasheets say a chip does, with unknown values as `None`.
//!
//! [`GoldenChip`] is the bus side. It takes whole bytes and holds the [`Picture`] to be shown. [`Timing`]
//! is the other side: it takes CLK and SYNC edges and turns a picture into output [`Levels`].

mod advice;
#[cfg(feature = "sim")]
mod check_level;
mod chip;
mod command;
mod cursor;
mod effect;
pub(crate) mod hal;
#[cfg(feature = "sim")]
mod levels;
mod picture;
mod row;
mod section;
#[cfg(test)]
mod tests;
#[cfg(feature = "sim")]
mod timing;
pub(crate) mod warning;

pub(crate) use advice::{Advisor, Place, Warnings};
#[cfg(feature = "sim")]
pub use check_level::Level;
pub(crate) use chip::GoldenChip;
pub(crate) use command::{Banks, Blink, ModeSet, Opcode};
pub(crate) use effect::{ByteKind, Effect, Store};
#[cfg(feature = "sim")]
pub(crate) use levels::Levels;
pub(crate) use picture::{Picture, Registers};
pub(crate) use row::Row;
pub(crate) use section::Section;
#[cfg(feature = "sim")]
pub(crate) use timing::Timing;

pub(crate) use crate::chip::command::DriveMode;
use crate::chip::time::{MILLISECOND, Nanos};

/// How long a power-on reset may take (PCF85132 section 7.2).
pub(crate) const RESET_TIME: Nanos = MILLISECOND;

/// What the model takes for granted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Strictness {
    /// The datasheets, and this project's choices where they are silent.
    Choices,
    /// The datasheets alone: where they are silent, the state affected becomes unknown.
    Datasheet,
}
