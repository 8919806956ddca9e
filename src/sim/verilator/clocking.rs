//! Whether a design sees its sample clock only by its rising edge. Such a design needs one
//! evaluation a cycle in place of two.

use std::collections::{HashMap, HashSet};

use crate::dut::ports::TopPort;
use crate::dut::tree::{Assignment, Edge, Kind, Node, Tree};

/// Follows the clock by name through ports and plain assignments, whatever the module. That may take
/// in other nets of the same names, and so errs only towards `false`.
pub(super) fn rising_edge_only(tree: &Tree, clock: &str, ports: &[TopPort]) -> bool {
    let names = names_of_net(tree, clock);
    let reaches_a_pin = ports
        .iter()
        .any(|port| port.name != clock && names.contains(&*port.name));
    let mut uses = tree
        .nodes()
        .filter(|&node| is_reference(node) && names.contains(node.name()))
        .peekable();
    // A name that is never found may be spelt another way in the description.
    !reaches_a_pin && uses.peek().is_some() && uses.all(is_harmless)
}

fn names_of_net<'a>(tree: &'a Tree, first: &'a str) -> HashSet<&'a str> {
    let mut joined: HashMap<&str, Vec<&str>> = HashMap::new();
    for [one, other] in tree.nodes().filter_map(alias) {
        joined.entry(one).or_default().push(other);
        joined.entry(other).or_default().push(one);
    }
    let mut names = HashSet::new();
    let mut waiting = vec![first];
    while let Some(name) = waiting.pop() {
        if names.insert(name) {
            waiting.extend(joined.remove(name).unwrap_or_default());
        }
    }
    names
}

/// Whether a use of the clock waits for its rising edge, or only passes it on.
fn is_harmless(reference: Node) -> bool {
    reference.parent().is_some_and(|parent| {
        parent.kind() == Kind::Trigger(Edge::Rising) || alias(parent).is_some()
    })
}

/// A signal of a virtual interface is selected by its name alone.
fn is_reference(node: Node) -> bool {
    node.kind() == Kind::Reference || node.tag() == "membersel"
}

/// The two names that this node makes one net.
fn alias(node: Node<'_>) -> Option<[&str; 2]> {
    let joins = matches!(
        node.kind(),
        Kind::Pin | Kind::Assignment(Assignment::Continuous)
    );
    if !joins || !node.children().all(is_reference) {
        return None;
    }
    let other = match node.kind() {
        Kind::Pin => node.target()?,
        _ => node.destination()?,
    };
    Some([node.value()?.name(), other.name()])
}
