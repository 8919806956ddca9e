//! Runs Verilator on a user's design.

use std::fmt::Display;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use super::aliases::Aliases;
use super::file::DutFile;
use super::ports::{self, TopPort};
use super::preprocessed::Preprocessed;
use super::search::Search;
use super::sources::Argument;
use super::tree::{self, Direction, Tree};
use crate::chip::output_form::OutputForm;
use crate::error::{Error, Result};
use crate::tools::BUILT_WITH;
use crate::tools::digest::{digest, digest_file};
use crate::tools::scratch::Scratch;
use crate::tools::verilator::{MODEL_OPTIONS, Verilator};

/// Style is not what is being judged. A design's own timescale, or its user's option, overrides ours.
pub(crate) const OPTIONS: [&str; 9] = [
    "--timescale",
    "1ns/1ps",
    "--assert",
    "-Wno-fatal",
    "-Wno-lint",
    "-Wno-style",
    "-Wno-UNOPTFLAT",
    "--prefix",
    "Vdut",
];
/// A description larger than this is mostly a netlist, on which small functions keep the C++
/// compiler quick. They would slow any other design down.
const LARGE_DESIGN_BYTES: usize = 4 << 20;
/// Where Verilator 5.006 splits or reorders a block, it may count a branch before its condition
/// has been worked out.
pub(crate) const COVERAGE_OPTIONS: [&str; 4] = [
    "--coverage-line",
    "--coverage-toggle",
    "-fno-split",
    "-fno-reorder",
];

const WRAPPER_FILE: &str = "lcd_cosim_wrapper.sv";

/// An installed Verilator.
pub(crate) struct Tool {
    pub verilator: Verilator,
    /// Differs between releases, including those that give no version number.
    pub identity: String,
}

impl Tool {
    pub fn find() -> Result<Self> {
        let verilator = Verilator::find(Path::new(BUILT_WITH)).map_err(Error::new)?;
        let program = &verilator.program;
        let found = fs::metadata(program).map_err(|error| Error::io("run", program, &error))?;
        let runtime = [
            "verilated_config.h",
            "verilated.h",
            "verilated.cpp",
            "verilated_funcs.h",
            "verilated_types.h",
            "verilated_std.sv",
        ]
        .map(|name| digest_file(&verilator.root.join("include").join(name)));
        Ok(Self {
            identity: digest(
                runtime
                    .into_iter()
                    .flatten()
                    .chain([found.len().to_string()]),
            ),
            verilator,
        })
    }
}

/// A design as Verilator finds it now.
pub(crate) struct Elaborated {
    pub tree: Tree,
    pub ports: Vec<TopPort>,
    /// Names its logic, and the files that it came from.
    pub digest: String,
}

/// The C++ of a design.
pub(crate) struct Generated {
    pub folder: PathBuf,
    /// The user's files that it was made from.
    pub read: Vec<PathBuf>,
    pub warnings: String,
}

/// Verilator, set up for one design and one scratch folder.
pub(crate) struct Verilation<'a> {
    tool: &'a Tool,
    file: &'a DutFile,
    work: &'a Scratch,
    arguments: Vec<String>,
    started: SystemTime,
    is_large: bool,
    pub aliases: Aliases,
}

impl<'a> Verilation<'a> {
    pub fn new(tool: &'a Tool, file: &'a DutFile, work: &'a Scratch) -> Result<Self> {
        Self::reading(tool, file, work, &file.sources.arguments)
    }

    /// With other files and options than the DUT file lists.
    pub fn reading(
        tool: &'a Tool,
        file: &'a DutFile,
        work: &'a Scratch,
        listed: &[Argument],
    ) -> Result<Self> {
        let started = SystemTime::now();
        let mut aliases = Aliases::new(work.path());
        let search = Search::new(&file.sources, &file.top);
        let arguments = search.verilator_arguments(listed, &mut aliases)?;
        Ok(Self {
            tool,
            file,
            work,
            arguments,
            started,
            is_large: false,
            aliases,
        })
    }

