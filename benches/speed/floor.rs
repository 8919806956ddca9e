//! Builds `floor.cpp` from the very model that the library links, and records the edges for it.

use std::fs::{self, File};
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::process::Command;

use lcd_cosim::{Options, Part, Script};
use vcd::{Command as Vcd, Value};

use crate::ours::{passed, short_test};
use crate::verilator::{CXX_FLAGS, Verilator};
use crate::workload::{Kind, Workload, statements};
use crate::{Result, output_of};

const POWER_ON: u64 = !0;
const START: u64 = !1;
/// The board's lines in a trace, in the order of their bits in an edge.
const LINES: [&str; 5] = ["power_on_n", "scl", "sda", "sync_n", "clk"];
const CLK: u64 = 16;
const OSC: u64 = 32;

/// Compiles the floor for a part; with `tracing`, around a model that can dump a VCD.
pub fn build(verilator: &Verilator, part: Part, tracing: bool, folder: &Path) -> Result<PathBuf> {
    let program = folder.join(format!("floor-{part}-{tracing}"));
    let mut compile = Command::new("c++");
    compile
        .args(CXX_FLAGS)
        .args(env!("LCD_COSIM_OPTIMISE").split(' '));
    compile.args([
        "-Isrc/sim/shim",
        "benches/speed/floor.cpp",
        "src/sim/shim/runtime.cpp",
    ]);
    compile.args(
        verilator
            .include_folders()
            .map(|folder| format!("-I{}", folder.display())),
    );
    compile
        .arg(format!("-DCHIP=V{part}"))
        .args(["-pthread", "-o"])
        .arg(&program);
    if tracing {
        let model = folder.join(format!("tracing-{part}"));
        let mut verilate = verilator.command();
        verilate.args([
            "--cc",
            "-O3",
            "--trace",
            "-F",
            "rtl/rtl.f",
            "--top-module",
            part.name(),
        ]);
        output_of(verilate.arg("--Mdir").arg(&model))?;
        let mut unit = String::from("#include \"verilated_vcd_c.cpp\"\n");
        for entry in fs::read_dir(&model)? {
            let path = entry?.path();
            if path.extension().is_some_and(|end| end == "cpp") {
                compile.arg(path);
            }
        }
        unit += &format!("#include \"V{part}.h\"\n");
        fs::write(model.join("model.inc"), unit)?;
        compile
            .arg("-DTRACE")
            .arg(format!("-DMODEL={:?}", model.join("model.inc")));
    } else {
        compile.arg(format!("-DMODEL=\"{}/{part}/{part}.cc\"", env!("OUT_DIR")));
    }
    output_of(&mut compile)?;
    Ok(program)
}

/// The pin edges of a workload, in a file for the floor.
pub struct Edges {
    file: PathBuf,
    chips: usize,
    /// How often the first chip pulls SDA in the timed part.
    acknowledges: u64,
}

impl Edges {
    pub fn record(workload: Workload, units: u32, folder: &Path) -> Result<Self> {
        let mut edges = Vec::new();
        let mut acknowledges = 0;
        if workload.kind == Kind::Short {
            edges.push(START);
            for index in 0..units {
                acknowledges += record(
                    workload,
                    &short_test(workload, index),
                    None,
                    folder,
                    &mut edges,
                )?;
            }
        } else {
            let prologue = workload.board() + &statements(&workload.prologue());
            let script = format!(
                "{prologue}{}wait 1 ns\n",
                statements(&workload.units(units))
            );
            let timed = [prologue.lines().count() + 1, script.lines().count()];
            acknowledges = record(workload, &script, Some(timed), folder, &mut edges)?;
        }
        let file = folder.join("edges");
        fs::write(
            &file,
            edges
                .iter()
                .flat_map(|edge| edge.to_ne_bytes())
                .collect::<Vec<u8>>(),
        )?;
        Ok(Self {
            file,
            chips: workload.chips().len(),
            acknowledges,
        })
    }

