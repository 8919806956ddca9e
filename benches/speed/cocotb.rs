//! Hands a workload to the scripts in `cocotb/`.

use std::env;
use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use crate::verilator::Verilator;
use crate::workload::{Action, Kind, Workload};
use crate::{Result, output_of};

/// Seconds that cocotb takes for `units`, without its start-up. Short tests share one simulation,
/// which is cocotb at its best.
pub fn time(verilator: &Verilator, workload: Workload, units: u32, folder: &Path) -> Result<f64> {
    let mut prologue = workload.prologue();
    prologue.retain(|action| !matches!(action, Action::Frames(_)));
    let timed = match workload.kind {
        Kind::Short => {
            prologue.clear();
            // Ours run three frames after their last statement.
            let test = |index| workload.unit(index).into_iter().chain([Action::Frames(3)]);
            (0..units).flat_map(test).collect()
        }
        _ => workload.units(units),
    };
    let (job, result) = (folder.join("job.json"), folder.join("result"));
    let description = json!({
        "part": workload.part.name(),
        "columns": workload.part.columns(),
        "chips": workload.chips().len(),
        "oscillator_hz": workload.oscillator_hz(),
        "prologue": encode(workload, &prologue),
        "timed": encode(workload, &timed),
        "result": result,
    });
    fs::write(&job, description.to_string())?;
    fs::write(&result, "")?;

    let programs = verilator.program.parent().map(Path::to_owned);
    let path = env::var_os("PATH").unwrap_or_default();
    let mut python = Command::new("python3");
    python.arg("benches/speed/cocotb/launch.py").arg(&job);
    python.env(
        "PATH",
        env::join_paths(programs.into_iter().chain(env::split_paths(&path)))?,
    );
    let said = output_of(python.env("VERILATOR_ROOT", &verilator.root))?;
    let seconds = fs::read_to_string(result)?.parse();
    seconds.map_err(|_| format!("cocotb did not finish:\n{said}").into())
}

fn encode(workload: Workload, actions: &[Action]) -> Vec<Value> {
    let encode = |action: &Action| match action {
        Action::Write { address, bytes } => {
            json!({"bytes": ([&[address << 1], &bytes[..]].concat()), "acknowledged": true})
        }
        Action::ClearBus => json!({"bytes": [0], "acknowledged": false}),
        Action::Frames(frames) => json!({"wait_ns": u64::from(*frames) * workload.frame_ns()}),
    };
    actions.iter().map(encode).collect()
}
