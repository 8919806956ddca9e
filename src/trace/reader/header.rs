//! What a trace declares before its first value.

use crate::dut::portmap::{plain_name, selection};

/// Wider than any port, and little enough to hold in memory. A wider signal counts as having no bits.
pub(super) const MOST_BITS: u32 = 1 << 24;

pub(crate) struct Header {
    pub variables: Vec<Variable>,
    /// The version, the date and the comments.
    pub remarks: Vec<String>,
}

/// A stream of values. Variables that are one net share it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Signal {
    pub(super) id: usize,
    /// 0 for what has no bits: a real, a string or an event.
    pub width: u32,
    pub is_real: bool,
}

impl Signal {
    /// A real counts as the 64 bits of a double.
    pub(super) fn bits(self) -> u32 {
        if self.is_real { 64 } else { self.width }
    }
}

/// A name for a signal.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Variable {
    /// The enclosing scopes joined by dots; empty at the top.
    pub scope: String,
    /// Without the bit range.
    pub name: String,
    /// The declared indices of the leftmost and the rightmost bit.
    pub range: Option<(i64, i64)>,
    pub signal: Signal,
}

impl Variable {
    /// From a name as declared, with its range. Some writers make a scope of an array, and call
    /// what is in it `[0]`, `[1]` and so on.
    pub(super) fn new(scopes: &[String], name: &str, signal: Signal) -> Self {
        let mut scopes: Vec<&str> = scopes.iter().map(String::as_str).collect();
        scopes.retain(|scope| !scope.is_empty());
        let mut name = name.to_owned();
        while name.starts_with('[')
            && let Some(array) = scopes.pop()
        {
            name.insert_str(0, array);
        }
        let (name, range) = split_range(&plain_name(&name), signal.bits());
        Self {
            scope: scopes.join(".").replace(".[", "["),
            name,
            range,
            signal,
        }
    }

    /// The name with its scopes.
    pub fn path(&self) -> String {
        match self.scope.as_str() {
            "" => self.name.clone(),
            scope => format!("{scope}.{}", self.name),
        }
    }
}

/// Takes `[7:0]` or `[3]` off a name, where it numbers the bits and not the words of an array.
fn split_range(name: &str, width: u32) -> (String, Option<(i64, i64)>) {
    match selection(name) {
        Some((base, left, right)) if left.abs_diff(right) + 1 == u64::from(width) => {
            (base.to_owned(), Some((left, right)))
        }
        _ => (name.to_owned(), None),
    }
}
