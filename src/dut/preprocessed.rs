//! A design's text after the preprocessor. Verilator's tree leaves out a few things that the text
//! has, such as drive strengths and the `@*` of a process.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::hdl_text::tokens;
use super::tree::Place;
use crate::tools::commands::Language;

/// The text of each line of each file. A macro's expansion counts to the line that uses the macro.
#[derive(Debug, Default)]
pub(crate) struct Preprocessed(BTreeMap<PathBuf, BTreeMap<u32, String>>);

/// The words up to and including a semicolon.
#[derive(Debug)]
pub(crate) struct Statement<'a> {
    pub file: &'a Path,
    /// Each with its line.
    pub words: Vec<(u32, &'a str)>,
}

impl Preprocessed {
    /// Reads the output of `verilator -E`. `rename` gives the path for a file that Verilator names.
    pub fn new(text: &str, rename: impl Fn(&str) -> PathBuf) -> Self {
        let mut files: BTreeMap<PathBuf, BTreeMap<u32, String>> = BTreeMap::new();
        let mut file = PathBuf::new();
        let mut number = 1;
        for line in text.lines() {
            if let Some((next_number, name)) = line_directive(line) {
                file = rename(name);
                number = next_number;
                continue;
            }
            if !line.trim().is_empty() {
                let lines = files.entry(file.clone()).or_default();
                let known = lines.entry(number).or_default();
                known.push_str(line);
                known.push(' ');
            }
            number = number.saturating_add(1);
        }
        Self(files)
    }

    /// The words of a file, from the start of this line on.
    pub fn words_from(&self, place: Place) -> impl Iterator<Item = &str> {
        let lines = self.0.get(place.file).into_iter();
        let lines = lines.flat_map(move |lines| lines.range(place.line..));
        lines.flat_map(|(_, text)| tokens(text, Language::Verilog))
    }

    /// The statements that have one of these words.
    pub fn statements_with(&self, wanted: &[&str]) -> Vec<Statement<'_>> {
        let mut statements = Vec::new();
        for (file, lines) in &self.0 {
            let mut words = Vec::new();
            for (&line, text) in lines {
                for word in tokens(text, Language::Verilog) {
                    words.push((line, word));
                    if word != ";" {
                        continue;
                    }
                    let words = std::mem::take(&mut words);
                    if words.iter().any(|(_, word)| wanted.contains(word)) {
                        statements.push(Statement { file, words });
                    }
                }
            }
        }
        statements
    }
}

/// The number and the file of a line such as `` `line 12 "top.sv" 0 ``.
fn line_directive(line: &str) -> Option<(u32, &str)> {
    let (number, rest) = line
        .trim_start()
        .strip_prefix("`line ")?
        .split_once(" \"")?;
    Some((number.parse().ok()?, rest.rsplit_once('"')?.0))
}
