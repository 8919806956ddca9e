//! Finds a behavioural oscillator: a signal that delays keep moving, with no clock from outside.

use std::collections::{HashMap, HashSet};

use super::tree::{Direction, Edge, Kind, Node, Process, Tree};

/// The ports of the top that follow from a behavioural oscillator, by name.
pub(super) fn ports_it_reaches(tree: &Tree) -> HashSet<String> {
    let delays: Vec<Node> = tree
        .nodes()
        .filter(|node| node.kind() == Kind::Delay)
        .collect();
    if delays.is_empty() {
        return HashSet::new();
    }
    let flow = Flow::new(tree);
    let mut oscillators = Vec::new();
    for delay in delays {
        let source = driver_with(delay);
        if repeats_by_itself(delay) || flow.feeds_itself(source) {
            oscillators.push(source);
        }
    }
    let reached = flow.reached_from(oscillators, |_| true);
    let ports = tree.top().into_iter().flat_map(Node::children);
    ports
        .filter(|port| matches!(port.kind(), Kind::Variable(Some(_))) && reached.contains(port))
        .map(|port| port.name().to_owned())
        .collect()
}

/// The process, routine, continuous assignment or net that a node is part of.
fn driver_with(node: Node) -> Node {
    let scopes = [Kind::Module, Kind::Package, Kind::Block];
    let outermost = node
        .ancestors()
        .filter(|outer| !scopes.contains(&outer.kind()));
    let within_unit = outermost.filter(|outer| outer.module().is_some());
    within_unit.last().unwrap_or(node)
}

/// Whether a delay holds up a loop that moves a variable to and fro, as `forever #5 c = !c` does.
fn repeats_by_itself(delay: Node) -> bool {
    let holds_up_its_process = !delay.parent().is_some_and(|parent| {
        matches!(parent.kind(), Kind::Variable(_)) || parent.tag() == "assigndly"
    });
    let mut loops = delay.ancestors().filter(|node| match node.kind() {
        Kind::Loop => true,
        Kind::Process(Process::Always) => node
            .children()
            .all(|child| child.kind() != Kind::Sensitivity),
        _ => false,
    });
    holds_up_its_process && loops.any(uses_a_variable_that_it_sets)
}

/// Whether a statement sets a variable that it also reads, or sets a second time.
fn uses_a_variable_that_it_sets(statement: Node) -> bool {
    let mut uses: HashMap<Node, usize> = HashMap::new();
    for variable in variables_used(statement) {
        *uses.entry(variable).or_default() += 1;
    }
    variables_set(statement).any(|variable| uses[&variable] > 1)
}

fn variables_used(statement: Node) -> impl Iterator<Item = Node> {
    let references = statement.subtree();
    references
        .filter(|node| node.kind() == Kind::Reference)
        .filter_map(Node::target)
}

fn variables_set(statement: Node) -> impl Iterator<Item = Node> {
    let assignments = statement.subtree();
    assignments
        .filter(|node| matches!(node.kind(), Kind::Assignment(_)))
        .filter_map(Node::destination)
        .flat_map(Node::selected_variables)
}

fn is_clocked(driver: Node) -> bool {
    let mut lists = driver
        .children()
        .filter(|child| child.kind() == Kind::Sensitivity);
    lists.any(|list| {
        let mut triggers = list.children();
        triggers
            .any(|trigger| matches!(trigger.kind(), Kind::Trigger(Edge::Rising | Edge::Falling)))
    })
}

/// What each variable, process, routine and continuous assignment has an effect on. All instances
/// of a module count as one.
struct Flow<'a>(HashMap<Node<'a>, Vec<Node<'a>>>);

impl<'a> Flow<'a> {
    fn new(tree: &'a Tree) -> Self {
        let mut flow = Self(HashMap::new());
        for node in tree.nodes() {
            match node.kind() {
                Kind::Pin => flow.add_pin(node),
                Kind::Process(_) | Kind::Routine | Kind::Assignment(_)
                    if driver_with(node) == node =>
                {
                    flow.add_driver(node)
                }
                _ => {}
            }
        }
        flow
    }

    fn add(&mut self, from: Node<'a>, to: Node<'a>) {
        self.0.entry(from).or_default().push(to);
    }

    fn add_driver(&mut self, driver: Node<'a>) {
        let mut reads: HashMap<Node, isize> = HashMap::new();
        for variable in variables_used(driver) {
            *reads.entry(variable).or_default() += 1;
        }
        for variable in variables_set(driver) {
            *reads.entry(variable).or_default() -= 1;
            self.add(driver, variable);
        }
        for (variable, count) in reads {
            if count > 0 {
                self.add(variable, driver);
            }
        }
    }

    /// An `inout` is followed outwards alone, so that a net on such a pin is no loop.
    fn add_pin(&mut self, pin: Node<'a>) {
        let Some(port) = pin.target() else {
            return;
        };
        for net in variables_used(pin) {
            if port.kind() == Kind::Variable(Some(Direction::Input)) {
                self.add(net, port);
            } else {
                self.add(port, net);
            }
        }
    }

    /// Whether a driver leads back to itself through no register, as in a ring of gates.
    fn feeds_itself(&self, driver: Node<'a>) -> bool {
        let first = self.0.get(&driver).cloned().unwrap_or_default();
        !is_clocked(driver)
            && self
                .reached_from(first, |node| !is_clocked(node))
                .contains(&driver)
    }

    fn reached_from(&self, starts: Vec<Node<'a>>, passes: fn(Node) -> bool) -> HashSet<Node<'a>> {
        let mut reached = HashSet::new();
        let mut waiting = starts;
        while let Some(node) = waiting.pop() {
            if passes(node) && reached.insert(node) {
                waiting.extend(self.0.get(&node).into_iter().flatten());
            }
        }
        reached
    }
}
