//! The rules of level `datasheet`. Each has private state and one `step`, which takes a record of
//! the observer and asks the chip's tolerance what is allowed.

pub(super) mod blanks;
pub(super) mod blink;
pub(super) mod blink_restart;
pub(super) mod cascade;
pub(super) mod scan;
pub(super) mod settling;
pub(super) mod sync;
mod unlit;
pub(super) mod waveform;
