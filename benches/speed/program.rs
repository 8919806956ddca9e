//! Times a command of lcd-cosim: this build's, or the baseline's.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use crate::{Result, output_of};

pub struct Program(PathBuf);

impl Program {
    pub fn ours() -> Self {
        Self(env!("CARGO_BIN_EXE_lcd-cosim").into())
    }

    /// The binary that the variable BASELINE names.
    pub fn baseline() -> Option<Self> {
        let path = env::var_os("BASELINE").filter(|path| !path.is_empty())?;
        Some(Self(path.into()))
    }

    /// The seconds of one script, which must pass. Its trace, if any, goes beside it.
    pub fn run(&self, script: &Path, dut_file: &Path, options: &[&str]) -> Result<f64> {
        let mut command = Command::new(&self.0);
        command.arg("run").arg(script).args(options);
        command.arg("--dut").arg(dut_file);
        command.arg("--out").arg(script.with_file_name("waves"));
        seconds_of(&mut command)
    }

    /// The seconds of the default regression, which must pass.
    pub fn regress(&self, dut_file: &Path, folder: &Path) -> Result<f64> {
        let mut command = Command::new(&self.0);
        command.args(["regress", "--jobs", "1"]);
        command.arg("--dut").arg(dut_file);
        command.arg("--out").arg(folder.join("regression"));
        seconds_of(&mut command)
    }
}

fn seconds_of(command: &mut Command) -> Result<f64> {
    let start = Instant::now();
    output_of(command)?;
    Ok(start.elapsed().as_secs_f64())
}