    /// Seconds that the floor takes over these edges.
    pub fn time(&self, floor: &Path) -> Result<f64> {
        let mut command = Command::new(floor);
        command
            .arg(&self.file)
            .arg(self.chips.to_string())
            .arg(self.file.with_extension("vcd"));
        let said = output_of(&mut command)?;
        let (seconds, acknowledges) = said.trim().split_once(' ').ok_or("the floor is silent")?;
        if acknowledges.parse::<u64>()? != self.acknowledges {
            let ours = self.acknowledges;
            return Err(format!("the floor saw {acknowledges} acknowledges, and we {ours}").into());
        }
        Ok(seconds.parse()?)
    }
}

/// Runs a script and appends its edges, up to the second of the `timed` lines if there are any.
/// Returns the first chip's acknowledges from the first of those lines on.
fn record(
    workload: Workload,
    script: &str,
    timed: Option<[usize; 2]>,
    folder: &Path,
    edges: &mut Vec<u64>,
) -> Result<u64> {
    let outcome = passed(lcd_cosim::run(
        &Script::parse(script)?,
        &Options::new().out(folder),
    )?)?;
    let mut parser = vcd::Parser::new(BufReader::new(File::open(outcome.vcd.ok_or("no trace")?)?));
    let header = parser.parse_header()?;
    let code = |path: &[&str]| {
        header
            .find_var(path)
            .map(|var| var.code)
            .ok_or("a signal is missing")
    };
    let lines: Vec<_> = LINES
        .iter()
        .map(|line| code(&["board", line]))
        .collect::<Result<_, _>>()?;
    let pull = code(&["board", &format!("{}_38_0", workload.part), "sda_low_o"])?;
    let line_bit = |item: &vcd::ScopeItem| match item {
        vcd::ScopeItem::Var(var) if var.reference == "script_line" => match var.index {
            Some(vcd::ReferenceIndex::BitSelect(bit)) => Some((var.code, bit)),
            _ => None,
        },
        _ => None,
    };
    let board = header.find_scope(&["board"]).ok_or("no board")?;
    let line_bits: Vec<_> = board.items.iter().filter_map(line_bit).collect();

    let [mut first_line, last_line] = timed.unwrap_or([usize::MAX; 2]);
    let divided = workload.part != Part::Pca85262;
    let oscillator_edge = |count: u64| count * 500_000_000 / workload.oscillator_hz();
    let (mut now, mut levels, mut line, mut toggles, mut acknowledges) = (0, 0, 0, 0, 0);
    let push = |edges: &mut Vec<u64>, time: u64, levels: u64| match edges.last_mut() {
        Some(last) if *last < START && *last >> 8 == time => *last = time << 8 | levels,
        Some(last) if *last < START && *last & 0xFF == levels => {}
        _ => edges.push(time << 8 | levels),
    };
    edges.push(POWER_ON);
    for command in parser {
        match command? {
            Vcd::Timestamp(next) if next > now => {
                let oscillator = |toggles: u64| match divided {
                    true => toggles % 2 * OSC,
                    false => u64::from(levels & CLK != 0) * OSC,
                };
                if line >= first_line {
                    edges.push(START);
                    (first_line, acknowledges) = (usize::MAX, 0);
                }
                if line >= last_line {
                    break;
                }
                push(edges, now, levels | oscillator(toggles));
                while divided && oscillator_edge(toggles + 1) < next {
                    toggles += 1;
                    push(
                        edges,
                        oscillator_edge(toggles),
                        levels | oscillator(toggles),
                    );
                }
                now = next;
            }
            Vcd::ChangeScalar(code, value) => {
                let high = value == Value::V1;
                if let Some(bit) = lines.iter().position(|&line| line == code) {
                    levels = levels & !(1 << bit) | u64::from(high) << bit;
                } else if let Some(&(_, bit)) = line_bits.iter().find(|entry| entry.0 == code) {
                    line = line & !(1 << bit) | usize::from(high) << bit;
                } else if code == pull && high && now > 1000 {
                    acknowledges += 1;
                }
            }
            _ => {}
        }
    }
    edges.push(now << 8 | levels);
    Ok(acknowledges)
}
