//! Which signal of a design has an effect on which, instance by instance.
//!
//! A vertex is a variable of one instance, or a statement. What a statement reads leads to the
//! statement, and the statement leads to those within it and to what it assigns. A variable counts as
//! one, whatever bits of it are used.

use std::collections::{HashMap, HashSet, VecDeque};

use super::tree::{Direction, Edge, Kind, Node, Tree, Type};

/// Verilator's words for the statements that [`Kind`] does not tell apart.
const OTHER_STATEMENTS: [&str; 5] = ["if", "case", "repeat", "wait", "display"];

pub(crate) type Vertex = usize;

/// A variable or a net of one instance.
#[derive(Debug)]
pub(crate) struct Signal {
    /// From below the top, as in `u_clk.osc`.
    pub path: String,
    /// `None` unless it is a plain vector.
    pub width: Option<u64>,
    /// It is assigned on the edge of a clock.
    pub is_register: bool,
    /// It is an output or an `inout` of the top.
    pub is_pin: bool,
}

#[derive(Debug, Default)]
pub(crate) struct SignalGraph {
    /// By vertex; `None` for a statement.
    signals: Vec<Option<Signal>>,
    effects: Vec<Vec<Vertex>>,
    by_path: HashMap<String, Vertex>,
    /// By the id of a variable, its vertices in all instances of its module.
    copies: HashMap<usize, Vec<Vertex>>,
}

impl SignalGraph {
    pub fn new(tree: &Tree) -> Self {
        let mut builder = Builder::default();
        builder.instances.extend(tree.top().map(|module| Instance {
            module,
            prefix: String::new(),
            parent: None,
        }));
        let mut next = 0;
        while next < builder.instances.len() {
            builder.declare(next);
            next += 1;
        }
        for instance in 0..builder.instances.len() {
            builder.connect(instance);
        }
        builder.graph
    }

    pub fn find(&self, path: &str) -> Option<Vertex> {
        self.by_path.get(path).copied()
    }

    /// The signal at a vertex that [`Self::find`] or [`Self::reached_from`] has given.
    pub fn signal(&self, vertex: Vertex) -> &Signal {
        let signal = self.signals[vertex].as_ref();
        signal.expect("only the vertices of signals are handed out")
    }

    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.signals.iter().flatten().map(|signal| &*signal.path)
    }

    /// The signals on which `starts` have an effect by another way than through `barrier`, the
    /// nearest first. They include `starts`, and `barrier` if it is reached.
    pub fn reached_from(&self, starts: &[Vertex], barrier: Option<Vertex>) -> Vec<Vertex> {
        self.walk(starts, |vertex| Some(vertex) != barrier)
    }

    /// The same by way of the signals that `passes` accepts. The walk begins at `starts` in any case.
    pub fn reached_through(&self, starts: &[Vertex], passes: fn(&Signal) -> bool) -> Vec<Vertex> {
        self.walk(starts, |vertex| {
            self.signals[vertex].as_ref().is_none_or(passes) || starts.contains(&vertex)
        })
    }

    /// A variable's signal in each instance of its module. The order is the same for all its variables.
    pub fn copies_of(&self, variable: Node) -> &[Vertex] {
        self.copies.get(&variable.id()).map_or(&[], Vec::as_slice)
    }

    fn walk(&self, starts: &[Vertex], goes_on: impl Fn(Vertex) -> bool) -> Vec<Vertex> {
        let mut seen: HashSet<Vertex> = starts.iter().copied().collect();
        let mut waiting: VecDeque<Vertex> = starts.iter().copied().collect();
        let mut reached = Vec::new();
        while let Some(vertex) = waiting.pop_front() {
            if self.signals[vertex].is_some() {
                reached.push(vertex);
            }
            if goes_on(vertex) {
                let effects = self.effects[vertex].iter().copied();
                waiting.extend(effects.filter(|&effect| seen.insert(effect)));
            }
        }
        reached
    }

    fn add(&mut self, signal: Option<Signal>) -> Vertex {
        let vertex = self.signals.len();
        if let Some(signal) = &signal {
            self.by_path.entry(signal.path.clone()).or_insert(vertex);
        }
        self.signals.push(signal);
        self.effects.push(Vec::new());
        vertex
    }
}

struct Instance<'a> {
    module: Node<'a>,
    /// Its path and a dot; empty for the top.
    prefix: String,
    /// The instance that holds it, and the node that declares it there.
    parent: Option<(usize, Node<'a>)>,
}

#[derive(Default)]
struct Builder<'a> {
    graph: SignalGraph,
    instances: Vec<Instance<'a>>,
    vertices: HashMap<(usize, Node<'a>), Vertex>,
}

impl<'a> Builder<'a> {
    /// Adds the variables and the statements of an instance, and lists the instances within it.
    fn declare(&mut self, instance: usize) {
        let module = self.instances[instance].module;
        for node in module.subtree() {
            let signal = match node.kind() {
                Kind::Instance => {
                    let prefix = self.path(instance, node) + ".";
                    self.instances.extend(node.target().map(|module| Instance {
                        module,
                        prefix,
                        parent: Some((instance, node)),
                    }));
                    continue;
                }
                Kind::Variable(direction) => Some(Signal {
                    path: self.path(instance, node),
                    width: width(node),
                    is_register: false,
                    is_pin: instance == 0
                        && node.parent() == Some(module)
                        && matches!(direction, Some(Direction::Output | Direction::Inout)),
                }),
                _ if is_statement(node) => None,
                _ => continue,
            };
            let is_variable = signal.is_some();
            let vertex = self.graph.add(signal);
            self.vertices.insert((instance, node), vertex);
            if is_variable {
                self.graph.copies.entry(node.id()).or_default().push(vertex);
            }
        }
    }

