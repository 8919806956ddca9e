//! `lcd-cosim regress`.

mod list;
mod progress;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::HumanDuration;

use super::old_files;
use super::shared::{OUT, Status, parse_duration, print, print_json, tell};
use crate::bench::Options;
use crate::check::outcome::Verdict;
use crate::chip::part::Part;
use crate::error::{Error, Result};
use crate::inputs::Inputs;
use crate::model::Level;
use crate::regress::results::{Plan, ReplayOptions, Shard};
use crate::regress::{self, MOST_SEEDS, Regression, Results};
use crate::report::panel::View;
use crate::report::{html, junit, summary};
use crate::sim::Simulator;
use crate::sim::dut::Dut;
use crate::tools::host::cores;

/// Enough to close the functional coverage of a part.
const DEFAULT_SEEDS: u32 = 300;

const TIMEOUT: Duration = Duration::from_mins(5);
/// Other simulators have a limit for each answer, which finds a hang.
const SLOW_TIMEOUT: Duration = Duration::from_hours(24);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Run the directed scenarios and random tests, with coverage, and shrink what fails
#[derive(clap::Args)]
pub struct RegressArgs {
    /// Run only tests whose name holds a FILTER, as in `cascade` or `pca85262/random-000017`. A PATH
    /// adds a script of your own, or a folder of them
    #[arg(value_name = "FILTER|PATH")]
    filters: Vec<String>,
    /// A part to test; may be repeated [default: all, or that of --dut]
    #[arg(long = "part", value_name = "PART", value_delimiter = ',')]
    parts: Vec<Part>,
    /// Random tests for each part [default: 300, or as many as --time-budget allows; in a simulator
    /// other than Verilator, a short set of tests]
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u32).range(..=i64::from(MOST_SEEDS)))]
    seeds: Option<u32>,
    /// The base seed, from which every random test follows
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Tests run at once [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Run only the Ith of N shares, counted from 1; `merge` joins them
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Where results.json, junit.xml, report.html and failures go
    #[arg(long, value_name = "DIR", default_value = OUT)]
    out: String,
    /// Print the results as one JSON object
    #[arg(long)]
    json: bool,
    /// Test your RTL, as described by this DUT file
    #[arg(long, value_name = "FILE")]
    dut: Option<String>,
    /// Run that RTL in this simulator, whatever its DUT file says
    #[arg(long, value_enum, requires = "dut")]
    simulator: Option<Simulator>,
    /// How closely the design is held to the model [default: exact, or datasheet with --dut]
    #[arg(long)]
    level: Option<Level>,
    /// Simulate every cycle of the sample clock, idle or not
    #[arg(long)]
    full_rate: bool,
    /// Run the design's own divider, and no stand-in for its [oscillator]
    #[arg(long, requires = "dut")]
    real_divider: bool,
    /// Fail unless each part reaches this functional coverage
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent)]
    min_coverage: Option<f64>,
    /// Write Verilator's line, branch and toggle coverage of the DUT into this folder
    #[arg(long, value_name = "DIR", requires = "dut")]
    code_coverage: Option<String>,
    /// Print the names of the tests, and run none
    #[arg(long)]
    list: bool,
    /// Print the script of this test, and run none
    #[arg(long, value_name = "TEST", conflicts_with_all = ["list", "json"])]
    print: Option<String>,
    /// Stop at the first failure
    #[arg(long)]
    fail_fast: bool,
    /// Leave failing scripts as they are, and write no traces
    #[arg(long)]
    no_shrink: bool,
    /// Skip cycles as the DUT file claims, even where the design does not rest
    #[arg(long)]
    trust_rest: bool,
    /// Start no test after this long, as in 90s, 20m or 8h
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    time_budget: Option<Duration>,
    /// Fail a test that takes longer than this [default: 5m, or 24h in a simulator other than Verilator]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    timeout: Option<Duration>,
    /// Serve a regression as one of its processes
    #[arg(long, hide = true, exclusive = true)]
    worker: bool,
}

