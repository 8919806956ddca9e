//! examples/plain on its own oscillator, which runs every cycle, beside a bare loop of `eval()` calls.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use lcd_cosim::{Dut, Options};

use crate::verilator::{CXX_FLAGS, Verilator};
use crate::workload::{self, Action, FRAME_NS, Workload};
use crate::{ROUNDS, Result, Target, medians, output_of, row};

const DESIGN: &str = "examples/plain";
const DUT_FILE: &str = "free-running.toml";
const SAMPLE_HZ: f64 = 12e6;
const FRAMES: u32 = 64;
const SECONDS: f64 = FRAMES as f64 * FRAME_NS as f64 / 1e9;

pub fn measure(verilator: &Verilator, folder: &Path) -> Result<()> {
    let program = build_bare_loop(verilator, folder)?;
    let bare_loop = || -> Result<f64> {
        let cycles = format!("{:.0}", SECONDS * SAMPLE_HZ);
        Ok(output_of(Command::new(&program).arg(cycles))?
            .trim()
            .parse()?)
    };
    let options = Options::new().dut(Dut::load(Path::new(DESIGN).join(DUT_FILE), |_| ())?);
    let [bare, over_bare] = medians(ROUNDS, || {
        let ours = workload::seconds(
            &Workload::Bus.prologue(),
            &[Action::Frames(FRAMES)],
            &options,
        )?;
        let bare = bare_loop()?;
        Ok([bare, ours / bare])
    })?;
    row(
        "plain, free-running: seconds of the bare loop for a simulated one",
        bare / SECONDS,
        Target::None,
    );
    row(
        "plain, free-running: time over the bare loop's",
        over_bare,
        Target::AtMost(1.3),
    );
    Ok(())
}

fn build_bare_loop(verilator: &Verilator, folder: &Path) -> Result<PathBuf> {
    let (model, program) = (folder.join("bare-model"), folder.join("bare"));
    let mut verilate = verilator.command();
    verilate.args([
        "--cc",
        "-O3",
        "--no-timing",
        "-Wno-fatal",
        "-y",
        DESIGN,
        "benches/speed/bare.sv",
    ]);
    output_of(verilate.arg("--Mdir").arg(&model))?;
    let mut unit = String::from("#include \"verilated.cpp\"\n#include \"verilated_threads.cpp\"\n");
    for entry in fs::read_dir(&model)? {
        let path = entry?.path();
        if path.extension().is_some_and(|end| end == "cpp") {
            unit += &format!("#include {path:?}\n");
        }
    }
    fs::write(model.join("all.cc"), unit + include_str!("bare.cpp"))?;
    let mut compile = Command::new("c++");
    compile
        .args(CXX_FLAGS)
        .args(["-O2", "-pthread"])
        .arg(model.join("all.cc"));
    for include in verilator.include_folders() {
        compile.arg("-I").arg(include);
    }
    output_of(compile.arg("-o").arg(&program))?;
    Ok(program)
}
