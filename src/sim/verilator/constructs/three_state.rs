//! Finds the ways of a z, and the drive strengths, that Verilator loses. It has two states, and
//! keeps for each net that may float a second signal that says whether the net is driven.

use std::collections::{HashMap, HashSet};

use super::site::{Cure, Site};
use crate::dut::tree::{Assignment, Direction, Kind, Node, Place};
use crate::dut::wiring::Wiring;
use crate::sim::verilator::subject::Subject;

const WEAK_STRENGTHS: [&str; 6] = ["weak0", "weak1", "pull0", "pull1", "highz0", "highz1"];

/// A variable that gets a z in one place and other values in others keeps them all, as if each
/// assignment were a driver. A function, a copy in a process, and an assignment that runs only at
/// times lose the z.
pub(super) fn in_variables<'a>(subject: &Subject<'a>) -> Vec<Site<'a>> {
    let mut assignments: HashMap<Node, Vec<Node>> = HashMap::new();
    let mut with_z = Vec::new();
    let mut called = HashSet::new();
    for node in subject.tree.nodes() {
        match node.kind() {
            Kind::Assignment(Assignment::Blocking | Assignment::Nonblocking) => {
                for variable in node.variables_assigned() {
                    assignments.entry(variable).or_default().push(node);
                    if has_literal_z(node) {
                        with_z.push((variable, node));
                    }
                }
            }
            Kind::Call => called.extend(node.target()),
            _ => {}
        }
    }
    let mut sites = Vec::new();
    for (variable, assignment) in with_z {
        let is_in_a_routine = variable.ancestors().any(|scope| called.contains(&scope));
        let mut others = assignments[&variable].iter();
        let has_rival = others.any(|&other| other != assignment && overlap(other, assignment));
        let is_conditional = assignment
            .ancestors()
            .any(|outer| matches!(outer.tag(), "if" | "case"));
        if is_in_a_routine || (has_rival || is_conditional) && subject.reaches_a_pin(variable) {
            sites.extend(Site::incurable(assignment));
        }
    }
    sites.extend(Paths::new(subject).incurable(Step::Process));
    sites
}

/// `cell u (.i(pull ? 1'b0 : 1'bz), .o(pad));` where the cell passes `i` on to `o`.
pub(super) fn through_inputs<'a>(subject: &Subject<'a>) -> Vec<Site<'a>> {
    Paths::new(subject).incurable(Step::Input)
}

/// `wire inner = pull ? 1'b0 : 1'bz; assign pad = inner;` where `pad` is an output or another wire.
pub(super) fn through_wires<'a>(subject: &Subject<'a>) -> Vec<Site<'a>> {
    let paths = Paths::new(subject);
    let mut sites = Vec::new();
    for passage in paths.to_a_pad(Step::Wire) {
        let net = passage.to;
        // Verilator does follow a z onto a net that is held, as it must resolve that net anyway.
        if paths.floating.contains(&net)
            && let Some(place) = passage.node.place()
        {
            // A `bind` cannot reach a net in a generate block.
            let cure = (net.parent() == net.module()).then_some(Cure::Float(net));
            sites.push(Site { place, cure });
        }
    }
    sites
}

/// Verilator weighs strengths within one module. Beyond a port, every driver is strong.
pub(super) fn weak_drivers<'a>(subject: &Subject<'a>) -> Vec<Site<'a>> {
    let statements = subject.text.statements_with(&WEAK_STRENGTHS);
    if statements.is_empty() {
        return Vec::new();
    }
    let shared = nets_on_pins(subject, |direction| direction != Direction::Input);
    let mut sites = Vec::new();
    for node in subject.tree.nodes() {
        if node.kind() != Kind::Assignment(Assignment::Continuous) {
            continue;
        }
        let nets = node.variables_assigned();
        let leaves_its_module = nets.iter().any(|net| match net.kind() {
            Kind::Variable(Some(Direction::Inout)) => true,
            // Of an output of the top, the bench reads only the level.
            Kind::Variable(Some(_)) if net.module() != subject.tree.top() => true,
            _ => shared.contains(net),
        });
        let is_weak = node.place().is_some_and(|place| {
            let mut statements = statements.iter();
            statements.any(|statement| statement.covers(place, &WEAK_STRENGTHS))
        });
        if leaves_its_module && is_weak {
            sites.extend(Site::incurable(node));
        }
    }
    sites
}

