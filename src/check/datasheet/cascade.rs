//! Who sees the SYNC line low without pulling it (PCA85262 section 14.1).

use crate::pins::{ChipSet, Lines};
use crate::time::Nanos;

/// Chips that pull this close together pull as one: half the shortest pulse.
const SKEW: Nanos = 500;
/// The line may lag the chips' pins by this much; t_PD(SYNC_N) is typically 30 ns.
const PROPAGATION: Nanos = 100;

/// A low SYNC that may make chips jump.
#[derive(Debug, Clone, Copy)]
pub(super) struct Upset {
    pub time: Nanos,
    /// None, if it is noise.
    pub pullers: ChipSet,
    pub exposed: ChipSet,
}

/// The present stretch of time in which neither the line nor any chip's pull has changed.
#[derive(Debug, Default)]
pub(super) struct SyncLine {
    since: Nanos,
    low: bool,
    /// It began with a fall of the line.
    fell: bool,
    pullers: ChipSet,
}

impl SyncLine {
    pub fn moved(&mut self, time: Nanos, lines: &Lines) {
        *self = Self {
            since: time,
            low: !lines.sync,
            fell: !lines.sync && !self.low,
            pullers: lines.sync_low,
        };
    }

    /// Judges the stretch up to `time`, when the line is `high` or stays low.
    #[inline]
    pub fn upset(&self, time: Nanos, high: bool, all: ChipSet) -> Option<Upset> {
        let exposed = all & !self.pullers;
        let length = time - self.since;
        let counts = match self.pullers {
            0 => self.fell || length > PROPAGATION,
            _ => (self.fell && high) || length > SKEW,
        };
        (self.low && exposed != 0 && counts).then_some(Upset {
            time: self.since,
            pullers: self.pullers,
            exposed,
        })
    }
}
