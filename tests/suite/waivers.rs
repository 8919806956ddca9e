//! `[[waive]]`, on the design of `tests/duts/quirky/`, whose bugs are switched on by plusargs.

use std::fs;
use std::process::Output;

use rstest::rstest;
use serde_json::Value;
use tempfile::TempDir;

use crate::dut::shared::{assert_exit, with_cache};
use crate::support::{edited, json, stderr, stdout};

const CRATE: &str = env!("CARGO_MANIFEST_DIR");
const SHORT_SYNC: &str = "sync-cycles=16";
const SCRIPT: &str = "init\nfill 5A\nmode 1:4 on\nwait 30 frames\nfill C3\nwait 3 frames\n\
    mode 1:4 off\nwait 4 frames\nmode 1:3 on\nwait 6 frames\n";

struct Waiving(TempDir);

fn waiver(rule: &str) -> String {
    format!("[[waive]]\nrule = '{rule}'\nreason = 'known <&> accepted'\n")
}

impl Waiving {
    fn new(quirks: &[&str], tables: &str) -> Self {
        let project = Self(TempDir::new().unwrap());
        project.describe(quirks, tables);
        project.write("t.lcd", SCRIPT);
        project
    }

    /// The tables begin on line 8.
    fn describe(&self, quirks: &[&str], tables: &str) {
        let sources = format!("'{CRATE}/tests/duts/quirky/quirky.f'");
        let file = include_str!("../duts/quirky/pca85262.toml");
        let file = edited(file, &[("\"quirky.f\"", &sources)]);
        let plusargs: Vec<_> = quirks.iter().map(|quirk| format!("+{quirk}")).collect();
        self.write(
            "dut.toml",
            &format!("plusargs = {plusargs:?}\n{file}{tables}"),
        );
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    #[track_caller]
    fn run(&self, arguments: &str, status: i32) -> Output {
        let mut command = with_cache();
        command.current_dir(&self.0).args(arguments.split(' '));
        let output = command.output().unwrap();
        assert_exit(&output, status);
        output
    }

    #[track_caller]
    fn outcome(&self, status: i32) -> Value {
        json(&self.run("run t.lcd --dut dut.toml --no-wave --json", status))
    }
}

fn rules(outcome: &Value) -> Vec<&str> {
    let mismatches = outcome["mismatches"].as_array().unwrap().iter();
    mismatches
        .map(|one| one["rule"].as_str().unwrap())
        .collect()
}

#[rstest]
#[case::sync_width(SHORT_SYNC, "sync-width", "sync-offset=-2", "sync-slot")]
#[case::beside_the_panel(SHORT_SYNC, "sync-width", "output-delay=700", "settling")]
#[case::dc("phases=unequal", "dc", "scan=0-2-1-3", "scan-order")]
#[case::not_a_diagnosis("phases=by-frames", "frame-rate", SHORT_SYNC, "sync-width")]
#[case::dc_behind_a_long_frame("phases=by-frames", "frame-rate", "segment-gap=200", "dc")]
#[case::scan_order("scan=0-2-1-3", "scan-order", "phases=unequal", "dc")]
#[case::disabled("disabled=vss", "disabled", SHORT_SYNC, "sync-width")]
#[case::more_than_are_listed("pull-delay=18", "ack-late", "release-delay=18", "ack-not-released")]
fn a_waiver_hides_its_rule_and_no_other(
    #[case] bug: &str,
    #[case] waived: &str,
    #[case] second_bug: &str,
    #[case] broken: &str,
) {
    let project = Waiving::new(&[bug], &waiver(waived));
    let outcome = project.outcome(0);
    assert!(outcome["waived"][0]["count"].as_u64() > Some(0));
    assert!(outcome["compared"]["frames"].as_u64() > Some(30));

    project.describe(&[bug, second_bug], &waiver(waived));
    let outcome = project.outcome(1);
    assert!(rules(&outcome).contains(&broken), "{:?}", rules(&outcome));
    assert!(!rules(&outcome).contains(&waived));
}

#[test]
#[ignore = "run by make dut-tests"]
fn a_waived_duty_does_not_hide_a_wrong_divisor() {
    let project = Waiving::new(&[], "");
    let tested = |plusargs: &[&str], status| {
        let file = include_str!("../duts/quirky/pcf85132.toml")
            .replace("quirky.f", &format!("{CRATE}/tests/duts/quirky/quirky.f"));

        project.write(
            "dut.toml",
            &format!("plusargs = {plusargs:?}\n{file}{}", waiver("clock-duty")),
        );
        project.outcome(status)
    };
    assert!(tested(&["+divider=narrow-pulse"], 0)["waived"][0]["count"].as_u64() > Some(0));
    assert!(
        rules(&tested(
            &["+divider=narrow-pulse", "+divisor-percent=102"],
            1
        ))
        .contains(&"clock-rate")
    );
}

#[test]
fn a_waived_frame_rate_does_not_hide_dc() {
    let project = Waiving::new(&["phases=one-polarity"], &waiver("frame-rate"));
    project.write(
        "t.lcd",
        "init\nfill 5A\nmode static on\nbank in 0 out 0\npointer 0\ndata FF\nwait 20 frames\n",
    );
    assert_eq!(rules(&project.outcome(1)), ["dc"]);
}

/// While the display blinks, a passing blank looks at first like a wrong period.
#[test]
fn a_passing_blank_is_waived_as_lit_and_not_as_blink_period() {
    let blank = ["glitch-on=write", "glitch=all-off", "glitch-edges=20"];
    let project = Waiving::new(&blank, &waiver("lit"));
    let script = "init\nfill FF\nmode 1:4 on\nblink 1\nwait 36 frames\nselect 0\npointer 0\ndata FF\nwait 40 frames\n";
    project.write("t.lcd", script);
    assert!(project.outcome(0)["waived"][0]["count"].as_u64() > Some(0));

    project.describe(&blank, &waiver("blink-period"));
    assert_eq!(rules(&project.outcome(1))[0], "lit");
}

#[test]
fn waived_expectations_leave_room_for_others() {
    let project = Waiving::new(&[], &waiver("expect-acks"));
    let script = "init\nfill 00\nrepeat 25\nwrite 0x38 00\nexpect acks NN\nend\nmode 1:4 on\nexpect lit 0x38:0 bp0 1\n";
    project.write("t.lcd", script);
    let outcome = project.outcome(1);
    assert_eq!(rules(&outcome), ["expect-lit"]);
    assert_eq!(outcome["waived"][0]["count"], 25);
}

#[test]
fn a_trace_is_read_back_and_checked_under_the_same_waivers() {
    let tables = waiver("sync-width") + &waiver("dc");
    let project = Waiving::new(&[SHORT_SYNC], &tables);
    project.write("t.lcd", "init\nfill 5A\nmode 1:4 on\nwait 8 frames\n");
    project.write("map.toml", &tables);
    project.run("run t.lcd --dut dut.toml", 0);
    project.run("check waves/t.vcd --level datasheet", 1);
    for command in [
        "run t.lcd --dut dut.toml",
        "check waves/t.vcd --map map.toml",
    ] {
        let said = stdout(&project.run(command, 0));
        assert!(said.contains(" times: known <&> accepted"), "{said}");
        assert!(said.contains("dc, but this unused waiver (line "), "{said}");
    }
}

#[test]
fn shards_sum_their_waivers_and_must_agree_on_them() {
    let project = Waiving::new(&[SHORT_SYNC], &(waiver("sync-width") + &waiver("dc")));
    let regress = "regress banks-mux2 banks-static --dut dut.toml --trust-rest --json";
    let whole = json(&project.run(regress, 0));
    project.run(&format!("{regress} --shard 1/2 --out a"), 0);
    project.run(&format!("{regress} --shard 2/2 --out b"), 0);
    assert_eq!(
        json(&project.run("merge a b --json", 0))["waived"],
        whole["waived"]
    );
    assert_eq!(whole["waived"][1]["count"], 0);

    let counted = format!("sync-width, {} times: known ", whole["waived"][0]["count"]);
    let said = stdout(&project.run("merge a b", 0));
    let files = ["waves/junit.xml", "waves/report.html"].map(|name| project.read(name));
    for report in files.iter().chain([&said]) {
        assert!(
            report.contains(&counted) && report.contains("matched nothing"),
            "{report}"
        );
    }
    assert!(files.iter().all(|file| !file.contains("<&>")));

    project.describe(&[SHORT_SYNC], &waiver("sync-width"));
    project.run(&format!("{regress} --shard 2/2 --out b"), 0);
    assert!(stderr(&project.run("merge a b", 2)).contains("differ in the waivers"));
}

#[test]
fn a_waiver_for_some_tests_follows_them_into_shrinking_and_replay() {
    let tables = waiver("sync-width") + "tests = 'PCA85262/display-disable'";
    let project = Waiving::new(&[SHORT_SYNC, "disabled=vss"], &tables);
    assert!(rules(&project.outcome(1)).contains(&"sync-width"));

    let results = json(&project.run(
        "regress display-disable --dut dut.toml --trust-rest --json",
        1,
    ));
    let failure = &results["failures"][0];
    assert_ne!(failure["mismatch"]["rule"], "sync-width");
    let example = &failure["example"];
    assert!(example["statements"].as_u64() < example["original_statements"].as_u64());
    let (_, replay) = example["replay"]
        .as_str()
        .unwrap()
        .split_once(" run ")
        .unwrap();
    let replayed = json(&project.run(&format!("run {replay} --json"), 1));
    assert_eq!(replayed["mismatches"][0], failure["mismatch"]);
    assert_eq!(replayed["waived"][0]["rule"], "sync-width");
}

#[rstest]
#[case(
    "rule = 'sync-widht'\nreason = 'r'",
    ":9: there is no rule `sync-widht`; did you mean `sync-width`?"
)]
#[case(
    "rule = 'all'\nreason = 'r'",
    ":9: there is no rule `all`; the rules are ack-missing, "
)]
#[case(
    "rule = 'design-stopped'\nreason = 'r'",
    ":9: `design-stopped` cannot be waived"
)]
#[case("rule = 'dc'", ":9: the waiver of `dc` needs a `reason`")]
#[case(
    "rule = 'dc'\nreason = ' '",
    ":10: the waiver of `dc` needs a `reason`"
)]
#[case(
    "rule = 'dc'\nreason = 'r'\ntests = []",
    ":11: `tests` lists parts of test names"
)]
#[case("rule = 'dc'\nreason = 'r'\ntest = 'a'", ":11: unknown key `test`")]
fn a_bad_waiver_is_refused(#[case] keys: &str, #[case] message: &str) {
    let project = Waiving::new(&[], &format!("[[waive]]\n{keys}"));
    let said = stderr(&project.run("run t.lcd --dut dut.toml", 2));
    assert!(said.contains(&format!("dut.toml{message}")), "{said}");
}
