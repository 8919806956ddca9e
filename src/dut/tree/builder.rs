//! Makes a tree from the elements of a description, and links each name to its declaration.

use std::collections::HashMap;

use super::kind::{Element, Kind};
use super::node::{Entry, Node, Tree};

/// Begins the name of a pin that is connected by position. Its number follows.
const POSITIONAL_PIN: &str = "__pinNumber";

#[derive(Default)]
pub(super) struct Builder {
    tree: Tree,
    /// The nodes that have been entered and not yet left.
    open: Vec<usize>,
    /// The index of each file by its key in the description.
    files: HashMap<String, usize>,
    /// The nodes that others may link to, by their keys in the description.
    keys: HashMap<String, usize>,
    targets: Vec<(usize, String)>,
    data_types: Vec<(usize, String)>,
    /// The nodes for which the description gives only a name, each with the path before that name.
    named_targets: Vec<(usize, String)>,
}

impl Builder {
    pub fn add_file(&mut self, key: &str, name: &str) {
        if !self.files.contains_key(key) {
            self.files.insert(key.to_owned(), self.tree.files.len());
            self.tree.files.push(name.into());
        }
    }

    /// Begins a node. Its children follow, and then [`Self::leave`] says what it is.
    pub fn enter(&mut self) {
        let parent = self.open.last().copied();
        self.open.push(self.tree.entries.len());
        self.tree.entries.push(Entry {
            kind: Kind::Other,
            tag: String::new(),
            name: String::new(),
            parent,
            end: self.tree.entries.len() + 1,
            target: None,
            data_type: None,
            place: None,
        });
    }

    pub fn leave(&mut self, element: Element) {
        let Some(index) = self.open.pop() else {
            return;
        };
        let kind = element.kind();
        self.note_links(index, kind, &element);
        let place = element.get(&["loc"]).and_then(|text| self.place(text));
        let end = self.tree.entries.len();
        let entry = &mut self.tree.entries[index];
        entry.kind = kind;
        entry.name = name(kind, &element).to_owned();
        entry.tag = element.tag;
        entry.end = end;
        entry.place = place;
    }

    /// From a location such as `c,13,8,13,11` or `e,13:8,13:11`.
    fn place(&self, location: &str) -> Option<(usize, u32)> {
        let mut fields = location.split([',', ':']);
        let file = *self.files.get(fields.next()?)?;
        Some((file, fields.next()?.parse().ok()?))
    }

    /// The JSON links nodes by their addresses. The XML links types by their ids, and instances by
    /// the names of their modules; for all else it has only the names that the source has.
    fn note_links(&mut self, index: usize, kind: Kind, element: &Element) {
        let key = match kind {
            Kind::Module => element.get(&["addr", "name"]),
            Kind::Type(_) => element.get(&["addr", "id"]),
            Kind::Variable(_) | Kind::Parameter | Kind::Routine => element.get(&["addr"]),
            _ => None,
        };
        if let Some(key) = key {
            self.keys.insert(key.to_owned(), index);
        }
        if let Some(number) = element.get(&["pinIndex"]) {
            let module = self.open.last().copied().unwrap_or_default();
            self.keys.insert(port_key(module, number), index);
        }
        if let Some(key) = element.get(&["dtypep", "dtype_id"]) {
            self.data_types.push((index, key.to_owned()));
        }
        let target = match kind {
            Kind::Instance => element.get(&["modp", "defName"]),
            Kind::Type(_) => element.get(&["refDTypep", "sub_dtype_id"]),
            Kind::Pin | Kind::Reference | Kind::Call => element.get(&["modVarp", "varp", "taskp"]),
            _ => return,
        };
        match target {
            Some(key) => self.targets.push((index, key.to_owned())),
            None => {
                let path = element.get(&["dotted"]).unwrap_or_default();
                self.named_targets.push((index, path.to_owned()));
            }
        }
    }

