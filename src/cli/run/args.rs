//! The arguments of `lcd-cosim run`.

use std::path::PathBuf;
use std::time::Duration;

use crate::chip::part::Part;
use crate::cli::import::CaptureArgs;
use crate::cli::old_files::{self, PICTURE_EXTENSION};
use crate::cli::shared::{OUT, parse_duration};
use crate::error::{Error, Result};
use crate::inputs::{Inputs, resolved};
use crate::model::Level;
use crate::report::panel;
use crate::sim::Simulator;
use crate::trace::{Format, LAYOUT_EXTENSION};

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
    pub(super) input: PathBuf,
    /// The part, in place of the script's `part`
    #[arg(long)]
    pub(super) part: Option<Part>,
    /// The chips on the board, in place of the script's `chips`
    #[arg(long, value_name = "0x38:0,...")]
    pub(super) chips: Option<String>,
    /// Seed of the random state at power-on [default: the script's, or 1]
    #[arg(long)]
    pub(super) seed: Option<u64>,
    /// Folder for the trace and its GTKWave layout
    #[arg(long, value_name = "DIR", default_value = OUT)]
    pub(super) out: PathBuf,
    /// Print one JSON object and nothing else
    #[arg(long)]
    pub(super) json: bool,
    /// Check in memory and write no trace
    #[arg(long)]
    pub(super) no_wave: bool,
    /// File format of the trace; FST is far smaller for long runs
    #[arg(long, value_enum, default_value_t, conflicts_with = "no_wave")]
    pub(super) format: Format,
    /// Leave the design's own signals out of the trace
    #[arg(long, conflicts_with = "no_wave")]
    pub(super) pins_only: bool,
    /// Run every cycle of the sample clock, idle or not
    #[arg(long)]
    pub(super) full_rate: bool,
    /// Run the design's own divider, and no stand-in for its [oscillator]
    #[arg(long, requires = "dut")]
    pub(super) real_divider: bool,
    /// Run your own RTL, as this TOML file describes it
    #[arg(long, value_name = "FILE")]
    pub(super) dut: Option<PathBuf>,
    /// Run that RTL in this simulator, whatever its DUT file says
    #[arg(long, value_enum, requires = "dut")]
    pub(super) simulator: Option<Simulator>,
    /// Write the code coverage of that RTL into this folder
    #[arg(long, value_name = "DIR", requires = "dut")]
    pub(super) code_coverage: Option<PathBuf>,
    /// What to hold the RTL to [default: exact, or datasheet with --dut]
    #[arg(long, value_enum)]
    pub(super) level: Option<Level>,
    /// Apply the waivers that the DUT file has for this test [default: PART/SCRIPT]
    #[arg(long, value_name = "NAME", requires = "dut")]
    pub(super) as_test: Option<String>,
    /// Run the script once: try no other conditions after a failure, nor power-on states after a pass
    #[arg(long)]
    pub(super) no_trials: bool,
    /// Skip cycles as the DUT file claims, even where the design does not rest
    #[arg(long)]
    pub(super) trust_rest: bool,
    /// Fail if the simulation takes longer than this, as in 90s, 20m or 8h
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    pub(super) timeout: Option<Duration>,
    /// Show all that the design prints in Verilator, and not only its first MiB and its end
    #[arg(long, requires = "dut")]
    pub(super) print_all: bool,
    /// Simulate as the child process of a run
    #[arg(long, hide = true)]
    pub(super) supervised: bool,
    /// Fail if there is a warning
    #[arg(long)]
    pub(super) deny_warnings: bool,
    #[command(flatten)]
    pub(super) panel: panel::PanelArgs,
    #[command(flatten)]
    pub(super) capture: CaptureArgs,
}

impl RunArgs {
    /// The name that the trace, the layout and the picture share; `None` without a trace.
    pub(super) fn trace_name(&self) -> Option<String> {
        if self.no_wave {
            return None;
        }
        let stem = self.input.file_stem().unwrap_or_default().to_string_lossy();
        let inputs = self.inputs();
        let extensions = [self.format.extension(), LAYOUT_EXTENSION, PICTURE_EXTENSION];
        Some(inputs.spare_name(&self.out, &stem, &extensions))
    }

    pub(super) fn picture_path(&self) -> Option<PathBuf> {
        self.panel.svg.clone().or(self.in_out(PICTURE_EXTENSION))
    }

    /// Removes the files that this run is to write, and fails if one of them is an input.
    pub(super) fn remove_old_files(&self) -> Result<()> {
        let inputs = self.inputs();
        let mut result = old_files::remove_code_coverage(self.code_coverage.as_deref(), &inputs);
        let named_picture = self.panel.svg.as_deref().map(resolved);
        for extension in [self.format.extension(), LAYOUT_EXTENSION, PICTURE_EXTENSION] {
            let Some(path) = self.in_out(extension) else {
                continue;
            };
            if extension != PICTURE_EXTENSION && named_picture == Some(resolved(&path)) {
                let cause = "is a file of the trace; give --svg another name";
                return Err(Error::new(cause).in_file(path.display()));
            }
            // `run x.vcd` may be a slip for `run waves/x.vcd`, and that capture must not be lost.
            let may_be_meant = !self.input.exists() && path.file_name() == self.input.file_name();
            if !may_be_meant {
                result = result.and(old_files::make_way(&path, extension, &inputs));
            }
        }
        if let Some(path) = &self.panel.svg {
            result = result.and(old_files::make_way(path, PICTURE_EXTENSION, &inputs));
        }
        result
    }

    fn in_out(&self, extension: &str) -> Option<PathBuf> {
        Some(self.out.join(format!("{}.{extension}", self.trace_name()?)))
    }

    fn inputs(&self) -> Inputs {
        let named = self.dut.iter().chain(&self.panel.panel);
        Inputs::new(named.chain([&self.input]))
    }
}
