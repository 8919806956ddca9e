//! What building a design gives, in any simulator.

use std::path::PathBuf;
use std::sync::Arc;

use super::external::Testbench;
use super::verilator::cache::Traits;
use crate::dut::clocks::Oscillator;
use crate::dut::connections::Connections;
use crate::dut::portmap::Port;
use crate::dut::tree::Tree;

pub(super) struct Built {
    pub library: PathBuf,
    /// False for a large design that was compiled for one short script.
    pub is_optimised: bool,
    pub testbench: Option<Arc<Testbench>>,
    pub oscillator: Oscillator,
    pub wired: Vec<Port>,
    pub follows_clk: bool,
    pub pulls_sync: bool,
    pub fixed_half_bias: Option<bool>,
    pub traits: Traits,
    /// Empty if Verilator cannot read the design.
    pub tree: Tree,
    /// Names the sources, the options and the connections, whatever machine they are on.
    pub content: String,
}

impl Built {
    pub fn new(
        library: PathBuf,
        connections: &Connections,
        traits: Traits,
        content: String,
    ) -> Self {
        Self {
            library,
            is_optimised: true,
            testbench: None,
            oscillator: connections.oscillator(),
            wired: connections.slices.keys().copied().collect(),
            follows_clk: connections.follows_clk(),
            pulls_sync: connections.pulls_sync(),
            fixed_half_bias: connections.fixed_half_bias(),
            traits,
            tree: Tree::default(),
            content,
        }
    }
}
