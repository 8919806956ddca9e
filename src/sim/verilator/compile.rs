//! Compiles Verilator's C++, its runtime and the shim, without make, and keeps the result.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;
use std::thread;

use super::cache::CacheFolder;
use super::cxx::{self, Cxx, FLAGS};
use super::dpi;
use super::units::{ModelCode, NO_OPTIMISATION, Unit, Workload, listed};
use crate::dut::aliases::Aliases;
use crate::dut::file::DutFile;
use crate::error::Result;
use crate::tools::digest::digest;
use crate::tools::host::cores;
use crate::tools::verilator::{CXX_FLAGS, OPTIMISE_RUNTIME};

/// The parts of Verilator's runtime that the shim's `runtime.cpp` includes.
const IN_SHIM: [&str; 4] = [
    "verilated",
    "verilated_threads",
    "verilated_vcd_c",
    "verilated_cov",
];

/// The headers that every unit reads. They are precompiled for builds without optimisation, where
/// they would take a fifth of the time.
const COMMON_HEADER: &str = "common.h";
const PRECOMPILED_HEADER: &str = "common.h.gch";
const COMMON_INCLUDES: &str = "#include <stdexcept>\n#include \"verilated.h\"\n\
    #include \"verilated_dpi.h\"\n#include \"verilated_vcd_c.h\"\n";

/// A compiled design in the cache: a shared object, or for a design with C files an object that
/// [`dpi::link`] makes into one.
pub(super) struct Compiled {
    pub path: PathBuf,
    pub is_optimised: bool,
}

/// The place in the cache for one design.
pub(super) struct Entry<'a> {
    pub cache: &'a CacheFolder,
    pub name: String,
    pub file: &'a DutFile,
    pub workload: Workload,
}

impl Entry<'_> {
    /// The quickest build that is there, is whole and serves the workload.
    pub fn find(&self) -> Option<Compiled> {
        if dpi::is_used(self.file) {
            self.cache.find(dpi::HEADER)?;
        }
        match self.workload {
            Workload::Long => self.find_build(true),
            Workload::Brief => self.find_build(true).or_else(|| self.find_build(false)),
        }
    }

    fn find_build(&self, is_optimised: bool) -> Option<Compiled> {
        let path = self.cache.find(&self.file_name(is_optimised))?;
        Some(Compiled { path, is_optimised })
    }

    fn file_name(&self, is_optimised: bool) -> String {
        let kind = if is_optimised { "" } else { "-unoptimised" };
        let ending = if dpi::is_used(self.file) { "o" } else { "so" };
        format!("{}{kind}.{ending}", self.name)
    }
}

pub(super) struct Compiler<'a> {
    /// It runs in the folder of the generated C++.
    cxx: &'a Cxx<'a>,
    /// For a design with delays, and for one that counts code coverage.
    options: Vec<String>,
    /// What is compiled once for all designs with these options.
    runtime: CacheFolder,
}

impl<'a> Compiler<'a> {
    pub fn new(cxx: &'a Cxx<'a>, timing: bool, coverage: bool) -> Result<Self> {
        let mut options = vec![format!("-DVM_COVERAGE={}", u8::from(coverage))];
        if timing {
            options.extend(["-std=c++20".into(), "-DVM_TIMING=1".into()]);
        }
        let mut version = cxx.command();
        version.arg("--version");
        let key = digest([
            &cxx.tool.identity,
            &cxx::identity(),
            &options.join(" "),
            &cxx.run(version)?,
        ]);
        Ok(Self {
            cxx,
            options,
            runtime: CacheFolder::new("runtime", &key)?,
        })
    }

