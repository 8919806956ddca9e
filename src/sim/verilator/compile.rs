//! Compiles Verilator's C++ and the shim into a shared object, without a shell and without make.

use std::env;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;
use std::thread;

use super::cache::CacheFolder;
use super::dpi;
use crate::dut::aliases::Aliases;
use crate::dut::file::DutFile;
use crate::dut::verilate::Tool;
use crate::error::{Error, Result};
use crate::sim::shim;
use crate::tools::digest::digest;
use crate::tools::host::cores;
use crate::tools::scratch::Scratch;
use crate::tools::verilator::{self, CXX_FLAGS, OPTIMISE_MODEL, OPTIMISE_RUNTIME};

/// Hidden symbols keep the runtime inside each library apart from any other in the process.
const FLAGS: [&str; 3] = ["-fPIC", "-fvisibility=hidden", "-pthread"];

/// The parts of Verilator's runtime that the shim's `runtime.cpp` includes.
const IN_SHIM: [&str; 4] = [
    "verilated",
    "verilated_threads",
    "verilated_vcd_c",
    "verilated_cov",
];

/// Up to this much C++, reading the headers again costs more than a second core gains.
const UNIT_BYTES: usize = 400_000;
/// Beyond this much, full optimisation takes the compiler minutes.
const OPTIMISED_BYTES: usize = 2_000_000;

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

/// One run of the compiler.
struct Unit {
    source: PathBuf,
    optimisation: &'static str,
    object: PathBuf,
}

pub(super) struct Compiler<'a> {
    tool: &'a Tool,
    file: &'a DutFile,
    /// The program and its first arguments.
    words: Vec<OsString>,
    work: &'a Scratch,
    /// Holds the generated C++.
    folder: &'a Path,
    coverage: bool,
}

impl<'a> Compiler<'a> {
    pub fn new(
        tool: &'a Tool,
        file: &'a DutFile,
        work: &'a Scratch,
        folder: &'a Path,
        coverage: bool,
    ) -> Self {
        let named = env::var_os("CXX").filter(|name| !name.is_empty());
        let named = named.unwrap_or_else(|| "c++".into());
        let words = named.to_str().filter(|name| !Path::new(name).is_file());
        let words = match words
            .and_then(shlex::split)
            .filter(|words| !words.is_empty())
        {
            Some(words) => words.into_iter().map(OsString::from).collect(),
            None => vec![named],
        };
        Self {
            tool,
            file,
            words,
            work,
            folder,
            coverage,
        }
    }

    /// Returns the library, which is made in the folder of the C++.
    pub fn build(&self, aliases: &Aliases, progress: &mut dyn FnMut(&str)) -> Result<PathBuf> {
        for (name, content) in shim::FILES {
            self.write(name, content)?;
        }
        let lists = self.read("Vdut_classes.mk")?;
        let units = self.model_units(&lists, aliases)?;
        let mut objects: Vec<_> = units.iter().map(|unit| unit.object.clone()).collect();
        let cache = self.runtime_cache()?;
        let extras = listed(&lists, &["VM_GLOBAL_FAST", "VM_GLOBAL_SLOW"]);
        let extras = extras.into_iter().filter(|name| !IN_SHIM.contains(name));
        let runtime: Vec<_> = ["runtime"].into_iter().chain(extras).collect();
        let stored = runtime.iter().map(|name| cache.path(&format!("{name}.o")));
        objects.extend(stored);

        progress(
            if objects[units.len()..].iter().all(|object| object.is_file()) {
                "compiling the design"
            } else {
                "compiling the design, and Verilator's runtime for this and later builds"
            },
        );
        thread::scope(|scope| {
            let runtime = scope.spawn(|| self.compile_runtime(&cache, &runtime));
            self.compile_all(&units).and(joined(runtime))
        })?;
        objects.extend(dpi::compile(self, self.file)?);
        let library = self.folder.join("design.so");
        let mut link = self.command();
        link.args(["-shared", "-s", "-pthread", "-o"])
            .arg(&library)
            .args(objects)
            .args(dpi::flags(self.file, "LDFLAGS"));
        if cfg!(target_os = "linux") {
            // A DPI function that nothing defines is better named now than when loading.
            link.arg("-Wl,--no-undefined");
        }
        self.run(link).map(|_| library)
    }

    /// Joins the generated files into few units. Code that is seldom run is not optimised.
    fn model_units(&self, lists: &str, aliases: &Aliases) -> Result<Vec<Unit>> {
        let (mut fast, mut slow) = (Vec::new(), Vec::new());
        let variables = [
            "VM_CLASSES_FAST",
            "VM_SUPPORT_FAST",
            "VM_CLASSES_SLOW",
            "VM_SUPPORT_SLOW",
        ];
        for name in listed(lists, &variables) {
            let code = aliases.restore_in_cpp(guard_loops(&self.read(&format!("{name}.cpp"))?));
            if verilator::is_seldom_run(name) {
                slow.push(code)
            } else {
                fast.push(code)
            }
        }
        fast.push("#include \"library.cpp\"\n".into());
        let groups = if bytes(&fast).max(bytes(&slow)) <= UNIT_BYTES {
            vec![(
                fast.concat() + verilator::UNOPTIMISED + &slow.concat(),
                OPTIMISE_MODEL,
            )]
        } else {
            let level = if bytes(&fast) <= OPTIMISED_BYTES {
                OPTIMISE_MODEL
            } else {
                "-O1"
            };
            let fast = share_out(fast).into_iter().map(|code| (code, level));
            fast.chain(share_out(slow).into_iter().map(|code| (code, "-O0")))
                .collect()
        };
        let unit = |(index, (code, optimisation)): (usize, (String, _))| {
            let code = format!("#include \"power_on.h\"\n#include \"loop_guard.h\"\n{code}");
            let source = self.write(&format!("unit{index}.cpp"), &code)?;
            Ok(self.unit(source, optimisation))
        };
        groups.into_iter().enumerate().map(unit).collect()
    }

