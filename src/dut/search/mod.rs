//! Finds the files that a design uses without listing them: includes, and modules in files of their
//! name.
//!
//! A name is looked for in the named folders, then beside the file that uses it, then beside the other
//! sources, and last beside the DUT file. No simulator searches like that by itself. Given every
//! folder, it takes the first file of a name wherever that is used, and Verilator does so even for a
//! listed file. So the bench searches first, and gives the simulator only the folders that it needs.

mod arguments;
mod folders;
mod mentions;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use self::folders::{Folders, Rank, normal};
use self::mentions::Mentions;
use super::aliases::is_plain_path;
use super::sources::{Argument, Sources};
use crate::error::{Error, Result};
use crate::text;

/// Verilator can find an include beside the including file, but then knows it by its absolute path,
/// and a copy of the project gets no build from the cache. So up to this many folders are given to it.
const FEW_FOLDERS: usize = 32;

/// Paths count from the DUT file's folder.
pub(crate) struct Search<'a> {
    sources: &'a Sources,
    folders: Folders<'a>,
    listed: HashSet<PathBuf>,
    /// Every file that is listed or was found, with the file that each of its includes leads to.
    includes: HashMap<PathBuf, BTreeMap<String, PathBuf>>,
    /// The unlisted file of each name that may be a module.
    modules: BTreeMap<String, PathBuf>,
    /// The modules that need no search, as listed files or includes declare them.
    declared: HashSet<String>,
    /// The implied folders that the simulator must search.
    needed: BTreeSet<Rank>,
    /// Those in which a file includes its neighbour.
    with_own_includes: BTreeSet<Rank>,
    has_computed_names: bool,
    in_utf16: BTreeSet<PathBuf>,
    /// The first of those that is listed or included, and has a byte-order mark.
    unreadable: Option<PathBuf>,
    /// Files that are yet to be read.
    queue: Vec<PathBuf>,
}

impl<'a> Search<'a> {
    pub fn new(sources: &'a Sources, top: &str) -> Self {
        let mut search = Self {
            sources,
            folders: Folders::new(sources),
            listed: sources.files().map(normal).collect(),
            includes: HashMap::new(),
            modules: BTreeMap::new(),
            declared: HashSet::new(),
            needed: BTreeSet::new(),
            with_own_includes: BTreeSet::new(),
            has_computed_names: false,
            in_utf16: BTreeSet::new(),
            unreadable: None,
            queue: sources.files().map(normal).collect(),
        };
        search.queue.reverse();
        search.read_queue();
        // The value of a macro may name a module too.
        for argument in &sources.arguments {
            if let Argument::Text(text) = argument {
                for name in Mentions::of(text.as_bytes()).identifiers {
                    search.find_module(name, None);
                }
            }
        }
        search.find_module(top, None);
        search.read_queue();
        if search.has_computed_names {
            search.need_folders_with_unlisted_entries();
        }
        let has_plain_place =
            fs::canonicalize(sources.locate(Path::new(""))).is_ok_and(|path| is_plain_path(&path));
        if search.with_own_includes.len() <= FEW_FOLDERS || !has_plain_place {
            search.needed.extend(&search.with_own_includes);
        }
        search
    }

    /// The implied folders for a simulator that also looks for an include beside the including file.
    pub fn needed_folders(&self) -> impl Iterator<Item = &Path> {
        self.needed.iter().map(|&rank| self.folders.paths[rank])
    }

    /// The files of modules that have a namesake in an earlier folder, and so must be given by name.
    pub fn hidden_modules(&self) -> Vec<&Path> {
        let mut hidden = Vec::new();
        for (name, path) in &self.modules {
            if !self.declared.contains(name) && self.first_in_folders(name).as_ref() != Some(path) {
                hidden.push(path.as_path());
            }
        }
        hidden
    }

    /// Verilator takes the byte-order mark of UTF-16 for the end of the file, and says nothing.
    fn check_encodings(&self) -> Result<()> {
        match &self.unreadable {
            Some(path) => Err(self.utf16_error(path)),
            None => Ok(()),
        }
    }

