//! Verilator against Icarus, on the small designs of `tests/idioms/`. Each must show the same pins
//! in both, or be refused with its line. `IDIOM=name` runs those whose name holds that.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;
use std::{env, fs, thread};

use lcd_cosim::{Bench, Dut, Error, Options, Part, Rule};
use serde::Deserialize;
use tempfile::TempDir;

/// How often the test moves an input and looks at the pins.
const STEPS: usize = 300;
/// The inputs move, and the pins are read, this long after an edge of the sample clock of 10 MHz.
const OFFSET_NS: u64 = 25;
const STEP_NS: u64 = 600;
const SPIKE_NS: u64 = 20;
/// In an idiom, this marks each line that a refusal may name.
const REFUSABLE: &str = "// refused";

/// The body of a module that has the inputs `clk`, `rst_n`, `a` and `b`. It may drive `pad`, which
/// is SDA, and the 8 bits of the net `y`, which are segments.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Idiom {
    verilog: String,
    /// How `pad` is declared, if not as `inout wire`.
    pad: Option<String>,
    /// Its delays run.
    #[serde(default)]
    timing: bool,
    /// Modules that the body instantiates.
    #[serde(default)]
    cells: String,
}

impl Idiom {
    fn source(&self) -> String {
        let pad = self.pad.as_deref().unwrap_or("inout wire");
        format!(
            "`timescale 1ns / 1ps\n\
             module idiom (input wire clk, rst_n, a, b, line, lcd_clk, {pad} pad, output wire [3:0] bp,\n\
             output wire [31:0] seg);\n\
             wire [7:0] y;\n\
             assign bp = 4'd0, seg = {{24'd0, {}}};\n\
             {}\nendmodule\n{}",
            if self.has_word("y") { "y" } else { "8'd0" },
            self.verilog,
            self.cells
        )
    }

    fn has_word(&self, word: &str) -> bool {
        let mut words = self
            .verilog
            .split(|c: char| !c.is_alphanumeric() && c != '_');
        words.any(|other| other == word)
    }

    fn dut_file(&self, simulator: &str) -> String {
        let sda = match &self.pad {
            Some(_) => "sda_i = 'line'\nsda_low_o = '!pad'",
            None => "sda = 'pad'\ntie.line = 1",
        };
        let timing = self.timing;
        let (rate, clock) = if self.has_word("clk") {
            ("sample_clock = '10 MHz'", "clk_i = 'clk'")
        } else {
            ("", "tie.clk = 0")
        };
        format!(
            "part = 'pca85262'\ntop = 'idiom'\nsources = 'idiom.sv'\nsimulator = '{simulator}'\n\
             {rate}\npower_on_reset = true\noutputs = 'binary'\ntiming = {timing}\n\
             [features]\nmodes = ['static']\n\
             [ports]\n{clock}\nrst_ni = 'rst_n'\nscl_i = 'a'\nsync_ni = 'b'\nsync_low_o = false\n\
             lcd_clk_i = 'lcd_clk'\nsa0_i = false\nsubaddr_i = false\nbp_o = 'bp'\nseg_o = 'seg'\n{sda}\n"
        )
    }

    fn load(&self, simulator: &str, folder: &Path) -> Result<Dut, Error> {
        fs::write(folder.join("idiom.sv"), self.source()).unwrap();
        fs::write(folder.join("dut.toml"), self.dut_file(simulator)).unwrap();
        Dut::load(folder.join("dut.toml"), |_| {})
    }

    fn may_be_refused_with(&self, error: &Error) -> bool {
        let source = self.source();
        let mut marked = (1..).zip(source.lines());
        marked.any(|(number, line)| {
            line.contains(REFUSABLE) && error.to_string().contains(&format!("idiom.sv:{number}:"))
        })
    }

