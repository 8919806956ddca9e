//! The delays that matter in a design that runs without `timing`, and so ignores them all.

use std::path::Path;

use crate::dut::aliases::Aliases;
use crate::dut::sources::Sources;
use crate::dut::syntax::{Syntax, SyntaxNode};
use crate::error::{Error, Result};
use crate::text;

const SOURCE_LIMIT_MIB: u64 = 64;
/// In the design's unit of time, the longest delays that only set a change apart from its cause in a
/// waveform: in `q <= #1 d`, and in a continuous assignment.
const COSMETIC_IN_A_REGISTER: f64 = 10.0;
const COSMETIC_ON_A_NET: f64 = 1.0;

/// The file and line of each, as `top.sv:4`.
///
/// # Errors
/// If a process has only delays to keep it from running for ever at one time.
pub(super) fn that_matter(
    syntax: &Syntax,
    sources: &Sources,
    aliases: &Aliases,
) -> Result<Vec<String>> {
    let place = |node| {
        let (file, line) = syntax.place(node)?;
        Some((sources.locate(&aliases.real_path(file)), line))
    };
    // The description has the same form for `always` and `always @*`, and for `forever` and `while`.
    let source_has = |node, word: &str| {
        place(node).is_some_and(|(file, line)| line_of(&file, line).contains(word))
    };
    let is_endless = |node| match SyntaxNode::kind(node) {
        "always" => {
            syntax.children(node).all(|child| child.kind != "sentree") && !source_has(node, "@")
        }
        "while" | "loop" => source_has(node, "forever"),
        _ => false,
    };
    let mut places = Vec::new();
    for delay in syntax.nodes.iter().filter(|node| node.kind == "delay") {
        let parent = syntax.ancestors(delay).next().map_or("", SyntaxNode::kind);
        let cosmetic = match parent {
            "assigndly" => Some(COSMETIC_IN_A_REGISTER),
            "contassign" | "assignw" | "var" => Some(COSMETIC_ON_A_NET),
            _ => None,
        };
        let length = syntax.children(delay).next().and_then(constant);
        let Some((file, line)) = place(delay) else {
            continue;
        };
        if cosmetic.is_none() && syntax.ancestors(delay).any(is_endless) {
            let cause =
                "this process cannot run without its delay; write timing = true in the DUT file";
            return Err(Error::new(cause).in_file(file.display()).at_line(line));
        }
        let place = format!(
            "{}:{line}",
            syntax
                .place(delay)
                .map_or_else(String::new, |(file, _)| aliases
                    .real_path(file)
                    .display()
                    .to_string())
        );
        if length.is_none_or(|length| length > cosmetic.unwrap_or(0.0)) && !places.contains(&place)
        {
            places.push(place);
        }
    }
    Ok(places)
}

fn line_of(file: &Path, line: u32) -> String {
    let text = text::read(file, SOURCE_LIMIT_MIB).unwrap_or_default();
    let index = line.saturating_sub(1) as usize;
    text.lines().nth(index).unwrap_or_default().to_owned()
}

/// From `32'sh1f` or `0.5`.
fn constant(node: &SyntaxNode) -> Option<f64> {
    let name = Some(&node.name).filter(|_| node.kind == "const")?;
    match name.split_once('h') {
        Some((_, digits)) => u64::from_str_radix(digits, 16)
            .ok()
            .map(|number| number as f64),
        None => name.parse().ok(),
    }
}
