//! Where the bench's time goes, by sampling it with `perf`.

use std::env;
use std::path::Path;
use std::process::Command;

use crate::placement::{current_core, held_to};
use crate::workload::Workload;
use crate::{Result, output_of, solo};

pub const COLUMNS: [&str; 4] = ["model and shim", "board and controller", "checker", "other"];

const REPEATS: u32 = 20;

/// The share of each of [`COLUMNS`] in a workload's time on one core.
pub fn shares(workload: Workload, folder: &Path) -> Result<[f64; COLUMNS.len()]> {
    let data = folder.join("perf.data");
    let mut record = Command::new("perf");
    record.args(["record", "--quiet", "--freq", "5000", "--output"]);
    record.arg(&data).arg(env::current_exe()?);
    record.args(solo::arguments(workload, REPEATS));
    held_to(current_core()?, || output_of(&mut record))?;

    let mut list = Command::new("perf");
    let samples = output_of(list.args(["script", "-F", "ip,sym", "--input"]).arg(&data))?;
    let mut counts = [0.0; COLUMNS.len()];
    for sample in samples.lines() {
        counts[column_of(sample)] += 1.0;
    }
    if counts[0] == 0.0 {
        return Err("perf found no sample in the model; is the benchmark stripped?".into());
    }
    let all: f64 = counts.iter().sum();
    Ok(counts.map(|count| count / all))
}

/// The entry of [`COLUMNS`] that a function belongs to.
fn column_of(symbol: &str) -> usize {
    let has = |names: &[&str]| names.iter().any(|name| symbol.contains(name));
    let checks = has(&[
        "::check::",
        "::glass::",
        "::bus::",
        "::model::",
        "::sample_here",
    ]);
    match symbol.contains("lcd_cosim::") {
        true if checks => 2,
        true => 1,
        false if has(&["lcd::", "lcd$", "Vpc", "Verilated", "VL_", "VlOs"]) => 0,
        false => 3,
    }
}
