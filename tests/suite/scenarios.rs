//! Every directed scenario, through a VCD, on every part that it is written for.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use rstest::rstest;

use crate::dut::shared::with_cache;
use crate::support::{json, lcd_cosim, stdout};

/// The parts on which the regression runs a scenario.
fn parts_of(scenario: &Path) -> Vec<String> {
    static LISTING: LazyLock<String> = LazyLock::new(|| {
        let arguments = ["regress", "--list", "--seeds", "0"];
        stdout(&lcd_cosim().args(arguments).output().unwrap())
    });
    let suffix = format!("/{}", scenario.file_stem().unwrap().display());
    let parts = LISTING.lines().filter_map(|id| id.strip_suffix(&suffix));
    let parts: Vec<String> = parts.map(str::to_owned).collect();
    assert!(!parts.is_empty(), "{}", scenario.display());
    parts
}

#[rstest]
#[case::framing("undefined-opcodes", &["pca85262", "pcf85162", "pcf8576d"])]
#[case::reset("reset-held", &["pcf85162", "pcf85132", "pcf8576d"])]
#[case::pin("sdaack-open", &["pca85233", "pcf85132"])]
fn a_group_stands_for_its_parts(#[case] scenario: &str, #[case] among: &[&str]) {
    let parts = parts_of(Path::new(scenario));
    for part in ["pca85262", "pcf85162", "pca85233", "pcf85132", "pcf8576d"] {
        assert_eq!(
            parts.contains(&part.into()),
            among.contains(&part),
            "{part}"
        );
    }
}

/// The scenarios that show cells which they never write, or which the datasheets leave open.
const PARTLY_UNKNOWN: &[&str] = &[
    "banks-mux2",
    "bus-cut-bytes",
    "cascade-carry-32-columns",
    "cascade-split-byte",
    "cascade-two-modes",
    "fill-mux3-rewritten",
    "fill-mux3-standard",
    "fill-order-mux4",
    "firmware-control-bytes",
    "firmware-sensor-node",
    "long-transfer-ignored",
    "overrun-single-chip",
    "pointer-beyond-pca85233",
    "pointer-beyond-pcf85132",
    "pointer-beyond-pcf8576d",
    "power-on-defaults",
    "reset-on-clock-edge",
    "undefined-opcodes-bit-7-clear",
];

/// seg32 stands in for the PCA85262, and our RTL for the other parts.
#[rstest]
fn level_datasheet_compares_nearly_all_of_the_display(
    #[files("tests/scenarios/*.lcd")] path: PathBuf,
) {
    let mut least: f64 = 1.0;
    for part in parts_of(&path) {
        let mut command = with_cache();
        command.arg("run").arg(&path).args(["--part", &part]);
        command.args(["--json", "--no-wave", "--level", "datasheet"]);
        if part == "pca85262" {
            command.args(["--dut", "examples/seg32/dut.toml"]);
        }
        let result = json(&command.output().unwrap());
        for chip in result["chips"].as_array().unwrap() {
            least = least.min(chip["compared_share"].as_f64().unwrap());
        }
    }
    let name = path.file_stem().unwrap().to_str().unwrap();
    assert_eq!(least < 0.95, PARTLY_UNKNOWN.contains(&name), "{least}");
}

#[rstest]
fn scenario_passes(#[files("tests/scenarios/*.lcd")] path: PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    for part in &parts_of(&path) {
        let mut command = lcd_cosim();
        command
            .arg("run")
            .arg(&path)
            .args(["--json", "--pins-only", "--part", part, "--out"]);
        let result = json(&command.arg(folder.path()).output().unwrap());
        assert_eq!(
            result["verdict"], "pass",
            "{part}: {:#}",
            result["mismatches"]
        );
        assert!(result["compared"]["acks"].as_u64() > Some(0), "{part}");
    }
}