pub fn execute(args: RegressArgs) -> Result<Status> {
    if args.worker {
        return regress::serve().map(|()| Status::Pass);
    }
    let code_coverage = args.code_coverage.as_ref().map(PathBuf::from);
    let out = Path::new(&args.out);
    if args.print.is_none() && !args.list {
        // However this regression ends, the verdict of the last one must not be taken for its own.
        let inputs = Inputs::new(args.filters.iter().chain(&args.dut));
        old_files::remove_reports(out, &inputs)?;
        old_files::remove_code_coverage(code_coverage.as_deref(), &inputs)?;
    }
    let open = |path: &String| Dut::open(Path::new(path), args.simulator, code_coverage.as_deref());
    let dut = args.dut.as_ref().map(open).transpose()?;
    let plan = args.plan(dut.as_ref())?;
    let shard = args.shard.unwrap_or(Shard::WHOLE);
    if let Some(test) = &args.print {
        return list::print_script(&plan, test).map(|()| Status::Pass);
    }
    if args.list {
        return list::print(&plan, shard, args.json).map(|()| Status::Pass);
    }

    ctrlc::set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed))
        .map_err(|error| Error::new(format!("cannot catch Ctrl-C: {error}")))?;
    dut.iter().try_for_each(Dut::clear_coverage)?;
    let jobs = args.jobs.map_or_else(cores, usize::from);
    if let Some(wait) = dut.as_ref().and_then(|dut| plan.estimate(dut, shard)) {
        let tests = plan.count(shard).unwrap_or(0);
        let wait = HumanDuration(wait / jobs.min(cores()).min(tests as usize).max(1) as u32);
        tell(format_args!(
            "{tests} tests in {}; estimate: {wait}",
            plan.simulator.name()
        ));
    }
    let timeout = if plan.simulator.is_verilator() {
        TIMEOUT
    } else {
        SLOW_TIMEOUT
    };
    let display = progress::Display::new(plan.count(shard));
    let regression = Regression {
        plan,
        shard: args.shard,
        out,
        jobs,
        timeout: args.timeout.unwrap_or(timeout),
        time_budget: args.time_budget,
        fail_fast: args.fail_fast,
        shrink: !args.no_shrink,
        min_coverage: args.min_coverage,
        code_coverage,
        interrupt: &INTERRUPTED,
    };
    let results = regression.run(&|progress| display.show(progress))?;
    drop(display);
    let status = publish(&results, out, args.json)?;
    dut.iter().try_for_each(Dut::report_coverage)?;
    Ok(status)
}

impl RegressArgs {
    fn plan(&self, dut: Option<&Dut>) -> Result<Plan> {
        if let Some(dut) = dut
            && let Some(other) = self.parts.iter().find(|&&part| part != dut.part())
        {
            let cause = format!("is a {}, but --part asks for the {other}", dut.part());
            return Err(Error::new(cause).in_file(dut.path().display()));
        }

        let options = Options {
            seed: Some(self.seed),
            level: self.level,
            full_rate: self.full_rate,
            real_divider: self.real_divider,
            trust_rest: self.trust_rest,
            dut: dut.cloned(),
            ..Options::new()
        };
        let mut plan = Plan::new(&options, None);
        plan.parts
            .retain(|part| self.parts.is_empty() || self.parts.contains(part));
        let note = &mut |note: &str| tell(format_args!("note: {note}"));
        plan.select(dut, &self.filters, Path::new(&self.out), note)?;
        plan.replay = ReplayOptions {
            simulator: self.simulator,
            trust_rest: self.trust_rest,
            timeout: self.timeout,
        };
        plan.fingerprint = regress::fingerprint(dut, &plan.scripts);
        let open_ended = self.time_budget.is_some() && plan.filters.is_empty() && !self.list;
        plan.seeds = self.seeds.or((!open_ended).then_some(DEFAULT_SEEDS));
        let sized = self.seeds.is_some()
            || self.time_budget.is_some()
            || self.print.is_some()
            || !plan.filters.is_empty();
        if let Some(dut) = dut.filter(|dut| !sized && !dut.simulator().is_verilator()) {
            plan.shorten(dut);
        }
        if plan.tests(Shard::WHOLE).next().is_none() {
            return Err(Error::new(format!(
                "no test's name holds `{}`; --list shows the names, and --seeds says how far the \
                 random tests go",
                self.filters.join("` or `")
            )));
        }
        Ok(plan)
    }
}

/// Writes the reports and prints the result. `results.json` comes last, as the mark of a whole folder.
pub(super) fn publish(results: &Results, out: &Path, json: bool) -> Result<Status> {
    let reports = junit::write(results, out).and_then(|()| html::write(results, out));
    results.save(out)?;
    reports?;
    if json {
        print_json(results)?;
    } else {
        print(&summary::regression(results, out, &View::for_stdout()))?;
    }
    Ok(Status::of(results.verdict == Verdict::Pass))
}

pub(super) fn parse_percent(text: &str) -> Result<f64> {
    let percent = text.trim_end_matches('%').trim().parse().ok();
    percent
        .filter(|percent| (0.0..=100.0).contains(percent))
        .ok_or_else(|| Error::new("write a percentage from 0 to 100"))
}