    pub fn build(
        &self,
        entry: &Entry,
        aliases: &Aliases,
        progress: &mut dyn FnMut(&str),
    ) -> Result<Compiled> {
        let makefile = self.cxx.read("Vdut_classes.mk")?;
        let mut runtime_parts = vec!["runtime"];
        let extras = listed(&makefile, &["VM_GLOBAL_FAST", "VM_GLOBAL_SLOW"]);
        runtime_parts.extend(extras.into_iter().filter(|name| !IN_SHIM.contains(name)));
        let has_runtime = runtime_parts
            .iter()
            .all(|name| self.runtime.find(&format!("{name}.o")).is_some());

        let code = ModelCode::read(self.cxx, &makefile, aliases)?;
        let is_optimised = entry.workload == Workload::Long || !code.is_large();
        let units = code.write_units(self.cxx, is_optimised)?;
        progress(&format!(
            "compiling the design{}{}",
            if is_optimised { "" } else { " for a short run" },
            if has_runtime {
                ""
            } else {
                ", and Verilator's runtime for this and later builds"
            }
        ));
        let header = if is_optimised {
            None
        } else {
            self.precompiled_header().ok()
        };
        let objects = thread::scope(|scope| -> Result<_> {
            let runtime = scope.spawn(|| self.runtime_objects(&runtime_parts));
            let model = self.compile_all(&units, header.as_deref());
            Ok([model?, joined(runtime)?].concat())
        })?;

        let linked = if dpi::is_used(entry.file) {
            // Verilator writes no header for a design that imports nothing.
            let header = self.cxx.read_bytes(dpi::HEADER).unwrap_or_default();
            entry.cache.store(dpi::HEADER, &header)?;
            self.cxx.link_object(&objects)?
        } else {
            self.cxx.link_library(&objects, &[])?
        };
        let name = entry.file_name(is_optimised);
        let path = entry.cache.store_file(&name, &linked)?;
        Ok(Compiled { path, is_optimised })
    }

    fn runtime_objects(&self, names: &[&str]) -> Result<Vec<PathBuf>> {
        let mut objects = Vec::new();
        for name in names {
            objects.push(self.runtime.find_or_make(&format!("{name}.o"), || {
                let unit = Unit {
                    name: format!("shared_{name}"),
                    optimisation: OPTIMISE_RUNTIME,
                };
                let source = format!("#include \"{name}.cpp\"\n");
                self.cxx.write(&format!("{}.cpp", unit.name), source)?;
                self.cxx.run(self.unit_command(&unit))?;
                Ok(self.object_of(&unit))
            })?);
        }
        Ok(objects)
    }

    /// Returns the header, beside which compilers look for its precompiled form.
    fn precompiled_header(&self) -> Result<PathBuf> {
        let header = self.runtime.find_or_make(COMMON_HEADER, || {
            self.cxx.write(COMMON_HEADER, COMMON_INCLUDES)?;
            Ok(self.cxx.folder.join(COMMON_HEADER))
        })?;
        self.runtime.find_or_make(PRECOMPILED_HEADER, || {
            let made = self.cxx.folder.join(PRECOMPILED_HEADER);
            let mut command = self.command(NO_OPTIMISATION);
            command.args(["-x", "c++-header"]).arg(&header);
            command.arg("-o").arg(&made);
            self.cxx.run(command)?;
            Ok(made)
        })?;
        Ok(header)
    }

    /// Returns the objects, in the order of the units.
    fn compile_all(&self, units: &[Unit], header: Option<&Path>) -> Result<Vec<PathBuf>> {
        let queue = Mutex::new(units.iter());
        thread::scope(|scope| {
            let workers: Vec<_> = (0..cores())
                .map(|_| scope.spawn(|| self.compile_queue(&queue, header)))
                .collect();
            workers.into_iter().try_for_each(joined)
        })?;
        Ok(units.iter().map(|unit| self.object_of(unit)).collect())
    }

    fn compile_queue(
        &self,
        queue: &Mutex<std::slice::Iter<Unit>>,
        header: Option<&Path>,
    ) -> Result<()> {
        let own_functions = dpi::own_function_options(self.cxx);
        while let Some(unit) = queue.lock().ok().and_then(|mut units| units.next()) {
            let mut command = self.unit_command(unit);
            command.args(&own_functions);
            if let Some(header) = header {
                let mut with_header = self.unit_command(unit);
                with_header.args(&own_functions).arg("-include").arg(header);
                // Clang refuses a precompiled header once a file in it has a new date.
                if self.cxx.run(with_header).is_ok() {
                    continue;
                }
            }
            self.cxx.run(command)?;
        }
        Ok(())
    }

    fn unit_command(&self, unit: &Unit) -> Command {
        let mut command = self.command(unit.optimisation);
        command.arg("-c").arg(format!("{}.cpp", unit.name));
        command
    }

    fn object_of(&self, unit: &Unit) -> PathBuf {
        self.cxx.folder.join(format!("{}.o", unit.name))
    }

    fn command(&self, optimisation: &str) -> Command {
        let mut command = self.cxx.command_with_headers();
        command.args(CXX_FLAGS).args(FLAGS).arg(optimisation);
        command.args(&self.options);
        command
    }
}

fn joined<T>(worker: thread::ScopedJoinHandle<T>) -> T {
    worker
        .join()
        .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
