//! A design's C and C++ files.

use std::ffi::OsString;
use std::path::{self, Path, PathBuf};

use super::compile::Compiler;
use crate::dut::file::DutFile;
use crate::dut::sources::Sources;
use crate::dut::verilate::Tool;
use crate::error::{Error, Result};
use crate::tools::digest;
use crate::tools::scratch::Scratch;

/// Names the files as the compiler reads them now, with every header. A design without any needs
/// no compiler for this.
pub(super) fn digest(file: &DutFile, tool: &Tool, work: &Scratch) -> Result<String> {
    let compiler = Compiler::new(tool, file, work, work.path(), false);
    let mut texts = Vec::new();
    for source in &file.sources.c_files {
        // Verilator writes this one later, from sources that are accounted for.
        compiler.write("Vdut__Dpi.h", "")?;
        texts.push(run(&compiler, file, source, &["-E", "-P"])?);
    }
    let flags = ["CFLAGS", "LDFLAGS"].map(|kind| flags(file, kind).join(" "));
    Ok(digest::digest(texts.into_iter().chain(flags)))
}

/// Returns the object files.
pub(super) fn compile(compiler: &Compiler, file: &DutFile) -> Result<Vec<PathBuf>> {
    let compile = |(index, source): (usize, &PathBuf)| {
        let object = format!("dpi{index}.o");
        let options = [
            "-O2",
            "-fPIC",
            "-include",
            "dpi_output.h",
            "-c",
            "-o",
            &object,
        ];
        run(compiler, file, source, &options).map(|_| object.into())
    };
    file.sources
        .c_files
        .iter()
        .enumerate()
        .map(compile)
        .collect()
}

/// The words of `CFLAGS` or `LDFLAGS`. Without C files, those are for the user's own testbench.
pub(super) fn flags(file: &DutFile, kind: &str) -> Vec<String> {
    let Sources {
        c_files, c_flags, ..
    } = &file.sources;
    let values = c_flags
        .iter()
        .filter(|(name, _)| name == kind && !c_files.is_empty());
    values
        .filter_map(|(_, value)| shlex::split(value))
        .flatten()
        .collect()
}

/// A `.c` file is tried as C and then as C++, which is what Verilator's own makefile takes it for.
fn run(compiler: &Compiler, file: &DutFile, source: &Path, options: &[&str]) -> Result<String> {
    let sources = &file.sources;
    let absolute = |path: &Path| {
        path::absolute(sources.locate(path)).map_err(|error| Error::io("read", path, &error))
    };
    // The name that the header has in the user's own build.
    if file.top != "dut" {
        compiler.write(
            &format!("V{}__Dpi.h", file.top),
            "#include \"Vdut__Dpi.h\"\n",
        )?;
    }
    let mut words: Vec<OsString> = flags(file, "CFLAGS").into_iter().map(Into::into).collect();
    for folder in sources.named_folders().chain(sources.implied_folders()) {
        words.extend(["-I".into(), absolute(folder)?.into()]);
    }
    let source = absolute(source)?;
    let attempt = |language: &str| {
        let mut command = compiler.command_with_headers();
        command
            .args(["-w", "-x", language])
            .args(options)
            .args(&words)
            .arg(&source);
        compiler.run(command)
    };
    match source.extension().is_some_and(|end| end == "c") {
        true => attempt("c").or_else(|error| attempt("c++").map_err(|_| error)),
        false => attempt("c++"),
    }
}
