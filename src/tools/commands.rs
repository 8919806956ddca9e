//! The commands that build and run a testbench: lists of arguments with placeholders.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::error_reports::ErrorPattern;
use super::process::Job;
use crate::error::Result;
use crate::tools::scratch::Scratch;

const PIPES: &str = "{pipes}";
const PLACEHOLDERS: [&str; 7] = [
    "{sources}",
    "{include_dirs}",
    "{defines}",
    "{plusargs}",
    "{here}",
    "{build}",
    PIPES,
];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Simulator {
    #[default]
    Verilator,
    Icarus,
    Ghdl,
    /// The table of commands in the DUT file.
    #[value(skip)]
    Commands,
}

impl Simulator {
    pub fn is_verilator(&self) -> bool {
        *self == Self::Verilator
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Verilator => "Verilator",
            Self::Icarus => "Icarus Verilog",
            Self::Ghdl => "GHDL",
            Self::Commands => "your simulator",
        }
    }

    /// What a verdict from this simulator does not rest on.
    pub fn left_out(self) -> Option<String> {
        let name = self.name();
        (!self.is_verilator())
            .then(|| format!("random power-on state (in {name}, registers start undefined)"))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Language {
    Verilog,
    Vhdl,
}

impl Language {
    pub fn of(path: &Path) -> Self {
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        match extension.to_str() {
            Some("vhd" | "vhdl") => Self::Vhdl,
            _ => Self::Verilog,
        }
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Commands {
    #[serde(default)]
    build: Vec<Vec<String>>,
    run: Vec<String>,
    /// A regular expression for the lines that report an error, in place of the known forms.
    error_pattern: Option<String>,
    /// `None` for a table of the user's.
    #[serde(skip)]
    known: Option<Simulator>,
}

/// What the placeholders stand for. Paths are absolute.
#[derive(Debug, Clone, Default)]
pub(crate) struct Values {
    pub sources: Vec<OsString>,
    pub include_dirs: Vec<OsString>,
    pub defines: Vec<OsString>,
    pub plusargs: Vec<OsString>,
    /// The folder of the DUT file.
    pub here: PathBuf,
}

impl Commands {
    /// Those of a simulator that needs no table.
    pub fn of(simulator: Simulator) -> Option<Self> {
        let (build, run): (&[&str], _) = match simulator {
            Simulator::Icarus => (
                &[
                    "iverilog -g2012 -grelative-include -o bench.vvp -s lcd_cosim_bench -Y.sv \
                   -y{include_dirs} -I{include_dirs} -D{defines} {sources}",
                ],
                "vvp -n {build}/bench.vvp -none +pipes={pipes} {plusargs}",
            ),
            Simulator::Ghdl => (
                &[
                    "ghdl -i --std=08 -fsynopsys -frelaxed {sources}",
                    "ghdl -m --std=08 -fsynopsys -frelaxed lcd_cosim_bench",
                ],
                "ghdl -r --std=08 -fsynopsys -frelaxed lcd_cosim_bench -gpipes={pipes} \
                 --ieee-asserts=disable --assert-level=error",
            ),
            Simulator::Verilator | Simulator::Commands => return None,
        };
        let words = |command: &str| command.split_whitespace().map(str::to_owned).collect();
        Some(Self {
            build: build.iter().copied().map(words).collect(),
            run: words(run),
            error_pattern: None,
            known: Some(simulator),
        })
    }

    pub fn check(self) -> Result<Self, String> {
        let commands = || self.build.iter().chain([&self.run]);
        if commands().any(Vec::is_empty) {
            return Err("a command needs at least the name of a program".into());
        }
        if let Some(name) = commands()
            .flatten()
            .find_map(|word| unknown_placeholder(word))
        {
            return Err(format!(
                "`{{{name}}}` is no placeholder; they are {}",
                PLACEHOLDERS.join(", ")
            ));
        }
        if !self.run.iter().any(|word| word.contains(PIPES)) {
            return Err(
                "`run` must tell the testbench where its pipes are: as the plusarg \
                \"+pipes={pipes}\" in Verilog, or as the generic `pipes` in VHDL"
                    .into(),
            );
        }
        self.error_pattern()?;
        Ok(self)
    }

    pub fn error_pattern(&self) -> Result<ErrorPattern, String> {
        match &self.error_pattern {
            Some(pattern) => ErrorPattern::new(pattern),
            None => Ok(ErrorPattern::of(self.known.unwrap_or(Simulator::Commands))),
        }
    }

    pub fn build(&self, values: &Values, build: &Scratch) -> Result<()> {
        self.build.iter().try_for_each(|command| {
            let words = values.expand(command, build.path(), build.path());
            Job::start(&words, build, Some(build.path()))?.complete()
        })
    }

    /// Starts the testbench that was built in `build`, with its pipes in `own`.
    pub fn start(&self, values: &Values, build: &Scratch, own: &Scratch) -> Result<Job> {
        let words = values.expand(&self.run, build.path(), own.path());
        // Most simulators look for their library in the folder that they run in.
        let folder = match self.known {
            Some(Simulator::Icarus) => None,
            _ => Some(build.path()),
        };
        Job::start(&words, own, folder)
    }
}

/// Braces around anything but a lower-case word are text, as in Tcl's `{run -all}`.
fn unknown_placeholder(word: &str) -> Option<&str> {
    let names = word
        .split('{')
        .skip(1)
        .filter_map(|rest| Some(rest.split_once('}')?.0));
    let mut names = names.filter(|name| {
        !name.is_empty() && name.chars().all(|c| c.is_ascii_lowercase() || c == '_')
    });
    names.find(|name| !PLACEHOLDERS.contains(&&*format!("{{{name}}}")))
}

impl Values {
    /// An argument that names a list is repeated for each item. A program with a slash in its name
    /// counts from the DUT file's folder.
    fn expand(&self, command: &[String], build: &Path, pipes: &Path) -> Vec<OsString> {
        let [here, build, pipes] =
            [&self.here, build, pipes].map(|path| vec![OsString::from(path)]);
        let lists = [
            &self.sources,
            &self.include_dirs,
            &self.defines,
            &self.plusargs,
            &here,
            &build,
            &pipes,
        ];
        let mut words: Vec<OsString> = command
            .iter()
            .flat_map(|word| spellings(word, lists))
            .collect();
        if let Some(program) = words
            .first_mut()
            .filter(|word| word.as_encoded_bytes().contains(&b'/'))
        {
            *program = self.here.join(&program).into();
        }
        words
    }
}

/// What is put in for a placeholder is not searched for more of them.
fn spellings(word: &str, lists: [&Vec<OsString>; 7]) -> Vec<OsString> {
    let found = PLACEHOLDERS
        .into_iter()
        .zip(lists)
        .filter_map(|(name, items)| Some((word.find(name)?, name, items)));
    let Some((at, name, items)) = found.min_by_key(|&(at, ..)| at) else {
        return vec![word.into()];
    };
    let endings = spellings(&word[at + name.len()..], lists);
    let pairs = items
        .iter()
        .flat_map(|item| endings.iter().map(move |ending| (item, ending)));
    pairs
        .map(|(item, ending)| {
            [word[..at].as_ref(), item.as_os_str(), ending.as_os_str()]
                .into_iter()
                .collect()
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_argument_is_repeated_for_each_item_and_stays_one_word() {
        let values = Values {
            sources: vec!["/a b.v".into(), "/{build};$(c).v".into()],
            here: "/project".into(),
            ..Values::default()
        };
        let command = [
            "bin/sim",
            "-D{defines}",
            "-f={sources}",
            "{here}:{pipes}",
            "{run -all}",
        ]
        .map(str::to_owned);
        assert_eq!(
            values.expand(&command, Path::new("/built"), Path::new("/own")),
            [
                "/project/bin/sim",
                "-f=/a b.v",
                "-f=/{build};$(c).v",
                "/project:/own",
                "{run -all}"
            ]
        );
    }
}