    pub fn finish(mut self) -> Tree {
        for (index, key) in &self.targets {
            self.tree.entries[*index].target = self.keys.get(key).copied();
        }
        for (index, key) in &self.data_types {
            self.tree.entries[*index].data_type = self.keys.get(key).copied();
        }
        let scopes = Scopes::new(&self.tree);
        let mut found = Vec::new();
        for (index, path) in &self.named_targets {
            let node = self.tree.node(*index);
            let target = match node.kind() {
                Kind::Pin => self.port_of(node, &scopes),
                Kind::Reference | Kind::Call => scopes.resolve(node, path).map(|node| node.index),
                _ => None,
            };
            found.push((*index, target));
        }
        for (index, target) in found {
            self.tree.entries[index].target = target;
        }
        self.tree
    }

    fn port_of(&self, pin: Node, scopes: &Scopes) -> Option<usize> {
        let module = pin.parent()?.target()?;
        match pin.name().strip_prefix(POSITIONAL_PIN) {
            Some(number) => self.keys.get(&port_key(module.index, number)).copied(),
            None => Some(scopes.declared_in(module, pin.name())?.index),
        }
    }
}

/// A key for the port at this position of a module, which is no key of the description.
fn port_key(module: usize, number: &str) -> String {
    format!("port {number} of {module}")
}

fn name(kind: Kind, element: &Element) -> &str {
    let name = match kind {
        Kind::Module => element.get(&["origName", "name"]),
        Kind::Variable(_) => element.get(&["verilogName", "name"]),
        _ => element.get(&["name"]),
    };
    let name = name.unwrap_or_default();
    // An escaped name begins with a backslash and ends with a space, which are no part of it.
    name.strip_prefix('\\').map_or(name, str::trim_end)
}

/// What each module, package, block and routine declares.
struct Scopes<'a> {
    declarations: HashMap<(Node<'a>, &'a str), Node<'a>>,
    /// The packages and the modules, in which a name is looked for last.
    units: Vec<Node<'a>>,
}

impl<'a> Scopes<'a> {
    fn new(tree: &'a Tree) -> Self {
        let mut declarations = HashMap::new();
        let mut units = Vec::new();
        for node in tree.nodes() {
            match (node.kind(), node.parent()) {
                (Kind::Module | Kind::Package, _) => units.push(node),
                (
                    Kind::Variable(_)
                    | Kind::Parameter
                    | Kind::Routine
                    | Kind::Instance
                    | Kind::Block,
                    Some(scope),
                ) if !node.name().is_empty() => {
                    declarations.entry((scope, node.name())).or_insert(node);
                }
                _ => {}
            }
        }
        Self {
            declarations,
            units,
        }
    }

    fn declared_in(&self, scope: Node<'a>, name: &'a str) -> Option<Node<'a>> {
        let scope = if scope.kind() == Kind::Instance {
            scope.target()?
        } else {
            scope
        };
        self.declarations.get(&(scope, name)).copied()
    }

    /// The declaration of the name that `user` has, at the end of a dotted `path` or of none.
    fn resolve(&self, user: Node<'a>, path: &'a str) -> Option<Node<'a>> {
        let mut names = path.split('.').filter(|name| !name.is_empty());
        let mut names = names.by_ref().chain([user.name()]);
        let first = names.next()?;
        // What a pin is connected to is named in the module around the instance.
        let enclosing = user.ancestors().filter(|it| it.kind() != Kind::Instance);
        let mut scopes = enclosing.chain(self.packages());
        let start = scopes.find_map(|scope| self.declared_in(scope, first));
        let start = start.or_else(|| self.units.iter().copied().find(|unit| unit.name() == first));
        names.try_fold(start?, |scope, name| self.declared_in(scope, name))
    }

    fn packages(&self) -> impl Iterator<Item = Node<'a>> {
        let units = self.units.iter().copied();
        units.filter(|unit| unit.kind() == Kind::Package)
    }
}
