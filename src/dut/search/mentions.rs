//! The names in a Verilog file that could send a simulator looking for another file.
//!
//! This comes before any preprocessor, so it errs towards too many: both sides of an `` `ifdef ``
//! count, and any identifier may be a module.

use std::collections::BTreeSet;
use std::ops::Range;

const DECLARING_WORDS: [&str; 5] = ["module", "macromodule", "interface", "program", "primitive"];

#[derive(Debug, Default)]
pub(super) struct Mentions<'a> {
    /// The name of each included file, and where it stands between its quotes.
    pub includes: Vec<(&'a str, Range<usize>)>,
    pub identifiers: BTreeSet<&'a str>,
    /// The modules and interfaces that the file declares.
    pub declared: Vec<&'a str>,
    /// A macro makes the name of an included file, or pastes an identifier together.
    pub has_computed_names: bool,
}

impl<'a> Mentions<'a> {
    pub fn of(text: &'a [u8]) -> Self {
        let mut mentions = Self::default();
        let mut previous = "";
        let mut at = 0;
        while at < text.len() {
            let rest = &text[at..];
            let length = token_length(rest);
            let start = at;
            at += length;
            if rest[0].is_ascii_whitespace() || rest.starts_with(b"//") || rest.starts_with(b"/*") {
                continue;
            }
            let token = str::from_utf8(&rest[..length]).unwrap_or_default();
            if previous == "`include" {
                match token
                    .strip_prefix('"')
                    .and_then(|name| name.strip_suffix('"'))
                {
                    Some(name) => mentions.includes.push((name, start + 1..at - 1)),
                    None => mentions.has_computed_names = true,
                }
            } else if token == "``" {
                mentions.has_computed_names = true;
            } else if is_word(rest[0]) || rest[0] == b'\\' {
                let name = token.trim_start_matches('\\');
                if matches!(name, "automatic" | "static") {
                    continue;
                }
                mentions.identifiers.insert(name);
                if DECLARING_WORDS.contains(&previous) {
                    mentions.declared.push(name);
                }
            }
            previous = token;
        }
        mentions
    }
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$')
}

/// The length of the comment, string, word, directive or single mark that `text` begins with.
fn token_length(text: &[u8]) -> usize {
    match text {
        [b'/', b'/', rest @ ..] => 2 + length_while(rest, |byte| byte != b'\n'),
        [b'/', b'*', rest @ ..] => rest
            .windows(2)
            .position(|pair| pair == b"*/")
            .map_or(text.len(), |end| end + 4),
        [b'"', ..] => string_length(text),
        [b'`', b'`' | b'"', ..] => 2,
        [b'\\', rest @ ..] => 1 + length_while(rest, |byte| !byte.is_ascii_whitespace()),
        [first, rest @ ..] if *first == b'`' || is_word(*first) => 1 + length_while(rest, is_word),
        _ => 1,
    }
}

fn length_while(text: &[u8], belongs: impl Fn(u8) -> bool) -> usize {
    text.iter().take_while(|&&byte| belongs(byte)).count()
}

/// A string that is not closed ends with its line.
fn string_length(text: &[u8]) -> usize {
    let mut at = 1;
    while let Some(&byte) = text.get(at) {
        match byte {
            b'"' | b'\n' => return at + 1,
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
    text.len()
}
