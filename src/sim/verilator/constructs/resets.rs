//! Finds asynchronous resets that are active from the start. Silicon obeys the level of such a reset,
//! and a simulator with x sees it fall from x. Verilator sees no edge, so the reset acts only if the
//! clock runs meanwhile, and the bus is idle then.

use std::collections::HashMap;

use super::site::Site;
use crate::dut::portmap::Port;
use crate::dut::tree::{Assignment, Direction, Edge, Kind, Node, Process, Tree, Type};
use crate::sim::verilator::subject::Subject;

/// How many operators and nets are followed from a reset to the initial values behind it.
const DEEPEST: u32 = 24;

pub(super) fn without_an_edge<'a>(subject: &Subject<'a>) -> Vec<Site<'a>> {
    let start = Start::new(subject.tree);
    let mut sites = Vec::new();
    for process in subject.tree.nodes() {
        if process.kind() != Kind::Process(Process::Always) {
            continue;
        }
        let lists = process
            .children()
            .filter(|list| list.kind() == Kind::Sensitivity);
        let triggers = lists.flat_map(Node::children);
        let (resets, clocks): (Vec<Node>, Vec<Node>) =
            triggers.partition(|&trigger| start.is_active(trigger) && is_tested(trigger, process));
        if !resets.is_empty()
            && start.leaves_a_register_unset(process)
            && !clocks.is_empty()
            && clocks.iter().all(|&clock| is_on_the_bus(clock, subject))
        {
            sites.extend(Site::incurable(process));
        }
    }
    sites
}

/// Whether a process reads the signal of one of its triggers, as it does a reset and not a clock.
fn is_tested(trigger: Node, process: Node) -> bool {
    let signal = trigger.subtree().find_map(Node::target);
    let uses = process
        .subtree()
        .filter(|node| node.kind() == Kind::Reference);
    signal.is_some() && uses.filter(|node| node.target() == signal).count() > 1
}

fn is_on_the_bus(trigger: Node, subject: &Subject) -> bool {
    let mut signals = trigger.subtree().filter_map(Node::target);
    signals.any(|signal| subject.follows_at_once(signal, &[Port::Scl, Port::Sda]))
}

/// What the nets and variables of a design are at time 0, as far as their initial values say.
struct Start<'a> {
    /// For each variable, the expressions and ports that give it its whole value at that time.
    drivers: HashMap<Node<'a>, Vec<Node<'a>>>,
}

impl<'a> Start<'a> {
    fn new(tree: &'a Tree) -> Self {
        let mut start = Self {
            drivers: HashMap::new(),
        };
        for node in tree.nodes() {
            match node.kind() {
                Kind::Process(Process::Initial) => {
                    let at_once = node.subtree().take_while(|inner| {
                        inner.kind() != Kind::Delay
                            && !matches!(inner.tag(), "wait" | "eventcontrol")
                    });
                    for inner in at_once.filter(|inner| matches!(inner.kind(), Kind::Assignment(_)))
                    {
                        start.add(inner.destination().and_then(Node::target), inner.value());
                    }
                }
                Kind::Assignment(Assignment::Continuous) => {
                    start.add(node.destination().and_then(Node::target), node.value());
                }
                Kind::Pin => match node.target().map(Node::kind) {
                    Some(Kind::Variable(Some(Direction::Input))) => {
                        start.add(node.target(), node.value())
                    }
                    _ => start.add(node.value().and_then(Node::target), node.target()),
                },
                _ => {}
            }
        }
        start
    }

    fn add(&mut self, variable: Option<Node<'a>>, driver: Option<Node<'a>>) {
        if let (Some(variable), Some(driver)) = (variable, driver) {
            self.drivers.entry(variable).or_default().push(driver);
        }
    }

    /// Whether the signal of a trigger begins at the level that its edge leads to.
    fn is_active(&self, trigger: Node<'a>) -> bool {
        let level = trigger
            .value()
            .and_then(|signal| self.value(signal, DEEPEST));
        match trigger.kind() {
            Kind::Trigger(Edge::Rising) => level == Some(1),
            Kind::Trigger(Edge::Falling) => level == Some(0),
            _ => false,
        }
    }

    fn leaves_a_register_unset(&self, process: Node<'a>) -> bool {
        let assignments = process.subtree();
        let mut registers = assignments
            .filter(|node| node.kind() == Kind::Assignment(Assignment::Nonblocking))
            .filter_map(Node::destination)
            .flat_map(Node::selected_variables);
        registers.any(|register| !self.drivers.contains_key(&register))
    }

    /// `None` if the value is not certain.
    fn value(&self, node: Node<'a>, depth: u32) -> Option<u64> {
        let depth = depth.checked_sub(1)?;
        match node.kind() {
            Kind::Constant => Some(node.number()? as u64),
            Kind::Reference => self.value(node.target()?, depth),
            Kind::Variable(_) => {
                let (first, others) = self.drivers.get(&node)?.split_first()?;
                let value = self.value(*first, depth)?;
                let mut others = others.iter();
                others
                    .all(|&other| self.value(other, depth) == Some(value))
                    .then_some(value)
            }
            _ => Some(self.result(node, depth)? & all_ones(node)?),
        }
    }

    fn result(&self, operator: Node<'a>, depth: u32) -> Option<u64> {
        let first = operator.children().next()?;
        let left = self.value(first, depth);
        let right = operator
            .children()
            .nth(1)
            .and_then(|second| self.value(second, depth));
        match operator.tag() {
            "and" | "logand" if left == Some(0) || right == Some(0) => Some(0),
            "or" | "logor" if left.max(right) == all_ones(operator) => left.max(right),
            "and" | "logand" => Some(left? & right?),
            "or" | "logor" => Some(left? | right?),
            "not" | "lognot" => Some(!left?),
            "eq" => Some((left? == right?).into()),
            "neq" => Some((left? != right?).into()),
            "lt" => Some((left? < right?).into()),
            "lte" => Some((left? <= right?).into()),
            "gt" => Some((left? > right?).into()),
            "gte" => Some((left? >= right?).into()),
            "redand" => Some((left? == all_ones(first)?).into()),
            "redor" => Some((left? != 0).into()),
            "sel" => left?.checked_shr(right?.try_into().ok()?),
            "extend" => left,
            _ => None,
        }
    }
}

/// The greatest value of an expression of at most 64 bits.
fn all_ones(expression: Node) -> Option<u64> {
    let Kind::Type(Type::Bits { bounds, .. }) = expression.data_type()?.kind() else {
        return None;
    };
    let highest = u32::try_from(bounds.0.abs_diff(bounds.1)).ok()?;
    Some(u64::MAX >> 63_u32.checked_sub(highest)?)
}