    fn runtime_cache(&self) -> Result<CacheFolder> {
        let mut version = self.command();
        version.arg("--version");
        let (ours, coverage) = (
            identity(),
            format!("{} {}", self.coverage, self.file.timing),
        );
        CacheFolder::new(
            "runtime",
            &digest([&self.tool.identity, &ours, &coverage, &self.run(version)?]),
        )
    }

    fn compile_runtime(&self, cache: &CacheFolder, names: &[&str]) -> Result<()> {
        for name in names {
            let object = format!("{name}.o");
            let _lock = cache.lock(|| ())?;
            if !cache.path(&object).is_file() {
                let source = self.write(
                    &format!("shared_{name}.cpp"),
                    &format!("#include \"{name}.cpp\"\n"),
                )?;
                let unit = self.unit(source, OPTIMISE_RUNTIME);
                self.compile(&unit)?;
                cache.store_file(&object, &unit.object)?;
            }
        }
        Ok(())
    }

    fn compile_all(&self, units: &[Unit]) -> Result<()> {
        let queue = Mutex::new(units.iter());
        let next = || queue.lock().ok()?.next();
        let work = || std::iter::from_fn(next).try_for_each(|unit| self.compile(unit));
        thread::scope(|scope| {
            let workers: Vec<_> = (0..cores()).map(|_| scope.spawn(work)).collect();
            workers.into_iter().try_for_each(joined)
        })
    }

    /// Paths are relative to the folder, which lets a compiler cache know a unit again.
    fn unit(&self, source: PathBuf, optimisation: &'static str) -> Unit {
        Unit {
            object: self.folder.join(&source).with_extension("o"),
            source,
            optimisation,
        }
    }

    fn compile(&self, unit: &Unit) -> Result<()> {
        let mut command = self.command_with_headers();
        command.args(CXX_FLAGS).args(FLAGS).arg(unit.optimisation);
        command.arg(format!("-DVM_COVERAGE={}", u8::from(self.coverage)));
        if self.file.timing {
            command.args(["-std=c++20", "-DVM_TIMING=1"]);
        }
        command.arg("-c").arg(&unit.source);
        self.run(command).map(drop)
    }

    pub fn command_with_headers(&self) -> Command {
        let mut command = self.command();
        for folder in self.tool.verilator.include_folders() {
            command.arg("-I").arg(folder);
        }
        command.arg("-I.");
        command
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).current_dir(self.folder);
        command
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
            let (status, messages) = (output.status, String::from_utf8_lossy(&output.stderr));
            return Err(Error::new(format!(
                "`{name}` failed ({status}):\n{}",
                messages.trim_end()
            )));
        }
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    }

    fn read(&self, name: &str) -> Result<String> {
        let path = self.folder.join(name);
        let bytes = fs::read(&path).map_err(|error| Error::io("read", &path, &error))?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    pub fn write(&self, name: &str, content: &str) -> Result<PathBuf> {
        let path = self.folder.join(name);
        fs::write(&path, content).map_err(|error| Error::io("write", &path, &error))?;
        Ok(name.into())
    }
}

fn joined(worker: thread::ScopedJoinHandle<Result<()>>) -> Result<()> {
    worker
        .join()
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn bytes(files: &[String]) -> usize {
    files.iter().map(String::len).sum()
}

/// Joins files into at most one unit a core, of about equal size.
fn share_out(mut files: Vec<String>) -> Vec<String> {
    let mut units = vec![String::new(); bytes(&files).div_ceil(UNIT_BYTES).min(cores())];
    files.sort_by_key(|file| std::cmp::Reverse(file.len()));
    for file in files {
        if let Some(smallest) = units.iter_mut().min_by_key(|unit| unit.len()) {
            *smallest += &file;
        }
    }
    units
}

/// The words that Verilator's makefile adds to these variables.
fn listed<'a>(makefile: &'a str, variables: &[&str]) -> Vec<&'a str> {
    let mut wanted = false;
    let mut words = Vec::new();
    for line in makefile.lines() {
        if !line.starts_with([' ', '\t']) {
            wanted = variables.contains(&line.split(' ').next().unwrap_or_default());
        } else if wanted {
            words.extend(line.split_whitespace().filter(|&word| word != "\\"));
        }
    }
    words
}

/// Makes every kind of endless loop end with a plain message, and keeps `$dumpvars` from opening a
/// file. Verilator starts each statement on a line of its own.
fn guard_loops(code: &str) -> String {
    let guard = |line: &str| match line.trim_start() {
        statement if statement.starts_with("while (") => line.replacen("while ", "LCD_WHILE", 1),
        statement if statement.starts_with("do {") => line.replacen("do", "LCD_DO", 1),
        statement if statement.trim_end().ends_with("->_traceDumpOpen();") => String::new(),
        _ => line.to_owned(),
    };
    code.split_inclusive('\n').map(guard).collect()
}
