//! The user's own scripts, as directed tests of a regression.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::folder::RESULTS_FILE;
use super::results::{Plan, Test, TestId};
use super::testplan;
use crate::check::waiver::name_of_file;
use crate::chip::part::Part;
use crate::error::{Error, Result};
use crate::sim::dut::Dut;
use crate::stimulus::design_pins::DesignPins;
use crate::stimulus::parse::{self, LIMIT_MIB, Overrides};
use crate::stimulus::statement::Script;
use crate::text;
use crate::tools::digest::name_of;

/// Ends the name of each, and that of no other test.
const EXTENSION: &str = ".lcd";

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct OwnScript {
    /// Its path as the user wrote it: `tests/logo.lcd`.
    pub name: String,
    /// From the folder that the regression was started in.
    pub path: String,
    pub digest: String,
    /// The parts of the regression that it is written for and that can run it.
    pub parts: Vec<Part>,
    /// The command line gave it, so it runs whatever the filters say.
    pub always: bool,
}

impl OwnScript {
    pub(super) fn script(&self, part: Part, design: DesignPins) -> Result<Script> {
        let text = text::read(Path::new(&self.path), LIMIT_MIB)?;
        if digest(&text) != self.digest {
            return Err(Error::new("was changed while its regression ran").in_file(&self.path));
        }
        let overrides = Overrides::design(part, design.features);
        parse::parse(&text, Path::new(&self.path), &overrides)
    }
}

fn digest(text: &str) -> String {
    name_of(Sha256::new_with_prefix(text))
}

impl TestId {
    /// Names the files of its failure.
    pub(super) fn file_stem(&self) -> String {
        let test = self.test.to_string();
        match test.strip_suffix(EXTENSION) {
            Some(own) => format!("{}-own-{}", self.part, own.replace('/', ".")),
            None => format!("{}-{test}", self.part),
        }
    }
}

impl Plan {
    /// Adds the scripts of the DUT file, and sorts the command line's arguments into filters and
    /// paths. What could be a filter is one. Scripts that earlier failures left in `out` are skipped.
    pub fn select(
        &mut self,
        dut: Option<&Dut>,
        arguments: &[String],
        out: &Path,
        note: &mut dyn FnMut(&str),
    ) -> Result<()> {
        let mut found = Found {
            by_file: BTreeMap::new(),
            out: fs::canonicalize(out).ok(),
        };
        for tests in dut.map(Dut::tests).unwrap_or_default() {
            found.add(&tests.location, name_of_file(&tests.written), false)?;
        }
        let names: Vec<_> = found.by_file.values().map(|it| it.name.clone()).collect();
        for argument in arguments {
            let (path, filter) = (Path::new(argument), argument.to_lowercase());
            let is_filter = fits_a_test(&filter, &names) && ![".", ".."].contains(&&*filter);
            if is_filter
                && path.exists()
                && !names.iter().any(|name| Path::new(name).starts_with(path))
            {
                note(&format!(
                    "`{argument}` is taken as a filter; write ./{argument} for the path"
                ));
            }
            if !is_filter
                && (path.exists() || filter.ends_with(EXTENSION) || filter.starts_with("./"))
            {
                found.add(path, name_of_file(path), true)?;
            } else {
                self.filters.push(filter);
            }
        }
        self.scripts = found.by_file.into_values().collect();
        self.scripts.sort_by(|a, b| a.name.cmp(&b.name));
        if let Some([a, b]) = self.scripts.array_windows().find(|[a, b]| a.name == b.name) {
            let cause = format!("would have the same test name as {}; rename one", a.path);
            return Err(Error::new(cause).in_file(&b.path));
        }
        for at in 0..self.scripts.len() {
            self.scripts[at] = self.examined(self.scripts[at].clone())?;
        }
        Ok(())
    }

