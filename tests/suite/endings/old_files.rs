//! The files of an earlier pass must not outlive an error.

use rstest::rstest;

use super::*;
use crate::support::stderr;

const REGRESS: &str = "regress mode-static --part pca85262";
const REPORTS: [&str; 3] = ["junit.xml", "report.html", "results.json"];

#[rstest]
#[case::no_dut_file("regress --dut absent.toml")]
#[case::no_such_test("regress no-such-test")]
#[case::no_such_script("regress ./absent.lcd")]
#[case::bad_value("regress --shard 3/2")]
#[case::unknown_flag("regress --sedes 3 --out waves")]
#[case::missing_shard("merge absent")]
#[case::no_shards("merge --out=waves")]
#[case::through_a_new_folder("merge absent --out new/../waves")]
fn an_error_leaves_no_report(#[case] arguments: &str) {
    let folder = folder_with_script();
    run(folder.path(), REGRESS, 0);
    run(folder.path(), arguments, 2);
    assert_eq!(names(folder.path().join("waves")), [""; 0]);
}

#[rstest]
#[case::list("regress --list", 0)]
#[case::print("regress --print no-such-test", 2)]
#[case::help("regress --help", 0)]
#[case::misspelt_out("regress --otu other", 2)]
#[case::shard_as_out("merge waves --out new/../waves", 2)]
#[case::shard_as_out_with_a_bad_value("merge waves --min-coverage 200", 2)]
fn a_command_that_would_write_no_report_keeps_the_old(
    #[case] arguments: &str,
    #[case] status: i32,
) {
    let folder = folder_with_script();
    run(folder.path(), REGRESS, 0);
    run(folder.path(), arguments, status);
    assert_eq!(names(folder.path().join("waves")), REPORTS);
}

#[rstest]
#[case::regress("regress mode-static --part pca85262")]
#[case::merge("merge shard")]
fn a_pass_leaves_no_old_failures(#[case] passing: &str) {
    let folder = folder_with_script();
    let folder = folder.path();
    write(folder, "t.lcd", FAILING);
    run(folder, &format!("{REGRESS} --out shard"), 0);
    run(folder, &format!("{REGRESS} ./t.lcd"), 1);
    assert_eq!(names(folder.join("waves/failures")).len(), 3);
    run(folder, passing, 0);
    assert_eq!(names(folder.join("waves")), REPORTS);

    write(folder, "waves/failures/mine.lcd", SCRIPT);
    run(folder, passing, 0);
    assert_eq!(names(folder.join("waves/failures")), ["mine.lcd"]);
}

#[rstest]
#[case::bad_script("fil 55", "run t.lcd")]
#[case::no_dut_file(SCRIPT, "run t.lcd --dut absent.toml")]
fn an_error_leaves_no_trace_of_the_last_run(#[case] script: &str, #[case] arguments: &str) {
    let folder = folder_with_script();
    let folder = folder.path();
    run(folder, "run t.lcd", 0);
    assert_eq!(names(folder.join("waves")), ["t.gtkw", "t.svg", "t.vcd"]);
    write(folder, "t.lcd", script);
    run(folder, arguments, 2);
    assert_eq!(names(folder.join("waves")), [""; 0]);
}

#[rstest]
#[case::run("run absent.lcd --svg panel.svg")]
#[case::check("check absent.vcd --svg panel.svg")]
fn an_error_leaves_no_old_picture(#[case] arguments: &str) {
    let folder = folder_with_script();
    run(folder.path(), "run t.lcd --no-wave --svg panel.svg", 0);
    assert_eq!(names(folder.path()), ["panel.svg", "t.lcd"]);
    let said = stderr(&run(folder.path(), arguments, 2));
    assert!(said.contains("absent."), "{said}");
    assert_eq!(names(folder.path()), ["t.lcd"]);
}
