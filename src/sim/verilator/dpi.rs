//! A design's C and C++ files, and what `LDFLAGS` adds to them.
//!
//! Only the compiler and the linker know which files their options lead to. So each run preprocesses
//! the C files and links the library anew. The cache saves compiling: an object is made from the
//! preprocessed text and kept under the name of that text, so it cannot be of another version.

use std::ffi::OsString;
use std::fs;
use std::path::{self, Path, PathBuf};

use super::cache::CacheFolder;
use super::cxx::{self, Cxx};
use crate::dut::file::DutFile;
use crate::error::{Error, Result};
use crate::tools::digest::digest;

/// Verilator's declarations of the design's imports and exports.
pub(super) const HEADER: &str = "Vdut__Dpi.h";
/// Ends the name of a library that may call shared libraries of the user's. `create.cpp` loads it so
/// that their functions come before those of the C library.
const WITH_LIBRARIES: &str = "-with-libraries.so";

const PREPROCESSED: &str = "dpi.i";

/// The compiler's names for a language, before and after the preprocessor.
#[derive(Clone, Copy)]
struct Language {
    source: &'static str,
    preprocessed: &'static str,
}

const C: Language = Language {
    source: "c",
    preprocessed: "cpp-output",
};
const CPP: Language = Language {
    source: "c++",
    preprocessed: "c++-cpp-output",
};

/// Without C files, `CFLAGS` and `LDFLAGS` are for the user's own testbench.
pub(super) fn is_used(file: &DutFile) -> bool {
    !file.sources.c_files.is_empty()
}

/// Links the compiled design in `model` with the C files as they are now, and returns the library.
pub(super) fn link(
    cxx: &Cxx,
    file: &DutFile,
    cache: &CacheFolder,
    model: &Path,
) -> Result<PathBuf> {
    let header = cache.path(HEADER);
    let header = fs::read(&header).map_err(|error| Error::io("read", &header, &error))?;
    cxx.write(HEADER, header)?;
    // The name that the header has in the user's own build.
    if file.top != "dut" {
        let name = format!("V{}__Dpi.h", file.top);
        cxx.write(&name, format!("#include \"{HEADER}\"\n"))?;
    }
    let compiler = CCompiler::new(cxx, file, cache)?;
    let mut objects = vec![model.to_owned()];
    for source in &file.sources.c_files {
        objects.push(compiler.object(&absolute(file, source)?)?);
    }
    let options = flags(file, "LDFLAGS");
    let library = cxx.link_library(&objects, &options)?;
    let content = fs::read(&library).map_err(|error| Error::io("read", &library, &error))?;
    let ending = if options.is_empty() {
        ".so"
    } else {
        WITH_LIBRARIES
    };
    cache.find_or_make(&(digest([content]) + ending), || Ok(library))
}

/// Keeps the compiler from putting its own code in the place of a DPI function named as one of the
/// C library's, such as `abs`.
pub(super) fn own_function_options(cxx: &Cxx) -> Vec<String> {
    let header = cxx.read(HEADER).unwrap_or_default();
    let declarations = header
        .lines()
        .filter_map(|line| line.trim_start().strip_prefix("extern "));
    declarations
        .filter_map(|declaration| declaration.split_once('(')?.0.rsplit([' ', '*']).next())
        .map(|name| format!("-fno-builtin-{name}"))
        .collect()
}

struct CCompiler<'a> {
    cxx: &'a Cxx<'a>,
    cache: &'a CacheFolder,
    options: Vec<String>,
    /// The options that name the folders of the design.
    folders: Vec<OsString>,
}

impl<'a> CCompiler<'a> {
    fn new(cxx: &'a Cxx<'a>, file: &DutFile, cache: &'a CacheFolder) -> Result<Self> {
        let mut options = Vec::from(["-w", "-O2", "-fPIC"].map(str::to_owned));
        options.extend(own_function_options(cxx));
        options.extend(flags(file, "CFLAGS"));
        let sources = &file.sources;
        let mut folders = Vec::new();
        for folder in sources.named_folders().chain(sources.implied_folders()) {
            folders.extend(["-I".into(), absolute(file, folder)?.into()]);
        }
        Ok(Self {
            cxx,
            cache,
            options,
            folders,
        })
    }

    /// A `.c` file is tried as C and then as C++, which is what Verilator's own makefile takes it for.
    fn object(&self, source: &Path) -> Result<PathBuf> {
        if source.extension().is_some_and(|ending| ending == "c") {
            self.compile_as(C, source)
                .or_else(|error| self.compile_as(CPP, source).map_err(|_| error))
        } else {
            self.compile_as(CPP, source)
        }
    }

    fn compile_as(&self, language: Language, source: &Path) -> Result<PathBuf> {
        let mut command = self.cxx.command_with_headers();
        command.args(["-E", "-x", language.source, "-include", "dpi_output.h"]);
        command.args(&self.options).args(&self.folders);
        command.arg(source).args(["-o", PREPROCESSED]);
        self.cxx.run(command)?;

        let text = self.cxx.read_bytes(PREPROCESSED)?;
        // Line markers hold paths, which differ between copies of a project.
        let code = text
            .split(|&byte| byte == b'\n')
            .filter(|line| !matches!(line, [b'#', b' ', b'0'..=b'9', ..]));
        let key = digest([
            &digest(code),
            &digest(&self.options),
            language.source,
            &cxx::identity(),
        ]);
        self.cache.find_or_make(&format!("{key}.o"), || {
            let mut command = self.cxx.command();
            command.args(&self.options);
            command.args(["-x", language.preprocessed]);
            command.args(["-c", PREPROCESSED, "-o", "dpi.o"]);
            self.cxx.run(command)?;
            Ok(self.cxx.folder.join("dpi.o"))
        })
    }
}

fn absolute(file: &DutFile, path: &Path) -> Result<PathBuf> {
    path::absolute(file.sources.locate(path)).map_err(|error| Error::io("read", path, &error))
}

/// The words of `CFLAGS` or `LDFLAGS`.
fn flags(file: &DutFile, kind: &str) -> Vec<String> {
    let values = file.sources.c_flags.iter().filter(|(name, _)| name == kind);
    values
        .filter_map(|(_, value)| shlex::split(value))
        .flatten()
        .collect()
}
