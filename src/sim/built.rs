//! What building a design gives, in any simulator.

use std::path::PathBuf;
use std::sync::Arc;

use super::external::Testbench;
use crate::dut::clocks::Oscillator;
use crate::dut::connections::Connections;
use crate::dut::portmap::Port;
use crate::dut::premise::Premise;
use crate::dut::tree::Tree;
use crate::error::Result;
use crate::stimulus::design_pins::DesignPins;

pub(super) struct Built {
    pub library: PathBuf,
    /// Otherwise it was built for one short script, and runs slowly.
    pub is_optimised: bool,
    pub testbench: Option<Arc<Testbench>>,
    pub pins: DesignPins,
    pub oscillator: Oscillator,
    pub has_reset_input: bool,
    /// Nothing in the design sees the sample clock but by its rising edge.
    pub rising_edge_only: bool,
    pub premises: Vec<Premise>,
    /// Empty if Verilator cannot read the design.
    pub tree: Tree,
    /// Names the sources, the options and the connections, whatever machine they are on.
    pub content: String,
}

impl Built {
    pub fn new(library: PathBuf, connections: &Connections, content: String) -> Result<Self> {
        Ok(Self {
            library,
            is_optimised: true,
            testbench: None,
            pins: connections.pins()?,
            oscillator: connections.oscillator(),
            has_reset_input: connections.has(Port::Reset),
            rising_edge_only: false,
            premises: connections.premises(),
            tree: Tree::default(),
            content,
        })
    }
}
