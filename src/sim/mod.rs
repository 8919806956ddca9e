//! Runs RTL: the bridge to C++, other simulators, one chip, and the board that wires chips together.

mod assertions;
mod bridge;
mod built;
mod chip_model;
mod clocks;
mod design;
pub(crate) mod dut;
mod external;
mod instance;
mod nets;
mod packed;
mod pads;
mod ports;
mod running;
pub(crate) mod shim;
mod simulation;
mod socket;
mod stand_in;
mod upsets;
mod verilator;

pub(crate) use crate::dut::clocks::{Oscillator, Rest};
pub(crate) use crate::tools::commands::Simulator;
pub(crate) use design::{Design, Dumping};
pub(crate) use simulation::{DesignStop, Remarks, Simulation};
pub(crate) use upsets::Upset;

/// The name and text of each file of the built-in RTL.
pub(crate) const RTL: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/rtl.rs"));
