//! The freedom `latency`: a chip may show all that its registers and RAM have held over the last two frames.

use std::collections::VecDeque;

use super::allowed::{Allowed, AllowedSettings};
use super::windows::{LATENCY, LATENCY_PUT_OFF, Tick};
use crate::model::Picture;

/// Values that a byte has replaced.
#[derive(Debug)]
struct Old {
    allowed: Allowed,
    /// The half clock by which every legal design had taken that byte.
    committed: Tick,
    /// The last half clock in which they may show.
    until: Tick,
}

#[derive(Debug)]
pub(super) struct Changes {
    /// All of the fields below, together.
    allowed: Allowed,
    present: Allowed,
    /// The oldest first.
    old: VecDeque<Old>,
    /// What the byte on the bus replaces. Its two frames have yet to begin.
    replaced: Option<Allowed>,
    /// What the byte on the bus may have done already.
    early: Option<Allowed>,
    /// What was on display when it was last disabled. A design may stop there, and go on from
    /// there once it is enabled.
    parked: Allowed,
}

impl Changes {
    /// A chip that has just powered on with `picture`.
    pub fn new(picture: &Picture) -> Self {
        let present = Allowed::of(picture);
        Self {
            allowed: present,
            present,
            old: VecDeque::new(),
            replaced: None,
            early: None,
            parked: present.in_known_modes(),
        }
    }

    #[inline]
    pub fn allowed(&self) -> &Allowed {
        &self.allowed
    }

    /// Whether no old value may still show.
    pub fn steady(&self) -> bool {
        self.old.is_empty() && self.replaced.is_none()
    }

    /// Takes a new picture. The old one may show until two frames after [`Self::commit`].
    /// A change `by_reset` leaves no room for other levels in between.
    pub fn replace(&mut self, picture: &Picture, by_reset: bool) {
        let new = Allowed::of(picture);
        let old = std::mem::replace(&mut self.present, new);
        let [was_off, is_off] = [old, new].map(|set| set.settings.has(AllowedSettings::DISABLED));
        if is_off && !was_off {
            self.parked = self.allowed.in_known_modes();
        }
        if new != old {
            let replaced = self.replaced.get_or_insert(old);
            replaced.add(&old);
            if was_off && !is_off {
                replaced.add(&self.parked);
            }
            if !by_reset
                && replaced
                    .settings
                    .union(new.settings)
                    .only_waveform()
                    .is_none()
            {
                replaced.settings = replaced.settings.union(AllowedSettings::CHANGING_WAVEFORM);
            }
            self.allowed.add(replaced);
            self.allowed.add(&new);
        }
    }

    /// Allows `picture` too, until [`Self::commit`].
    pub fn anticipate(&mut self, picture: &Picture) {
        let early = Allowed::of(picture);
        self.allowed.add(&early);
        self.early.get_or_insert(early).add(&early);
    }

    /// By the half clock `tick`, any design has acted on what was given so far.
    pub fn commit(&mut self, tick: Tick) {
        match (self.replaced.take(), self.old.back_mut()) {
            (Some(replaced), Some(last)) if last.committed == tick => last.allowed.add(&replaced),
            (Some(allowed), _) => self.old.push_back(Old {
                allowed,
                committed: tick,
                until: tick + LATENCY,
            }),
            (None, _) => {}
        }
        if self.early.take().is_some() {
            self.gather();
        }
    }

    /// Something at `tick` may put off the end of the frame, so old values that may still show get
    /// their two frames anew. Settings that are unknown get none, as nothing is judged while they
    /// may show, and a short script would then end before any frame had been.
    pub fn put_off(&mut self, tick: Tick) {
        for old in &mut self.old {
            if !old.allowed.settings.has(AllowedSettings::UNKNOWN) {
                old.until = (tick + LATENCY).min(old.committed + LATENCY_PUT_OFF);
            }
        }
    }

    /// The half clock `tick` begins. Returns whether less is allowed in it.
    #[inline]
    pub fn expire(&mut self, tick: Tick) -> bool {
        let mut expired = false;
        while self.old.pop_front_if(|old| old.until < tick).is_some() {
            expired = true;
        }
        if expired {
            self.gather();
        }
        expired
    }

    fn gather(&mut self) {
        self.allowed = self.present;
        let old = self.old.iter().map(|old| &old.allowed);
        for more in old.chain(&self.replaced).chain(&self.early) {
            self.allowed.add(more);
        }
    }
}
