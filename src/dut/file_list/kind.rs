//! Tells a list from a source, whatever the file is called.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::error::{Error, Result};
use crate::text;

const LISTS: &str = "f flist vc";
const CXX: &str = "c cc cpp cxx";
const OTHER_SOURCES: &str = "v sv vh svh vlt vhd vhdl";
/// Words that Verilog begins with, and a list does not.
const OPENINGS: &str = "module macromodule package interface program primitive import typedef";
/// Enough to get past any comment at the top.
const HEAD_BYTES: u64 = 1 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum FileKind {
    Source,
    List,
    /// C or C++ with a `main` of its own.
    Testbench,
}

fn is_among(word: &str, words: &str) -> bool {
    words.split(' ').any(|known| known == word)
}

fn extension(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().to_lowercase()
}

pub(super) fn is_named_as_a_source(path: &Path) -> bool {
    [CXX, OTHER_SOURCES]
        .iter()
        .any(|known| is_among(&extension(path), known))
}

/// # Errors
/// For the file of a package manager, which only that tool can resolve.
pub(super) fn of(path: &Path) -> Result<FileKind> {
    let extension = extension(path);
    if is_among(&extension, LISTS) {
        return Ok(FileKind::List);
    } else if is_among(&extension, OTHER_SOURCES) {
        return Ok(FileKind::Source);
    }
    let mut head = Vec::new();
    let read = File::open(path).and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head));
    read.map_err(|error| Error::io("read", path, &error))?;
    let Ok(head) = text::decode(head) else {
        return Ok(FileKind::Source);
    };
    let code = without_comments(&head);
    if is_among(&extension, CXX) {
        let compact: String = code.split_whitespace().collect();
        let has_main = ["intmain(", "intsc_main("]
            .iter()
            .any(|main| compact.contains(main));
        return Ok(if has_main {
            FileKind::Testbench
        } else {
            FileKind::Source
        });
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let export = if extension == "core" || head.starts_with("CAPI=") {
        Some((
            "FuseSoC",
            "fusesoc --cores-root . run --setup --no-export --tool verilator --target TARGET CORE",
            "the .vc file that it writes under build/",
        ))
    } else if name.to_lowercase().starts_with("bender.")
        && is_among(&extension, "yml yaml lock local")
    {
        Some(("Bender", "bender script flist-plus > rtl.f", "rtl.f"))
    } else {
        None
    };
    if let Some((tool, command, list)) = export {
        return Err(Error::new(format!(
            "{} is a {tool} file; export a list with\n  {command}\nand give {list} in its place",
            path.display()
        )));
    }
    let first = code.split_whitespace().next().unwrap_or_default();
    let is_verilog = is_among(first, OPENINGS)
        || first.starts_with(['`', '('])
        || code.lines().any(|line| line.trim_end().ends_with(';'));
    Ok(if is_verilog {
        FileKind::Source
    } else {
        FileKind::List
    })
}

fn without_comments(text: &str) -> String {
    let lines = text
        .lines()
        .filter(|line| !line.trim_start().starts_with('#'));
    let lines = lines.map(|line| line.split("//").next().unwrap_or(line));
    let text = lines.collect::<Vec<_>>().join("\n");
    let mut pieces = text.split("/*");
    let first = pieces.next().unwrap_or_default();
    let rest = pieces.map(|piece| piece.split_once("*/").map_or("", |(_, after)| after));
    [first].into_iter().chain(rest).collect()
}
