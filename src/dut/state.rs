//! Whether all of a design's state lies in the bytes of its Verilated model. Only then do those
//! bytes show that it rests.

use std::collections::HashSet;

use super::tree::{Kind, Node, Process, Tree, Type};

/// How much of a design's state the bench can read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum VisibleState {
    Whole,
    /// Its registers, which can show that a claim of rest is false, but not that it is true.
    Registers,
    Nothing,
}

/// Why the bench cannot read all of a design's state.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct OutsideState {
    /// What is left to read.
    pub visible: VisibleState,
    /// As in "top.sv:12 uses $time".
    pub cause: String,
}

impl OutsideState {
    /// The first thing in a design that keeps state elsewhere. Delays do only if they run.
    pub fn find(tree: &Tree, delays_run: bool) -> Option<Self> {
        if delays_run && let Some(node) = tree.nodes().find(|&node| suspends(node)) {
            return Some(Self::at(node, "a delay or a wait", VisibleState::Nothing));
        }
        let mut waiting: Vec<Node> = tree.nodes().filter(|&node| runs_again(node)).collect();
        waiting.reverse();
        let mut called = HashSet::new();
        while let Some(code) = waiting.pop() {
            for node in code.subtree() {
                if let Some(what) = outside_use(node) {
                    return Some(Self::at(node, what, VisibleState::Registers));
                }
                if node.kind() == Kind::Call {
                    waiting.extend(node.target().filter(|&routine| called.insert(routine)));
                }
            }
        }
        None
    }

    pub fn in_simulator(name: &str) -> Self {
        Self {
            visible: VisibleState::Nothing,
            cause: format!("it runs in {name}"),
        }
    }

    fn at(node: Node, what: &str, visible: VisibleState) -> Self {
        let cause = match node.place() {
            Some(place) => format!("{place} uses {what}"),
            None => format!("it uses {what}"),
        };
        Self { visible, cause }
    }
}

/// Whether a process can wait here. Where it waits is state that the model's bytes do not hold.
fn suspends(node: Node) -> bool {
    node.kind() == Kind::Delay || ["eventcontrol", "wait", "fork"].contains(&node.tag())
}

/// Whether this is the top of some code that runs after time 0, and before the end.
fn runs_again(node: Node) -> bool {
    let is_in_a_module = node.ancestors().all(|outer| {
        !matches!(
            outer.kind(),
            Kind::Process(_) | Kind::Routine | Kind::Variable(_)
        )
    });
    match node.kind() {
        Kind::Process(process) => process == Process::Always,
        Kind::Assignment(_) | Kind::Pin => is_in_a_module,
        _ => false,
    }
}

/// What this node uses that has state of its own.
fn outside_use(node: Node) -> Option<&'static str> {
    match (node.kind(), node.tag()) {
        (_, "time" | "timed") if !is_only_printed(node) => Some("$time"),
        (_, "rand" | "urandomrange" | "randcase") => Some("$random"),
        (_, tag) if tag.starts_with("dist") => Some("$random"),
        (_, "fgetc" | "fgets" | "fscanf" | "fread" | "feof" | "readmem") => Some("a file"),
        (_, "systemf" | "systemt") => Some("$system"),
        (_, "ucfunc" | "ucstmt" | "cexpruser" | "cstmtuser") => Some("$c"),
        (_, "new" | "methodcall") => Some("a class"),
        (Kind::Call, _) if node.target().is_none_or(has_no_body) => Some("DPI"),
        (Kind::Reference, _) if may_change_the_heap(node) => {
            Some("a string, a queue or another variable without a fixed size")
        }
        _ => None,
    }
}

/// The time in a message, such as that of an assertion, has no effect on any pin.
fn is_only_printed(node: Node) -> bool {
    node.ancestors().any(|outer| outer.tag() == "display")
}

/// An imported function declares its arguments and nothing else.
fn has_no_body(routine: Node) -> bool {
    let mut children = routine.children();
    children.all(|child| matches!(child.kind(), Kind::Variable(_)))
}

/// Whether a use of a variable may change contents that the model holds only a pointer to.
fn may_change_the_heap(reference: Node) -> bool {
    let Some(variable) = reference.target() else {
        return false;
    };
    if has_fixed_size(variable) {
        return false;
    }
    let mut inner = reference;
    for outer in reference.ancestors() {
        let is_assigned =
            matches!(outer.kind(), Kind::Assignment(_)) && outer.destination() == Some(inner);
        if is_assigned || outer.tag().contains("method") {
            return true;
        }
        if outer.tag() == "sformat" && inner.tag() != "sformatf" {
            return true;
        }
        inner = outer;
    }
    false
}

fn has_fixed_size(variable: Node) -> bool {
    let mut types = vec![variable.data_type()];
    while let Some(data_type) = types.pop() {
        let Some(data_type) = data_type else {
            return false;
        };
        match data_type.kind() {
            Kind::Type(Type::Bits { .. } | Type::Real) => {}
            Kind::Type(Type::Array { .. }) => {
                types.push(data_type.target().and_then(Node::without_aliases));
            }
            Kind::Type(Type::Struct | Type::Union) => {
                types.extend(data_type.children().map(Node::without_aliases));
            }
            _ => return false,
        }
    }
    true
}