/// Whether two assignments to one variable may set the same bits.
fn overlap(one: Node, other: Node) -> bool {
    let (Some(one), Some(other)) = (one.destination(), other.destination()) else {
        return true;
    };
    let are_parts = one.kind() == Kind::Selection && other.kind() == Kind::Selection;
    !are_parts
        || one
            .subtree()
            .map(Node::name)
            .eq(other.subtree().map(Node::name))
}

fn has_literal_z(assignment: Node) -> bool {
    let mut sources = sources_of(assignment).into_iter();
    sources.any(|source| source.kind() != Kind::Reference)
}

/// What can give its z to the value of an assignment or a pin: constants that have one, three-state
/// gates, and references to variables.
fn sources_of(user: Node) -> Vec<Node> {
    let mut sources = Vec::new();
    let mut parts = Vec::from_iter(user.value());
    while let Some(part) = parts.pop() {
        match (part.kind(), part.tag()) {
            (Kind::Constant, _) if has_z(part) => sources.push(part),
            (Kind::Reference | Kind::ThreeStateBuffer, _) => sources.push(part),
            (Kind::Selection, _) | (_, "replicate" | "extend" | "extends") => {
                parts.extend(part.children().next());
            }
            (_, "cond") => parts.extend(part.children().skip(1)),
            // Verilator describes a conditional of one bit as an AND or an OR.
            (Kind::Concatenation, _) | (_, "and" | "or") => parts.extend(part.children()),
            _ => {}
        }
    }
    sources
}

/// A constant with a z is written in binary, as in `2'b0z`.
fn has_z(constant: Node) -> bool {
    let digits = constant
        .name()
        .split_once("'b")
        .or(constant.name().split_once("'sb"));
    digits.is_some_and(|(width, digits)| width.parse::<u32>().is_ok() && digits.contains('z'))
}

/// The nets that are connected to ports of these directions.
fn nets_on_pins<'a>(subject: &Subject<'a>, wanted: fn(Direction) -> bool) -> HashSet<Node<'a>> {
    let mut nets = HashSet::new();
    for pin in subject.tree.nodes().filter(|node| node.kind() == Kind::Pin) {
        if let Some(Kind::Variable(Some(direction))) = pin.target().map(Node::kind)
            && wanted(direction)
        {
            nets.extend(pin.children().flat_map(Node::selected_variables));
        }
    }
    nets
}

/// How a value gets from one variable to another.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Step {
    /// By a continuous assignment.
    Wire,
    /// By an assignment in a process.
    Process,
    /// Into an instance.
    Input,
    /// Out of an instance.
    Output,
}

struct Passage<'a> {
    step: Step,
    /// The assignment or the pin.
    node: Node<'a>,
    /// `None` for a z that is written there.
    from: Option<Node<'a>>,
    to: Node<'a>,
}

/// The ways that a z can take through a design. All instances of a module count as one.
struct Paths<'a> {
    passages: Vec<Passage<'a>>,
    /// The variables that a z can reach, and that nothing holds at a level.
    floating: HashSet<Node<'a>>,
    /// The variables from which a z can reach a pad: an `inout`, a net with a pull, or an open-drain
    /// output of the top.
    before_a_pad: HashSet<Node<'a>>,
}

impl<'a> Paths<'a> {
    fn new(subject: &Subject<'a>) -> Self {
        let passages: Vec<Passage> = subject.tree.nodes().flat_map(passages_of).collect();
        let held = held_nets(subject);
        let mut onwards: HashMap<Option<Node>, Vec<Node>> = HashMap::new();
        let mut backwards: HashMap<Option<Node>, Vec<Node>> = HashMap::new();
        for passage in &passages {
            if !held.contains(&passage.to) {
                onwards.entry(passage.from).or_default().push(passage.to);
            }
            backwards
                .entry(Some(passage.to))
                .or_default()
                .extend(passage.from);
        }
        backwards.insert(None, pads(subject).into_iter().chain(held).collect());
        Self {
            passages,
            floating: reached(onwards),
            before_a_pad: reached(backwards),
        }
    }

