//! Whether a design sees its sample clock only by its rising edge. Such a design needs one
//! evaluation a cycle in place of two.

use std::collections::HashSet;

use crate::dut::ports::TopPort;
use crate::dut::syntax::{Syntax, SyntaxNode};

/// Follows the clock by name through ports and plain assignments, whatever the module. That may take
/// in other nets of the same names, and so errs only towards `false`.
pub(super) fn rising_edge_only(syntax: &Syntax, clock: &str, ports: &[TopPort]) -> bool {
    let aliases: Vec<[&str; 2]> = syntax
        .nodes
        .iter()
        .filter_map(|node| alias(syntax, node))
        .collect();
    let mut names = HashSet::from([clock]);
    loop {
        let known = names.len();
        for pair in &aliases {
            if pair.iter().any(|name| names.contains(name)) {
                names.extend(pair);
            }
        }
        if names.len() == known {
            break;
        }
    }
    let is_harmless = |node: &SyntaxNode| {
        syntax.ancestors(node).next().is_some_and(|parent| {
            parent.kind == "senitem" && parent.edge == "POS" || alias(syntax, parent).is_some()
        })
    };
    let mut uses = (syntax.nodes.iter())
        .filter(|node| is_reference(node) && names.contains(&*node.name))
        .peekable();
    let reaches_a_pin = ports
        .iter()
        .any(|port| port.name != clock && names.contains(&*port.name));
    // A name that is never found may be spelt another way in the description.
    !reaches_a_pin && uses.peek().is_some() && uses.all(is_harmless)
}

fn is_reference(node: &SyntaxNode) -> bool {
    matches!(&*node.kind, "varref" | "varxref" | "membersel")
}

/// The two names that this node makes one net.
fn alias<'a>(syntax: &'a Syntax, node: &'a SyntaxNode) -> Option<[&'a str; 2]> {
    let name = |child: usize| {
        Some(&syntax.nodes[child])
            .filter(|node| is_reference(node))
            .map(|node| &*node.name)
    };
    match (&*node.kind, &node.children[..]) {
        // The XML gives a pin that is connected by position no name of the module's.
        ("port" | "pin", _) if node.name.starts_with("__pinNumber") => None,
        ("port" | "pin", &[net]) => Some([&node.name, name(net)?]),
        ("contassign" | "assignw", &[from, to]) => Some([name(from)?, name(to)?]),
        _ => None,
    }
}
