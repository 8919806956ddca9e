//! The description of a user's design, which every way to simulate it shares: the DUT file, its
//! sources, the design as Verilator elaborates it, and the wiring between its ports and ours.

pub(crate) mod aliases;
mod behavioural_clock;
pub(crate) mod clocks;
pub(crate) mod connections;
pub(crate) mod divider;
pub(crate) mod draft;
pub(crate) mod file;
mod file_list;
pub(crate) mod hdl_text;
pub(crate) mod outline;
pub(crate) mod own_tests;
pub(crate) mod portmap;
pub(crate) mod ports;
pub(crate) mod premise;
pub(crate) mod preprocessed;
pub(crate) mod rest;
pub(crate) mod search;
pub(crate) mod signal_graph;
pub(crate) mod sources;
pub(crate) mod state;
pub(crate) mod tree;
pub(crate) mod verilate;
pub(crate) mod wiring;
