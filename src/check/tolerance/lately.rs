//! All that a chip has been allowed to show over a span of time.

use super::allowed::{Allowed, AllowedSettings};

#[derive(Debug, Clone, Copy)]
pub(in crate::check) struct Lately {
    allowed: Allowed,
    /// The frame may have jumped.
    upset: bool,
}

impl Lately {
    pub fn new() -> Self {
        Self {
            allowed: Allowed::default(),
            upset: true,
        }
    }

    pub fn allow(&mut self, allowed: &Allowed) {
        self.allowed.add(allowed);
    }

    #[inline]
    pub fn upset(&mut self) {
        self.upset = true;
    }

    /// Ends the span and begins the next, in which `present` is allowed. Gives what was allowed, if
    /// the display was enabled throughout and its frame could not jump.
    pub fn take(&mut self, present: &Allowed) -> Option<Allowed> {
        let mut allowed = std::mem::replace(&mut self.allowed, *present);
        allowed.add(present);
        let upset = std::mem::take(&mut self.upset);
        let may_be_off = allowed.settings.has(AllowedSettings::UNKNOWN)
            || allowed.settings.has(AllowedSettings::DISABLED);
        (!upset && !may_be_off).then_some(allowed)
    }
}
