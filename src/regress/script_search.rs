//! Finds the scripts under the paths that the user gave. Each is either kept or named as skipped.

use std::collections::{BTreeMap, HashSet, VecDeque};
use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::failure_files;
use super::folder::FAILURES;
use super::results::Results;
use crate::check::waiver::name_of_file;
use crate::error::{Error, Result};
use crate::inputs::resolved;

/// Ends the name of each of the user's scripts, and that of no other test.
pub(super) const EXTENSION: &str = ".lcd";

pub(super) struct FoundScript {
    /// The name of its test.
    pub name: String,
    pub path: PathBuf,
    /// The command line gave it.
    pub always: bool,
}

/// Why something that is, or may hold, a script is not run.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Skip {
    Hidden,
    OldFailure,
    NoFile,
    BrokenLink,
}

impl Skip {
    fn cause(self) -> &'static str {
        match self {
            Skip::Hidden => "hidden; give the path to run one",
            Skip::OldFailure => {
                "failures that an earlier regression wrote; give the path to run one"
            }
            Skip::NoFile => "not a regular file",
            Skip::BrokenLink => "a link that leads nowhere",
        }
    }
}

/// A file or folder, as it was reached from a path that the user gave.
struct Entry {
    path: PathBuf,
    name: String,
    /// Its name, or that of a folder on the way to it, begins with a dot.
    hidden: bool,
}

/// Files are kept by their real path, so that one that is reached twice runs once.
pub(super) struct Search {
    scripts: BTreeMap<PathBuf, FoundScript>,
    skipped: BTreeMap<PathBuf, (String, Skip)>,
    /// The real path of the folder whose failures this regression replaces.
    own_failures: PathBuf,
}

/// The search under one path.
#[derive(Default)]
struct Walk {
    always: bool,
    /// The real path of each folder entered, and whether it was hidden. This ends a circle of links.
    entered: HashSet<(PathBuf, bool)>,
    /// Links to folders come last, so that a script is named by the path without them if it has one.
    linked_folders: VecDeque<Entry>,
    found_a_script: bool,
}

impl Search {
    /// `out` is the folder of the regression's results.
    pub fn new(out: &Path) -> Self {
        Self {
            scripts: BTreeMap::new(),
            skipped: BTreeMap::new(),
            own_failures: resolved(&out.join(FAILURES)),
        }
    }

    /// Adds the script or the folder at `path`, which the user wrote as `written`.
    pub fn add(&mut self, path: &Path, written: &Path, always: bool) -> Result<()> {
        let root = Entry {
            path: path.to_owned(),
            name: printable(name_of_file(written).as_ref()),
            hidden: false,
        };
        if !path.is_dir() {
            return self.keep(root, always);
        }
        let mut walk = Walk {
            always,
            ..Walk::default()
        };
        self.enter(&root, false, &mut walk)?;
        while let Some(folder) = walk.linked_folders.pop_front() {
            self.enter_inner(&folder, &mut walk)?;
        }
        if !walk.found_a_script {
            return Err(Error::new(format!("holds no {EXTENSION} script")).in_file(path.display()));
        }
        Ok(())
    }

    pub fn names(&self) -> Vec<String> {
        self.scripts.values().map(|it| it.name.clone()).collect()
    }

    /// A line for each cause, with the names of all that were skipped for it.
    pub fn skipped(&self) -> Vec<String> {
        let mut by_cause: BTreeMap<Skip, Vec<&str>> = BTreeMap::new();
        for (real, (name, skip)) in &self.skipped {
            if !self.scripts.contains_key(real) {
                by_cause.entry(*skip).or_default().push(name);
            }
        }
        let mut lines = Vec::new();
        for (skip, names) in by_cause {
            lines.push(format!(
                "your scripts {} ({})",
                names.join(", "),
                skip.cause()
            ));
        }
        lines
    }

    pub fn into_scripts(self) -> impl Iterator<Item = FoundScript> {
        self.scripts.into_values()
    }

    /// Enters a folder that the user did not name, and that may hold the failures of a regression.
    fn enter_inner(&mut self, folder: &Entry, walk: &mut Walk) -> Result<()> {
        let real = resolved(&folder.path);
        let holds_failures = real == self.own_failures
            || real.ends_with(FAILURES) && Results::load(&real.with_file_name("")).is_ok();
        self.enter(folder, holds_failures, walk)
    }

    fn enter(&mut self, folder: &Entry, holds_failures: bool, walk: &mut Walk) -> Result<()> {
        if !walk.entered.insert((resolved(&folder.path), folder.hidden)) {
            return Ok(());
        }
        let entries = match entries_of(folder) {
            Ok(entries) => entries,
            Err(_) if folder.hidden => {
                self.skip(folder, Skip::Hidden);
                return Ok(());
            }
            Err(error) => return Err(error),
        };
        for entry in entries {
            if !entry.path.is_dir() {
                self.visit_file(entry, holds_failures, walk)?;
            } else if entry.path.is_symlink() {
                walk.linked_folders.push_back(entry);
            } else {
                self.enter_inner(&entry, walk)?;
            }
        }
        Ok(())
    }

    fn visit_file(&mut self, file: Entry, holds_failures: bool, walk: &mut Walk) -> Result<()> {
        if !file.name.to_lowercase().ends_with(EXTENSION) {
            // It may have been meant to lead to a folder of scripts.
            if !file.hidden && !file.path.exists() {
                self.skip(&file, Skip::BrokenLink);
            }
            return Ok(());
        }
        if holds_failures && failure_files::has_our_name(&file.path) {
            self.skip(&file, Skip::OldFailure);
            return Ok(());
        }
        walk.found_a_script = true;
        if file.hidden {
            self.skip(&file, Skip::Hidden);
        } else if file.path.exists() && !file.path.is_file() {
            self.skip(&file, Skip::NoFile);
        } else {
            self.keep(file, walk.always)?;
        }
        Ok(())
    }

    fn keep(&mut self, file: Entry, always: bool) -> Result<()> {
        let Entry { path, mut name, .. } = file;
        let real = fs::canonicalize(&path).map_err(|error| Error::io("read", &path, &error))?;
        if !name.ends_with(EXTENSION) {
            name += EXTENSION;
        }
        let script = FoundScript { name, path, always };
        self.scripts.entry(real).or_insert(script).always |= always;
        Ok(())
    }

    fn skip(&mut self, entry: &Entry, why: Skip) {
        let real = resolved(&entry.path);
        self.skipped
            .entry(real)
            .or_insert((entry.name.clone(), why));
    }
}

/// In order of name.
fn entries_of(folder: &Entry) -> Result<Vec<Entry>> {
    let unreadable = |error| Error::io("read", &folder.path, &error);
    let mut entries = Vec::new();
    for entry in fs::read_dir(&folder.path).map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        let own_name = printable(&entry.file_name());
        entries.push(Entry {
            path: entry.path(),
            name: Path::new(&folder.name)
                .join(&own_name)
                .display()
                .to_string(),
            hidden: folder.hidden || own_name.starts_with('.'),
        });
    }
    entries.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(entries)
}

/// A file's name as one line of text: `%0A` stands for a control character, and `%E9` for a byte
/// that is not UTF-8.
fn printable(name: &OsStr) -> String {
    let mut text = String::new();
    for chunk in name.as_bytes().utf8_chunks() {
        for letter in chunk.valid().chars() {
            if letter.is_control() {
                text += &format!("%{:02X}", u32::from(letter));
            } else {
                text.push(letter);
            }
        }
        for byte in chunk.invalid() {
            text += &format!("%{byte:02X}");
        }
    }
    text
}
