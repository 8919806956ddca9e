//! The tree, and the ways to walk it.

use std::fmt;
use std::path::{Path, PathBuf};

use super::kind::{Kind, Type};

/// Expressions nest without limit, so the tree is a flat list and nothing that walks it recurses.
/// Each node stands before its descendants, and they follow it without a gap.
#[derive(Debug, Default)]
pub(crate) struct Tree {
    pub(super) entries: Vec<Entry>,
    pub(super) files: Vec<PathBuf>,
    /// The same files by the names that Verilator has for them.
    files_as_read: Vec<PathBuf>,
}

/// One node as it is stored. Its numbers are indices into the lists of the [`Tree`].
#[derive(Debug)]
pub(super) struct Entry {
    pub kind: Kind,
    pub tag: String,
    pub name: String,
    pub parent: Option<usize>,
    /// The index behind its last descendant.
    pub end: usize,
    pub target: Option<usize>,
    pub data_type: Option<usize>,
    /// The file and the line.
    pub place: Option<(usize, u32)>,
}

/// A line of a source. The file has the name by which the DUT file leads to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Place<'a> {
    pub file: &'a Path,
    pub line: u32,
}

impl fmt::Display for Place<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}", self.file.display(), self.line)
    }
}

impl Tree {
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        (0..self.entries.len()).map(|index| self.node(index))
    }

    /// Verilator lists the top module first.
    pub fn top(&self) -> Option<Node<'_>> {
        self.nodes().find(|node| node.kind() == Kind::Module)
    }

    /// Every file that Verilator read.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Gives each file the name that `rename` returns for it.
    pub fn rename_files(&mut self, rename: impl Fn(&Path) -> PathBuf) {
        let renamed = self.files.iter().map(|file| rename(file)).collect();
        self.files_as_read = std::mem::replace(&mut self.files, renamed);
    }

    /// The name that Verilator has for a file, which is that of a link if it cannot take the real one.
    pub fn name_as_read<'a>(&'a self, file: &'a Path) -> std::path::Display<'a> {
        let mut names = self.files.iter().zip(&self.files_as_read);
        let known = names.find(|(name, _)| *name == file);
        known.map_or(file, |(_, as_read)| as_read).display()
    }

    pub(super) fn node(&self, index: usize) -> Node<'_> {
        Node { tree: self, index }
    }
}

/// A node of a tree. Two are equal if they are the same node.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    tree: &'a Tree,
    pub(super) index: usize,
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl Eq for Node<'_> {}

impl std::hash::Hash for Node<'_> {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        self.index.hash(hasher);
    }
}

impl<'a> Node<'a> {
    fn entry(self) -> &'a Entry {
        &self.tree.entries[self.index]
    }

    /// A number that no other node of the tree has.
    pub fn id(self) -> usize {
        self.index
    }

    pub fn kind(self) -> Kind {
        self.entry().kind
    }

    /// Verilator's own word for the node, in lower case, as in `time` or `rand`.
    pub fn tag(self) -> &'a str {
        &self.entry().tag
    }

    /// For a module, the name that it has in the source, whatever its parameters.
    pub fn name(self) -> &'a str {
        &self.entry().name
    }

    pub fn place(self) -> Option<Place<'a>> {
        let (file, line) = self.entry().place?;
        let file = &self.tree.files[file];
        Some(Place { file, line })
    }

    /// What the node names, as its [`Kind`] says; `None` if that was not found.
    pub fn target(self) -> Option<Self> {
        Some(self.tree.node(self.entry().target?))
    }

    /// The type of a variable or an expression, behind any aliases.
    pub fn data_type(self) -> Option<Self> {
        self.tree.node(self.entry().data_type?).without_aliases()
    }

    /// The type that a node of [`Kind::Type`] stands for.
    pub fn without_aliases(self) -> Option<Self> {
        let chain = std::iter::successors(Some(self), |alias| alias.target());
        // The limit ends a chain that leads back to itself.
        chain
            .take(self.tree.entries.len())
            .find(|node| node.kind() != Kind::Type(Type::Alias))
    }

    pub fn parent(self) -> Option<Self> {
        Some(self.tree.node(self.entry().parent?))
    }

    /// From the parent up.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(self.parent(), |node| node.parent())
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        let end = self.entry().end;
        let within = move |index: usize| (index < end).then(|| self.tree.node(index));
        std::iter::successors(within(self.index + 1), move |child| {
            within(child.entry().end)
        })
    }

    /// The node itself and all below it.
    pub fn subtree(self) -> impl Iterator<Item = Self> {
        (self.index..self.entry().end).map(move |index| self.tree.node(index))
    }

    /// The module that holds the node.
    pub fn module(self) -> Option<Self> {
        self.ancestors().find(|node| node.kind() == Kind::Module)
    }

    /// The value of an assignment.
    pub fn value(self) -> Option<Self> {
        self.children().next()
    }

    /// What an assignment assigns to.
    pub fn destination(self) -> Option<Self> {
        self.children().nth(1)
    }

    /// The variables that an expression is made of, if it is only selections and concatenations.
    /// Those that give an index are not among them.
    pub fn selected_variables(self) -> Vec<Self> {
        let mut variables = Vec::new();
        let mut parts = vec![self];
        while let Some(part) = parts.pop() {
            match part.kind() {
                Kind::Reference => variables.extend(part.target()),
                Kind::Selection => parts.extend(part.children().next()),
                Kind::Concatenation => parts.extend(part.children()),
                _ => {}
            }
        }
        variables
    }

    /// The variables that an assignment assigns to.
    pub fn variables_assigned(self) -> Vec<Self> {
        let destination = self.destination();
        destination.map_or_else(Vec::new, Self::selected_variables)
    }

    /// The variable of each reference at or below the node.
    pub fn variables_used(self) -> impl Iterator<Item = Self> {
        let references = self.subtree().filter(|node| node.kind() == Kind::Reference);
        references.filter_map(Self::target)
    }

    /// The value of a constant that has no x and no z.
    pub fn number(self) -> Option<f64> {
        if self.kind() != Kind::Constant {
            return None;
        }
        match self.name().split_once('h') {
            Some((_, digits)) => Some(u64::from_str_radix(digits, 16).ok()? as f64),
            None => self.name().parse().ok(),
        }
    }
}