    /// Says how the two simulators came out, or where they differ.
    fn compare(&self) -> Result<&'static str, String> {
        let folder = TempDir::new().unwrap();
        let in_icarus = self.load("icarus", folder.path()).and_then(observe);
        let in_icarus = in_icarus.map_err(|error| format!("in Icarus: {error}"))?;
        if in_icarus[..STEPS].iter().all(|pins| *pins == in_icarus[0]) {
            return Err(format!("its pins never move from {}", in_icarus[0]));
        }
        let in_verilator = match self.load("verilator", folder.path()) {
            Err(error) if self.may_be_refused_with(&error) => return Ok("refused"),
            loaded => loaded.and_then(observe),
        };
        let in_verilator = in_verilator.map_err(|error| format!("in Verilator: {error}"))?;
        let mut steps = in_icarus.iter().zip(&in_verilator).enumerate();
        match steps.find(|(_, (icarus, verilator))| icarus != verilator) {
            Some((step, (icarus, verilator))) => Err(format!(
                "at step {step}, Icarus has {icarus}, but Verilator has {verilator}"
            )),
            None => Ok("the same"),
        }
    }
}

fn wait(bench: &mut Bench, nanoseconds: u64) -> Result<(), Error> {
    bench.advance(Duration::from_nanos(nanoseconds))
}

/// The pins after each step of a fixed stimulus, and at last whether SDA was ever driven high.
fn observe(dut: Dut) -> Result<Vec<String>, Error> {
    let mut bench = Bench::power_on(Part::Pca85262, &Options::new().dut(dut))?;
    let now = bench.pins()?.time_ns;
    wait(&mut bench, now.next_multiple_of(STEP_NS) - now + OFFSET_NS)?;
    let drivers = [Bench::drive_scl, Bench::drive_sync, Bench::drive_sda];
    let mut levels = [true; 3];
    let mut random: u32 = 1;
    let mut seen = Vec::new();
    for _ in 0..STEPS {
        random = random.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        let input = (random >> 16) as usize % 3;
        let is_spike = random >> 29 == 0;
        drivers[input](&mut bench, !levels[input])?;
        wait(&mut bench, SPIKE_NS)?;
        if is_spike {
            drivers[input](&mut bench, levels[input])?;
        } else {
            levels[input] = !levels[input];
        }
        wait(&mut bench, STEP_NS - SPIKE_NS)?;
        let chip = bench.pins()?.chips.remove(0);
        seen.push(format!("SDA {:?}, y {:?}", chip.sda, &chip.segments[..8]));
    }
    let mismatches = bench.finish()?.mismatches;
    for rule in [Rule::OpenDrain, Rule::DesignStopped] {
        let broken = mismatches.iter().any(|one| one.kind() == Some(rule));
        seen.push(format!("{rule}: {broken}"));
    }
    Ok(seen)
}

fn idioms() -> BTreeMap<String, Idiom> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/idioms");
    let files = fs::read_dir(folder).unwrap();
    let texts = files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap());
    let mut idioms: BTreeMap<String, Idiom> = toml::from_str(&texts.collect::<String>()).unwrap();
    let wanted = env::var("IDIOM").unwrap_or_default();
    idioms.retain(|name, _| wanted.split(',').any(|part| name.contains(part)));
    idioms
}

#[test]
#[ignore = "run by make dut-tests and make idioms"]
fn verilator_shows_the_pins_that_icarus_shows_or_refuses_the_design() {
    let idioms = idioms();
    assert!(!idioms.is_empty(), "no idiom has that name");
    let queue = Mutex::new(idioms.iter());
    let faults = Mutex::new(Vec::new());
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().unwrap().get() {
            scope.spawn(|| {
                while let Some((name, idiom)) = { queue.lock().unwrap().next() } {
                    match idiom.compare() {
                        Ok(result) => println!("{name}: {result}"),
                        Err(fault) => {
                            println!("{name}: FAILED: {fault}");
                            faults.lock().unwrap().push(name.as_str());
                        }
                    }
                }
            });
        }
    });
    let faults = faults.into_inner().unwrap();
    assert!(faults.is_empty(), "{faults:?}");
}
