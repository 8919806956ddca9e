//! The user's own scripts, as directed tests of a regression.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::results::{Plan, Test, TestId};
use super::script_search::{EXTENSION, FoundScript, Search};
use super::testplan;
use crate::chip::part::Part;
use crate::error::{Error, Result};
use crate::inputs::Inputs;
use crate::sim::dut::Dut;
use crate::stimulus::design_pins::DesignPins;
use crate::stimulus::parse::{self, LIMIT_MIB, Overrides};
use crate::stimulus::statement::Script;
use crate::text;
use crate::tools::digest::name_of;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct OwnScript {
    /// Its path as the user wrote it: `tests/logo.lcd`.
    pub name: String,
    /// From the folder that the regression was started in.
    pub path: String,
    /// The true path, where that is not UTF-8.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub path_bytes: Option<Vec<u8>>,
    pub digest: String,
    /// The parts of the regression that it is written for and that can run it.
    pub parts: Vec<Part>,
    /// The command line gave it, so it runs whatever the filters say.
    pub always: bool,
}

impl OwnScript {
    fn unexamined(found: FoundScript) -> Self {
        let is_text = found.path.to_str().is_some();
        Self {
            name: found.name,
            path: found.path.to_string_lossy().into_owned(),
            path_bytes: (!is_text).then(|| found.path.as_os_str().as_bytes().to_vec()),
            digest: String::new(),
            parts: Vec::new(),
            always: found.always,
        }
    }

    fn location(&self) -> &Path {
        match &self.path_bytes {
            Some(bytes) => Path::new(OsStr::from_bytes(bytes)),
            None => Path::new(&self.path),
        }
    }

    pub(super) fn script(&self, part: Part, design: DesignPins) -> Result<Script> {
        let text = text::read(self.location(), LIMIT_MIB)?;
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
        let mut search = Search::new(out);
        for tests in dut.map(Dut::tests).unwrap_or_default() {
            search.add(&tests.location, &tests.written, false)?;
        }
        let names = search.names();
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
                search.add(path, path, true)?;
            } else {
                self.filters.push(filter);
            }
        }
        self.skipped = search.skipped();
        self.scripts = search.into_scripts().map(OwnScript::unexamined).collect();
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
        let text = text::read(own.location(), LIMIT_MIB)?;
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
    pub(super) fn own_left_out(&self) -> Vec<String> {
        let unrun = self.scripts.iter().filter(|own| own.parts.is_empty());
        let names: Vec<&str> = unrun.map(|own| &*own.name).collect();
        let mut left_out = self.skipped.clone();
        if !names.is_empty() {
            left_out.push(format!(
                "your scripts {} (written for another part, or for what the design lacks)",
                names.join(", ")
            ));
        }
        left_out
    }

    /// The files that the plan names.
    pub(super) fn inputs(&self) -> Inputs {
        let scripts = self.scripts.iter().map(OwnScript::location);
        Inputs::new(scripts.chain(self.dut.iter().map(Path::new)))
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
