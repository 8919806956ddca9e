//! `lcd-cosim check` has to fail on a real VCD that has been altered in one place.

use std::fs;

use lcd_cosim::{Options, Script};
use rstest::rstest;
use serde_json::Value;

use crate::support::{json, lcd_cosim, passing};

const SCRIPT: &str = "part pcf85162\nfill A5\nmode 1:4 on\nwait 2 frames";
/// By then the display is on and SYNC has come.
const SETTLED: u64 = 30_000_000;

/// A VCD as its header and its value changes, each with its time.
struct Vcd {
    header: String,
    changes: Vec<(u64, String)>,
}

impl Vcd {
    fn of(script: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let options = Options::new().out(folder.path());
        let outcome = passing(lcd_cosim::run(&Script::parse(script).unwrap(), &options).unwrap());
        let text = fs::read_to_string(outcome.vcd.unwrap()).unwrap();
        let (header, body) = text.split_at(text.find("\n#").unwrap() + 1);
        let (mut time, mut changes) = (0, Vec::new());
        for line in body.lines().filter(|line| !line.starts_with('$')) {
            match line.strip_prefix('#') {
                Some(stamp) => time = stamp.parse().unwrap(),
                None => changes.push((time, line.to_owned())),
            }
        }
        let header = header.to_owned();
        Self { header, changes }
    }

    /// The index of the first change of a one-bit signal to `value` after `time`.
    fn find(&self, signal: &str, value: char, time: u64) -> usize {
        let ending = format!(" {signal} $end");
        let declaration = self.header.lines().find(|line| line.ends_with(&ending));
        let code = declaration.unwrap().split(' ').nth(3).unwrap();
        let wanted =
            |change: &(u64, String)| change.0 > time && change.1 == format!("{value}{code}");
        self.changes.iter().position(wanted).unwrap()
    }

    /// The exit code and the JSON.
    fn check(mut self) -> (Option<i32>, Value) {
        self.changes.sort_by_key(|change| change.0);
        let mut text = self.header;
        for step in self.changes.chunk_by(|one, next| one.0 == next.0) {
            text += &format!("#{}\n", step[0].0);
            text.extend(step.iter().flat_map(|change| [&change.1, "\n"]));
        }
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("altered.vcd");
        fs::write(&path, text).unwrap();
        let output = lcd_cosim()
            .arg("check")
            .arg(path)
            .arg("--json")
            .output()
            .unwrap();
        (output.status.code(), json(&output))
    }
}

#[track_caller]
fn first_mismatch(vcd: Vcd) -> Value {
    let (code, outcome) = vcd.check();
    assert_eq!((code, &outcome["verdict"]), (Some(1), &"fail".into()));
    outcome["mismatches"][0].clone()
}

#[test]
fn one_wrong_level_fails() {
    let mut vcd = Vcd::of(SCRIPT);
    let (time, _) = vcd.changes.remove(vcd.find("seg_o [11]", '1', SETTLED));
    let mismatch = first_mismatch(vcd);
    assert_eq!(
        (&mismatch["rule"], &mismatch["signal"]),
        (&"level".into(), &"S5".into())
    );
    assert_eq!(mismatch["time_ns"], time);
    assert!(mismatch["frame"].is_u64() && mismatch["clock"].is_u64());
}

#[rstest]
#[case::pull("sda_low_o", '1', "ack-missing")]
#[case::line("sda", '0', "sda-line")]
fn one_missing_acknowledge_fails(#[case] signal: &str, #[case] value: char, #[case] rule: &str) {
    let mut vcd = Vcd::of("part pcf85162\nwrite 0x38 49");
    let address_ack = vcd.changes[vcd.find("sda_low_o", '1', 0)].0;
    let (command_ack, _) = vcd.changes[vcd.find("sda_low_o", '1', address_ack)];
    vcd.changes.remove(vcd.find(signal, value, command_ack - 1));
    let (scl_rises, _) = vcd.changes[vcd.find("scl", '1', command_ack)];
    let mismatch = first_mismatch(vcd);
    assert_eq!(mismatch["rule"], rule);
    assert_eq!(mismatch["time_ns"], scl_rises);
}

#[rstest]
#[case::unaltered(0, 0)]
#[case::within_table_20(29_000, 0)]
#[case::late(31_000, 1)]
fn one_late_edge_fails(#[case] delay: u64, #[case] exit: i32) {
    let mut vcd = Vcd::of(SCRIPT);
    let edge = vcd.find("bp_o [2]", '1', SETTLED);
    vcd.changes[edge].0 += delay;
    let (code, outcome) = vcd.check();
    assert_eq!(code, Some(exit));
    assert!(exit == 0 || outcome["mismatches"][0]["signal"] == "BP1");
}

#[test]
fn a_trace_with_nothing_in_it_fails() {
    let mut vcd = Vcd::of(SCRIPT);
    vcd.changes.retain(|change| change.0 == 0);
    assert_eq!(first_mismatch(vcd)["rule"], "nothing-compared");
}
