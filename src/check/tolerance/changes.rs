//! The freedom `latency`: a chip may show all that its registers and RAM have held over the last two frames.

use std::collections::VecDeque;

use super::allowed::{Allowed, AllowedSettings};
use super::windows::{LATENCY, Tick};
use crate::model::Picture;

#[derive(Debug)]
pub(super) struct Changes {
    /// All of the fields below, together.
    allowed: Allowed,
    present: Allowed,
    /// Old values, each with the last half clock in which it may show.
    old: VecDeque<(Tick, Allowed)>,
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
    pub fn replace(&mut self, picture: &Picture) {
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
        let until = tick + LATENCY;
        match (self.replaced.take(), self.old.back_mut()) {
            (Some(replaced), Some(last)) if last.0 == until => last.1.add(&replaced),
            (Some(replaced), _) => self.old.push_back((until, replaced)),
            (None, _) => {}
        }
        if self.early.take().is_some() {
            self.gather();
        }
    }

    /// The half clock `tick` begins. Returns whether less is allowed in it.
    #[inline]
    pub fn expire(&mut self, tick: Tick) -> bool {
        let expired = self.old.pop_front_if(|old| old.0 < tick).is_some();
        if expired {
            self.gather();
        }
        expired
    }

    fn gather(&mut self) {
        self.allowed = self.present;
        let old = self.old.iter().map(|(_, old)| old);
        for more in old.chain(&self.replaced).chain(&self.early) {
            self.allowed.add(more);
        }
    }
}
