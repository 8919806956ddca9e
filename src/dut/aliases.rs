//! Other names for paths that Verilator mishandles. It cuts a name at a space (5.006), fails on a
//! double quote (5.048) and expands `$NAME`, so it is given a symbolic link in their place.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::{self, Path, PathBuf};

use super::sources::Sources;
use crate::error::{Error, Result};

#[derive(Debug)]
pub(crate) struct Aliases {
    /// What every alias begins with. Its number follows.
    prefix: String,
    /// Each alias, and the path that it stands for.
    aliases: Vec<(String, String)>,
    links: HashMap<PathBuf, String>,
    hidden: Vec<String>,
}

fn is_plain(c: char) -> bool {
    c.is_ascii_alphanumeric() || "/._-".contains(c)
}

/// Whether Verilator can take the path as it is.
pub(super) fn is_plain_path(path: &Path) -> bool {
    let name = path.to_string_lossy();
    name.chars().all(is_plain) && !name.starts_with('-')
}

impl Aliases {
    /// Aliases are made in the folder `work`.
    pub fn new(work: &Path) -> Self {
        Self {
            prefix: work.join("link").to_string_lossy().into_owned(),
            aliases: Vec::new(),
            links: HashMap::new(),
            hidden: Vec::new(),
        }
    }

    /// A name for `path` that Verilator can take.
    pub fn plain(&mut self, path: &Path, sources: &Sources) -> Result<String> {
        if path.as_os_str().is_empty() {
            return Ok(".".into());
        }
        if is_plain_path(path) {
            return Ok(path.to_string_lossy().into_owned());
        }
        if let Some(link) = self.links.get(path) {
            return Ok(link.clone());
        }
        let link = self.reserve(path)?;
        path::absolute(sources.locate(path))
            .and_then(|target| symlink(target, &link))
            .map_err(|error| Error::io("make a link", link.as_ref(), &error))?;
        self.links.insert(path.to_owned(), link.clone());
        Ok(link)
    }

    /// A new alias for `path`, at which the caller makes a link or a file.
    pub fn reserve(&mut self, path: &Path) -> Result<String> {
        let folder = format!("{}{}", self.prefix, self.aliases.len());
        fs::create_dir(&folder).map_err(|error| Error::io("make", folder.as_ref(), &error))?;
        let name = path.file_name().unwrap_or("up".as_ref()).to_string_lossy();
        let alias = format!("{folder}/{}", name.replace(|c| !is_plain(c), "_"));
        self.aliases
            .push((alias.clone(), path.to_string_lossy().into_owned()));
        Ok(alias)
    }

    /// Leaves a file of ours unnamed in what the design says at run time.
    pub fn hide(&mut self, path: &Path) {
        self.hidden.push(path.to_string_lossy().into_owned());
    }

    /// Puts the real paths back into something that Verilator wrote.
    pub fn restore(&self, text: &str) -> String {
        self.replace(text, |real| real.into())
    }

    /// The same for generated C++, where a path is part of a string literal.
    pub fn restore_in_cpp(&self, code: String) -> String {
        self.replace(&code, |real| real.bytes().map(escaped).collect())
    }

    pub fn real_path(&self, name: &str) -> PathBuf {
        PathBuf::from(self.restore(name.strip_prefix("./").unwrap_or(name)))
    }

    /// Passes over the text once, however many aliases there are.
    fn replace(&self, mut text: &str, spell: fn(&str) -> Cow<str>) -> String {
        let mut restored = String::new();
        while let Some(start) = text.find(&self.prefix) {
            restored += &text[..start];
            text = &text[start..];
            match self.alias_at(text) {
                Some((alias, real)) => {
                    restored += &spell(real);
                    text = &text[alias.len()..];
                }
                None => {
                    restored += &self.prefix;
                    text = &text[self.prefix.len()..];
                }
            }
        }
        restored += text;
        for path in &self.hidden {
            restored = restored.replace(path, "");
        }
        restored
    }

    /// The alias that `text` begins with.
    fn alias_at(&self, text: &str) -> Option<&(String, String)> {
        let (number, _) = text.strip_prefix(&self.prefix)?.split_once('/')?;
        let entry = self.aliases.get(number.parse::<usize>().ok()?)?;
        text.starts_with(&entry.0).then_some(entry)
    }
}

fn escaped(byte: u8) -> String {
    if byte.is_ascii() && is_plain(byte.into()) {
        char::from(byte).to_string()
    } else {
        format!("\\{byte:03o}")
    }
}
