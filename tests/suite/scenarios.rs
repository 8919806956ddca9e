//! Every directed scenario, through a VCD, on every part that it is written for.

use std::fs;
use std::path::PathBuf;

use lcd_cosim::Part;
use rstest::rstest;

use crate::support::{json, lcd_cosim};

#[rstest]
fn scenario_passes(#[files("tests/scenarios/*.lcd")] path: PathBuf) {
    let text = fs::read_to_string(&path).unwrap();
    let named = |keyword| text.lines().find_map(|line| line.strip_prefix(keyword));
    let parts: Vec<&str> = match named("only ").or(named("part ")) {
        Some(parts) => parts.split_whitespace().collect(),
        None => Part::ALL.iter().map(|part| part.name()).collect(),
    };
    let folder = tempfile::tempdir().unwrap();
    for part in parts {
        let mut command = lcd_cosim();
        command
            .arg("run")
            .arg(&path)
            .args(["--json", "--part", part, "--out"]);
        let result = json(&command.arg(folder.path()).output().unwrap());
        assert_eq!(
            result["verdict"], "pass",
            "{part}: {:#}",
            result["mismatches"]
        );
        assert!(result["compared"]["acks"].as_u64() > Some(0), "{part}");
    }
}
