//! Reads the output of `verilator --json-only`.

use std::collections::BTreeMap;
use std::error::Error;

use serde::Deserialize;

use super::builder::Builder;
use super::kind::Element;
use super::node::Tree;

/// The names of the files that Verilator read, by their keys, from what it writes beside the tree.
pub(crate) fn files(meta: &str) -> Result<BTreeMap<String, String>, Box<dyn Error>> {
    #[derive(Deserialize)]
    struct Meta {
        files: BTreeMap<String, SourceFile>,
    }
    #[derive(Deserialize)]
    struct SourceFile {
        filename: String,
    }
    let files = serde_json::from_str::<Meta>(meta)?.files.into_iter();
    Ok(files.map(|(key, file)| (key, file.filename)).collect())
}

/// Each object of the text is a node, and the objects in its lists are its children. A parser that
/// recurses would overflow its stack on a long expression, so this one keeps the open objects in a list.
pub(crate) fn read(text: &str, files: &BTreeMap<String, String>) -> Result<Tree, Box<dyn Error>> {
    let mut builder = Builder::default();
    for (key, name) in files {
        builder.add_file(key, name);
    }
    let mut open: Vec<Element> = Vec::new();
    // The key whose value comes next.
    let mut key: Option<&str> = None;
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '"' => string_length(rest).ok_or("a string has no end")?,
            '{' | '}' | '[' | ']' | ',' | ':' => 1,
            _ => rest.find([',', '}', ']']).unwrap_or(rest.len()),
        };
        let (token, after) = rest.split_at(length);
        match first {
            '{' => {
                builder.enter();
                open.push(Element::default());
                key = None;
            }
            '}' => builder.leave(open.pop().ok_or("an object ends twice")?),
            '[' | ']' | ',' => key = None,
            ':' => {}
            _ => match (key.take(), open.last_mut()) {
                (Some("type"), Some(element)) => element.tag = value(token).to_ascii_lowercase(),
                (Some(key), Some(element)) => element.attributes.push((key.into(), value(token))),
                _ => key = Some(token.trim_matches('"')),
            },
        }
        rest = after.trim_start();
    }
    Ok(builder.finish())
}

/// The length of the string at the start of `text`, with both of its quotes.
fn string_length(text: &str) -> Option<usize> {
    let mut at = 1;
    loop {
        match text.as_bytes().get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

/// A string without its quotes and escapes, or any other value as it is written.
fn value(token: &str) -> String {
    if token.contains('\\')
        && let Ok(string) = serde_json::from_str(token)
    {
        return string;
    }
    token.trim_end().trim_matches('"').to_owned()
}
