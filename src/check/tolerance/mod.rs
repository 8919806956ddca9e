//! What a design may do, and for how long, after something has disturbed it.
//!
//! The model's changes come in as disturbances, and the rules ask what is allowed now. No rule
//! works out a window of its own: [`windows`] has their lengths, and the types here open and close
//! them. [`Tolerance`] does so for one chip's outputs, [`CascadeTolerance`] for the step between
//! chips, and [`ClockTolerance`] for the clock master's CLK.

mod allowed;
mod cascade;
mod changes;
mod chip;
mod clock;
mod foresight;
mod lately;
mod restarts;
pub(super) mod windows;

pub(super) use allowed::{Allowed, AllowedSettings, Cells};
pub(super) use cascade::CascadeTolerance;
pub(super) use chip::Tolerance;
pub(super) use clock::ClockTolerance;
pub(super) use foresight::{Early, Foresight};
pub(super) use lately::Lately;