    pub fn elaborate(&mut self) -> Result<Elaborated> {
        // Only a description with timing has the delays, but Verilator refuses some designs in that
        // form that it takes without.
        let description = match self.describe(true) {
            Err(_) if !self.file.timing && self.file.commands.is_none() => self.describe(false),
            other => other,
        };
        let (text, mut tree) = description?;
        tree.rename_files(|file| self.aliases.real_path(&file.to_string_lossy()));
        let mut ports = ports::of_top(&tree);
        let has_volts = matches!(self.file.ports.outputs, OutputForm::Real { .. });
        for port in &mut ports {
            if port.is_real && !(has_volts && port.direction == Direction::Output) {
                port.shape = None;
            }
        }
        self.is_large = text.len() > LARGE_DESIGN_BYTES;
        let files = tree.files().iter();
        let files = files.map(|file| file.to_string_lossy().into_owned());
        let digest = digest(files.chain([self.aliases.restore(&text)]));
        Ok(Elaborated {
            tree,
            ports,
            digest,
        })
    }

    /// Verilator's description of the design, as text and as a tree. It is taken without
    /// optimisation, so that each net and each assignment of the source is still in it.
    fn describe(&self, timing: bool) -> Result<(String, Tree)> {
        let folder = self.work.path().join("description");
        let (text, tree) = match self.run(self.describing("--xml-only", &folder, timing)) {
            Ok(_) => {
                let text = self.read(&folder.join("Vdut.xml"))?;
                let tree = tree::read_xml(&text);
                (text, tree)
            }
            Err(error) if error.to_string().contains("Invalid option: --xml-only") => {
                self.run(self.describing("--json-only", &folder, timing))?;
                let text = self.read(&folder.join("Vdut.tree.json"))?;
                let files = tree::files_of_json(&self.read(&folder.join("Vdut.tree.meta.json"))?);
                let tree = files.and_then(|files| tree::read_json(&text, &files));
                (text, tree)
            }
            Err(error) => return Err(error),
        };
        Ok((text, tree.map_err(|cause| self.unreadable(cause))?))
    }

    fn describing(&self, format: &str, folder: &Path, timing: bool) -> Command {
        let mut command = self.command(folder, timing);
        command.args([format, "-O0", "--top-module", &self.file.top]);
        for (name, value) in &self.file.parameters {
            command.arg(format!("-G{name}={value}"));
        }
        command
    }

    /// The sources with their macros expanded and their includes in place.
    pub fn preprocess(&self) -> Result<Preprocessed> {
        let path = self.work.path().join("preprocessed.sv");
        let output = File::create(&path).map_err(|error| Error::io("write", &path, &error))?;
        let mut command = self.command(self.work.path(), self.file.timing);
        command.arg("-E").stdout(output);
        self.run(command)?;
        let text = self.read(&path)?;
        Ok(Preprocessed::new(&text, |file| {
            self.aliases.real_path(file)
        }))
    }

