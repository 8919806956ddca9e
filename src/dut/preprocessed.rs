//! A design's text after the preprocessor. Verilator's tree leaves out a few things that the text
//! has, such as drive strengths and the `@*` of a process.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::hdl_text::tokens;
use super::tree::Place;
use crate::tools::commands::Language;

/// The lines of each file. A macro's expansion counts to the line that uses the macro.
#[derive(Debug, Default)]
pub(crate) struct Preprocessed(BTreeMap<PathBuf, BTreeMap<u32, Line>>);

#[derive(Debug, Default)]
struct Line {
    text: String,
    time_unit_in_ns: f64,
}

/// The words up to and including a semicolon.
#[derive(Debug)]
pub(crate) struct Statement<'a> {
    file: &'a Path,
    /// Each with its line.
    words: Vec<(u32, &'a str)>,
}

impl Statement<'_> {
    /// Whether a place lies between the first of the `marks` in the statement and its end.
    pub fn covers(&self, place: Place, marks: &[&str]) -> bool {
        let first = self.words.iter().find(|(_, word)| marks.contains(word));
        let ends = first.zip(self.words.last());
        place.file == self.file
            && ends.is_some_and(|(first, last)| (first.0..=last.0).contains(&place.line))
    }
}

impl Preprocessed {
    /// Reads the output of `verilator -E`. `rename` gives the path for a file that Verilator names.
    pub fn new(text: &str, rename: impl Fn(&str) -> PathBuf) -> Self {
        let mut files: BTreeMap<PathBuf, BTreeMap<u32, Line>> = BTreeMap::new();
        let mut file = PathBuf::new();
        let mut number = 1;
        let mut time_unit_in_ns = 1.0;
        for line in text.lines() {
            if let Some((next_number, name)) = line_directive(line) {
                file = rename(name);
                number = next_number;
                continue;
            }
            if !line.trim().is_empty() {
                let lines = files.entry(file.clone()).or_default();
                let known = lines.entry(number).or_default();
                time_unit_in_ns = time_unit_set_by(line).unwrap_or(time_unit_in_ns);
                known.time_unit_in_ns = time_unit_in_ns;
                known.text.push_str(line);
                known.text.push(' ');
            }
            number = number.saturating_add(1);
        }
        Self(files)
    }

    /// The words of a file, from the start of this line on.
    pub fn words_from(&self, place: Place) -> impl Iterator<Item = &str> {
        let lines = self.0.get(place.file).into_iter();
        let lines = lines.flat_map(move |lines| lines.range(place.line..));
        lines.flat_map(|(_, line)| tokens(&line.text, Language::Verilog))
    }

    /// What `#1` means at this place.
    pub fn time_unit_in_ns(&self, place: Place) -> f64 {
        let line = self
            .0
            .get(place.file)
            .and_then(|lines| lines.get(&place.line));
        line.map_or(1.0, |line| line.time_unit_in_ns)
    }

    /// The statements that have one of these words.
    pub fn statements_with(&self, wanted: &[&str]) -> Vec<Statement<'_>> {
        let mut statements = Vec::new();
        for (file, lines) in &self.0 {
            let mut words = Vec::new();
            for (&line, Line { text, .. }) in lines {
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

/// The unit of a line such as `` `timescale 10us / 1ns `` or `timeunit 1ps;`, in nanoseconds.
fn time_unit_set_by(line: &str) -> Option<f64> {
    const UNITS: [(&str, f64); 6] = [
        ("fs", 1e-6),
        ("ps", 1e-3),
        ("ns", 1.0),
        ("us", 1e3),
        ("ms", 1e6),
        ("s", 1e9),
    ];
    let (_, rest) = line
        .split_once("`timescale")
        .or(line.split_once("timeunit "))?;
    let time = rest.split(['/', ';']).next()?.trim();
    UNITS.into_iter().find_map(|(unit, nanoseconds)| {
        let number: f64 = time.strip_suffix(unit)?.trim().parse().ok()?;
        Some(number * nanoseconds)
    })
}

/// The number and the file of a line such as `` `line 12 "top.sv" 0 ``.
fn line_directive(line: &str) -> Option<(u32, &str)> {
    let (number, rest) = line
        .trim_start()
        .strip_prefix("`line ")?
        .split_once(" \"")?;
    Some((number.parse().ok()?, rest.rsplit_once('"')?.0))
}
