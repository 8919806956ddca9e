//! Finds a behavioural oscillator: a signal that delays keep moving, with no clock from outside.

use std::collections::HashSet;

use super::signal_graph::{SignalGraph, Vertex};
use super::tree::{Assignment, Kind, Node, Process, Tree};

/// Whether the port of the top that has this name follows from a behavioural oscillator.
pub(super) fn reaches(tree: &Tree, port: &str) -> bool {
    let mut delays = tree
        .nodes()
        .filter(|node| node.kind() == Kind::Delay)
        .peekable();
    if delays.peek().is_none() {
        return false;
    }
    let graph = SignalGraph::new(tree);
    let mut oscillators: Vec<Vertex> = Vec::new();
    for delay in delays {
        for variable in toggled_by_a_loop(delay) {
            oscillators.extend(graph.copies_of(variable));
        }
        oscillators.extend(fed_back(delay, &graph));
    }
    let reached = graph.reached_from(&oscillators, None);
    graph.find(port).is_some_and(|port| reached.contains(&port))
}

/// The variables that a loop moves to and fro while this delay holds it up, as in `forever #5 c = !c`.
fn toggled_by_a_loop(delay: Node) -> Vec<Node> {
    if delay.parent().map(Node::kind) == Some(Kind::Assignment(Assignment::Nonblocking)) {
        return Vec::new();
    }
    let Some(repeated) = delay.ancestors().find(|&outer| repeats(outer)) else {
        return Vec::new();
    };
    // Such a variable is read by the loop that sets it, or is set twice.
    let mut seen: HashSet<Node> = variables_read(repeated).collect();
    let set = variables_set(repeated);
    set.filter(|&variable| !seen.insert(variable)).collect()
}

fn repeats(statement: Node) -> bool {
    let mut parts = statement.children();
    match statement.kind() {
        Kind::Loop => true,
        Kind::Process(Process::Always) => parts.all(|part| part.kind() != Kind::Sensitivity),
        _ => false,
    }
}

/// The signals that this delay's statement sets, and that lead back to it through no register and no
/// pin, as in a ring of gates.
fn fed_back(delay: Node, graph: &SignalGraph) -> Vec<Vertex> {
    let mut outer = delay.ancestors();
    let Some(statement) =
        outer.find(|outer| matches!(outer.kind(), Kind::Assignment(_) | Kind::Process(_)))
    else {
        return Vec::new();
    };
    let read: Vec<Node> = variables_read(statement).collect();
    let mut signals = Vec::new();
    for variable in variables_set(statement) {
        for (instance, &signal) in graph.copies_of(variable).iter().enumerate() {
            let reached = graph.reached_through(&[signal], |on| !on.is_register && !on.is_pin);
            let mut inputs = read
                .iter()
                .filter_map(|&input| graph.copies_of(input).get(instance));
            if !graph.signal(signal).is_register && inputs.any(|input| reached.contains(input)) {
                signals.push(signal);
            }
        }
    }
    signals
}

fn assignments(statement: Node) -> impl Iterator<Item = Node> {
    let nodes = statement.subtree();
    nodes.filter(|node| matches!(node.kind(), Kind::Assignment(_)))
}

fn variables_read(statement: Node) -> impl Iterator<Item = Node> {
    let values = assignments(statement).filter_map(Node::value);
    values.flat_map(Node::variables_used)
}

fn variables_set(statement: Node) -> impl Iterator<Item = Node> {
    assignments(statement).flat_map(Node::variables_assigned)
}
