//! The user's own scripts as tests of a regression.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;

use tempfile::TempDir;

use super::*;
use crate::dut::shared::copy_of;

const RIGHT: &str = "init\nfill FF\nmode 1:4 on\nexpect lit 0x38:0 bp0 1\n";
const WRONG: &str = "init\nfill 00\nmode 1:4 on\nexpect lit 0x38:0 bp0 1\n";

/// seg32, whose DUT file names the folder `mine`.
fn project(scripts: &[(&str, &str)]) -> TempDir {
    let project = copy_of("examples/seg32");
    let dut = read(project.path().join("dut.toml"));
    write(
        project.path(),
        "dut.toml",
        &format!("tests = 'mine'\n{dut}"),
    );
    for (name, text) in scripts {
        write(project.path(), name, text);
    }
    project
}

#[test]
fn a_failed_expectation_stays_in_the_example_and_fails_its_replay() {
    let other_part = "part pcf8576d\ninit\n";
    let project = project(&[
        ("mine/Logo.lcd", WRONG),
        ("mine/a/b.lcd", RIGHT),
        ("mine/c.lcd", other_part),
        ("mine/notes.txt", "?"),
    ]);
    let folder = project.path();
    let said = stdout(&run(folder, "regress .lcd --dut dut.toml", 1));
    assert!(said.contains("1 of 2 tests failed"), "{said}");
    assert!(
        said.contains("left out: your scripts mine/c.lcd "),
        "{said}"
    );
    for report in ["junit.xml", "report.html"] {
        assert!(read(folder.join("waves").join(report)).contains("Logo.lcd"));
    }
    let example = "waves/failures/pca85262-own-mine.Logo.lcd";
    assert!(read(folder.join(example)).contains("\nexpect lit "));
    let replay = json(&run(
        folder,
        &format!("run {example} --dut dut.toml --json"),
        1,
    ));
    assert_eq!(replay["mismatches"][0]["rule"], "expect-lit");
}

#[test]
fn shards_share_the_scripts_and_must_agree_on_them() {
    let project = project(&[("mine/a.lcd", RIGHT), ("mine/b.lcd", RIGHT)]);
    let (folder, regress) = (project.path(), "regress mine --dut dut.toml --json");
    let whole = json(&run(folder, regress, 0));
    run(folder, &format!("{regress} --shard 1/2 --out a"), 0);
    run(folder, &format!("{regress} --shard 2/2 --out b"), 0);
    assert_eq!(whole["passed"], 2);
    assert_eq!(
        without_times(json(&run(folder, "merge a b --json", 0))),
        without_times(whole)
    );

    write(folder, "mine/a.lcd", WRONG);
    run(folder, &format!("{regress} --shard 2/2 --out b"), 0);
    assert_ne!(
        results(folder.join("a"))["plan"]["fingerprint"],
        results(folder.join("b"))["plan"]["fingerprint"]
    );
    assert!(stderr(&run(folder, "merge a b", 2)).contains("differ in the scripts of your own"));
}

#[rstest]
#[case::a_filter_stays_one("banks-static", "banks-static")]
#[case::an_index("000002", "random-000002")]
#[case::a_path_beside_a_filter("./banks-static 000002", "banks-static/a.lcd random-000002")]
#[case::given_twice("b.lcd ./b.lcd 000002", "b.lcd random-000002")]
#[case::without_old_failures(". 000002", "b.lcd banks-static/a.lcd random-000002")]
fn an_argument_is_a_filter_if_it_can_be(#[case] arguments: &str, #[case] tests: &str) {
    let folder = tempdir().unwrap();
    for name in [
        "banks-static/a.lcd",
        "b.lcd",
        "waves/failures/pca85262-hello.lcd",
        "000002",
    ] {
        write(folder.path(), name, RIGHT);
    }
    let listed = stdout(&run(
        folder.path(),
        &format!("regress --part pca85262 --list {arguments}"),
        0,
    ));
    let mut listed: Vec<_> = listed
        .lines()
        .map(|name| name.replace("pca85262/", ""))
        .collect();
    listed.sort();
    assert_eq!(listed.join(" "), tests);
}

