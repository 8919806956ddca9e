//! Simulation with Verilator: building a user's design into a shared object, and running a chip.

mod build;
mod cache;
pub(super) mod chip;
mod clocking;
pub(super) mod code_coverage;
mod compile;
mod constructs;
mod cxx;
mod delays;
mod dpi;
mod held_values;
mod power_on;
mod subject;
mod two_state;
pub(super) mod units;
pub(super) mod wrapper;

use self::units::Workload;
use super::built::Built;
use crate::dut::file::DutFile;
use crate::error::Result;

/// Builds a design so that Verilator simulates it as it is written, or says why it cannot.
pub(super) fn build(
    file: &DutFile,
    coverage: bool,
    workload: Workload,
    progress: &mut dyn FnMut(&str),
) -> Result<Built> {
    build::build(file, coverage, workload, constructs::treat, progress)
        .map_err(constructs::with_way_out)
}