    fn path(&self, instance: usize, node: Node) -> String {
        let scopes = node.ancestors().filter(|scope| {
            matches!(scope.kind(), Kind::Block | Kind::Routine) && !scope.name().is_empty()
        });
        let mut names: Vec<&str> = scopes.map(Node::name).collect();
        names.reverse();
        names.push(node.name());
        self.instances[instance].prefix.clone() + &names.join(".")
    }

    fn connect(&mut self, instance: usize) {
        let Instance { module, parent, .. } = self.instances[instance];
        if let Some((parent, declaration)) = parent {
            for pin in declaration.children() {
                self.connect_pin(parent, pin, instance);
            }
        }
        for node in module.subtree() {
            let Some(outer) = node.ancestors().find(|&outer| is_statement(outer)) else {
                continue;
            };
            let outer_vertex = self.vertices[&(instance, outer)];
            match node.kind() {
                Kind::Reference => self.connect_reference(instance, node, outer),
                Kind::Call => self.connect_call(instance, node, outer_vertex),
                _ if is_statement(node) => {
                    self.lead(&[outer_vertex], &[self.vertices[&(instance, node)]]);
                }
                _ => {}
            }
        }
    }

    fn connect_pin(&mut self, parent: usize, pin: Node<'a>, instance: usize) {
        let Some(port) = pin.target() else {
            return;
        };
        let inside = self.vertices_of(instance, port);
        for net in pin.variables_used() {
            let outside = self.vertices_of(parent, net);
            if port.kind() != Kind::Variable(Some(Direction::Output)) {
                self.lead(&outside, &inside);
            }
            if port.kind() != Kind::Variable(Some(Direction::Input)) {
                self.lead(&inside, &outside);
            }
        }
    }

    fn connect_reference(&mut self, instance: usize, reference: Node<'a>, statement: Node<'a>) {
        let Some(variable) = reference.target() else {
            return;
        };
        let variables = self.vertices_of(instance, variable);
        let statement_vertex = [self.vertices[&(instance, statement)]];
        if !is_assigned(reference) {
            // A list such as `@(a or b)` only repeats what its block reads.
            if reference.parent().map(Node::kind) != Some(Kind::Trigger(Edge::Any)) {
                self.lead(&variables, &statement_vertex);
            }
            return;
        }
        self.lead(&statement_vertex, &variables);
        if statement.ancestors().any(is_clocked) {
            for vertex in variables {
                if let Some(signal) = &mut self.graph.signals[vertex] {
                    signal.is_register = true;
                }
            }
        }
    }

    /// A function's value follows from its arguments and from all that its body reads. A task runs
    /// within the statement that calls it, and may assign its arguments.
    fn connect_call(&mut self, instance: usize, call: Node<'a>, outer: Vertex) {
        let Some(routine) = call.target() else {
            return;
        };
        let Some(&task_call) = self.vertices.get(&(instance, call)) else {
            for variable in routine.variables_used() {
                if !variable.ancestors().any(|scope| scope == routine) {
                    self.lead(&self.vertices_of(instance, variable), &[outer]);
                }
            }
            return;
        };
        self.lead(&[outer], &[task_call]);
        if let Some(&body) = self.vertices.get(&(instance, routine)) {
            self.lead(&[task_call], &[body]);
        }
        let mut arguments = routine.children();
        let has_outputs = arguments.any(|argument| {
            matches!(
                argument.kind(),
                Kind::Variable(Some(Direction::Output | Direction::Inout))
            )
        });
        if has_outputs {
            for variable in call.variables_used() {
                self.lead(&[task_call], &self.vertices_of(instance, variable));
            }
        }
    }

    /// A name that leads out of its module stands for that variable in every instance.
    fn vertices_of(&self, instance: usize, variable: Node<'a>) -> Vec<Vertex> {
        match self.vertices.get(&(instance, variable)) {
            Some(&vertex) => vec![vertex],
            None => self.graph.copies_of(variable).to_vec(),
        }
    }

    fn lead(&mut self, causes: &[Vertex], effects: &[Vertex]) {
        for &cause in causes {
            self.graph.effects[cause].extend(effects);
        }
    }
}

fn is_statement(node: Node) -> bool {
    match node.kind() {
        Kind::Process(_) | Kind::Routine | Kind::Assignment(_) | Kind::Loop => true,
        Kind::Call => node.tag() == "taskref",
        _ => OTHER_STATEMENTS.contains(&node.tag()),
    }
}

fn is_clocked(process: Node) -> bool {
    let lists = process.children();
    let mut triggers = lists
        .filter(|list| list.kind() == Kind::Sensitivity)
        .flat_map(Node::children);
    triggers.any(|trigger| matches!(trigger.kind(), Kind::Trigger(Edge::Rising | Edge::Falling)))
}

/// Whether a reference names what an assignment assigns to, and not its value or an index.
fn is_assigned(reference: Node) -> bool {
    let mut inner = reference;
    for outer in reference.ancestors() {
        match outer.kind() {
            Kind::Assignment(_) => return outer.destination() == Some(inner),
            Kind::Selection if outer.children().next() == Some(inner) => {}
            Kind::Concatenation => {}
            _ => return false,
        }
        inner = outer;
    }
    false
}

fn width(variable: Node) -> Option<u64> {
    match variable.data_type()?.kind() {
        Kind::Type(Type::Bits {
            bounds: (left, right),
            ..
        }) => Some(left.abs_diff(right) + 1),
        _ => None,
    }
}
