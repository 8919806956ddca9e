//! From an edit of a design to the verdict of one script, beside the baseline.

use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::program::Program;
use crate::{Result, Target, medians, row};

/// Names the DUT file. All its sources must lie in or below its folder.
const VARIABLE: &str = "EDITED_DUT";
const DEFAULT: &str = "examples/seg32/dut.toml";
const SCRIPT: &str = "init\nfill D2 71\nmode 1:4 on\n";
/// The median leaves out a first round, which compiles Verilator's runtime.
const ROUNDS: usize = 3;

pub fn measure(folder: &Path) -> Result<()> {
    let named = env::var_os(VARIABLE).filter(|path| !path.is_empty());
    let original = fs::canonicalize(named.map_or(DEFAULT.into(), PathBuf::from))?;
    let mut design = EditedDesign::copy(&original, &folder.join("edited"))?;
    let baseline = Program::baseline();
    let [ours, over_baseline] = medians(ROUNDS, || {
        let ours = design.edit_and_run(&Program::ours())?;
        let theirs = match &baseline {
            Some(baseline) => design.edit_and_run(baseline)?,
            None => ours,
        };
        Ok([ours, ours / theirs])
    })?;
    let name = &design.top;
    row(
        &format!("{name}: seconds from an edit to a verdict"),
        ours,
        Target::None,
    );
    if baseline.is_some() {
        row(
            &format!("{name}: that time over the baseline's"),
            over_baseline,
            Target::AtMost(0.5),
        );
    }
    Ok(())
}

/// A copy of a design, to whose top each edit adds a process that no build has seen. A comment would
/// not do, as it leaves the generated code as it was.
struct EditedDesign {
    dut_file: PathBuf,
    top: String,
    /// The design's name for SCL.
    scl: String,
    /// The source that declares the top, its text, and where in that the top ends.
    source: PathBuf,
    text: String,
    end_of_top: usize,
    edits: u32,
}

impl EditedDesign {
    fn copy(original: &Path, folder: &Path) -> Result<Self> {
        let files = copy_folder(&original.with_file_name(""), folder)?;
        let keys: toml::Table = fs::read_to_string(original)?.parse()?;
        let top = keys.get("top").and_then(toml::Value::as_str);
        let top = top.ok_or("the DUT file has no `top`")?;
        let ports = keys.get("ports");
        let scl = ports.and_then(|ports| ports.get("scl_i").or(ports.get("scl"))?.as_str());
        for source in files {
            let text = fs::read_to_string(&source).unwrap_or_default();
            if let Some(end_of_top) = end_of_module(&text, top) {
                return Ok(Self {
                    dut_file: folder.join(original.file_name().unwrap_or_default()),
                    top: top.to_owned(),
                    scl: scl.unwrap_or("scl_i").to_owned(),
                    source,
                    text,
                    end_of_top,
                    edits: 0,
                });
            }
        }
        Err(format!("no file beside {} declares `{top}`", original.display()).into())
    }

    /// Returns the seconds of the run.
    fn edit_and_run(&mut self, program: &Program) -> Result<f64> {
        self.edits += 1;
        let mark = format!("{} {}", self.dut_file.display(), self.edits);
        let process = format!(
            "always @(posedge {}) if ($test$plusargs({mark:?})) $display({mark:?});\n",
            self.scl
        );
        let (before, after) = self.text.split_at(self.end_of_top);
        fs::write(&self.source, format!("{before}{process}{after}"))?;
        let script = self.dut_file.with_file_name("edited.lcd");
        fs::write(&script, SCRIPT)?;
        program.run(&script, &self.dut_file, &[])
    }
}

/// Where the `endmodule` of this module begins.
fn end_of_module(text: &str, name: &str) -> Option<usize> {
    let header = format!("module {name}");
    let (start, _) = text.match_indices(&header).find(|(at, _)| {
        let next = &text[at + header.len()..];
        !next.starts_with(|c: char| c.is_alphanumeric() || c == '_')
    })?;
    Some(start + text[start..].find("endmodule")?)
}

/// Returns the copies of the files, in order of name.
fn copy_folder(from: &Path, to: &Path) -> Result<Vec<PathBuf>> {
    fs::create_dir_all(to)?;
    let mut copies = Vec::new();
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let copy = to.join(entry.file_name());
        if entry.file_type()?.is_dir() {
            copies.extend(copy_folder(&entry.path(), &copy)?);
        } else {
            // `fs::copy` would keep a file read-only.
            fs::write(&copy, fs::read(entry.path())?)?;
            copies.push(copy);
        }
    }
    copies.sort();
    Ok(copies)
}
