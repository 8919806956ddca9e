//! Runs the C++ compiler in one folder, without a shell.

use std::env;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::dut::verilate::Tool;
use crate::error::{Error, Result};
use crate::sim::shim;
use crate::tools::digest::digest;
use crate::tools::scratch::Scratch;
use crate::tools::verilator::CXX_FLAGS;

/// Hidden symbols keep the runtime inside each library apart from any other in the process.
pub(super) const FLAGS: [&str; 3] = ["-fPIC", "-fvisibility=hidden", "-pthread"];

/// What picks the compiler, its flags, its headers and its libraries.
const VARIABLES: [&str; 6] = [
    "CXX",
    "CPATH",
    "CPLUS_INCLUDE_PATH",
    "LIBRARY_PATH",
    "COMPILER_PATH",
    "GCC_EXEC_PREFIX",
];

/// Differs whenever the same C++ would give another library. The compiler is not run for it, as a
/// machine that only uses the cache need not have one.
pub(super) fn identity() -> String {
    let values = VARIABLES.map(|name| env::var_os(name).unwrap_or_default());
    let values = digest(values.iter().map(|value| value.as_encoded_bytes()));
    let shim = shim::FILES.iter().map(|(_, content)| *content);
    digest(shim.chain([&*values]).chain(CXX_FLAGS).chain(FLAGS))
}

pub(super) struct Cxx<'a> {
    pub tool: &'a Tool,
    /// The program and its first arguments.
    words: Vec<OsString>,
    work: &'a Scratch,
    /// Paths are relative to this folder, which lets a compiler cache know a file again.
    pub folder: &'a Path,
}

impl<'a> Cxx<'a> {
    /// Puts the shim's files into `folder`.
    pub fn new(tool: &'a Tool, work: &'a Scratch, folder: &'a Path) -> Result<Self> {
        let cxx = Self {
            tool,
            words: words_of_program(),
            work,
            folder,
        };
        for (name, content) in shim::FILES {
            cxx.write(name, content)?;
        }
        Ok(cxx)
    }

    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).current_dir(self.folder);
        command
    }

    pub fn command_with_headers(&self) -> Command {
        let mut command = self.command();
        for folder in self.tool.verilator.include_folders() {
            command.arg("-I").arg(folder);
        }
        command.arg("-I.");
        command
    }

    /// Links a shared object from objects and options, and returns it.
    pub fn link_library(&self, inputs: &[PathBuf], options: &[String]) -> Result<PathBuf> {
        let library = self.folder.join("design.so");
        let mut link = self.command();
        link.args(["-shared", "-s", "-pthread", "-o"])
            .arg(&library)
            .args(inputs)
            .args(options);
        if cfg!(target_os = "linux") {
            // A DPI function that nothing defines is better named now than when loading. One that
            // the design defines must not give way to a function of that name in the C library.
            link.args(["-Wl,--no-undefined", "-Wl,-Bsymbolic"]);
        }
        self.run(link)?;
        Ok(library)
    }

    /// Joins objects into one that can be linked later, and returns it.
    pub fn link_object(&self, inputs: &[PathBuf]) -> Result<PathBuf> {
        let object = self.folder.join("design.o");
        let mut link = self.command();
        link.args(["-r", "-nostdlib", "-o"])
            .arg(&object)
            .args(inputs);
        self.run(link)?;
        Ok(object)
    }

    /// Returns the standard output.
    pub fn run(&self, mut command: Command) -> Result<String> {
        let name = self.words[0].display();
        let output = self.work.adopt(&mut command).output().map_err(|error| {
            Error::new(format!(
                "cannot run the C++ compiler `{name}`: {error}; install g++ or clang++, or name one in CXX"
            ))
        })?;
        if !output.status.success() {
            let messages = String::from_utf8_lossy(&output.stderr);
            return Err(Error::new(format!(
                "`{name}` failed ({}):\n{}",
                output.status,
                messages.trim_end()
            )));
        }
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    }

    pub fn read(&self, name: &str) -> Result<String> {
        Ok(String::from_utf8_lossy(&self.read_bytes(name)?).into_owned())
    }

    pub fn read_bytes(&self, name: &str) -> Result<Vec<u8>> {
        let path = self.folder.join(name);
        fs::read(&path).map_err(|error| Error::io("read", &path, &error))
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> Result<()> {
        let path = self.folder.join(name);
        fs::write(&path, content).map_err(|error| Error::io("write", &path, &error))
    }
}

/// `CXX` names a program, or has a command as a shell would split it.
fn words_of_program() -> Vec<OsString> {
    let named = env::var_os("CXX").filter(|name| !name.is_empty());
    let named = named.unwrap_or_else(|| "c++".into());
    let command = named.to_str().filter(|name| !Path::new(name).is_file());
    match command.and_then(shlex::split) {
        Some(words) if !words.is_empty() => words.into_iter().map(OsString::from).collect(),
        _ => vec![named],
    }
}
