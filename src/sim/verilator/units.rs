//! Joins the C++ that Verilator has generated into few units, and says how far each is optimised.

use super::cxx::Cxx;
use super::held_values;
use crate::dut::aliases::Aliases;
use crate::error::Result;
use crate::tools::host::cores;
use crate::tools::verilator::{self, OPTIMISE_MODEL};

/// Up to this much C++, reading the headers again costs more than a second core gains.
const UNIT_BYTES: usize = 400_000;
/// Beyond this much, full optimisation takes the compiler minutes.
const OPTIMISED_BYTES: usize = 2_000_000;
pub(super) const NO_OPTIMISATION: &str = "-O0";

/// What a build is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Workload {
    /// One short script. Optimising a large design would take longer than it saves.
    Brief,
    Long,
}

/// One run of the compiler.
pub(super) struct Unit {
    /// Without the ending `.cpp` or `.o`.
    pub name: String,
    pub optimisation: &'static str,
}

/// The generated files of a design.
pub(super) struct ModelCode {
    often_run: Vec<String>,
    seldom_run: Vec<String>,
}

impl ModelCode {
    /// Reads the files that `makefile` lists.
    pub fn read(cxx: &Cxx, makefile: &str, aliases: &Aliases) -> Result<Self> {
        let variables = [
            "VM_CLASSES_FAST",
            "VM_SUPPORT_FAST",
            "VM_CLASSES_SLOW",
            "VM_SUPPORT_SLOW",
        ];
        let mut often_run = Vec::new();
        let mut seldom_run = Vec::new();
        for name in listed(makefile, &variables) {
            let code = held_values::copy_into_coroutines(&cxx.read(&format!("{name}.cpp"))?);
            let code = aliases.restore_in_cpp(guard_loops(&code));
            if verilator::is_seldom_run(name) {
                seldom_run.push(code);
            } else {
                often_run.push(code);
            }
        }
        often_run.push("#include \"library.cpp\"\n".into());
        Ok(Self {
            often_run,
            seldom_run,
        })
    }

    pub fn is_large(&self) -> bool {
        bytes(&self.often_run).max(bytes(&self.seldom_run)) > UNIT_BYTES
    }

    /// Writes the units. Code that is seldom run is never optimised.
    pub fn write_units(self, cxx: &Cxx, is_optimised: bool) -> Result<Vec<Unit>> {
        let groups = if !is_optimised {
            share_out([self.often_run, self.seldom_run].concat(), NO_OPTIMISATION)
        } else if self.is_large() {
            let optimisation = if bytes(&self.often_run) <= OPTIMISED_BYTES {
                OPTIMISE_MODEL
            } else {
                "-O1"
            };
            let mut groups = share_out(self.often_run, optimisation);
            groups.extend(share_out(self.seldom_run, NO_OPTIMISATION));
            groups
        } else {
            let code = self.often_run.concat() + verilator::UNOPTIMISED + &self.seldom_run.concat();
            vec![(code, OPTIMISE_MODEL)]
        };
        let mut units = Vec::new();
        for (index, (code, optimisation)) in groups.into_iter().enumerate() {
            let name = format!("unit{index}");
            let code = format!("#include \"power_on.h\"\n#include \"loop_guard.h\"\n{code}");
            cxx.write(&format!("{name}.cpp"), code)?;
            units.push(Unit { name, optimisation });
        }
        Ok(units)
    }
}

fn bytes(files: &[String]) -> usize {
    files.iter().map(String::len).sum()
}

/// Joins files into at most one unit a core, of about equal size.
fn share_out(mut files: Vec<String>, optimisation: &'static str) -> Vec<(String, &'static str)> {
    let count = bytes(&files).div_ceil(UNIT_BYTES).min(cores());
    let mut units = vec![(String::new(), optimisation); count];
    files.sort_by_key(|file| std::cmp::Reverse(file.len()));
    for file in files {
        if let Some((smallest, _)) = units.iter_mut().min_by_key(|(code, _)| code.len()) {
            *smallest += &file;
        }
    }
    units
}

/// The words that Verilator's makefile adds to these variables.
pub(super) fn listed<'a>(makefile: &'a str, variables: &[&str]) -> Vec<&'a str> {
    let mut wanted = false;
    let mut words = Vec::new();
    for line in makefile.lines() {
        if !line.starts_with([' ', '\t']) {
            wanted = variables.contains(&line.split(' ').next().unwrap_or_default());
        } else if wanted {
            words.extend(line.split_whitespace().filter(|&word| word != "\\"));
        }
    }
    words
}

/// Makes every kind of endless loop end with a plain message, and keeps `$dumpvars` from opening a
/// file. Verilator starts each statement on a line of its own.
fn guard_loops(code: &str) -> String {
    let guard = |line: &str| match line.trim_start() {
        statement if statement.starts_with("while (") => line.replacen("while ", "LCD_WHILE", 1),
        statement if statement.starts_with("do {") => line.replacen("do", "LCD_DO", 1),
        statement if statement.trim_end().ends_with("->_traceDumpOpen();") => String::new(),
        _ => line.to_owned(),
    };
    code.split_inclusive('\n').map(guard).collect()
}
