//! Workers that hang or die, and a user who presses Ctrl-C.

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use rstest::rstest;
use serde_json::Value;
use tempfile::tempdir;

use super::{command, read, results};
use crate::support::json;

/// A regression that goes on until it is stopped, in a process group of its own.
struct Endless(Option<Child>);

impl Endless {
    fn start(folder: &Path, arguments: &str) -> Self {
        let arguments = format!("regress random- --seeds 100000 --jobs 1 --json {arguments}");
        let mut command = command(folder, arguments.trim_end());
        command
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .process_group(0);
        Self(Some(command.spawn().unwrap()))
    }

    fn id(&self) -> u32 {
        self.0.as_ref().unwrap().id()
    }

    /// A worker other than `old`, once it has used enough of the CPU to have finished some tests.
    fn busy_worker(&self, old: &str) -> String {
        let is_busy = |pid: &String| {
            let stat = fs::read_to_string(format!("/proc/{pid}/stat")).unwrap_or_default();
            let fields: Vec<&str> = stat.split(' ').collect();
            let number = |at: usize| fields.get(at).and_then(|field| field.parse::<u32>().ok());
            let (parent, user_ticks) = (number(3), number(13));
            pid != old && parent == Some(self.id()) && user_ticks >= Some(20)
        };
        let found = (0..1200).find_map(|_| {
            thread::sleep(Duration::from_millis(50));
            let entries = fs::read_dir("/proc").unwrap().flatten();
            entries
                .filter_map(|entry| entry.file_name().into_string().ok())
                .find(is_busy)
        });
        found.expect("no worker got to work")
    }

    /// Signals the whole group, as a terminal does.
    fn stop(mut self, name: &str) -> Value {
        signal(name, &format!("-{}", self.id()));
        let output = self.0.take().unwrap().wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        json(&output)
    }
}

impl Drop for Endless {
    fn drop(&mut self) {
        if let Some(mut child) = self.0.take() {
            signal("KILL", &format!("-{}", child.id()));
            child.wait().unwrap();
        }
    }
}

fn signal(name: &str, target: &str) {
    let mut kill = Command::new("bash");
    kill.args(["-c", r#"kill -s "$0" -- "$1""#, name, target]);
    assert!(kill.status().unwrap().success());
}

#[rstest]
fn an_interrupted_run_keeps_what_is_finished_and_is_no_pass(#[values("INT", "TERM")] name: &str) {
    let folder = tempdir().unwrap();
    let regression = Endless::start(folder.path(), "");
    regression.busy_worker("");
    let printed = regression.stop(name);
    assert_eq!(printed["reasons"][0], "the regression was interrupted");
    assert_eq!(printed["failed"], 0);
    assert_ne!(printed["passed"], 0);
    assert_eq!(
        results(folder.path().join("waves"))["passed"],
        printed["passed"]
    );
    assert!(read(folder.path().join("waves/junit.xml")).contains("was interrupted"));
}

#[rstest]
#[case::crashed("KILL", "", "crash", "signal: 9")]
#[case::hung("STOP", "--timeout 4s", "timeout", "did not end within 4s")]
fn a_lost_worker_is_one_failed_test(
    #[case] name: &str,
    #[case] arguments: &str,
    #[case] cause: &str,
    #[case] message: &str,
) {
    let folder = tempdir().unwrap();
    let regression = Endless::start(folder.path(), arguments);
    let worker = regression.busy_worker("");
    signal(name, &worker);
    regression.busy_worker(&worker);
    let printed = regression.stop("INT");
    assert_eq!(printed["failed"], 1);
    assert_ne!(printed["passed"], 0);
    let failure = &printed["failures"][0];
    assert_eq!(failure["cause"], cause);
    assert!(
        failure["message"].as_str().unwrap().contains(message),
        "{failure}"
    );
    let script = failure["example"]["script_file"].as_str().unwrap();
    assert!(folder.path().join("waves").join(script).is_file());
}
