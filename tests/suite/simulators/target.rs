//! A small design in a folder of its own, and what a run of it leaves there.

use std::fs;
use std::path::Path;
use std::thread;
use std::time::Duration;

use tempfile::TempDir;

pub const ICARUS: &str = "simulator = 'icarus'";
pub const ENDLESS: &str = "always @(negedge scl_i) forever n = n + 1;";

/// A bus target that acknowledges every byte after a delay, with `body` added.
pub fn target(keys: &str, body: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    let source = format!(
        "module target #(parameter Delay = 1) (input scl_i, inout sda);
           integer n = 0, bits = 0;
           reg pull = 0;
           assign sda = pull ? 1'b0 : 1'bz;
           always @(negedge sda) if (scl_i) bits = 0;
           always @(posedge scl_i) bits = bits % 9 + 1;
           always @(negedge scl_i) pull <= #Delay bits == 8;
           {body}
         endmodule"
    );
    fs::write(folder.path().join("my target.v"), source).unwrap();
    let file = "part = 'pcf85162'\ntop = 'target'\nsources = 'my target.v'\nfeatures.display = false\n\
                ports = { sda = 'sda', sa0_i = false, rst_ni = false }";
    fs::write(folder.path().join("dut.toml"), format!("{file}\n{keys}")).unwrap();
    folder
}

/// The command lines of the processes that were started from `folder`.
pub fn processes(folder: &Path) -> Vec<String> {
    let mark = format!("TMPDIR={}", folder.display());
    let read = |path| String::from_utf8_lossy(&fs::read(path).unwrap_or_default()).into_owned();
    let entries = fs::read_dir("/proc")
        .unwrap()
        .flatten()
        .map(|entry| entry.path());
    let ours = entries.filter(|process| read(process.join("environ")).contains(&mark));
    ours.map(|process| read(process.join("cmdline"))).collect()
}

pub fn eventually(holds: impl Fn() -> bool) -> bool {
    (0..2400).any(|_| holds() || (thread::sleep(Duration::from_millis(25)), false).1)
}

#[track_caller]
pub fn assert_nothing_is_left(folder: &Path) {
    let files = || {
        let entries = fs::read_dir(folder.join("scratch")).unwrap().flatten();
        entries.map(|entry| entry.file_name()).collect::<Vec<_>>()
    };
    assert!(
        eventually(|| processes(folder).is_empty() && files().is_empty()),
        "processes {:?}, files {:?}",
        processes(folder),
        files()
    );
}
