//! Which outputs of instances have a two-state type, such as `bit`, and so start at zero.

use std::collections::{HashMap, HashSet};

use crate::dut::tree::{Direction, Kind, Node, Tree, Type};

/// Verilator names the temporary of an output after the path to its pin, from the module that it
/// has kept as a class. So each pin is listed once from every module above it.
#[derive(Debug, Default)]
pub(super) struct TwoStateOutputs {
    top: String,
    /// The name of each pin that is a two-state output of any module.
    pins: HashSet<String>,
    /// For the pins of those names: a module, a path without indices such as `u.q`, and whether
    /// every output at that path has two states.
    paths: HashMap<(String, String), bool>,
}

impl TwoStateOutputs {
    pub fn new(tree: &Tree) -> Self {
        let mut outputs = Self {
            top: tree.top().map_or("", Node::name).to_owned(),
            ..Self::default()
        };
        let mut instances: HashMap<Node, Vec<Node>> = HashMap::new();
        let mut pins = Vec::new();
        for node in tree.nodes() {
            match (node.kind(), node.target()) {
                (Kind::Instance, Some(module)) => instances.entry(module).or_default().push(node),
                (Kind::Pin, Some(port)) if is_output(port) => pins.push((node, port)),
                _ => {}
            }
        }
        let top_ports = tree.top().into_iter().flat_map(Node::children);
        for port in top_ports.filter(|&port| is_output(port)) {
            outputs.add_path("", &format!("dut.{}", port.name()), port);
        }
        for &(pin, port) in &pins {
            if has_two_states(port) {
                outputs.pins.insert(pin_name(pin).to_owned());
            }
        }
        for (pin, port) in pins {
            if outputs.pins.contains(pin_name(pin)) {
                outputs.add_pin(pin, port, &instances);
            }
        }
        outputs
    }

    fn add_pin(&mut self, pin: Node, port: Node, instances: &HashMap<Node, Vec<Node>>) {
        let mut waiting = Vec::from_iter(pin.parent().map(|one| (one, pin_name(pin).to_owned())));
        let mut seen = HashSet::new();
        while let Some((instance, below)) = waiting.pop() {
            let Some(module) = instance.module() else {
                continue;
            };
            let path = format!("{}.{below}", path_in_module(instance));
            if seen.insert((module, path.clone())) {
                self.add_path(module.name(), &path, port);
                let outer = instances.get(&module).into_iter().flatten();
                waiting.extend(outer.map(|&outer| (outer, path.clone())));
            }
        }
    }

    fn add_path(&mut self, module: &str, path: &str, port: Node) {
        let key = (module.to_owned(), without_indices(path));
        *self.paths.entry(key).or_insert(true) &= has_two_states(port);
    }

    /// Whether the output at `path` has two states. The path counts from `module`; if that is
    /// `None`, from the module of the wrapper that holds the design as `dut`.
    pub fn contains(&self, module: Option<&str>, path: &str) -> bool {
        let path = without_indices(path);
        let (module, path) = match (module, path.strip_prefix("dut.")) {
            (Some(module), _) => (module, &*path),
            (None, Some(inside)) if inside.contains('.') => (&*self.top, inside),
            (None, _) => ("", &*path),
        };
        match self.paths.get(&(module.to_owned(), path.to_owned())) {
            Some(&two_states) => two_states,
            // Verilator has spelt the path in a way of its own, so the pin's name has to decide.
            None => path
                .rsplit('.')
                .next()
                .is_some_and(|pin| self.pins.contains(pin)),
        }
    }
}

/// A pin that is connected by position is `__pinNumber2` in the tree, and `pinNumber2` here.
fn pin_name(pin: Node<'_>) -> &str {
    pin.name().trim_start_matches("__")
}

/// The name of an instance behind those of the generate blocks around it.
fn path_in_module(instance: Node) -> String {
    let blocks = instance.ancestors();
    let blocks = blocks.filter(|node| node.kind() == Kind::Block && !node.name().is_empty());
    blocks.fold(instance.name().to_owned(), |path, block| {
        format!("{}.{path}", block.name())
    })
}

fn without_indices(path: &str) -> String {
    let names = path.split('.');
    let names: Vec<&str> = names.filter_map(|name| name.split('[').next()).collect();
    names.join(".")
}

fn is_output(port: Node) -> bool {
    port.kind() == Kind::Variable(Some(Direction::Output))
}

fn has_two_states(variable: Node) -> bool {
    variable.data_type().is_some_and(is_two_state_type)
}

fn is_two_state_type(data_type: Node) -> bool {
    match data_type.kind() {
        Kind::Type(Type::Bits { two_state, .. }) => two_state,
        Kind::Type(Type::Struct | Type::Union) => data_type.children().all(is_two_state_type),
        Kind::Type(Type::Array { .. } | Type::Alias) => {
            let inner = data_type.target().and_then(Node::without_aliases);
            inner.is_some_and(is_two_state_type)
        }
        _ => false,
    }
}