    /// Reads a script, so that a mistake in it is found before any test runs.
    fn examined(&self, mut own: OwnScript) -> Result<OwnScript> {
        let text = text::read(Path::new(&own.path), LIMIT_MIB)?;
        own.digest = digest(&text);
        let suited = parse::suited_parts(&text).map_err(|error| error.in_file(&own.path))?;
        for &part in self.parts.iter().filter(|part| suited.contains(part)) {
            let script = own.script(part, self.pins)?;
            if self.pins.can_run(&script) && !script.exceeds(self.pins.features) {
                own.parts.push(part);
            }
        }
        Ok(own)
    }

    pub(super) fn own_tests(&self) -> impl Iterator<Item = TestId> {
        self.scripts.iter().flat_map(|own| {
            own.parts.iter().map(|&part| TestId {
                test: Test::Directed(own.name.clone()),
                part,
            })
        })
    }

    pub(super) fn own_script(&self, test: &Test) -> Option<&OwnScript> {
        let Test::Directed(name) = test else {
            return None;
        };
        self.scripts.iter().find(|own| own.name == *name)
    }

    /// Names the scripts that no part of this regression runs.
    pub(super) fn own_left_out(&self) -> Option<String> {
        let unrun = self.scripts.iter().filter(|own| own.parts.is_empty());
        let names: Vec<&str> = unrun.map(|own| &*own.name).collect();
        (!names.is_empty()).then(|| {
            format!(
                "your scripts {} (written for another part, or for what the design lacks)",
                names.join(", ")
            )
        })
    }
}

/// Whether the name of any test of any regression, or of these scripts, holds the filter.
fn fits_a_test(filter: &str, own_names: &[String]) -> bool {
    let scenarios = testplan::scenarios().iter().map(|scenario| scenario.name);
    let names = scenarios.chain(own_names.iter().map(String::as_str));
    let index = &filter[filter.trim_end_matches(|c: char| c.is_ascii_digit()).len()..];
    let random = format!("random-{index}");
    names.chain([&*random]).any(|name| {
        let fits = |part| format!("{part}/{name}").to_lowercase().contains(filter);
        Part::ALL.iter().any(fits)
    })
}

/// Scripts by their real path, so that one that is given twice runs once.
struct Found {
    by_file: BTreeMap<PathBuf, OwnScript>,
    out: Option<PathBuf>,
}

impl Found {
    fn add(&mut self, path: &Path, name: String, always: bool) -> Result<()> {
        match self.walk(path, name, always)? {
            0 => Err(Error::new(format!("holds no {EXTENSION} script")).in_file(path.display())),
            _ => Ok(()),
        }
    }

    /// Returns how many scripts there are.
    fn walk(&mut self, path: &Path, mut name: String, always: bool) -> Result<usize> {
        let unreadable = |error| Error::io("read", path, &error);
        if !path.is_dir() {
            if name.contains(char::is_control) {
                let cause = "has a control character in its name";
                return Err(Error::new(cause).in_file(path.display()));
            }
            if !name.ends_with(EXTENSION) {
                name += EXTENSION;
            }
            let own = OwnScript {
                name,
                path: path.to_string_lossy().into_owned(),
                digest: String::new(),
                parts: Vec::new(),
                always,
            };
            let real = fs::canonicalize(path).map_err(unreadable)?;
            self.by_file.entry(real).or_insert(own).always |= always;
            return Ok(1);
        }
        let entries = fs::read_dir(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
        let mut entries = entries.map_err(unreadable)?;
        entries.sort_by_key(fs::DirEntry::file_name);
        let mut count = 0;
        for entry in entries {
            let (inner, own_name) = (entry.path(), entry.file_name());
            let own_name = own_name.to_string_lossy();
            // A link to a folder is not followed, as it may lead in a circle.
            let wanted = match entry.file_type().map_err(unreadable)?.is_dir() {
                true => {
                    !inner.join(RESULTS_FILE).exists() && fs::canonicalize(&inner).ok() != self.out
                }
                false => own_name.to_lowercase().ends_with(EXTENSION) && !inner.is_dir(),
            };
            if wanted && !own_name.starts_with('.') {
                let name = Path::new(&name).join(&*own_name);
                count += self.walk(&inner, name.to_string_lossy().into_owned(), always)?;
            }
        }
        Ok(count)
    }
}
