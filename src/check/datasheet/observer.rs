//! Tells the levels at which a chip's outputs settle from those that they pass through on the way
//! (PCA85262 table 20: t_PD(drv)).

use crate::check::columns::OutputSet;
use crate::check::tolerance::windows::{SETTLING, SETTLING_LEAD};
use crate::chip::pins::Drive;
use crate::chip::time::Nanos;

/// The outputs, from a move or an edge of CLK to the next.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct HeldLevels {
    pub since: Nanos,
    pub drive: Drive,
    pub undefined: Drive,
}

impl HeldLevels {
    #[inline]
    pub fn are_same(&self, other: &Self) -> bool {
        self.drive == other.drive && self.undefined == other.undefined
    }
}

/// Outputs that have moved, and when the first of them did.
#[derive(Debug, Clone, Copy)]
pub(super) struct Moves {
    pub time: Nanos,
    pub outputs: OutputSet,
}

fn note(moves: &mut Option<Moves>, time: Nanos, outputs: OutputSet) {
    if outputs != OutputSet::default() {
        let moves = moves.get_or_insert(Moves { time, outputs });
        moves.outputs = moves.outputs.union(&outputs);
    }
}

/// How the outputs moved in one half period of CLK.
#[derive(Debug, Default)]
pub(super) struct HalfClock {
    pub began: Nanos,
    /// If nothing settled, the levels that stood longest.
    pub unsettled: Option<HeldLevels>,
    /// Moves that the edge of CLK at the start cannot account for.
    pub late: Option<Moves>,
    /// Outputs that moved more than once.
    pub bounced: Option<Moves>,
}

#[derive(Debug, Default)]
pub(super) struct OutputObserver {
    now: HeldLevels,
    /// They have settled if they still stand after this time.
    settles: Nanos,
    /// They have been handed out as settled.
    taken: bool,
    half_clock: HalfClock,
    /// The last drive to settle in this half clock, and how long `unsettled` stood.
    settled: Option<Drive>,
    longest: Nanos,
    moved: Option<OutputSet>,
    /// Late moves that may yet turn out to lead the next edge of CLK.
    leading: Option<Moves>,
}

impl OutputObserver {
    /// The levels that stand at `time`, if they have settled and have not been taken before.
    #[inline]
    pub fn take_settled(&mut self, time: Nanos) -> Option<&HeldLevels> {
        if self.taken || time <= self.settles {
            return None;
        }
        self.taken = true;
        if let Some(before) = self.settled.replace(self.now.drive) {
            let moved = OutputSet::differing(&before, &self.now.drive);
            note(&mut self.half_clock.late, self.now.since, moved);
        }
        Some(&self.now)
    }

    /// Lets the present levels be taken once more, as from `time`.
    pub fn renew(&mut self, time: Nanos) {
        self.taken = false;
        self.now.since = self.now.since.max(time);
    }

    /// The outputs move to `levels`. `cause` is when an input other than CLK last moved.
    #[inline]
    pub fn moved(&mut self, levels: HeldLevels, cause: Nanos) {
        let time = levels.since;
        let due = cause.max(self.half_clock.began) + SETTLING;
        self.keep_longest(time);
        let moved = OutputSet::differing(&self.now.drive, &levels.drive);
        // Switches that overlap, or leave a gap, on the way from one tap to the next are no bounce.
        let arrived = if levels.undefined == Drive::default() {
            moved
        } else {
            moved.except(&OutputSet::of(&levels.undefined))
        };
        if let Some(before) = self.moved {
            note(
                &mut self.half_clock.bounced,
                time,
                before.intersection(&arrived),
            );
        }
        self.moved = Some(self.moved.map_or(arrived, |before| before.union(&arrived)));
        if time > due {
            self.stop_leading(time);
            note(&mut self.leading, time, moved);
        }
        self.now = levels;
        self.taken = false;
        self.settles = due.max(time + SETTLING_LEAD);
    }

    /// CLK moves at `time`. Call [`Self::take_settled`] first.
    #[inline]
    pub fn end_half_clock(&mut self, time: Nanos) -> HalfClock {
        self.keep_longest(time);
        self.stop_leading(time);
        let mut ended = std::mem::take(&mut self.half_clock);
        if self.settled.take().is_some() {
            ended.unsettled = None;
        }
        self.moved = None;
        self.leading = None;
        self.longest = 0;
        self.half_clock.began = time;
        self.now.since = time;
        self.settles = time + SETTLING;
        self.taken = false;
        ended
    }

    #[inline]
    fn keep_longest(&mut self, time: Nanos) {
        let stood = time.saturating_sub(self.now.since);
        if self.settled.is_none() && stood >= self.longest {
            self.longest = stood;
            self.half_clock.unsettled = Some(self.now);
        }
    }

    #[inline]
    fn stop_leading(&mut self, time: Nanos) {
        if let Some(moves) = self
            .leading
            .take_if(|moves| time - moves.time > SETTLING_LEAD)
        {
            note(&mut self.half_clock.late, moves.time, moves.outputs);
        }
    }
}
