//! The default regression of examples/plain, with each way to skip its idle cycles and with none.

use std::fs;
use std::path::Path;

use lcd_cosim::{Bench, Dut, Options};

use crate::program::Program;
use crate::{Result, Target, medians, row};

const DESIGN: &str = "examples/plain";
const ROUNDS: usize = 3;

pub fn measure(folder: &Path) -> Result<()> {
    let design = fs::canonicalize(DESIGN)?;
    let found = design.join("dut.toml");
    let stand_in = design.join("stand-in.toml");
    let free_running = design.join("free-running.toml");
    let claimed = folder.join("claimed/dut.toml");
    fs::create_dir(folder.join("claimed"))?;
    for entry in fs::read_dir(&design)? {
        let entry = entry?;
        fs::copy(entry.path(), claimed.with_file_name(entry.file_name()))?;
    }
    let keys = fs::read_to_string(&found)?;
    fs::write(&claimed, format!("rest_cycles = 64\n{keys}"))?;
    // No build is to be timed.
    for file in [&found, &claimed, &stand_in, &free_running] {
        Dut::load(file, |_| ())?;
    }

    let ours = Program::ours();
    let [seconds, found_ratio, stand_in_seconds, stand_in_ratio] = medians(ROUNDS, || {
        let claimed = ours.regress(&claimed, folder)?;
        let found = ours.regress(&found, folder)?;
        let stand_in = ours.regress(&stand_in, folder)?;
        Ok([found, found / claimed, stand_in, stand_in / claimed])
    })?;
    row(
        "plain: seconds of the default regression",
        seconds,
        Target::None,
    );
    row(
        "plain: that time over the time with `rest_cycles`",
        found_ratio,
        Target::AtMost(1.1),
    );
    row(
        "plain with `[oscillator]`: seconds of the default regression",
        stand_in_seconds,
        Target::None,
    );
    row(
        "plain with `[oscillator]`: that time over the time with `rest_cycles`",
        stand_in_ratio,
        Target::AtMost(2.5),
    );
    if let Some(baseline) = Program::baseline() {
        // This makes the baseline's own build, which is not to be timed.
        baseline.run(&claimed.with_file_name("hello.lcd"), &claimed, &[])?;
        let theirs = baseline.regress(&claimed, folder)?;
        row(
            "plain: time over the baseline's with `rest_cycles`",
            seconds / theirs,
            Target::AtMost(1.1),
        );
        row(
            "plain with `[oscillator]`: time over the baseline's with `rest_cycles`",
            stand_in_seconds / theirs,
            Target::AtMost(2.5),
        );
    }
    row(
        "plain, free-running: seconds of the default regression",
        ours.regress(&free_running, folder)?,
        Target::None,
    );
    memory(&stand_in)
}

fn memory(dut_file: &Path) -> Result<()> {
    let options = Options::new().dut(Dut::load(dut_file, |_| ())?);
    let mut bench = Bench::new("init\nfill D2\nmode 1:4 on\nwait 10 s", &options)?;
    let early = resident_kibibytes()?;
    bench.execute("wait 90 s")?;
    let late = resident_kibibytes()?;
    bench.finish()?.assert_passed();
    row(
        "plain with `[oscillator]`: memory after 100 simulated seconds over that after 10",
        late / early,
        Target::AtMost(1.05),
    );
    Ok(())
}

fn resident_kibibytes() -> Result<f64> {
    let status = fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"));
    let number = line.and_then(|line| line.split_whitespace().next());
    Ok(number.ok_or("the kernel gives no VmRSS")?.parse()?)
}
