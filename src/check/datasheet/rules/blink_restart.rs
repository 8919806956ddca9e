//! Warning `blink-restart`: a mode-set that changes nothing starts the blink period anew.
//!
//! No datasheet forbids that. But much firmware sends mode-set with every refresh, and the display
//! of such a design then blinks unevenly or never.

use crate::check::datasheet::phase::ReadHalfClock;
use crate::check::tolerance::Tolerance;
use crate::check::tolerance::windows::{FRAME, RESTART, Tick};

/// A half of the period began, or was first seen.
#[derive(Debug, Clone, Copy)]
struct Onset {
    tick: Tick,
    /// The count of mode-sets that change nothing, by then.
    mode_sets: u64,
}

#[derive(Debug, Default)]
pub(in crate::check::datasheet) struct BlinkRestart {
    /// Which half last showed, and when.
    last: Option<(bool, Tick)>,
    /// When that half began.
    current: Option<Onset>,
    /// By half, when it last began with a turn from the other.
    turns: [Option<Onset>; 2],
    /// The half that was first seen, and its length, if a mode-set came in it. Its beginning was not
    /// seen, so it can only be held against the same half of a later period.
    first_half: Option<(bool, Tick)>,
}

impl BlinkRestart {
    /// Returns whether the blinking has just shown that it restarted.
    #[inline]
    pub fn step(&mut self, half_clock: &ReadHalfClock, tolerance: &Tolerance) -> bool {
        let Some(period) = tolerance.blink_period_across_idle_mode_sets() else {
            if self.last.is_some() {
                *self = Self::default();
            }
            return false;
        };
        let Some(half) = half_clock.reading.second_half else {
            return false;
        };
        let now = Onset {
            tick: half_clock.tick,
            mode_sets: tolerance.idle_mode_sets(),
        };
        let restarted = self.follow(half, now, period);
        if restarted {
            *self = Self::default();
        }
        restarted
    }

    fn follow(&mut self, half: bool, now: Onset, period: Tick) -> bool {
        let last = self.last.replace((half, now.tick));
        let recent = last.filter(|&(_, seen)| now.tick - seen <= RESTART);
        let (Some((before, _)), Some(began)) = (recent, self.current) else {
            self.current = Some(now);
            self.turns = [None; 2];
            self.first_half = None;
            return false;
        };
        let length = now.tick - began.tick;
        let disturbed = now.mode_sets != began.mode_sets;
        if before == half {
            return disturbed && length > period + slack(began, now, period);
        }
        self.current = Some(now);
        let mut restarted = false;
        if self.turns[usize::from(before)].is_none() {
            self.first_half = disturbed.then_some((before, length));
        } else if let Some((_, first_length)) = self.first_half.take_if(|first| first.0 == before) {
            restarted = first_length > length + RESTART + FRAME;
        }
        if let Some(earlier) = self.turns[usize::from(half)].replace(now) {
            let error = (now.tick - earlier.tick).abs_diff(period);
            restarted |= now.mode_sets != earlier.mode_sets && error > slack(earlier, now, period);
        }
        restarted
    }
}

/// A mode-set may restart the frame, and that shifts a blink counter which counts frames.
fn slack(from: Onset, to: Onset, period: Tick) -> Tick {
    (FRAME * (1 + to.mode_sets - from.mode_sets)).min(period / 2)
}
