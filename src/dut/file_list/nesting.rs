//! Keeps lists that include lists within bounds.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// How many lists may lie within the outermost, one in the other.
const MOST_NESTED: usize = 16;
/// A list is read again each time that it is named, so a few lists can stand for millions of words.
const MOST_REPEATS: u32 = 10_000;
const MOST_REPEATED_MIB: u64 = 16;

#[derive(Debug, Default)]
pub(super) struct Nesting {
    /// The lists that are being read, from the outermost on.
    open: Vec<PathBuf>,
    seen: HashSet<PathBuf>,
    repeats: u32,
    repeated_bytes: u64,
}

impl Nesting {
    /// Call before the list at `location` is read, and [`Self::leave`] after that.
    pub fn enter(&mut self, location: &Path) -> Result<()> {
        let list = fs::canonicalize(location).unwrap_or_else(|_| location.to_owned());
        let name = location.display();
        if self.open.contains(&list) {
            return Err(Error::new(format!(
                "the list includes itself, by way of {name}"
            )));
        }
        if self.open.len() > MOST_NESTED {
            return Err(Error::new(format!(
                "{name} is nested too deeply: the limit is {MOST_NESTED} file lists within \
                 the first; name it in an outer list"
            )));
        }
        if !self.seen.insert(list.clone()) {
            self.repeats += 1;
            self.repeated_bytes += fs::metadata(&list).map_or(0, |found| found.len());
        }
        if self.repeats > MOST_REPEATS || self.repeated_bytes > MOST_REPEATED_MIB << 20 {
            return Err(Error::new(format!(
                "the file lists include each other too many times: the limit is {MOST_REPEATS} \
                 repeats and {MOST_REPEATED_MIB} MiB of repeated text; name {name} only once"
            )));
        }
        self.open.push(list);
        Ok(())
    }

    pub fn leave(&mut self) {
        self.open.pop();
    }
}
