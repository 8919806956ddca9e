//! Runs RTL: the bridge to C++, other simulators, one chip, and the board that wires chips together.

mod bridge;
mod chip_model;
mod clocks;
mod design;
pub(crate) mod dut;
mod external;
pub(crate) mod host;
mod instance;
mod nets;
mod packed;
mod pads;
mod ports;
mod running;
mod scratch;
pub(crate) mod shim;
mod simulation;
mod socket;
mod upsets;
mod verilated;
pub(crate) mod verilator;

pub(crate) use design::{Design, Dumping, Oscillator, Rest};
pub(crate) use external::Simulator;
pub(crate) use simulation::{DesignStop, Simulation};
pub(crate) use upsets::Upset;

/// The name and text of each file of the built-in RTL.
pub(crate) const RTL: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/rtl.rs"));

/// The Verilator that the built-in RTL was compiled with.
/// A wheel is built with `LCD_COSIM_PORTABLE`, as a path of that machine means nothing on another.
pub(crate) const BUILT_WITH: &str = match option_env!("LCD_COSIM_PORTABLE") {
    Some(_) => "",
    None => env!("LCD_COSIM_BUILT_WITH"),
};
