//! The freedom `restart`: what a chip's frame timing may do after mode-set, blink-select, a reset,
//! or a SYNC pulse from outside.

use std::collections::VecDeque;

use super::windows::{FRAME, RESTART, RESTART_JUMPS, RESTART_OF_SYNC, Tick};

/// What one cause allows.
#[derive(Debug)]
struct Grant {
    /// The last half clock before the timing must have jumped, if it does.
    until: Tick,
    jumps: u8,
    /// Slots in which the display register may still hold the row of another.
    stale_rows: u8,
}

#[derive(Debug, Default)]
pub(super) struct Restarts {
    grants: VecDeque<Grant>,
    /// The slot in which the display register holds another's row, and since when.
    stale: Option<(usize, Tick)>,
    /// Until then a command may have moved the chip's pull on SYNC.
    sync_until: Tick,
    /// So many pulls may come anywhere until then.
    stray_pulls: u32,
}

impl Restarts {
    /// The frame may jump from `tick` on.
    pub fn grant(&mut self, tick: Tick) {
        // A jump shows within a frame, so a grant is still needed after it has run out.
        while self
            .grants
            .pop_front_if(|old| old.until + RESTART < tick)
            .is_some()
        {}
        self.grants.push_back(Grant {
            until: tick + RESTART,
            jumps: RESTART_JUMPS,
            stale_rows: RESTART_JUMPS,
        });
    }

    /// The cause of the last grant is still under way at `tick`.
    pub fn extend(&mut self, tick: Tick) {
        if let Some(last) = self.grants.back_mut() {
            last.until = tick + RESTART;
        }
    }

    /// As [`Self::grant`], for a cause after which the chip may pull SYNC anywhere.
    pub fn grant_with_sync(&mut self, tick: Tick) {
        self.grant(tick);
        if tick > self.sync_until {
            self.stray_pulls = 0;
        }
        self.stray_pulls += u32::from(RESTART_JUMPS);
        self.sync_until = tick + RESTART_OF_SYNC;
    }

    pub fn extend_with_sync(&mut self, tick: Tick) {
        self.extend(tick);
        self.sync_until = tick + RESTART_OF_SYNC;
    }

    #[inline]
    pub fn covers(&self, tick: Tick) -> bool {
        self.grants.back().is_some_and(|last| tick <= last.until)
    }

    #[inline]
    pub fn sync_until(&self) -> Tick {
        self.sync_until
    }

    pub fn spend_jump(&mut self, earliest: Tick, now: Tick) -> Option<Tick> {
        let mut grants = self.grants.iter_mut();
        let grant = grants.find(|grant| grant.jumps > 0 && earliest <= grant.until + 1)?;
        grant.jumps -= 1;
        Some(now.min(grant.until + 1))
    }

    pub fn spend_stray_pull(&mut self, tick: Tick) -> bool {
        let granted = tick <= self.sync_until && self.stray_pulls > 0;
        if granted {
            self.stray_pulls -= 1;
        }
        granted
    }

    pub fn spend_stale_row(&mut self, slot: usize, tick: Tick) -> bool {
        if self
            .stale
            .is_some_and(|(stale, since)| stale == slot && tick < since + FRAME)
        {
            return true;
        }
        self.stale = None;
        let mut grants = self.grants.iter_mut();
        if let Some(grant) = grants.find(|grant| grant.stale_rows > 0 && tick <= grant.until) {
            grant.stale_rows -= 1;
            self.stale = Some((slot, tick));
        }
        self.stale.is_some()
    }

    /// A stale row ends with its slot.
    #[inline]
    pub fn follow_slot(&mut self, slot: Option<usize>) {
        self.stale.take_if(|stale| Some(stale.0) != slot);
    }
}