    /// The passages of this kind over which a z comes from elsewhere and goes on to a pad.
    fn to_a_pad(&self, step: Step) -> impl Iterator<Item = &Passage<'a>> {
        self.passages.iter().filter(move |passage| {
            let has_z = match passage.from {
                Some(from) => self.floating.contains(&from),
                None => step == Step::Input,
            };
            passage.step == step && has_z && self.before_a_pad.contains(&passage.to)
        })
    }

    fn incurable(&self, step: Step) -> Vec<Site<'a>> {
        let passages = self.to_a_pad(step);
        passages
            .filter_map(|passage| Site::incurable(passage.node))
            .collect()
    }
}

fn passages_of(node: Node) -> Vec<Passage> {
    let port = node
        .target()
        .filter(|port| node.kind() == Kind::Pin && port.module().is_some());
    let (step, destinations) = match (node.kind(), port.map(Node::kind)) {
        (Kind::Assignment(Assignment::Continuous), _) => (Step::Wire, node.variables_assigned()),
        (Kind::Assignment(_), _) => (Step::Process, node.variables_assigned()),
        (_, Some(Kind::Variable(Some(Direction::Input)))) => (Step::Input, Vec::from_iter(port)),
        (_, Some(_)) => {
            let nets = node.children().flat_map(Node::selected_variables);
            return nets
                .map(|to| Passage {
                    step: Step::Output,
                    node,
                    from: port,
                    to,
                })
                .collect();
        }
        _ => return Vec::new(),
    };
    let mut passages = Vec::new();
    for source in sources_of(node) {
        let from = match (source.kind(), source.target()) {
            (Kind::Reference, None) => continue,
            (_, variable) => variable,
        };
        for &to in &destinations {
            passages.push(Passage {
                step,
                node,
                from,
                to,
            });
        }
    }
    passages
}

/// The nets that read as a level while nothing in their module drives them: those with a pull, and
/// those on an `inout`.
fn held_nets<'a>(subject: &Subject<'a>) -> HashSet<Node<'a>> {
    const PULLED_TYPES: [&str; 2] = ["tri0", "tri1"];
    let declarations = subject.text.statements_with(&PULLED_TYPES);
    let is_declared_pulled = |place: Place| {
        let mut declarations = declarations.iter();
        declarations.any(|declaration| declaration.covers(place, &PULLED_TYPES))
    };
    let mut held = nets_on_pins(subject, |direction| direction == Direction::Inout);
    for node in subject.tree.nodes() {
        match node.kind() {
            Kind::Variable(Some(Direction::Inout)) => _ = held.insert(node),
            Kind::Variable(_) if node.place().is_some_and(is_declared_pulled) => {
                held.insert(node);
            }
            _ if node.tag() == "pull" => {
                held.extend(node.children().flat_map(Node::selected_variables))
            }
            _ => {}
        }
    }
    held
}

/// The ports of the top on which the bench tells a z from a level.
fn pads<'a>(subject: &Subject<'a>) -> Vec<Node<'a>> {
    let theirs = subject.connections.theirs;
    let open_drains = Wiring::new(subject.connections).open_drains;
    let ports = subject.tree.top().into_iter().flat_map(Node::children);
    ports
        .filter(|port| match port.kind() {
            Kind::Variable(Some(Direction::Inout)) => true,
            Kind::Variable(Some(_)) => open_drains.iter().any(|&at| theirs[at].name == port.name()),
            _ => false,
        })
        .collect()
}

/// All that the steps lead to from those listed under `None`.
fn reached<'a>(mut steps: HashMap<Option<Node<'a>>, Vec<Node<'a>>>) -> HashSet<Node<'a>> {
    let mut reached = HashSet::new();
    let mut waiting = steps.remove(&None).unwrap_or_default();
    while let Some(variable) = waiting.pop() {
        reached.insert(variable);
        waiting.extend(steps.remove(&Some(variable)).unwrap_or_default());
    }
    reached
}
