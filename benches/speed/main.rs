//! Measures what a user's design gets, on one core and at level `datasheet`, and holds the ratios to
//! their targets. `make bench` runs it.

mod bare;
mod cocotb;
mod edit;
mod program;
mod rest;
// The benchmark needs only the part of this that finds and starts Verilator.
#[expect(dead_code)]
#[path = "../../src/tools/verilator.rs"]
mod verilator;
mod workload;

use std::path::Path;
use std::process::{Command, ExitCode};
use std::{array, env, fs};

use lcd_cosim::{Dut, Level, Options};

use self::program::Program;
use self::verilator::Verilator;
use self::workload::Workload;

type Result<T, E = Box<dyn std::error::Error>> = std::result::Result<T, E>;

const ROUNDS: usize = 7;

enum Target {
    AtLeast(f64),
    AtMost(f64),
    None,
}

fn main() -> ExitCode {
    match measure() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

fn measure() -> Result<()> {
    // The processes that this one starts inherit the core.
    let core = core_affinity::get_core_ids().and_then(|cores| cores.last().copied());
    if !core.is_some_and(core_affinity::set_for_current) {
        return Err("the benchmark cannot be held to one core".into());
    }
    let folder = tempfile::tempdir()?;
    let verilator = Verilator::find(env!("LCD_COSIM_BUILT_WITH").as_ref())?;
    println!("Verilator {}\n", verilator.version);
    println!("| figure | measured | target | |\n|---|--:|--:|---|");
    if is_wanted("workloads") {
        our_rtl(&verilator, folder.path())?;
    }
    if is_wanted("bare") {
        bare::measure(&verilator, folder.path())?;
    }
    if is_wanted("rest") {
        rest::measure(folder.path())?;
    }
    if is_wanted("edit") {
        edit::measure(folder.path())?;
    }
    if Program::baseline().is_none() {
        println!("\nBASELINE names no other lcd-cosim, so nothing is compared with one.");
    }
    Ok(())
}

/// The variable ONLY may name some parts of the benchmark, with spaces between them.
fn is_wanted(part: &str) -> bool {
    let only = env::var("ONLY").unwrap_or_default();
    only.is_empty() || only.split_whitespace().any(|named| named == part)
}

/// Our PCA85262 through a DUT file, beside the one that is built in and beside cocotb.
fn our_rtl(verilator: &Verilator, folder: &Path) -> Result<()> {
    let (file, list) = (folder.join("dut.toml"), fs::canonicalize("rtl/rtl.f")?);
    let keys =
        "part = 'pca85262'\ntop = 'pca85262'\nsample_clock = '20 MHz'\nports.idle_o = 'idle_o'";
    fs::write(&file, format!("{keys}\nsources = {list:?}"))?;
    let built_in = Options::new().level(Level::Datasheet);
    let as_dut = built_in.clone().dut(Dut::load(&file, |_| ())?);
    for workload in [Workload::Bus, Workload::Display] {
        let [ours, cocotb, over_cocotb, over_built_in] = medians(ROUNDS, || {
            let (ours, built_in) = (workload.rate(&as_dut)?, workload.rate(&built_in)?);
            let cocotb = cocotb::rate(verilator, workload, folder)?;
            Ok([ours, cocotb, ours / cocotb, built_in / ours])
        })?;
        let (name, unit) = workload.name_and_unit();
        row(&format!("{name}: {unit} with `--dut`"), ours, Target::None);
        row(&format!("{name}: {unit} in cocotb"), cocotb, Target::None);
        row(
            &format!("{name}: speed over cocotb's"),
            over_cocotb,
            Target::None,
        );
        row(
            &format!("{name}: time over the built-in RTL's"),
            over_built_in,
            Target::None,
        );
        if let Some(baseline) = Program::baseline() {
            beside_the_baseline(workload, &baseline, &file)?;
        }
    }
    Ok(())
}

/// Both programs are compared with the same cocotb, so this is also the change of the ratio to it.
fn beside_the_baseline(workload: Workload, baseline: &Program, dut_file: &Path) -> Result<()> {
    let ours = Program::ours();
    let [checking, trusting] = medians(ROUNDS, || {
        let theirs = workload.seconds_in(baseline, dut_file, &[])?;
        let checking = workload.seconds_in(&ours, dut_file, &[])?;
        let trusting = workload.seconds_in(&ours, dut_file, &["--trust-rest"])?;
        Ok([theirs / checking, theirs / trusting])
    })?;
    let (name, _) = workload.name_and_unit();
    row(
        &format!("{name}: speed over the baseline's"),
        checking,
        Target::AtLeast(1.0),
    );
    row(
        &format!("{name}: the same with `--trust-rest`"),
        trusting,
        Target::None,
    );
    Ok(())
}

fn row(what: &str, value: f64, target: Target) {
    let judged = |sign, target, met| {
        format!(
            "{sign} {target} | {}",
            if met { "met" } else { "**missed**" }
        )
    };
    let judged = match target {
        Target::AtLeast(least) => judged("≥", least, value >= least),
        Target::AtMost(most) => judged("≤", most, value <= most),
        Target::None => "|".to_owned(),
    };
    println!("| {what} | {} | {judged} |", figure(value));
}

/// The median of each figure. Contestants take turns within `measure`, so noise falls on all.
fn medians<const N: usize>(
    rounds: usize,
    mut measure: impl FnMut() -> Result<[f64; N]>,
) -> Result<[f64; N]> {
    let rounds: Vec<[f64; N]> = (0..rounds).map(|_| measure()).collect::<Result<_>>()?;
    Ok(array::from_fn(|index| {
        let mut values: Vec<f64> = rounds.iter().map(|round| round[index]).collect();
        values.sort_by(f64::total_cmp);
        values[values.len() / 2]
    }))
}

/// Three significant digits.
fn figure(value: f64) -> String {
    let places = 2 - value.log10().floor() as i32;
    let scale = 10f64.powi(places);
    format!(
        "{:.*}",
        places.max(0) as usize,
        (value * scale).round() / scale
    )
}

/// Standard output of a command that must succeed.
fn output_of(command: &mut Command) -> Result<String> {
    let output = command.output()?;
    let said = String::from_utf8_lossy(&output.stdout).into_owned();
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{command:?}: {}\n{said}{complaint}", output.status).into());
    }
    Ok(said)
}
