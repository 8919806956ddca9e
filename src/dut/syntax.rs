//! Verilator's description of an elaborated design as one tree, from its XML or its JSON.
//! Expressions nest without limit, so the tree is flat and nothing here recurses.

use std::collections::HashMap;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::Event;

#[derive(Debug, Default)]
pub(crate) struct SyntaxNode {
    /// In lower case, as in `varref`.
    pub kind: String,
    pub name: String,
    /// `POS` or `NEG`, in an event control.
    pub edge: String,
    /// The file's key, the line, and more.
    location: String,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
}

impl SyntaxNode {
    pub fn kind(&self) -> &str {
        &self.kind
    }
}

#[derive(Debug, Default)]
pub(crate) struct Syntax {
    pub nodes: Vec<SyntaxNode>,
    files: HashMap<String, String>,
    open: Option<usize>,
}

impl Syntax {
    pub fn from_xml(text: &str) -> Option<Self> {
        let (mut syntax, mut reader) = (Self::default(), Reader::from_str(text));
        reader.config_mut().expand_empty_elements = true;
        loop {
            match reader.read_event().ok()? {
                Event::Start(element) => {
                    let get = |key: &str| {
                        let value = element.try_get_attribute(key).ok()??.value;
                        Some(
                            unescape(&String::from_utf8_lossy(&value))
                                .ok()?
                                .into_owned(),
                        )
                    };
                    syntax.enter();
                    syntax.set("type", &String::from_utf8_lossy(element.name().as_ref()));
                    for key in ["name", "edgeType", "loc"] {
                        syntax.set(key, &get(key).unwrap_or_default());
                    }
                    syntax
                        .files
                        .extend(get("filename").and_then(|name| Some((get("id")?, name))));
                }
                Event::End(_) => syntax.leave(),
                Event::Eof => return Some(syntax),
                _ => {}
            }
        }
    }

    /// `files` has the name of each file by its key.
    pub fn from_json(text: &str, files: HashMap<String, String>) -> Option<Self> {
        let mut syntax = Self {
            files,
            ..Self::default()
        };
        let (mut rest, mut key) = (text, None);
        while let Some(at) = rest.find(['{', '}', '[', ',', '"']) {
            rest = &rest[at..];
            let mut length = 1;
            match rest.as_bytes()[0] {
                b'"' => {
                    let mut strings =
                        serde_json::Deserializer::from_str(rest).into_iter::<String>();
                    let string = strings.next()?.ok()?;
                    length = strings.byte_offset();
                    match key.take() {
                        None => key = Some(string),
                        Some(key) => syntax.set(&key, &string),
                    }
                }
                b'{' => syntax.enter(),
                b'}' => syntax.leave(),
                _ => key = None,
            }
            rest = &rest[length..];
        }
        Some(syntax)
    }

    fn enter(&mut self) {
        let (index, parent) = (self.nodes.len(), self.open);
        self.nodes.push(SyntaxNode {
            parent,
            ..SyntaxNode::default()
        });
        if let Some(parent) = self.open.replace(index) {
            self.nodes[parent].children.push(index);
        }
    }

    fn leave(&mut self) {
        self.open = self.open.and_then(|open| self.nodes[open].parent);
    }

    fn set(&mut self, key: &str, value: &str) {
        let Some(node) = self.open.map(|open| &mut self.nodes[open]) else {
            return;
        };
        match key {
            "type" => node.kind = value.to_ascii_lowercase(),
            "name" => node.name = value.into(),
            "edgeType" => node.edge = value.into(),
            "loc" => node.location = value.into(),
            _ => {}
        }
    }

    /// From the parent up.
    pub fn ancestors<'a>(&'a self, node: &'a SyntaxNode) -> impl Iterator<Item = &'a SyntaxNode> {
        let parent = |node: &&'a SyntaxNode| node.parent.map(|parent| &self.nodes[parent]);
        std::iter::successors(parent(&node), parent)
    }

    pub fn children<'a>(&'a self, node: &'a SyntaxNode) -> impl Iterator<Item = &'a SyntaxNode> {
        node.children.iter().map(|&child| &self.nodes[child])
    }

    /// The file and the line.
    pub fn place(&self, node: &SyntaxNode) -> Option<(&str, u32)> {
        let mut fields = node.location.split([',', ':']);
        Some((
            self.files.get(fields.next()?)?,
            fields.next()?.parse().ok()?,
        ))
    }
}
