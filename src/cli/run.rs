//! `lcd-cosim run`.

use std::path::PathBuf;
use std::time::Instant;

use super::import::CaptureArgs;
use super::progress::{TimeReached, tell_of_full_rate};
use super::shared::{OUT, Status, print, print_json};
use crate::bench::{self, DEFAULT_SEED, Options, Trial, spot_check};
use crate::check::outcome::Outcome;
use crate::chip::part::Part;
use crate::error::{Error, Result};
use crate::model::Level;
use crate::regress::{self, results::Plan};
use crate::report::panel;
use crate::report::terminal;
use crate::sim::Simulator;
use crate::sim::dut::Dut;
use crate::stimulus::parse::Overrides;
use crate::stimulus::statement::Script;
use crate::trace::Format;

/// Drive a script or a capture into the RTL, and check the trace against the golden model
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lcd-cosim run hello.lcd
  lcd-cosim run hello.lcd --part pcf85132 --json --no-wave
  lcd-cosim run hello.lcd --dut dut.toml
  lcd-cosim run capture.vcd --part pcf8576d --chips 0x38:0,0x38:1")]
pub struct RunArgs {
    /// A .lcd script, or captured I2C traffic
    #[arg(value_name = "SCRIPT|CAPTURE")]
    input: PathBuf,
    /// The part, in place of the script's `part`
    #[arg(long)]
    part: Option<Part>,
    /// The chips on the board, in place of the script's `chips`
    #[arg(long, value_name = "0x38:0,...")]
    chips: Option<String>,
    /// Seed of the random state at power-on [default: the script's, or 1]
    #[arg(long)]
    seed: Option<u64>,
    /// Folder for the trace and its GTKWave layout
    #[arg(long, value_name = "DIR", default_value = OUT)]
    out: PathBuf,
    /// Print one JSON object and nothing else
    #[arg(long)]
    json: bool,
    /// Check in memory and write no trace
    #[arg(long)]
    no_wave: bool,
    /// File format of the trace; FST is far smaller for long runs
    #[arg(long, value_enum, default_value_t, conflicts_with = "no_wave")]
    format: Format,
    /// Leave the design's own signals out of the trace
    #[arg(long, conflicts_with = "no_wave")]
    pins_only: bool,
    /// Run every cycle of the sample clock, idle or not
    #[arg(long)]
    full_rate: bool,
    /// Run your own RTL, as this TOML file describes it
    #[arg(long, value_name = "FILE")]
    dut: Option<PathBuf>,
    /// Run that RTL in this simulator, whatever its DUT file says
    #[arg(long, value_enum, requires = "dut")]
    simulator: Option<Simulator>,
    /// Write the code coverage of that RTL into this folder
    #[arg(long, value_name = "DIR", requires = "dut")]
    code_coverage: Option<PathBuf>,
    /// What to hold the RTL to [default: exact, or datasheet with --dut]
    #[arg(long, value_enum)]
    level: Option<Level>,
    /// Apply the waivers that the DUT file has for this test [default: PART/SCRIPT]
    #[arg(long, value_name = "NAME", requires = "dut")]
    as_test: Option<String>,
    /// Run the script once: try no other conditions after a failure, nor power-on states after a pass
    #[arg(long)]
    no_trials: bool,
    /// Fail if there is a warning
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    panel: panel::PanelArgs,
    #[command(flatten)]
    capture: CaptureArgs,
}

pub fn execute(args: RunArgs) -> Result<Status> {
    let open = |path: &PathBuf| Dut::open(path, args.simulator, args.code_coverage.as_deref());
    let dut = args.dut.as_ref().map(open).transpose()?;
    let designed_as = dut.as_ref().map(Dut::part);
    if let Some((asked, designed_as)) = args.part.zip(designed_as).filter(|(a, b)| a != b) {
        return Err(Error::new(format!(
            "--part is {asked}, but the design of --dut is a {designed_as}"
        )));
    }
    let overrides = Overrides {
        part: args.part.or(designed_as),
        chips: args.chips,
        features: dut.as_ref().map(Dut::features).unwrap_or_default(),
    };
    let script = args.capture.load(&args.input, &overrides)?;
    let view = args.panel.view(&script.board, script.digits)?;
    let (progress, started) = (TimeReached::show(), Instant::now());
    let options = Options {
        progress: Some(progress.nanos.clone()),
        seed: args.seed,
        level: args.level,
        out: (!args.no_wave).then_some(args.out),
        name: None,
        format: args.format,
        pins_only: args.pins_only,
        full_rate: args.full_rate,
        dut,
        deny_warnings: args.deny_warnings,
        trial: Trial::default(),
        test: args.as_test,
    };

    spot_check::rest_claim(&script, &options, spot_check::SPAN)?;
    options.dut.iter().try_for_each(Dut::clear_coverage)?;
    let mut outcome = bench::run(&script, &options)?;
    drop(progress);
    tell_of_full_rate(options.dut.as_ref(), options.full_rate, started.elapsed());
    options.dut.iter().try_for_each(Dut::report_coverage)?;
    if !args.no_trials {
        outcome = after_trials(outcome, script, options)?;
    }
    view.write_svg(&outcome, outcome.vcd.as_deref())?;
    if args.json {
        print_json(&outcome)?;
    } else {
        print(&terminal::outcome(&outcome, &args.input, &view))?;
    }
    Ok(Status::of(outcome.passed()))
}

/// A failure with the conditions that it needs, or in place of a pass by luck, a run that fails.
fn after_trials(mut outcome: Outcome, script: Script, options: Options) -> Result<Outcome> {
    let seed = outcome.seed.unwrap_or(DEFAULT_SEED);
    if let Some(first) = outcome.mismatches.first_mut() {
        let script = Script {
            seed: Some(seed),
            ..script
        };
        let (plan, test) = (Plan::new(&options, Some(0)), options.test_name(&script));
        regress::find_needs(first, &script, (&plan, &test), &|| false);
    } else if let Some(unlucky) = regress::unlucky_seed(&script, &options)? {
        outcome = bench::run(&script, &options.seed(unlucky))?;
        if let Some(first) = outcome.mismatches.first_mut() {
            regress::name_the_luck(first, seed, unlucky);
        }
    }
    Ok(outcome)
}
