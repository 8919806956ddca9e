//! A user's design under Rust tests. These build RTL, so `make rust-tests` runs them.

use std::fs;
use std::path::Path;

use lcd_cosim::DriveMode::Mux4;
use lcd_cosim::{Bench, Dut, Error, ErrorKind, Options, Part, Rule, TestBoard, TestSuite};
use tempfile::TempDir;

use super::panic_of;
use crate::support::{edited, enabled, lcd_cosim, stdout, succeed};

/// examples/plain, with edits to one of its files.
fn plain(file: &str, edits: &[(&str, &str)]) -> TempDir {
    let copy = TempDir::new().unwrap();
    for entry in fs::read_dir("examples/plain").unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), copy.path().join(entry.file_name())).unwrap();
    }
    let path = copy.path().join(file);
    fs::write(&path, edited(&fs::read_to_string(&path).unwrap(), edits)).unwrap();
    copy
}

fn options(folder: &Path) -> Result<Options, Error> {
    Ok(Options::new().dut(Dut::load(folder.join("dut.toml"), |_| {})?))
}

#[test]
#[ignore = "run by make rust-tests"]
fn a_wrong_design_fails_with_its_cause_and_a_trace() -> Result<(), Error> {
    let folder = plain("lcd_regs.v", &[("#1 wbyte[7]", "#1 !wbyte[7]")]);
    let options = options(folder.path())?.out(folder.path());
    let mut bench = Bench::power_on(Part::Pca85262, &options)?;
    bench.init()?;
    let (_, line) = (bench.send(&[enabled(Mux4)], &[0xD2])?, line!());
    let said = panic_of(|| drop(bench));
    assert!(
        said.contains(&format!("mismatch: {}:{line}: ", file!())),
        "{said}"
    );
    assert!(said.contains("lcd-cosim view"), "{said}");

    let name = "pca85262/mode-mux4";
    let case = TestSuite::new(&options, 0)?
        .cases()
        .find(|case| case.name() == name);
    let outcome = case.unwrap().run()?;
    assert!(
        outcome
            .mismatches
            .iter()
            .any(|one| one.kind() == Some(Rule::Lit)),
        "{outcome}"
    );
    assert!(
        outcome.to_string().contains("pca85262-mode-mux4.lcd:"),
        "{outcome}"
    );
    assert!(outcome.vcd.unwrap().is_file());

    let other_part = Bench::power_on(Part::Pcf85162, &options).err().unwrap();
    assert!(
        other_part
            .to_string()
            .ends_with("the design is a pca85262, not a pcf85162")
    );
    Ok(())
}

#[test]
#[ignore = "run by make rust-tests"]
fn the_suite_has_the_tests_of_regress() -> Result<(), Error> {
    let folder = plain(
        "dut.toml",
        &[(
            "sa0_i = \"cfg_sa0\"",
            "sa0_i = false\ntie = { cfg_sa0 = 0 }",
        )],
    );
    let suite = TestSuite::new(&options(folder.path())?, 3)?;
    let mut list = lcd_cosim();
    list.args(["regress", "--list", "--seeds", "3", "--dut"]);
    let listed = stdout(&succeed(list.arg(folder.path().join("dut.toml"))));
    let names: Vec<String> = suite.cases().map(|case| case.name()).collect();
    assert_eq!(names, listed.lines().collect::<Vec<_>>());
    assert!(
        suite.left_out()[0].contains("SA0"),
        "{:?}",
        suite.left_out()
    );
    Ok(())
}

#[test]
#[ignore = "run by make rust-tests"]
fn a_false_claim_of_rest_and_a_broken_source_are_errors() -> Result<(), Error> {
    // The state of a design with delays cannot be read, so its pins must show that the claim is false.
    let claim = "timing = true\nrest_cycles = 2\n[ports]";
    let hasty = plain("dut.toml", &[("[ports]", claim)]);
    let error = TestSuite::new(&options(hasty.path())?, 1).unwrap_err();
    assert!(
        error.to_string().contains("rest_cycles = 2 is false"),
        "{error}"
    );
    let broken = plain("lcd_regs.v", &[("endmodule", "")]);
    assert_eq!(options(broken.path()).unwrap_err().kind(), ErrorKind::Build);
    Ok(())
}
