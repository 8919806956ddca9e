//! A design with a bug: grouping, shrinking, traces and the command that replays it.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use super::{command, read, results, run, without_times};
use crate::dut::shared::{assert_exit, copy_of};
use crate::support::{json, stderr, stdout};

const REGRESS: &str = "regress random- --dut dut.toml --seeds 12";

/// The example design, with its two subaddress pins crossed.
fn crossed_pins() -> TempDir {
    let folder = copy_of("examples/seg32");
    let file = folder.path().join("dut.toml");
    let crossed = read(&file).replace(r#"["A0", "A1"]"#, r#"["A1", "A0"]"#);
    fs::write(file, crossed).unwrap();
    folder
}

#[test]
fn a_failure_is_shrunk_traced_and_can_be_replayed() {
    let folder = crossed_pins();
    let out = "-it's $HOME";
    let mut regress = command(folder.path(), REGRESS);
    let output = regress.arg(format!("--out={out}")).output().unwrap();
    assert_exit(&output, 1);

    let out = folder.path().join(out);
    let results = results(&out);
    let failures = results["failures"].as_array().unwrap();
    assert!(!failures.is_empty());
    assert!(
        results["failed"].as_u64().unwrap() > failures.len() as u64,
        "nothing was grouped"
    );
    for failure in failures {
        let example = &failure["example"];
        assert!(
            example["statements"].as_u64().unwrap() <= 3,
            "{}",
            example["script"]
        );
        assert!(example["original_statements"].as_u64().unwrap() > 8);
        for file in ["script_file", "trace_file", "layout_file"] {
            assert!(out.join(example[file].as_str().unwrap()).is_file());
        }
        let replay = example["replay"].as_str().unwrap();
        assert!(stdout(&output).contains(replay));
        let mut shell = Command::new("sh");
        shell.envs(
            regress
                .get_envs()
                .map(|(name, value)| (name, value.unwrap())),
        );
        shell
            .current_dir(folder.path())
            .args(["-c", &format!("{replay} --json")]);
        assert_eq!(
            json(&shell.output().unwrap())["mismatches"][0],
            failure["mismatch"]
        );

        let mut on_our_rtl = command(folder.path(), "run --no-wave --level datasheet");
        let script = out.join(example["script_file"].as_str().unwrap());
        assert!(on_our_rtl.arg(script).output().unwrap().status.success());
    }
    let junit = read(out.join("junit.xml"));
    assert_eq!(results["failed"], junit.matches("<failure ").count());
}

#[test]
fn merged_failures_equal_those_of_one_run() {
    let folder = crossed_pins();
    run(folder.path(), REGRESS, 1);
    let out = folder.path().join("waves");
    let whole = results(&out);
    fs::remove_dir_all(&out).unwrap();
    for shard in 1..=2 {
        run(
            folder.path(),
            &format!("{REGRESS} --shard {shard}/2 --out s{shard}"),
            1,
        );
    }
    run(folder.path(), "merge s2 s1", 1);
    let trace = whole["failures"][0]["example"]["trace_file"]
        .as_str()
        .unwrap()
        .to_owned();
    assert!(out.join(&trace).is_file());
    assert_eq!(without_times(results(&out)), without_times(whole));

    fs::remove_file(folder.path().join("s1").join(&trace)).unwrap();
    let output = run(folder.path(), "merge s1 s2", 2);
    assert!(stderr(&output).contains("shard 1/2 lacks its file failures/"));
}

#[test]
fn the_quick_mode_stops_at_one_failure_and_writes_only_its_script() {
    let folder = crossed_pins();
    let arguments = format!("{REGRESS} --fail-fast --no-shrink --jobs 1 --json");
    let printed = json(&run(folder.path(), &arguments, 1));
    assert_eq!(printed["failed"], 1);
    assert_eq!(printed["ending"], "fail-fast");
    assert_ne!(printed["not_run"], 0);
    assert_eq!(
        fs::read_dir(folder.path().join("waves/failures"))
            .unwrap()
            .count(),
        1
    );
}

#[test]
fn a_dut_is_of_one_part() {
    let output = run(
        crossed_pins().path(),
        "regress --dut dut.toml --part pcf85132",
        2,
    );
    assert!(stderr(&output).contains("is a pca85262, but --part asks for the pcf85132"));
}
