//! Makes Verilator read exactly the files that the search has found.
//!
//! Verilator looks for a relative path in each `-I` folder, then in the current one, and only then
//! beside the including file. Where that would lead it to a namesake, it gets a copy of the file
//! under an alias, in which each include names such a copy too.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::Search;
use super::folders::normal;
use super::mentions::Mentions;
use crate::dut::aliases::{self, Aliases};
use crate::dut::sources::Argument;
use crate::error::{Error, Result};

impl Search<'_> {
    /// The files, folders and options for a Verilator that runs in the DUT file's folder. `listed`
    /// may have a file of ours in place of the sources.
    pub fn verilator_arguments(
        &self,
        listed: &[Argument],
        aliases: &mut Aliases,
    ) -> Result<Vec<String>> {
        self.check_encodings()?;
        let mut namer = Namer {
            search: self,
            aliases,
            misleading: self.misleading_files(),
            copies: HashMap::new(),
        };
        let mut arguments = vec!["--relative-includes".to_owned()];
        for folder in self.sources.named_folders() {
            arguments.push(namer.folder(folder)?);
        }
        for argument in listed {
            arguments.push(match argument {
                Argument::Text(text) => text.clone(),
                Argument::File(path) => namer.file(path)?,
            });
        }
        for path in self.module_files_to_name(&namer.misleading) {
            arguments.extend(["-v".to_owned(), namer.file(path)?]);
        }
        for folder in self.needed_folders() {
            arguments.push(namer.folder(folder)?);
        }
        Ok(arguments)
    }

    /// The files of modules that Verilator's own search would miss, or read with a wrong include.
    fn module_files_to_name(&self, misleading: &HashSet<&Path>) -> Vec<&Path> {
        let mut paths = self.hidden_modules();
        for (name, path) in &self.modules {
            if !self.declared.contains(name) && misleading.contains(path.as_path()) {
                paths.push(path);
            }
        }
        paths.sort();
        paths.dedup();
        paths
    }

    /// The files through whose includes, at any depth, Verilator would reach a wrong file or none.
    fn misleading_files(&self) -> HashSet<&Path> {
        let mut first_in_folders = HashMap::new();
        let mut includers: HashMap<&Path, Vec<&Path>> = HashMap::new();
        let mut queue = Vec::new();
        for (path, includes) in &self.includes {
            for (name, included) in includes {
                includers.entry(included).or_default().push(path);
                let first = first_in_folders
                    .entry(name)
                    .or_insert_with(|| self.first_in_folders(name));
                let is_found = match first {
                    Some(first) => self.is_same_file(first, included),
                    // Under an alias, a file has no neighbours.
                    None => aliases::is_plain_path(path),
                };
                if !is_found {
                    queue.push(path.as_path());
                }
            }
        }
        let mut misleading = HashSet::new();
        while let Some(path) = queue.pop() {
            if misleading.insert(path) {
                queue.extend(includers.get(path).into_iter().flatten());
            }
        }
        misleading
    }

    /// Whether Verilator, given this path, would read another file.
    fn is_shadowed(&self, path: &Path) -> bool {
        let first = path.to_str().and_then(|name| self.first_in_folders(name));
        first.is_some_and(|first| !self.is_same_file(&first, path))
    }

    fn is_same_file(&self, one: &Path, other: &Path) -> bool {
        let canonical = |path| fs::canonicalize(self.sources.locate(path)).ok();
        one == other || canonical(one) == canonical(other)
    }
}

/// Gives files and folders the names under which Verilator finds the right ones.
struct Namer<'a> {
    search: &'a Search<'a>,
    aliases: &'a mut Aliases,
    misleading: HashSet<&'a Path>,
    copies: HashMap<PathBuf, String>,
}

impl Namer<'_> {
    fn folder(&mut self, path: &Path) -> Result<String> {
        let name = self.aliases.plain(path, self.search.sources)?;
        Ok(format!("-I{name}"))
    }

    fn file(&mut self, path: &Path) -> Result<String> {
        let known = normal(path);
        if self.misleading.contains(known.as_path()) || self.search.is_shadowed(&known) {
            self.copy(&known)
        } else {
            self.aliases.plain(path, self.search.sources)
        }
    }

    fn copy(&mut self, path: &Path) -> Result<String> {
        if let Some(alias) = self.copies.get(path) {
            return Ok(alias.clone());
        }
        let alias = self.aliases.reserve(path)?;
        // Files with include guards may include each other.
        self.copies.insert(path.to_owned(), alias.clone());
        let location = self.search.sources.locate(path);
        let text = fs::read(&location).map_err(|error| Error::io("read", &location, &error))?;
        let includes = self.search.includes.get(path);
        let mut copy = Vec::new();
        let mut copied = 0;
        for (name, place) in Mentions::of(&text).includes {
            if let Some(included) = includes.and_then(|includes| includes.get(name)) {
                copy.extend(&text[copied..place.start]);
                copy.extend(self.copy(included)?.bytes());
                copied = place.end;
            }
        }
        copy.extend(&text[copied..]);
        fs::write(&alias, copy).map_err(|error| Error::io("write", alias.as_ref(), &error))?;
        Ok(alias)
    }
}