    /// Gives the cause in place of `error`, if a simulator has failed on a file in UTF-16.
    pub fn explain(&self, error: Error) -> Error {
        let message = error.to_string();
        let culprit = self.in_utf16.iter().find(|path| {
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            self.listed.contains(*path) || message.contains(&*name)
        });
        culprit.map_or(error, |path| self.utf16_error(path))
    }

    fn utf16_error(&self, path: &Path) -> Error {
        Error::new("is in UTF-16, which simulators cannot read; save it as UTF-8")
            .in_file(self.sources.locate(path).display())
    }

    /// What a simulator finds in the folders that it is given, and then in the DUT file's.
    fn first_in_folders(&self, name: &str) -> Option<PathBuf> {
        let is_given = |rank| self.folders.is_named(rank) || self.needed.contains(&rank);
        match self.folders.find(name, is_given) {
            Some((_, path)) => Some(path),
            None => self.folders.file_in(Path::new(""), name),
        }
    }

    fn read_queue(&mut self) {
        while let Some(path) = self.queue.pop() {
            if !self.includes.contains_key(&path) {
                self.read(path);
            }
        }
    }

    /// A file that cannot be read is left for the simulator to report.
    fn read(&mut self, path: PathBuf) {
        let text = fs::read(self.sources.locate(&path)).unwrap_or_default();
        let stem = path.file_stem().and_then(|stem| stem.to_str());
        let is_module_file = stem.is_some_and(|stem| self.modules.get(stem) == Some(&path));
        if text::is_utf16(&text) {
            self.in_utf16.insert(path.clone());
            if !is_module_file && matches!(text[..], [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]) {
                self.unreadable.get_or_insert(path.clone());
            }
        }
        let mentions = Mentions::of(&text);
        let folder = path.parent().unwrap_or(Path::new(""));
        let mut includes = BTreeMap::new();
        for (name, _) in mentions.includes {
            if let Some(included) = self.find_include(name, folder) {
                self.queue.push(included.clone());
                includes.insert(name.to_owned(), included);
            }
        }
        if !is_module_file {
            self.declared
                .extend(mentions.declared.into_iter().map(str::to_owned));
        }
        for name in mentions.identifiers {
            self.find_module(name, Some(folder));
        }
        self.has_computed_names |= mentions.has_computed_names;
        self.includes.insert(path, includes);
    }

    fn find_include(&mut self, name: &str, beside: &Path) -> Option<PathBuf> {
        if let Some((_, path)) = self.folders.find_in_named(name) {
            return Some(path);
        }
        if let Some(path) = self.folders.file_in(beside, name) {
            if let Some(rank) = self.folders.rank_of(beside) {
                self.with_own_includes.insert(rank);
            }
            return Some(path);
        }
        let (rank, path) = self.folders.find(name, |_| true)?;
        self.need(rank);
        Some(path)
    }

    fn find_module(&mut self, name: &str, beside: Option<&Path>) {
        if !self.folders.may_hold(name) || self.modules.contains_key(name) {
            return;
        }
        let found = self
            .folders
            .find_in_named(name)
            .or_else(|| {
                let rank = self.folders.rank_of(beside?)?;
                Some((rank, self.folders.file_in(beside?, name)?))
            })
            .or_else(|| self.folders.find(name, |_| true));
        if let Some((rank, path)) = found
            && !self.listed.contains(&path)
        {
            self.need(rank);
            self.modules.insert(name.to_owned(), path.clone());
            self.queue.push(path);
        }
    }

    fn need(&mut self, rank: Rank) {
        if !self.folders.is_named(rank) {
            self.needed.insert(rank);
        }
    }

    /// Only the preprocessor knows a computed name, so any header or unlisted file may be meant.
    fn need_folders_with_unlisted_entries(&mut self) {
        for rank in 0..self.folders.paths.len() {
            let folder = self.folders.paths[rank];
            let may_be_meant = self.folders.entries[rank].iter().any(|name| {
                let path = normal(&folder.join(name));
                name.ends_with("vh") || !self.includes.contains_key(&path)
            });
            if may_be_meant {
                self.need(rank);
            }
        }
    }
}