#[rstest]
#[case(
    "mine/a.lcd",
    "init\nfil 00\n",
    "",
    "mine/a.lcd:2: unknown statement `fil`"
)]
#[case("mine/a.txt", "", "", "mine: holds no .lcd script")]
#[case("other/a.lcd", RIGHT, "", "dut.toml:1: `tests`: cannot read mine")]
#[case("mine/a.lcd", RIGHT, " absent.lcd", "absent.lcd: cannot read")]
fn a_bad_script_is_refused(
    #[case] name: &str,
    #[case] text: &str,
    #[case] arguments: &str,
    #[case] message: &str,
) {
    let project = project(&[(name, text)]);
    let said = stderr(&run(
        project.path(),
        &format!("regress --dut dut.toml{arguments}"),
        2,
    ));
    assert!(said.contains(message), "{said}");
}

#[rstest]
#[case("pcf8576d/random-2", "pcf8576d/random-000002")]
#[case("pca85233/banks-static", "pca85233/banks-static")]
fn a_printed_test_runs_as_it_does_in_the_regression(#[case] asked: &str, #[case] name: &str) {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    let script = stdout(&run(
        folder,
        &format!("regress --seed 7 --print {asked}"),
        0,
    ));
    assert!(script.starts_with(&format!("# {name}\n")), "{script}");
    write(folder, "t.lcd", &script);
    let alone = json(&run(folder, "run t.lcd --no-wave --json", 0));
    let within = json(&run(folder, &format!("regress {name} --seed 7 --json"), 0));
    let mut parts = within["parts"].as_array().unwrap().iter();
    assert!(parts.any(|part| part["compared"] == alone["compared"]));
}

#[test]
fn print_wants_one_test() {
    let folder = tempdir().unwrap();
    let said = stderr(&run(folder.path(), "regress --print pointer", 2));
    assert!(said.contains("`pointer` fits 5 tests"), "{said}");
}

#[test]
fn every_script_under_a_folder_runs_or_is_named() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    run(
        folder,
        "regress mode-static --part pca85262 --out tests/old",
        0,
    );
    for name in [
        "elsewhere/linked.lcd",
        "tests/.drafts/a.lcd",
        "tests/UPPER.LCD",
        "tests/lab/b.lcd",
        "tests/old/c.lcd",
        "tests/old/failures/pca85262-hello.lcd",
        "tests/out/d.lcd",
        "tests/two\nlines.lcd",
    ] {
        write(folder, name, RIGHT);
    }
    write(folder, "tests/lab/results.json", "{\"volts\": 3.3}");
    fs::write(folder.join(OsStr::from_bytes(b"tests/caf\xE9.lcd")), RIGHT).unwrap();
    for (link, target) in [
        ("tests/shared", "../elsewhere"),
        ("tests/alias", "lab"),
        ("tests/lab/circle", ".."),
        ("tests/gone", "../absent"),
    ] {
        symlink(target, folder.join(link)).unwrap();
    }

    let regress = "regress ./tests no-other-test --part pca85262 --out tests/out --json";
    let printed = json(&run(folder, regress, 0));
    let ran = printed["parts"][0]["directed"].as_object().unwrap();
    assert_eq!(
        ran.keys().collect::<Vec<_>>(),
        [
            "tests/UPPER.LCD.lcd",
            "tests/caf%E9.lcd",
            "tests/lab/b.lcd",
            "tests/old/c.lcd",
            "tests/out/d.lcd",
            "tests/shared/linked.lcd",
            "tests/two%0Alines.lcd",
        ]
    );
    let left_out = printed["left_out"].to_string();
    for named in [
        "tests/.drafts/a.lcd (hidden",
        "tests/old/failures/pca85262-hello.lcd (failures that an earlier regression wrote",
        "tests/gone (a link that leads nowhere",
    ] {
        assert!(left_out.contains(named), "{left_out}");
    }
}

#[test]
fn scripts_with_long_or_similar_names_each_get_their_example() {
    let folder = tempdir().unwrap();
    let folder = folder.path();
    let long = "x".repeat(200);
    write(folder, &format!("tests/{long}/{long}.lcd"), "wait 1 ms\n");
    write(folder, "tests/a/b.lcd", WRONG);
    write(
        folder,
        "tests/a.b.lcd",
        "init\nwrite 0x38 00\nexpect acks NN\n",
    );
    let regress = "regress ./tests no-other-test --part pcf85132 --no-shrink --json";
    let printed = json(&run(folder, regress, 1));
    assert_eq!(printed["failures"].as_array().unwrap().len(), 3);
    assert_eq!(
        fs::read_dir(folder.join("waves/failures")).unwrap().count(),
        3
    );
}
