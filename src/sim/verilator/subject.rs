//! A design that is about to be built, and what may be added to it so that Verilator gets it right.

use std::cell::OnceCell;

use crate::dut::connections::Connections;
use crate::dut::file::DutFile;
use crate::dut::portmap::Port;
use crate::dut::premise::Premise;
use crate::dut::preprocessed::Preprocessed;
use crate::dut::signal_graph::SignalGraph;
use crate::dut::tree::{Node, Tree};

pub(super) struct Subject<'a> {
    pub file: &'a DutFile,
    pub tree: &'a Tree,
    pub text: &'a Preprocessed,
    pub connections: &'a Connections<'a>,
    /// The version of Verilator, for messages alone.
    pub version: &'a str,
    /// Most designs have nothing that needs it.
    pub graph: OnceCell<SignalGraph>,
}

#[derive(Default)]
pub(super) struct Additions {
    /// Lines for a configuration file of Verilator.
    pub configuration: String,
    /// Modules and `bind` statements.
    pub verilog: String,
    pub premises: Vec<Premise>,
}

impl Subject<'_> {
    fn graph(&self) -> &SignalGraph {
        self.graph.get_or_init(|| SignalGraph::new(self.tree))
    }

    /// Whether a variable has an effect on a port that the bench reads.
    pub fn reaches_a_pin(&self, variable: Node) -> bool {
        let graph = self.graph();
        let reached = graph.reached_from(graph.copies_of(variable), None);
        let signals = reached.into_iter().map(|vertex| graph.signal(vertex));
        signals.filter(|signal| signal.is_pin).any(|signal| {
            let mut slices = self.connections.slices.values().flatten();
            slices.any(|slice| self.connections.theirs[slice.port].name == signal.path)
        })
    }

    /// Whether a variable follows from one of these inputs of ours through no register.
    pub fn follows_at_once(&self, variable: Node, inputs: &[Port]) -> bool {
        let graph = self.graph();
        let slices = inputs
            .iter()
            .flat_map(|&port| self.connections.slices_of(port));
        let ports =
            slices.filter_map(|slice| graph.find(&self.connections.theirs[slice.port].name));
        let reached =
            graph.reached_through(&ports.collect::<Vec<_>>(), |signal| !signal.is_register);
        graph
            .copies_of(variable)
            .iter()
            .any(|&copy| reached.contains(&copy) && !graph.signal(copy).is_register)
    }
}
