//! Simulation with Verilator: building a user's design into a shared object, and running a chip.

pub(super) mod build;
pub(super) mod cache;
pub(super) mod chip;
mod clocking;
pub(super) mod code_coverage;
mod compile;
mod cxx;
mod delays;
mod dpi;
mod power_on;
mod two_state;
pub(super) mod units;
pub(super) mod wrapper;
