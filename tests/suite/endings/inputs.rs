//! No output overwrites an input, under any of its names.

use std::os::unix::fs::symlink;

use rstest::rstest;

use super::*;
use crate::dut::shared::copy_of;
use crate::support::stderr;

#[rstest]
#[case::same_name("check waves/t.vcd --svg waves/t.vcd", "waves/t.vcd")]
#[case::symbolic_link("check waves/t.vcd --svg soft.svg", "waves/t.vcd")]
#[case::hard_link("check waves/t.vcd --svg hard.svg", "waves/t.vcd")]
#[case::map("check waves/t.vcd --map dut.toml --svg ./dut.toml", "dut.toml")]
#[case::script("run t.lcd --svg t.lcd", "t.lcd")]
#[case::through_a_new_folder("run t.lcd --out new --svg new/../t.lcd", "t.lcd")]
#[case::source_that_is_not_listed("run t.lcd --dut dut.toml --svg seg32_bus.sv", "seg32_bus.sv")]
#[case::trace_linked_to_a_source("run t.lcd --dut dut.toml --out linked", "seg32.sv")]
fn an_output_that_is_an_input_is_refused(#[case] arguments: &str, #[case] input: &str) {
    let project = copy_of("examples/seg32");
    let folder = project.path();
    write(folder, "t.lcd", SCRIPT);
    run(folder, "run t.lcd", 0);
    symlink("waves/t.vcd", folder.join("soft.svg")).unwrap();
    fs::hard_link(folder.join("waves/t.vcd"), folder.join("hard.svg")).unwrap();
    fs::create_dir(folder.join("linked")).unwrap();
    symlink("../seg32.sv", folder.join("linked/t.vcd")).unwrap();

    let before = read(folder.join(input));
    let said = stderr(&run(folder, arguments, 2));
    assert!(said.contains("would overwrite"), "{said}");
    assert!(read(folder.join(input)) == before);
}

#[rstest]
fn a_run_names_its_files_around_its_input(#[values("t.gtkw", "t.svg")] name: &str) {
    let folder = TempDir::new().unwrap();
    write(folder.path(), name, SCRIPT);
    run(folder.path(), &format!("run {name} --out ."), 0);
    assert_eq!(read(folder.path().join(name)), SCRIPT);
    assert!(folder.path().join("t-run.vcd").is_file());
}

#[test]
fn a_capture_that_is_named_without_its_folder_stays() {
    let folder = folder_with_script();
    run(folder.path(), "run t.lcd", 0);
    run(folder.path(), "run t.vcd", 2);
    assert!(folder.path().join("waves/t.vcd").is_file());
}

#[test]
fn an_old_failure_that_is_run_again_is_neither_removed_nor_replaced() {
    let folder = TempDir::new().unwrap();
    let folder = folder.path();
    let kept = "waves/failures/pca85262-own-t.lcd";
    write(folder, kept, SCRIPT);
    write(folder, "t.lcd", FAILING);
    run(
        folder,
        "regress ./t.lcd ./waves/failures no-other-test --part pca85262",
        1,
    );
    assert_eq!(read(folder.join(kept)), SCRIPT);
    let results = results(folder.join("waves"));
    assert_eq!(results["passed"], 1);
    assert_eq!(
        results["failures"][0]["example"]["script_file"],
        "failures/pca85262-own-t-run.lcd"
    );
}

#[test]
fn a_merge_spares_the_failures_of_a_shard_behind_a_link() {
    let folder = TempDir::new().unwrap();
    let folder = folder.path();
    write(folder, "t.lcd", FAILING);
    run(
        folder,
        "regress ./t.lcd no-other-test --part pca85262 --out a",
        1,
    );
    fs::create_dir(folder.join("all")).unwrap();
    symlink("../a/failures", folder.join("all/failures")).unwrap();
    let said = stderr(&run(folder, "merge a --out all", 2));
    assert!(said.contains("would overwrite the input"), "{said}");
    assert!(read(folder.join("a/failures/pca85262-own-t.lcd")).contains("expect lit"));
}

#[test]
fn a_shard_that_is_named_by_its_results_file_stays() {
    let folder = TempDir::new().unwrap();
    run(folder.path(), "regress mode-static --part pca85262", 0);
    run(folder.path(), "merge waves/results.json", 2);
    assert_eq!(results(folder.path().join("waves"))["passed"], 1);
}
