//! The ports of a Verilog top for another simulator. Verilator works them out from the declarations alone, so the rest of
//! the design may hold what only the user's simulator can read.

use std::fs;

use super::aliases::is_plain_path;
use super::file::DutFile;
use super::hdl_text::{offset, outermost, read_source, span, tokens};
use super::ports::TopPort;
use super::sources::Argument;
use super::tree::Tree;
use super::verilate::{Tool, Verilation};
use crate::error::{Error, Result};
use crate::tools::commands::Language;
use crate::tools::scratch::Scratch;

const DIRECTIONS: [&str; 3] = ["input", "output", "inout"];
/// The directives that decide what later text means. Each is kept with the rest of its line.
const DIRECTIVES: [&str; 7] = [
    "`ifdef", "`ifndef", "`elsif", "`else", "`endif", "`define", "`undef",
];

pub(crate) fn ports(file: &DutFile) -> Result<Vec<TopPort>> {
    let (tool, work) = (Tool::find()?, Scratch::new()?);
    let is_verilog = |path: &&std::path::Path| Language::of(path) == Language::Verilog;
    let mut text = String::new();
    for path in file.sources.files().filter(is_verilog) {
        // With this directive, Verilator looks for an include beside the source that names it.
        if is_plain_path(path) {
            text += &format!("`line 1 \"{}\" 0\n", path.display());
        }
        text += &declarations(&read_source(&file.sources.locate(path))?, &file.top);
        text.push('\n');
    }
    let stub = work.path().join("ports.sv");
    fs::write(&stub, text).map_err(|error| Error::io("write", &stub, &error))?;
    let is_option = |argument: &&Argument| matches!(argument, Argument::Text(text) if text != "-v");
    let mut arguments: Vec<_> = file
        .sources
        .arguments
        .iter()
        .filter(is_option)
        .cloned()
        .collect();
    arguments.push(Argument::File(stub));
    let elaborate =
        |arguments: &[Argument]| Verilation::reading(&tool, file, &work, arguments)?.elaborate();
    // The whole design has whatever the declarations lack, and its errors name the user's files.
    let design = elaborate(&arguments).or_else(|_| elaborate(&file.sources.arguments))?;
    Ok(design.ports)
}

/// The whole design; `None` if it holds what Verilator cannot read.
pub(crate) fn whole_design(file: &DutFile) -> Option<Tree> {
    let tool = Tool::find().ok()?;
    let work = Scratch::new().ok()?;
    let design = Verilation::new(&tool, file, &work).ok()?.elaborate().ok()?;
    Some(design.tree)
}

/// A source without its modules, but for the header of `top` and the declarations of its ports.
fn declarations(text: &str, top: &str) -> String {
    let tokens = tokens(text, Language::Verilog);
    let (mut kept, mut from, mut rest) = (String::new(), 0, &tokens[..]);
    while let Some(start) = rest
        .iter()
        .position(|&word| matches!(word, "module" | "macromodule" | "primitive"))
    {
        let ends = |&word: &&str| matches!(word, "endmodule" | "endprimitive");
        let Some(length) = rest[start..].iter().position(ends) else {
            break;
        };
        let module = &rest[start..=start + length];
        kept += &text[from..offset(text, module[0])];
        kept += &outline(text, module, top);
        let label = if rest.get(start + length + 1) == Some(&":") {
            2
        } else {
            0
        };
        let last = (start + length + label).min(rest.len() - 1);
        (from, rest) = (
            offset(text, rest[last]) + rest[last].len(),
            &rest[last + 1..],
        );
    }
    kept + &text[from..]
}

fn outline(text: &str, module: &[&str], top: &str) -> String {
    let is_top = module.iter().take(3).any(|&word| word == top);
    let (mut kept, mut at, mut wanted) = (String::new(), 0, Vec::new());
    let statement = |at: usize| &module[at..=at + outermost(&module[at..], &[";"]).unwrap_or(0)];
    if is_top {
        let mut header = statement(0);
        while header.contains(&"import") && !header.contains(&"(") && header.len() < module.len() {
            header = &module[..header.len() + statement(header.len()).len()];
        }
        if !header.iter().any(|word| DIRECTIONS.contains(word)) {
            wanted.extend(DIRECTIONS.into_iter().chain(["parameter", "localparam"]));
        } else if !header.contains(&"#") {
            wanted.push("parameter");
        }
        (kept, at) = (span(text, header).to_owned(), header.len());
    }
    let mut in_routine = false;
    while let Some(&word) = module.get(at) {
        match word {
            "function" | "task" => in_routine = true,
            "endfunction" | "endtask" => in_routine = false,
            _ if DIRECTIVES.contains(&word) => {
                let lines = text[offset(text, word)..].split_inclusive('\n');
                let mut goes_on = true;
                let lines = lines.take_while(|line| {
                    std::mem::replace(&mut goes_on, line.trim_end().ends_with('\\'))
                });
                kept.push('\n');
                kept.extend(lines);
            }
            _ if !in_routine && wanted.contains(&word) => {
                kept += &format!("\n{}", span(text, statement(at)))
            }
            _ => {}
        }
        at += 1;
    }
    kept + if is_top { "\nendmodule\n" } else { "" }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    #[rstest]
    #[case::ansi(
        "package p; endpackage module top import p::*; #(W = 1) (input a /* ; */); cell c(); endmodule : top",
        "package p; endpackage module top import p::*; #(W = 1) (input a /* ; */); endmodule"
    )]
    #[case::ports_in_the_body(
        "module top(a); parameter W = 2; input [W:0] a; task t; input b; endtask reg r; endmodule",
        "module top(a); parameter W = 2; input [W:0] a; endmodule"
    )]
    #[case::other_modules(
        "primitive u(o); table endtable endprimitive module m; // module top\n`define W 4\nendmodule",
        "`define W 4"
    )]
    #[case::cut_short("module top(input a", "module top(input a")]
    fn only_declarations_remain(#[case] source: &str, #[case] remains: &str) {
        let kept = super::declarations(source, "top");
        assert_eq!(
            kept.split_whitespace().collect::<Vec<_>>().join(" "),
            remains
        );
    }
}
