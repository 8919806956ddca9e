//! Who sees the SYNC line low without pulling it (PCA85262 section 14.1).

use crate::check::tolerance::windows::{RACE, SYNC_LOW_TIME};
use crate::chip::pins::{ChipSet, Lines};
use crate::chip::time::Nanos;

/// Chips that pull this close together pull as one: half the shortest pulse.
const SKEW: Nanos = SYNC_LOW_TIME / 2;
/// The line may lag the chips' pins by this much; t_PD(SYNC_N) is typically 30 ns.
const PROPAGATION: Nanos = 100;

/// What a low SYNC means to the chips so far.
#[derive(Debug, Clone, Copy)]
pub(super) struct Exposure {
    pub time: Nanos,
    /// None, if it is noise.
    pub pullers: ChipSet,
    /// The chips that may jump, and those among them for which this pulse is news.
    pub exposed: ChipSet,
    pub new: ChipSet,
    /// The chips that have not joined in the pulse, although it is too late to be with it.
    pub behind: ChipSet,
    /// The chips that must jump.
    pub bound: ChipSet,
}

/// The line from its last fall on.
#[derive(Debug, Default)]
struct Pulse {
    fell: Nanos,
    /// Nothing excuses a chip that misses it, once it is long enough.
    clean: bool,
    noise: bool,
    pulled: ChipSet,
    exposed: ChipSet,
}

#[derive(Debug, Default)]
pub(super) struct SyncLine {
    /// The chips that have the pin.
    chips: ChipSet,
    pulse: Option<Pulse>,
    /// Since when the line and the pulls have been as they are.
    since: Nanos,
    pullers: ChipSet,
    last_clock_edge: Nanos,
}

impl SyncLine {
    pub fn new(chips: ChipSet) -> Self {
        Self {
            chips,
            ..Self::default()
        }
    }

    /// A design that samples both pins may lose noise that comes with an edge of CLK.
    #[inline]
    pub fn clock_edge(&mut self, time: Nanos) {
        self.last_clock_edge = time;
        if let Some(pulse) = &mut self.pulse {
            pulse.clean &= !pulse.noise || time - pulse.fell > RACE;
        }
    }

    /// The line or a pull moves. Unless the chips must be `in_step`, one that pulls just after
    /// another may have jumped to do so.
    pub fn moved(&mut self, time: Nanos, lines: &Lines, in_step: bool) -> Option<Exposure> {
        let rested = time - std::mem::replace(&mut self.since, time) >= SYNC_LOW_TIME;
        self.pullers = lines.sync_low;
        match &mut self.pulse {
            _ if lines.sync => self.pulse = None,
            Some(pulse) => pulse.pulled |= lines.sync_low,
            None => {
                let noise = lines.sync_low == 0;
                let raced = noise && time - self.last_clock_edge <= RACE;
                self.pulse = Some(Pulse {
                    fell: time,
                    clean: (rested || !noise) && !raced,
                    noise,
                    pulled: lines.sync_low,
                    exposed: 0,
                });
                if noise || !in_step {
                    return self.expose(time, false);
                }
            }
        }
        None
    }

    /// Judges the time since the last move, up to `time`, when the line is `high` or stays low.
    #[inline]
    pub fn judge(&mut self, time: Nanos, high: bool) -> Option<Exposure> {
        let whole = high && self.pulse.as_ref()?.fell == self.since;
        let excused = if self.pullers == 0 { PROPAGATION } else { SKEW };
        (whole || time - self.since > excused).then(|| self.expose(time, true))?
    }

    fn expose(&mut self, time: Nanos, late: bool) -> Option<Exposure> {
        let pulse = self.pulse.as_mut()?;
        let exposed = self.chips & !self.pullers;
        let new = exposed & !pulse.exposed;
        pulse.exposed |= exposed;
        let behind = if late { exposed & !pulse.pulled } else { 0 };
        let binding = pulse.clean && time - pulse.fell >= SYNC_LOW_TIME;
        (exposed != 0).then_some(Exposure {
            time: self.since,
            pullers: self.pullers,
            exposed,
            new,
            behind,
            bound: if binding { behind } else { 0 },
        })
    }
}