    /// Reads a file that Verilator has written.
    fn read(&self, path: &Path) -> Result<String> {
        let bytes = fs::read(path).map_err(|error| self.unreadable(error))?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    fn unreadable(&self, cause: impl Display) -> Error {
        self.error(format!(
            "cannot read Verilator's description of the design: {cause}"
        ))
    }

    /// Generates the C++ of a design of ours as it would that of the user's, and returns its folder.
    pub fn generate_probe(&self, source: &str) -> Result<PathBuf> {
        let (folder, top) = (
            self.work.path().join("probe"),
            self.work.path().join("probe.sv"),
        );
        fs::write(&top, source).map_err(|error| Error::io("write", &top, &error))?;
        let mut command = self.tool.verilator.command();
        command
            .current_dir(self.work.path())
            .args(OPTIONS)
            .args(MODEL_OPTIONS);
        command.args(["--top-module", "probe", "--Mdir", "probe", "probe.sv"]);
        self.run(command).map(|_| folder)
    }

    /// `configuration` has lines for a configuration file of Verilator.
    pub fn generate(
        &mut self,
        wrapper: &str,
        configuration: &str,
        coverage: bool,
    ) -> Result<Generated> {
        let (folder, top) = (
            self.work.path().join("model"),
            self.work.path().join(WRAPPER_FILE),
        );
        fs::write(&top, wrapper).map_err(|error| Error::io("write", &top, &error))?;
        // Verilator applies a configuration only to the files that it reads later.
        let settings = self.work.path().join("lcd_cosim.vlt");
        fs::write(&settings, format!("`verilator_config\n{configuration}"))
            .map_err(|error| Error::io("write", &settings, &error))?;
        let mut command = self.command_after(&[&settings], &folder, self.file.timing);
        command.args(MODEL_OPTIONS).arg(&top);
        let function_size = if self.is_large { "2000" } else { "20000" };
        command.args([
            "--output-split",
            "20000",
            "--output-split-cfuncs",
            function_size,
        ]);
        if coverage {
            command.args(COVERAGE_OPTIONS);
        }
        let warnings = self.run(command)?;
        let list = folder.join("Vdut__verFiles.dat");
        let list = fs::read(&list).map_err(|error| Error::io("read", &list, &error))?;
        let list = String::from_utf8_lossy(&list);
        let read = list
            .lines()
            .filter_map(source_of)
            .map(|name| self.aliases.real_path(name));
        let read = read.filter(|path| {
            let ours = [&top, &settings, &self.tool.verilator.program].contains(&path);
            !ours && !path.starts_with(self.tool.verilator.root.join("include"))
        });
        let read = read.collect();
        self.aliases.hide(&top);
        Ok(Generated {
            folder,
            read,
            warnings,
        })
    }

    /// Fails if a file was saved during the run, as the build might be of either version.
    pub fn check_unchanged(&self, read: &[PathBuf]) -> Result<()> {
        let run = self.started..=SystemTime::now();
        for path in read.iter().map(|path| self.file.sources.locate(path)) {
            let saved = fs::metadata(&path).and_then(|found| found.modified());
            if saved.is_ok_and(|time| run.contains(&time)) {
                let cause = "changed while Verilator was reading it; run again";
                return Err(Error::new(cause).in_file(path.display()));
            }
        }
        Ok(())
    }

    fn command(&self, output: &Path, timing: bool) -> Command {
        self.command_after(&[], output, timing)
    }

    /// A command that reads the files of `first` before the user's.
    fn command_after(&self, first: &[&Path], output: &Path, timing: bool) -> Command {
        let mut command = self.tool.verilator.command();
        command.current_dir(self.file.sources.locate(Path::new("")));
        command
            .args(OPTIONS)
            .args(first)
            .args(&self.arguments)
            .arg(if timing { "--timing" } else { "--no-timing" })
            .arg("--Mdir")
            .arg(output);
        command
    }

    /// Returns the warnings.
    fn run(&self, mut command: Command) -> Result<String> {
        let output = self.work.adopt(&mut command).output();
        let output =
            output.map_err(|error| Error::io("run", &self.tool.verilator.program, &error))?;
        let messages = self
            .aliases
            .restore(String::from_utf8_lossy(&output.stderr).trim_end());
        if output.status.success() {
            Ok(messages)
        } else if let Some(line) = messages
            .lines()
            .find(|line| line.contains("Interfaced port on top"))
        {
            let top = &self.file.top;
            Err(self.error(format!(
"`{top}` has an interface as a port, and the bench connects only plain ports. Write a \
                 wrapper: a module with plain ports that instantiates the interface and `{top}`, and \
                 assigns between them. Add it to `sources`, and name it as `top`.\n{line}"
)))
        } else if messages.contains("%Error-NOTIMING") {
            Err(self.error(format!(
                "Verilator failed ({}):\n{messages}\n\
                 write timing = true in the DUT file to run event controls and `wait`",
                output.status
            )))
        } else {
            Err(self.error(format!("Verilator failed ({}):\n{messages}", output.status)))
        }
    }

    fn error(&self, cause: String) -> Error {
        Error::new(cause).in_file(self.file.path.display())
    }
}

/// The file of a line such as `S 879 ... "top.sv"`. Newer releases put a quoted hash before it.
fn source_of(line: &str) -> Option<&str> {
    let (_, name) = line
        .strip_prefix("S ")?
        .strip_suffix('"')?
        .rsplit_once(" \"")?;
    Some(name)
}
