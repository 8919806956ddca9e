//! The one scanner of Verilog and VHDL text, for what Verilator's tree does not tell.

use std::fs;
use std::path::Path;

use crate::error::{Error, Result};
use crate::tools::commands::Language;

/// Comments in an old encoding are no reason to refuse a source.
pub(crate) fn read_source(path: &Path) -> Result<String> {
    let bytes = fs::read(path).map_err(|error| Error::io("read", path, &error))?;
    Ok(String::from_utf8_lossy(&bytes)
        .trim_start_matches('\u{FEFF}')
        .to_owned())
}

/// The words, strings and single marks of a source, without its comments.
pub(crate) fn tokens(mut text: &str, language: Language) -> Vec<&str> {
    let line_comment = if language == Language::Vhdl {
        "--"
    } else {
        "//"
    };
    let is_word = |c: char| c.is_alphanumeric() || "_$`".contains(c);
    let mut tokens: Vec<&str> = Vec::new();
    while let Some(first) = text.chars().next() {
        let through = |from: usize, end: &str| {
            text[from..]
                .find(end)
                .map_or(text.len(), |at| from + at + end.len())
        };
        let is_comment = text.starts_with(line_comment) || text.starts_with("/*");
        let length = match first {
            _ if text.starts_with(line_comment) => through(0, "\n"),
            _ if is_comment => through(2, "*/"),
            '"' => {
                let mut escaped = false;
                let ends = |c| {
                    !std::mem::replace(&mut escaped, c == '\\' && language == Language::Verilog)
                        && (c == '"' || c == '\n')
                };
                text[1..].find(ends).map_or(text.len(), |at| at + 2)
            }
            // A character such as ';', unless this is the tick of `std_logic'('0')`.
            '\'' if language == Language::Vhdl
                && text.as_bytes().get(2) == Some(&b'\'')
                && !text.starts_with("'('") =>
            {
                3
            }
            _ if is_word(first) => text.find(|c| !is_word(c)).unwrap_or(text.len()),
            _ => first.len_utf8(),
        };
        let (token, rest) = text.split_at(length);
        if !is_comment && !first.is_whitespace() {
            tokens.push(token);
        }
        text = rest;
    }
    tokens
}

/// Where a token of `text` begins.
pub(crate) fn offset(text: &str, token: &str) -> usize {
    token.as_ptr().addr() - text.as_ptr().addr()
}

/// The text from the first of these tokens to the last, with the comments between them.
pub(crate) fn span<'a>(text: &'a str, tokens: &[&str]) -> &'a str {
    let ends = tokens.first().zip(tokens.last());
    ends.map_or("", |(first, last)| {
        &text[offset(text, first)..offset(text, last) + last.len()]
    })
}

/// The index of the first of `marks` that is outside all parentheses.
pub(crate) fn outermost(tokens: &[&str], marks: &[&str]) -> Option<usize> {
    let mut depth = 0;
    tokens.iter().position(|token| {
        let found = depth == 0 && marks.contains(token);
        depth += i32::from(*token == "(") - i32::from(*token == ")");
        found
    })
}
