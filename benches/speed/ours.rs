//! The bench itself, with all checking on.

use std::fs;
use std::path::Path;
use std::time::Instant;

use lcd_cosim::{Bench, Options, Outcome, Script};

use crate::Result;
use crate::workload::{Kind, Workload, statements};

pub fn passed(outcome: Outcome) -> Result<Outcome> {
    if outcome.passed() {
        Ok(outcome)
    } else {
        Err(format!("a workload failed: {:#?}", outcome.mismatches).into())
    }
}

pub fn short_test(workload: Workload, index: u32) -> String {
    workload.board() + &statements(&workload.unit(index))
}

/// Seconds for `units`, parsing included.
pub fn time(workload: Workload, units: u32, options: &Options) -> Result<f64> {
    if workload.kind == Kind::Short {
        let scripts: Vec<String> = (0..units)
            .map(|index| short_test(workload, index))
            .collect();
        let start = Instant::now();
        for script in scripts {
            passed(lcd_cosim::run(&Script::parse(&script)?, options)?)?;
        }
        return Ok(start.elapsed().as_secs_f64());
    }
    Ok(phases(workload, units, options)?.0)
}

/// Seconds to run `units`, seconds to finish, and the outcome.
fn phases(workload: Workload, units: u32, options: &Options) -> Result<(f64, f64, Outcome)> {
    let mut bench = Bench::new(
        &(workload.board() + &statements(&workload.prologue())),
        options,
    )?;
    let text = statements(&workload.units(units));
    let start = Instant::now();
    bench.execute(&text)?;
    let running = start.elapsed().as_secs_f64();
    let outcome = passed(bench.finish()?)?;
    Ok((running, start.elapsed().as_secs_f64() - running, outcome))
}

/// Seconds to simulate and write a VCD, seconds to read it back and check it, and its megabytes.
pub fn time_trace(workload: Workload, units: u32, folder: &Path) -> Result<[f64; 3]> {
    let (writing, checking, outcome) = phases(workload, units, &Options::new().out(folder))?;
    let bytes = fs::metadata(outcome.vcd.ok_or("no trace")?)?.len();
    Ok([writing, checking, bytes as f64 / 1e6])
}
