//! The machine that the bench runs on.

use std::num::NonZero;

/// How many cores this thread may use.
pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, NonZero::get)
}
