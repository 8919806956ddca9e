//! The form of our own traces: their signals, their header, and the way back from them to pins.

pub(crate) mod activity;
pub(crate) mod description;
pub(crate) mod design;
pub(crate) mod format;
pub(crate) mod replay;
pub(crate) mod signals;
#[cfg(test)]
mod tests;
