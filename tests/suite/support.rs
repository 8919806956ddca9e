//! What the suites share.

use std::process::{Command, Output};

/// The binary under test, started in the crate's folder.
pub fn lcd_cosim() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lcd-cosim"));
    command.current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}

/// Standard output as one JSON object.
pub fn json(output: &Output) -> serde_json::Value {
    serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|error| panic!("{error}\n{}{}", stdout(output), stderr(output)))
}

pub fn stdout(output: &Output) -> String {
    String::from_utf8_lossy(&output.stdout).into_owned()
}

pub fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}
