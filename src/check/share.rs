//! How much of a chip's display was compared, over its elements and over time.

use crate::chip::time::Nanos;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Share {
    known: Nanos,
    compared: f64,
}

impl Share {
    /// The model knew the display for `span` more, in which this `share` of its elements was compared.
    #[inline]
    pub fn add(&mut self, span: Nanos, share: f64) {
        self.known += span;
        self.compared += span as f64 * share;
    }

    /// Of the time in which the model knew the display, the share compared; 0 if it never did.
    pub fn compared(self) -> f64 {
        self.compared / self.known.max(1) as f64
    }
}
