//! What level `exact` sees of a chip.

use crate::chip::pins::{Drive, Pins};
use crate::chip::time::Nanos;

/// The outputs of one chip, from some time on.
#[derive(Debug, Clone, Copy)]
pub(super) struct OutputSample {
    pub time: Nanos,
    pub drive: Drive,
    pub undefined: Drive,
    /// On SYNC; `None` for x.
    pub pull: Option<bool>,
}

impl OutputSample {
    #[inline]
    pub fn of(chip: usize, time: Nanos, pins: &Pins) -> Self {
        let defined = pins.undefined_lines.sync_low >> chip & 1 == 0;
        Self {
            time,
            drive: pins.drives[chip],
            undefined: pins.undefined_drives[chip],
            pull: defined.then_some(pins.lines.sync_low >> chip & 1 != 0),
        }
    }
}
